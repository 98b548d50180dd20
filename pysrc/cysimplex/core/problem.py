"""A linear or mixed-integer program, as plain immutable data."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from math import inf, isfinite
from typing import TYPE_CHECKING, Any, Literal, Self, SupportsFloat

import numpy as np

from cysimplex.core.forms import StandardForm, dual_of
from cysimplex.core.kinds import ANY_KIND, LP_ONLY, LP_OR_MILP, ProblemKind
from cysimplex.core.matrix import SparseMatrix, as_matrix, unrounded_matrix, with_fractions
from cysimplex.core.rationals import as_fraction, exact_values, unrounded
from cysimplex.errors import InputError, InputTypeError, input_error, suggestion
from cysimplex.pickling import storable
from lpcore.base.arrays import as_reals, bound_vector, code_vector, finite_vector, may_round
from lpcore.base.constants import SEMICONTINUOUS
from lpcore.model.handle import LpModel

if TYPE_CHECKING:
    from collections.abc import Iterable

    from numpy.typing import ArrayLike, NDArray

_VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")
_SENSES = {"min": 1.0, "max": -1.0}


@storable()
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Problem:
    """Minimize or maximize `c @ x + offset` subject to bounds on `A @ x` and on `x`.

    The arguments are checked, copied, and kept as read-only attributes of the same names. A scalar
    stands for a vector of equal items, and a bound of magnitude 1e20 or more is infinite. An
    attribute holds floats, or Fractions if floats would round any of its numbers.

    Args:
        c: The cost of each column.
        A: A two-dimensional array, any SciPy sparse matrix, or a `SparseMatrix`.
        row_lower: The least value of each item of `A @ x`.
        row_upper: The greatest value of each item of `A @ x`.
        col_lower: The least value of each item of `x`.
        col_upper: The greatest value of each item of `x`.
        integrality: For each column, 0 continuous, 1 integer, 2 semi-continuous or 3 semi-integer.
        sense: "min" or "max".
        offset: A constant added to the objective.
        row_names: A string for each row.
        col_names: A string for each column.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 1], [1, 3]], row_upper=[4, 6], sense="max")
    >>> problem
    <Problem max: 2 rows, 2 columns, 4 nonzeros>
    >>> cs.solve(problem).objective
    12.0
    """

    c: NDArray[np.float64]
    A: SparseMatrix
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    col_lower: NDArray[np.float64]
    col_upper: NDArray[np.float64]
    integrality: NDArray[np.int8] | None
    sense: Literal["min", "max"]
    offset: float  # or a Fraction
    row_names: tuple[str, ...] | None
    col_names: tuple[str, ...] | None
    _kind: ProblemKind = field(init=False)
    _model: LpModel = field(init=False)  # the kernels' view of the arrays; it ignores integrality
    _rounded: Problem | None = field(default=None, init=False)  # if any part is not floats

    def __init__(
        self,
        c: ArrayLike,
        A: Any,
        *,
        row_lower: ArrayLike = -inf,
        row_upper: ArrayLike = inf,
        col_lower: ArrayLike = 0.0,
        col_upper: ArrayLike = inf,
        integrality: ArrayLike | None = None,
        sense: str = "min",
        offset: SupportsFloat = 0.0,
        row_names: Iterable[str] | None = None,
        col_names: Iterable[str] | None = None,
    ) -> None:
        try:
            costs = as_reals("c", c)
            matrix = as_matrix(A, len(costs) if costs.ndim == 1 else None)
            n_rows, n_cols = matrix.shape
            if integrality is not None:
                integrality = code_vector("integrality", integrality, n_cols, 4)
            parts: dict[str, Any] = {
                "c": finite_vector("c", costs, n_cols),
                "A": matrix,
                "row_lower": bound_vector("row_lower", row_lower, n_rows),
                "row_upper": bound_vector("row_upper", row_upper, n_rows),
                "col_lower": bound_vector("col_lower", col_lower, n_cols),
                "col_upper": bound_vector("col_upper", col_upper, n_cols),
                "integrality": integrality,
                "sense": _checked_sense(sense),
                "offset": _checked_offset(offset),
                "row_names": checked_names("row_names", row_names, n_rows),
                "col_names": checked_names("col_names", col_names, n_cols),
            }
        except (ValueError, TypeError) as refusal:
            raise input_error(refusal) from None
        self._assemble(parts)
        if may_round(c, A, row_lower, row_upper, col_lower, col_upper, offset):
            vectors = zip(_VECTORS, (c, row_lower, row_upper, col_lower, col_upper), strict=True)
            exact: dict[str, Any] = {n: unrounded(n, given, parts[n]) for n, given in vectors}
            exact["A"] = unrounded_matrix(A, matrix)
            number = as_fraction("offset", np.asarray(offset, dtype=object).item())
            exact["offset"] = parts["offset"] if number == parts["offset"] else number
            if any(part is not parts[name] for name, part in exact.items()):
                object.__setattr__(self, "__dict__", parts | exact | {"_rounded": self._with()})

    def _assemble(self, parts: dict[str, Any]) -> None:
        """Take a dict of checked parts as this problem's attributes, and derive the rest."""
        A, integrality = parts["A"], parts["integrality"]
        has_integers = integrality is not None and np.count_nonzero(integrality)
        parts["_kind"] = ProblemKind.MILP if has_integers else ProblemKind.LP
        parts["_model"] = parts.get("_model") or LpModel(
            A.data,
            A.indices,
            A.indptr,
            parts["c"],
            parts["col_lower"],
            parts["col_upper"],
            parts["row_lower"],
            parts["row_upper"],
            _SENSES[parts["sense"]],
            parts["offset"],
        )
        object.__setattr__(self, "__dict__", parts)

    def _with(self, **checked_parts: object) -> Self:
        """Return a problem that shares all but these parts, which are not copied or checked.

        Both must be all floats.
        """
        problem = object.__new__(type(self))
        problem._assemble(vars(self) | {"_model": None} | checked_parts)
        return problem

    def relaxed(self) -> Self:
        """Return the linear relaxation, in which every column is continuous.

        The bounds of a semi-continuous or semi-integer column widen to take in zero.

        >>> import cysimplex as cs
        >>> cs.solve(cs.Problem([1], [[2]], row_lower=1, integrality=1).relaxed()).x
        array([0.5])
        """
        if self.integrality is None:
            return self
        may_be_zero = (self.integrality & SEMICONTINUOUS) != 0
        if not may_be_zero.any() and self._rounded is None:
            return self._with(integrality=None)
        lower, upper = self.col_lower.copy(), self.col_upper.copy()
        only_zero = may_be_zero & ((lower > upper) | (lower == inf) | (upper == -inf))
        lower[only_zero | (may_be_zero & (lower > 0))] = 0
        upper[only_zero | (may_be_zero & (upper < 0))] = 0
        return replace(self, integrality=None, col_lower=lower, col_upper=upper)

    def rounded(self) -> Problem:
        """Return the problem with every number as the nearest float.

        >>> import cysimplex as cs
        >>> from fractions import Fraction
        >>> cs.Problem([Fraction(1, 10)], [[1]]).rounded().c
        array([0.1])
        """
        return self._rounded or self

    def dual(self) -> Problem:
        """Return the dual linear program, which has the same optimal value.

        Its rows are this problem's columns, and its first columns are this problem's rows.

        >>> import cysimplex as cs
        >>> cs.solve(cs.Problem([3], [[2]], row_lower=4).dual()).objective
        6.0
        """
        require_problem(
            self, "dual", LP_ONLY, "an integer model has no dual; take problem.relaxed().dual()"
        )
        return dual_of(self)

    def standard_form(self) -> StandardForm:
        """Return this problem as `min c @ x` with `A @ x == b` and `x >= 0`, and the way back.

        >>> import cysimplex as cs
        >>> cs.Problem([3], [[2]], row_lower=4).standard_form().problem.A.toarray()
        array([[ 2., -1.]])
        """
        require_problem(self, "standard_form", LP_OR_MILP)
        return StandardForm(self)

    def _in_fractions(self) -> Problem:
        """Return the same problem with every part in Fractions, so that no arithmetic rounds."""
        parts = {name: exact_values(getattr(self, name)) for name in _VECTORS}
        others = {"A": with_fractions(self.A), "offset": as_fraction("offset", self.offset)}
        exact = object.__new__(Problem)
        vars(exact).update(vars(self), **parts, **others, _rounded=self.rounded())
        return exact

    @staticmethod
    def _new(c: ArrayLike, A: Any, **parts: Any) -> Problem:
        """Make a plain Problem, for the modules that this one builds on."""
        return Problem(c, A, **parts)

    @classmethod
    def _restored(cls, **fields: Any) -> Problem:
        problem = cls(**fields)
        is_all_exact = all(fields[name].dtype == object for name in _VECTORS)
        return problem._in_fractions() if is_all_exact else problem

    def __repr__(self) -> str:
        n_rows, n_cols = self.A.shape
        sizes = f"{n_rows} rows, {n_cols} columns, {len(self.A.data)} nonzeros"
        if self.integrality is not None and self._kind.has_integers:
            sizes += f", {np.count_nonzero(self.integrality)} discrete"
        return f"<Problem {self.sense}: {sizes}>"


def require_problem(
    problem: object, task: str = "", kinds: tuple[ProblemKind, ...] = ANY_KIND, if_integer: str = ""
) -> None:
    """Refuse anything but a Problem of a kind that the task takes. `if_integer` says why not."""
    if not isinstance(problem, Problem):
        raise InputTypeError(f"problem must be a Problem, not {type(problem).__name__}")
    if (kind := problem._kind) not in kinds:
        reason = f": {if_integer}" if if_integer and kind.has_integers else ""
        raise InputError(f"{task} does not take {kind.noun}{reason}")


def in_floats(
    problem: Problem, task: str, kinds: tuple[ProblemKind, ...], if_integer: str = ""
) -> Problem:
    """Check an argument as `require_problem` does, and return it as the kernels see it."""
    require_problem(problem, task, kinds, if_integer)
    return problem.rounded()


def _checked_sense(sense: object) -> str:
    if not isinstance(sense, str):
        raise InputTypeError(f"sense must be 'min' or 'max', not {sense!r}")
    if sense not in _SENSES:
        raise InputError(f"unknown sense {sense!r}; {suggestion(sense, _SENSES)}")
    return sense


def _checked_offset(offset: object) -> float:
    if type(offset) is not float:
        number = as_reals("offset", offset)
        if number.ndim != 0:
            raise InputError(f"offset has shape {number.shape}, but must be a single number")
        offset = float(number)
    if not isfinite(offset):
        raise InputError(f"offset is {offset}, but must be finite")
    return offset


def checked_names(argument: str, given: Any, count: int) -> tuple[str, ...] | None:
    if given is None:
        return None
    if isinstance(given, str | bytes | set | frozenset) or not np.iterable(given):
        raise InputTypeError(f"{argument} must be a list of strings, not {type(given).__name__}")
    names = tuple(given)
    if len(names) != count:
        raise InputError(f"{argument} has {len(names)} items, but {count} are needed")
    if set(map(type, names)) <= {str}:
        return names
    for index, name in enumerate(names):
        if not isinstance(name, str):
            raise InputTypeError(f"{argument}[{index}] is {name!r}, but must be a string")
    return tuple(map(str, names))
