"""A drop-in for `scipy.optimize.linprog`."""

from __future__ import annotations

import warnings
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.adapters.scipy_arrays import (
    costs,
    integrality_codes,
    limits,
    named_matrix,
    squeezed_vector,
    stacked,
)
from cysimplex.adapters.scipy_options import (
    HIGHS_OPTIONS,
    LEGACY_OPTIONS,
    optimize_warning,
    solve_options,
)
from cysimplex.adapters.scipy_result import OptimizeResult, summary_of
from cysimplex.core.problem import Problem
from cysimplex.errors import InputError, InputTypeError, input_error, suggestion
from cysimplex.solver.dispatch import solve

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping

    from numpy.typing import ArrayLike

    from cysimplex.adapters.scipy_arrays import Vector
    from cysimplex.core.matrix import SparseMatrix
    from cysimplex.core.result import Result

_HIGHS_METHODS = ("highs", "highs-ds", "highs-ipm")
_METHODS = (*_HIGHS_METHODS, "simplex", "revised simplex", "interior-point")
_ENGINES = {"highs-ds": "dual", "highs-ipm": "ipm"}
_NONNEGATIVE = (0, None)
_NO_ROWS = np.empty(0)
_ZERO = np.zeros(())  # a ufunc takes this faster than a float
_IS_AT_BOUND = np.array([1.0, 0.0, 1.0, 0.0])  # by BasisStatus


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = _NONNEGATIVE,
    method: str = "highs",
    callback: Callable[[OptimizeResult], object] | None = None,
    options: Mapping[str, object] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimize `c @ x` subject to `A_ub @ x <= b_ub`, `A_eq @ x == b_eq` and `bounds`.

    The arguments and the result are those of `scipy.optimize.linprog`; docs/reference/scipy.md
    lists the differences.

    Args:
        c: The cost of each column.
        A_ub: The inequality rows, dense or sparse.
        b_ub: Their upper limits.
        A_eq: The equality rows, dense or sparse.
        b_eq: Their values.
        bounds: One `(lower, upper)` pair, a pair for each column, or a `Bounds`. None in a pair
            means no bound.
        method: Any of SciPy's names. Only "highs-ds" and "highs-ipm" choose the engine.
        callback: Called with the optimum. As in SciPy, the "highs" methods refuse one.
        options: `maxiter`, `time_limit`, `presolve`, `disp` and SciPy's others.
        x0: Checked, but not used.
        integrality: For each column, 0 continuous, 1 integer, 2 semi-continuous or 3 semi-integer.

    >>> import cysimplex as cs
    >>> answer = cs.linprog([-3, -2], A_ub=[[1, 1], [2, 1]], b_ub=[4, 6])
    >>> answer.fun, answer.x, answer.ineqlin.marginals
    (-10.0, array([2., 2.]), array([-1., -1.]))
    """
    method = _checked_method(method)
    if callback is not None:
        _check_callback(callback, method)
    try:
        c = costs(c)
        n_cols = len(c)
        blocks: list[SparseMatrix] = []
        b_ub = _add_rows(blocks, "A_ub", A_ub, "b_ub", b_ub, n_cols)
        b_eq = _add_rows(blocks, "A_eq", A_eq, "b_eq", b_eq, n_cols)
        lower, upper = _column_bounds(bounds, n_cols)
        codes = integrality_codes(integrality, n_cols)
        if x0 is not None and (n_given := len(squeezed_vector("x0", x0))) != n_cols:
            raise ValueError(f"x0 has {n_given} items, but c has {n_cols}")
        A = stacked(blocks, n_cols)
    except (ValueError, TypeError) as refusal:
        raise input_error(refusal) from None

    if x0 is not None and method != "revised simplex":
        warnings.warn("x0 is not used", optimize_warning(), stacklevel=2)
    if codes is not None and method != "highs":
        message = "Only `method='highs'` supports integer constraints. Ignoring `integrality`."
        warnings.warn(message, optimize_warning(), stacklevel=2)
        codes = None
    settings: dict[str, Any] = {}
    if options is not None:
        table = HIGHS_OPTIONS if method in _HIGHS_METHODS else LEGACY_OPTIONS
        settings = solve_options(options, table, codes is not None, optimize_warning())
    if method in _ENGINES:
        settings["method"] = _ENGINES[method]

    problem = Problem(
        c,
        A,
        row_lower=np.concatenate((np.full(len(b_ub), -inf), b_eq)) if len(b_eq) else -inf,
        row_upper=np.concatenate((b_ub, b_eq)) if len(b_eq) else b_ub,
        col_lower=lower,
        col_upper=upper,
        integrality=codes,
    )
    answer = _answer(solve(problem, **settings), b_ub, b_eq)
    if callback is not None and answer["success"]:
        callback(OptimizeResult(answer, phase=2, complete=True))
    return answer


def _checked_method(method: object) -> str:
    if not isinstance(method, str):
        raise InputTypeError(f"method must be one of {_METHODS}, not {method!r}")
    name = method.lower()
    if name not in _METHODS:
        raise InputError(f"unknown method {method!r}; {suggestion(method, _METHODS)}")
    return name


def _check_callback(callback: object, method: str) -> None:
    if method in _HIGHS_METHODS:
        raise NotImplementedError(
            f"method {method!r} takes no callback, as in SciPy; cysimplex.solve() reports progress"
        )
    if not callable(callback):
        raise InputTypeError(f"callback must be callable, not {type(callback).__name__}")


def _add_rows(
    blocks: list[SparseMatrix], A_name: str, A: object, b_name: str, b: object, n_cols: int
) -> Vector:
    """Append the matrix to `blocks`, if there is one, and return its right-hand side."""
    n_rows = 0
    if A is not None:
        blocks.append(named_matrix(A_name, A, n_cols))
        n_rows = blocks[-1].shape[0]
    sides = _NO_ROWS if b is None else squeezed_vector(b_name, b)
    if len(sides) != n_rows:
        rows = "is None" if A is None else f"has {n_rows} rows"
        items = "is None" if b is None else f"has {len(sides)} items"
        raise ValueError(f"{b_name} {items}, but {A_name} {rows}")
    return sides


def _column_bounds(bounds: Any, n_cols: int) -> tuple[Vector | float, Vector | float]:
    if bounds is _NONNEGATIVE or bounds is None:
        return 0.0, inf
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lower = limits("bounds.lb", bounds.lb, n_cols, -inf)
        return lower, limits("bounds.ub", bounds.ub, n_cols, inf)
    try:
        pairs = np.array(bounds, dtype=np.float64)  # None becomes NaN, and both mean no bound
    except (ValueError, TypeError, OverflowError) as refusal:
        kind = TypeError if isinstance(refusal, TypeError) else ValueError
        raise kind(f"bounds must be pairs of numbers or None: {refusal}") from None
    if pairs.shape in ((0,), (1, 0)):
        return 0.0, inf
    if pairs.shape in ((2,), (1, 2), (2, 1)):
        pairs = pairs.reshape(2)
    elif pairs.shape != (n_cols, 2):
        raise ValueError(f"bounds has shape {pairs.shape}, but (2,) or ({n_cols}, 2) is needed")
    return np.fmax(pairs[..., 0], -inf), np.fmin(pairs[..., 1], inf)


def _answer(result: Result, b_ub: Vector, b_eq: Vector) -> OptimizeResult:
    answer = summary_of(result)
    x, activity = answer["x"], result.row_activity
    if x is None or activity is None:
        answer.update(nit=result.iterations, crossover_nit=0, slack=None, con=None)
        for name in ("ineqlin", "eqlin", "lower", "upper"):
            answer[name] = OptimizeResult(residual=None, marginals=None)
        return answer

    problem, n_ub = result.problem, len(b_ub)
    duals, reduced = result.duals, result.reduced_costs
    if duals is None or reduced is None:  # an integer model, for which SciPy gives zeros
        duals, reduced = np.zeros_like(activity), np.zeros_like(x)
    elif result.basis is not None:  # off its bounds, a column's reduced cost is rounding error
        reduced = reduced * _IS_AT_BOUND.take(result.basis.col_status)
    if len(b_eq):
        slack, con = b_ub - activity[:n_ub], b_eq - activity[n_ub:]
        ub_duals, eq_duals = duals[:n_ub].copy(), duals[n_ub:].copy()
    else:  # the common case, in which slicing would slow a small call
        slack, con, ub_duals, eq_duals = b_ub - activity, np.empty(0), duals.copy(), np.empty(0)
    # The sign tells which bound a reduced cost belongs to, even where the two are equal.
    at_lower = np.maximum(reduced, _ZERO)
    answer["nit"], answer["crossover_nit"] = result.iterations, 0
    answer["slack"], answer["con"] = slack, con
    answer["ineqlin"] = OptimizeResult(residual=slack, marginals=ub_duals)
    answer["eqlin"] = OptimizeResult(residual=con, marginals=eq_duals)
    answer["lower"] = OptimizeResult(residual=x - problem.col_lower, marginals=at_lower)
    answer["upper"] = OptimizeResult(residual=problem.col_upper - x, marginals=reduced - at_lower)
    answer["mip_node_count"] = result.nodes or 0
    answer["mip_dual_bound"] = result.bound or 0.0
    answer["mip_gap"] = result.gap or 0.0
    return answer
