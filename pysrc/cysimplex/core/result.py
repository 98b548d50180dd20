"""What a solve found, as plain immutable data."""

from __future__ import annotations

from dataclasses import dataclass, fields
from enum import IntEnum, StrEnum
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from cysimplex.errors import InputError, InputTypeError, input_error
from cysimplex.pickling import Fields, require_type, storable, stored_class
from lpcore.base import constants
from lpcore.base.arrays import as_reals, code_vector

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from cysimplex.core.problem import Problem
    from cysimplex.core.records import Incumbent, ProvedBound, Tree


@storable("value")
class Status(StrEnum):
    """How a solve ended. The first three come with a proof.

    >>> import cysimplex as cs
    >>> cs.solve(cs.Problem([1], [[1]], row_upper=-1)).status == "infeasible"
    True
    """

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    NODE_LIMIT = "node_limit"
    SOLUTION_LIMIT = "solution_limit"
    CUTOFF = "cutoff"  # no solution is as good as the option of that name asks
    INTERRUPTED = "interrupted"
    NUMERICAL_TROUBLE = "numerical_trouble"


@storable("value")
class BasisStatus(IntEnum):
    """Where a column, or a row's activity, sits in a basic solution.

    >>> import cysimplex as cs
    >>> cs.BasisStatus(cs.solve(cs.Problem([1], [[1]], row_lower=2)).basis.col_status[0]).name
    'BASIC'
    """

    AT_LOWER = constants.AT_LOWER
    BASIC = constants.BASIC
    AT_UPPER = constants.AT_UPPER
    AT_ZERO = constants.AT_ZERO  # nonbasic and free


@storable()
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Basis:
    """A `BasisStatus` for each column and each row, in read-only arrays.

    >>> import cysimplex as cs
    >>> basis = cs.Basis([cs.BasisStatus.BASIC], [cs.BasisStatus.AT_LOWER])
    >>> cs.solve(cs.Problem([1], [[1]], row_lower=2), start=basis).iterations
    0
    """

    col_status: NDArray[np.int8]
    row_status: NDArray[np.int8]

    def __init__(self, col_status: ArrayLike, row_status: ArrayLike) -> None:
        try:
            vars(self).update(
                col_status=_checked_statuses("col_status", col_status),
                row_status=_checked_statuses("row_status", row_status),
            )
        except (ValueError, TypeError) as refusal:
            raise input_error(refusal) from None

    @classmethod
    def _adopt(cls, col_status: NDArray[np.int8], row_status: NDArray[np.int8]) -> Self:
        """Wrap a kernel's read-only arrays, with no copy and no check."""
        basis = object.__new__(cls)
        fields = basis.__dict__
        fields["col_status"] = col_status
        fields["row_status"] = row_status
        return basis

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Basis) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[bytes, bytes]:
        return self.col_status.tobytes(), self.row_status.tobytes()

    def __repr__(self) -> str:
        cols, rows = self.col_status == BasisStatus.BASIC, self.row_status == BasisStatus.BASIC
        return f"<Basis of {cols.sum()}/{cols.size} columns and {rows.sum()}/{rows.size} rows>"


def _checked_statuses(name: str, given: ArrayLike) -> NDArray[np.int8]:
    codes = as_reals(name, given)
    if codes.ndim != 1:
        raise InputError(f"{name} has shape {codes.shape}, but must be one-dimensional")
    return code_vector(name, codes, len(codes), len(BasisStatus))


@storable()
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Result:
    """The outcome of a solve, with its proof. What does not exist is None.

    `dataclasses.replace(result, x=...)` makes an altered copy.

    Attributes:
        problem: The problem that was solved.
        status: How the solve ended.
        message: The same in words, with the reason where there is one.
        objective: `c @ x + offset`.
        x: The value of each column.
        row_activity: `A @ x`.
        duals: The rate of change of the objective with each row's active side.
        reduced_costs: `c - A.T @ duals`.
        basis: The final basis. An interior point has none.
        farkas: Row multipliers that prove infeasibility.
        ray: A direction from `x` along which the objective improves without end.
        iterations: The number of pivots and interior-point iterations.
        seconds: The time that the solve took.
        bound: For an integer model, a value that no solution improves on.
        gap: For an integer model, the relative distance from `objective` to `bound`.
        nodes: For an integer model, the number of nodes searched.
        incumbents: For an integer model, the improving solutions in the order found.
        bound_history: For an integer model, up to 500 of the values that `bound` has had.
        tree: For an integer model, the search tree, if `record_tree` was set.
        method: What found the answer, or an integer model's first bound: "dual", "primal" or "ipm".
        solutions: For an integer model, the best `pool_size` distinct solutions, best first.

    >>> import cysimplex as cs
    >>> result = cs.solve(cs.Problem([3], [[2]], row_lower=4))
    >>> result.objective, result.x, result.duals, result.farkas
    (6.0, array([2.]), array([1.5]), None)
    """

    problem: Problem
    status: Status
    message: str
    objective: float | None
    x: NDArray[np.float64] | None
    row_activity: NDArray[np.float64] | None
    duals: NDArray[np.float64] | None
    reduced_costs: NDArray[np.float64] | None
    basis: Basis | None
    farkas: NDArray[np.float64] | None
    ray: NDArray[np.float64] | None
    iterations: int
    seconds: float
    bound: float | None
    gap: float | None
    nodes: int | None
    incumbents: tuple[Incumbent, ...] | None
    bound_history: tuple[ProvedBound, ...] | None
    tree: Tree | None
    method: str | None
    solutions: tuple[Incumbent, ...] | None

    # Written out because the generated one pays for an object.__setattr__ call on every field.
    def __init__(
        self,
        *,
        problem: Problem,
        status: Status,
        message: str = "",
        objective: float | None = None,
        x: NDArray[np.float64] | None = None,
        row_activity: NDArray[np.float64] | None = None,
        duals: NDArray[np.float64] | None = None,
        reduced_costs: NDArray[np.float64] | None = None,
        basis: Basis | None = None,
        farkas: NDArray[np.float64] | None = None,
        ray: NDArray[np.float64] | None = None,
        iterations: int = 0,
        seconds: float = 0.0,
        bound: float | None = None,
        gap: float | None = None,
        nodes: int | None = None,
        incumbents: tuple[Incumbent, ...] | None = None,
        bound_history: tuple[ProvedBound, ...] | None = None,
        tree: Tree | None = None,
        method: str | None = None,
        solutions: tuple[Incumbent, ...] | None = None,
    ) -> None:
        fields = {
            "problem": problem,
            "status": status,
            "message": message,
            "objective": objective,
            "x": x,
            "row_activity": row_activity,
            "duals": duals,
            "reduced_costs": reduced_costs,
            "basis": basis,
            "farkas": farkas,
            "ray": ray,
            "iterations": iterations,
            "seconds": seconds,
            "bound": bound,
            "gap": gap,
            "nodes": nodes,
            "incumbents": incumbents,
            "bound_history": bound_history,
            "tree": tree,
            "method": method,
            "solutions": solutions,
        }
        object.__setattr__(self, "__dict__", fields)

    def _stored(self) -> Fields:
        parts = {name: getattr(self, name) for name in RESULT_FIELDS}
        if self.problem is None:
            return parts | {"problem": _LEFT_BEHIND}
        return _checked_parts(parts)  # so that what is stored will open

    @classmethod
    def _restored(cls, **parts: Any) -> Self:
        if isinstance(parts["problem"], str) and parts["problem"] == _LEFT_BEHIND:
            parts["problem"] = None
            return cls(**parts)
        return cls(**_checked_parts(parts))

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f"objective {self.objective}, "
        return f"<Result {self.status}: {objective}{self.iterations} iterations>"


RESULT_FIELDS = tuple(field.name for field in fields(Result))

_LEFT_BEHIND = "left behind"  # the problem of a worker's result, which the sender still has
_AXES = {"row_activity": 0, "duals": 0, "farkas": 0, "x": 1, "reduced_costs": 1, "ray": 1}
_NUMBER = float, Real, None
_TYPES: dict[str, tuple[type | None, ...]] = {
    "status": (str,),
    "message": (str,),
    "objective": _NUMBER,
    "basis": (Basis, None),
    "iterations": (int, Integral),
    "seconds": (float, Real),
    "bound": _NUMBER,
    "gap": _NUMBER,
    "nodes": (int, Integral, None),
    "incumbents": (tuple, None),
    "bound_history": (tuple, None),
    "tree": (tuple, None),
    "method": (str, None),
    "solutions": (tuple, None),
}


def _checked_parts(parts: Fields) -> Fields:
    """Return the fields of a result with read-only vectors, if they fit its problem."""
    require_type("problem", parts["problem"], stored_class("Problem"))
    for name, kinds in _TYPES.items():
        require_type(name, parts[name], *kinds)
    shape, basis = parts["problem"].A.shape, parts["basis"]
    if basis is not None and (len(basis.row_status), len(basis.col_status)) != shape:
        raise InputError(f"{basis!r} does not fit {parts['problem']!r}")
    for incumbent in (parts["incumbents"] or ()) + (parts["solutions"] or ()):
        checked_vector("the x of an incumbent", incumbent.x, shape[1])
    vectors = {
        name: checked_vector(name, parts[name], shape[axis])
        for name, axis in _AXES.items()
        if parts[name] is not None
    }
    return parts | vectors | {"status": Status(parts["status"])}


def checked_vector(name: str, given: Any, count: int) -> NDArray[Any]:
    """Return a read-only vector of floats or of exact numbers, or refuse it."""
    values = as_reals(name, given)
    if values.shape != (count,):
        raise InputError(f"{name} has shape {values.shape}, but ({count},) is needed")
    if np.isnan(values).any():
        raise InputError(f"{name}[{np.isnan(values).argmax()}] is nan")
    is_objects = isinstance(given, np.ndarray) and given.dtype == object
    vector: NDArray[Any] = (given if is_objects else values).view()
    vector.flags.writeable = False
    return vector


def is_exact(result: Result) -> bool:
    """Return whether a result's vectors hold Fractions."""
    vectors = result.x, result.duals, result.farkas, result.ray
    return any(isinstance(vector, np.ndarray) and vector.dtype == object for vector in vectors)


def require_result(result: object) -> None:
    """Refuse anything but a Result."""
    if not isinstance(result, Result):
        raise InputTypeError(f"result must be a Result, not {type(result).__name__}")


@storable()
@dataclass(frozen=True, kw_only=True)
class Progress:
    """How a solve stands, as a callback sees it.

    Attributes:
        phase: "dual 1", "dual 2", "primal 1", "primal 2", "ipm" or "crossover"; for an integer
            model, "root" or "tree"; for a decomposition, "l-shaped".
        iterations: As in a Result.
        seconds: The time since the solve began.
        objective: At the present point, feasible or not; for an integer model, at the incumbent.
        infeasibility: For a linear program, the sum of that point's violations in the scaled model.
            In the phase "ipm", the worst primal residual, relative to the data.
        bound: For an integer model, as in a Result.
        gap: Likewise. In the phase "ipm", the relative duality gap.
        nodes: For an integer model, as in a Result.
        dual_infeasibility: In the phase "ipm", the worst dual residual, relative to the costs.

    >>> import cysimplex as cs
    >>> def watch(progress):
    ...     assert progress.seconds >= 0
    >>> cs.solve(cs.Problem([3], [[2]], row_lower=4), callback=watch).objective
    6.0
    """

    phase: str
    iterations: int
    seconds: float
    objective: float | None
    infeasibility: float | None = None
    bound: float | None = None
    gap: float | None = None
    nodes: int | None = None
    dual_infeasibility: float | None = None
