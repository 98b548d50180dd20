"""A model's sizes, the ranges of its numbers, and what looks doubtful in it."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.matrix import entry_columns
from cysimplex.core.vars import crossed_bounds, describe_var, var_bounds
from lpcore.base.constants import INTEGER, SEMICONTINUOUS
from lpcore.check.checker import VERIFY_TOLERANCE

if TYPE_CHECKING:
    from collections.abc import Iterator

    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem

    Ranges = dict[str, dict[str, float] | None]

# A float has 16 digits and the tolerance takes 6 of them, so numbers this large leave little room.
HUGE = 1e9


def _counts(**kinds: NDArray[np.bool_]) -> dict[str, int]:
    """Count the members of kinds that are disjoint and leave nothing out."""
    counts = {kind: int(mask.sum()) for kind, mask in kinds.items()}
    return {"total": sum(counts.values())} | counts


def row_counts(problem: Problem) -> dict[str, int]:
    """Return the total, and the number of each kind."""
    has_lower, has_upper = problem.row_lower > -inf, problem.row_upper < inf
    is_equation = has_lower & has_upper & (problem.row_lower == problem.row_upper)
    return _counts(
        equal=is_equation,
        at_most=has_upper & ~has_lower,
        at_least=has_lower & ~has_upper,
        ranged=has_lower & has_upper & ~is_equation,
        free=~has_lower & ~has_upper,
    )


def col_counts(problem: Problem) -> dict[str, int]:
    """Return the total, and the number of each kind."""
    codes = _codes(problem)
    is_binary = (codes == INTEGER) & (problem.col_lower == 0) & (problem.col_upper == 1)
    return _counts(
        continuous=codes == 0,
        binary=is_binary,
        integer=(codes == INTEGER) & ~is_binary,
        semi_continuous=codes == SEMICONTINUOUS,
        semi_integer=codes == INTEGER + SEMICONTINUOUS,
    )


def _codes(problem: Problem) -> NDArray[np.int8]:
    codes = problem.integrality
    return np.zeros(len(problem.c), dtype=np.int8) if codes is None else codes


def ranges_of(problem: Problem) -> Ranges:
    """Return the least and greatest magnitude in each part."""
    return {
        "matrix": _range(problem.A.data),
        "costs": _range(problem.c),
        "sides": _range(problem.row_lower, problem.row_upper),
        "bounds": _range(problem.col_lower, problem.col_upper),
    }


def _range(*vectors: NDArray[np.float64]) -> dict[str, float] | None:
    """Return the extremes of the magnitudes that are neither zero nor infinite."""
    sizes = abs(np.concatenate(vectors))
    sizes = sizes[(sizes > 0) & (sizes < inf)]
    return {"min": float(sizes.min()), "max": float(sizes.max())} if len(sizes) else None


def doubts_about(problem: Problem, ranges: Ranges) -> Iterator[str]:
    """Yield a warning for each kind of thing that looks risky or unintended."""
    if crossing := crossed_bounds(problem):
        yield crossing
    if (matrix := ranges["matrix"]) and matrix["max"] >= HUGE * matrix["min"]:
        yield f"the entries of the matrix differ by a factor of {HUGE:g} or more; try other units"
    for trouble, is_guilty in _troubles(problem).items():
        if count := int(is_guilty.sum()):
            others = f" (and {count - 1} more like it)" if count > 1 else ""
            yield f"{describe_var(problem, int(is_guilty.argmax()))} {trouble}{others}"


def _troubles(problem: Problem) -> dict[str, NDArray[np.bool_]]:
    """Return a mask for each trouble, over the columns and then, if it concerns them, the rows."""
    A, (n_rows, n_cols) = problem.A, problem.A.shape
    cols, is_entry, costs = entry_columns(A), A.data != 0, abs(problem.c)
    is_empty_row = np.bincount(A.indices[is_entry], minlength=n_rows) == 0
    has_big_entry = np.bincount(cols[abs(A.data) * VERIFY_TOLERANCE >= 1], minlength=n_cols) > 0
    bounds = abs(np.array(var_bounds(problem)))
    is_huge = ((bounds >= HUGE) & (bounds < inf)).any(axis=0)
    return {
        "is in no row": np.bincount(cols[is_entry], minlength=n_cols) == 0,
        "has no entries": np.concatenate([np.zeros(n_cols, dtype=bool), is_empty_row]),
        "has a cost so small that it may count as zero": (costs > 0) & (costs < VERIFY_TOLERANCE),
        f"has a cost of {HUGE:g} or more": costs >= HUGE,
        f"has a bound of {HUGE:g} or more; leave it out if it means no limit": is_huge,
        "is an integer with an entry so large that rounding it can move a row by 1": (
            has_big_entry & (_codes(problem) & INTEGER != 0)
        ),
    }


def counts_text(counts: dict[str, int]) -> str:
    """Put counts into words."""
    (_, total), *kinds = counts.items()
    parts = ", ".join(f"{count} {kind.replace('_', ' ')}" for kind, count in kinds if count)
    return f"{total} ({parts})" if parts else "0"


def range_text(ends: dict[str, float] | None) -> str:
    """Put a range into words."""
    return f"{ends['min']:g} to {ends['max']:g}" if ends else "none"
