"""Make a model as small as it can be while it still fails."""

import numpy as np

import cysimplex as cs

BY_ROW = ("row_lower", "row_upper")
BY_COL = ("c", "col_lower", "col_upper", "integrality")


def shrunk(problem, fails):
    parts = {name: getattr(problem, name) for name in (*BY_ROW, *BY_COL)}
    parts = {name: part for name, part in parts.items() if part is not None}
    parts["A"] = problem.A.toarray()

    def built(parts):
        return cs.Problem(**parts, sense=problem.sense)

    has_shrunk = True
    while has_shrunk:
        has_shrunk = False
        for simplify in (without_row, without_col, without_cost, without_entry):
            at = 0
            while (simpler := simplify(parts, at)) is not None:
                if fails(built(simpler)):
                    parts, has_shrunk = simpler, True
                else:
                    at += 1
    return built(parts)


def without_row(parts, row):
    if row >= len(parts["A"]) or len(parts["A"]) == 1:
        return None
    return parts | {name: np.delete(parts[name], row, 0) for name in (*BY_ROW, "A")}


def without_col(parts, col):
    """The column is fixed at the allowed value nearest to zero."""
    if col >= len(parts["c"]) or len(parts["c"]) == 1:
        return None
    shift = parts["A"][:, col] * np.clip(0, parts["col_lower"][col], parts["col_upper"][col])
    kept = {name: np.delete(parts[name], col, -1) for name in (*BY_COL, "A") if name in parts}
    return kept | {name: parts[name] - shift for name in BY_ROW}


def without_cost(parts, k):
    return zeroed(parts, "c", k)


def without_entry(parts, k):
    return zeroed(parts, "A", k)


def zeroed(parts, name, k):
    places, part = np.flatnonzero(parts[name]), parts[name].copy()
    if k >= len(places):
        return None
    part.flat[places[k]] = 0
    return parts | {name: part}
