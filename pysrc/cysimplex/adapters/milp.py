"""A drop-in for `scipy.optimize.milp`."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.adapters.scipy_arrays import (
    costs,
    dense,
    integrality_codes,
    is_sparse,
    limits,
    named_matrix,
    stacked,
)
from cysimplex.adapters.scipy_options import MILP_OPTIONS, solve_options
from cysimplex.adapters.scipy_result import OptimizeResult, summary_of
from cysimplex.core.problem import Problem
from cysimplex.errors import InputError
from cysimplex.solver.dispatch import solve

if TYPE_CHECKING:
    from collections.abc import Mapping

    from numpy.typing import ArrayLike

    from cysimplex.adapters.scipy_arrays import Vector
    from cysimplex.core.matrix import SparseMatrix

    Rows = tuple[SparseMatrix, Vector, Vector]


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, object] | None = None,
) -> OptimizeResult:
    """Minimize `c @ x` subject to `constraints`, `bounds` and `integrality`.

    The arguments and the result are those of `scipy.optimize.milp`; docs/reference/scipy.md lists
    the differences.

    Args:
        c: The cost of each column.
        integrality: For each column, 0 continuous, 1 integer, 2 semi-continuous or 3 semi-integer.
        bounds: A `Bounds` or a tuple `(lb, ub)`. By default every column is nonnegative.
        constraints: A `LinearConstraint`, a tuple `(A, lb, ub)`, or a sequence of either.
        options: `time_limit`, `node_limit`, `mip_rel_gap`, `presolve` and `disp`.

    >>> import cysimplex as cs
    >>> answer = cs.milp([-3, -2], integrality=1, constraints=([[2, 3]], 0, 9))
    >>> answer.fun, answer.x
    (-12.0, array([4., 0.]))
    """
    try:
        problem = _problem(costs(c), integrality, bounds, constraints)
    except (ValueError, TypeError) as refusal:
        raise InputError(str(refusal)) from None  # SciPy's milp raises ValueError for both
    settings: dict[str, Any] = {}
    if options is not None:
        settings = solve_options(options, MILP_OPTIONS, problem._kind.has_integers, RuntimeWarning)
    result = solve(problem, **settings)
    answer = summary_of(result)
    search = {"mip_node_count": result.nodes, "mip_dual_bound": result.bound, "mip_gap": result.gap}
    answer.update(dict.fromkeys(search) if answer["x"] is None else search)
    return answer


def _problem(c: Vector, integrality: object, bounds: object, constraints: object) -> Problem:
    n_cols = len(c)
    lower, upper = (0.0, inf) if bounds is None else _parts("bounds", bounds, ("lb", "ub"))
    blocks = _all_rows(constraints, n_cols)
    return Problem(
        c,
        stacked([A for A, _, _ in blocks], n_cols),
        row_lower=np.concatenate([lb for _, lb, _ in blocks] or [np.empty(0)]),
        row_upper=np.concatenate([ub for _, _, ub in blocks] or [np.empty(0)]),
        col_lower=limits("bounds.lb", lower, n_cols, -inf),
        col_upper=limits("bounds.ub", upper, n_cols, inf),
        integrality=integrality_codes(integrality, n_cols),
    )


def _parts(name: str, given: Any, fields: tuple[str, ...]) -> list[Any]:
    """Read the fields of one of SciPy's objects, or the arguments that would have made it."""
    if all(hasattr(given, field) for field in fields):
        return [getattr(given, field) for field in fields]
    parts = list(given) if np.iterable(given) else []
    if not 1 <= len(parts) <= len(fields) + 1:  # the spare one is `keep_feasible`
        raise ValueError(
            f"{name} must be a tuple ({', '.join(fields)}), or an object with those attributes"
        )
    return (parts + [None] * len(fields))[: len(fields)]


def _all_rows(constraints: Any, n_cols: int) -> list[Rows]:
    if constraints is None:
        return []
    if not np.iterable(constraints):
        return [_rows("constraints", constraints, n_cols)]
    items = list(constraints)
    # Three items are one (A, lb, ub) if they can be read so, and else three constraints.
    first_refusal = None
    if len(items) == 3 and _is_matrix(items[0]):
        try:
            return [_rows("constraints", items, n_cols)]
        except (ValueError, TypeError) as refusal:
            first_refusal = refusal
    try:
        return [_rows(f"constraints[{k}]", item, n_cols) for k, item in enumerate(items)]
    except (ValueError, TypeError) as refusal:
        raise first_refusal or refusal from None


def _is_matrix(value: object) -> bool:
    try:
        return is_sparse(value) or dense("A", value).ndim <= 2
    except (ValueError, TypeError):
        return False


def _rows(name: str, constraint: object, n_cols: int) -> Rows:
    A, lower, upper = _parts(name, constraint, ("A", "lb", "ub"))
    if not is_sparse(A):
        A = np.atleast_2d(dense(f"{name}.A", A))
    matrix = named_matrix(f"{name}.A", A, n_cols)
    n_rows = matrix.shape[0]
    return (
        matrix,
        limits(f"{name}.lb", lower, n_rows, -inf),
        limits(f"{name}.ub", upper, n_rows, inf),
    )
