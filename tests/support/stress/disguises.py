"""Changes to a model that change no answer. Each returns the new model and a map for its points."""

import numpy as np
import scipy.sparse as sp

from stress.large import built, parts_of

inf = np.inf
HUGE = (1e9, 1e12, 1e15, 2.0**63)


def as_given(rng, problem):
    return problem, lambda x: x


def permuted(rng, problem):
    c, A, row_lower, row_upper, *by_col = parts_of(problem)
    rows, cols = map(rng.permutation, A.shape)
    parts = c[cols], A[rows][:, cols], row_lower[rows], row_upper[rows]
    return built(*parts, *(part[cols] for part in by_col)), lambda x: x[cols]


def rescaled(rng, problem):
    """Other units, from 1/64 to 1024 of the old, for rows and for continuous columns."""
    c, A, row_lower, row_upper, col_lower, col_upper, codes = parts_of(problem)
    rows, cols = (2.0 ** rng.integers(-6, 11, count) for count in A.shape)
    cols[codes != 0] = 1
    A = sp.diags_array(rows) @ A @ sp.diags_array(1 / cols)
    bounds = rows * row_lower, rows * row_upper, cols * col_lower, cols * col_upper
    return built(c / cols, A, *bounds, codes), lambda x: cols * x


def padded(rng, problem, n_more=None):
    """With empty rows."""
    c, A, row_lower, row_upper, *by_col = parts_of(problem)
    n_more = rng.integers(1, 300) if n_more is None else n_more
    A = sp.vstack([A, sp.csc_array((n_more, len(c)))])
    sides = np.append(row_lower, np.full(n_more, -inf)), np.append(row_upper, np.ones(n_more))
    return built(c, A, *sides, *by_col), lambda x: x


def with_huge_bounds(problem, huge):
    """In place of each missing one."""
    c, A, *bounds, codes = parts_of(problem)
    bounds = [np.where(np.isinf(bound), np.copysign(huge, bound), bound) for bound in bounds]
    return built(c, A, *bounds, codes)


def for_values_up_to(largest):
    """The disguises that leave room for an answer with values this large."""
    roomy = [huge for huge in HUGE if huge > 1000 * largest]

    def huge_bounds(rng, problem):
        return with_huge_bounds(problem, rng.choice(roomy)), lambda x: x

    return [as_given, permuted, rescaled, padded] + [huge_bounds] * bool(roomy)
