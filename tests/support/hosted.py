"""Models and checks that the tests of the PuLP, Pyomo and CVXPY adapters share."""

import unittest
from dataclasses import replace

import numpy as np

import cysimplex as cs
from integer_models import knapsacks

# With these, a search that is stopped early cannot have finished.
PLAIN_SEARCH = {"cuts": False, "presolve": False}


def knapsack():
    """A maximization that needs a tree."""
    return knapsacks(np.random.default_rng(0))


def nondegenerate(seed, sense):
    """An LP with every kind of row, whose duals are unique."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(7, 9))
    middle = A @ rng.random(9)
    below = np.array([0, 0, np.inf, np.inf, 1, 1, 1]) * rng.random(7)
    above = np.array([0, 0, 1, 1, np.inf, np.inf, 1]) * rng.random(7)
    return cs.Problem(
        rng.normal(size=9),
        A,
        row_lower=middle - below,
        row_upper=middle + above,
        col_lower=-1,
        col_upper=2,
        sense=sense,
        offset=3,
    )


def troubled_solve(*, keeps_point):
    """Return a `solve` that ends in numerical trouble, which no small model does for certain."""

    def solve(problem, **options):
        lost = ["duals", "reduced_costs"]
        if not keeps_point:
            lost += ["objective", "x", "row_activity", "gap"]
        trouble = {"status": cs.Status.NUMERICAL_TROUBLE, "message": "no stable pivots"}
        return replace(cs.solve(problem, **options), **trouble, **dict.fromkeys(lost))

    return solve


def finite(bound):
    return float(bound) if np.isfinite(bound) else None


def is_integer(problem):
    codes = problem.integrality
    return np.zeros(len(problem.c), dtype=bool) if codes is None else codes == 1


def rows_of(problem):
    """Yield each row's coefficients and sides, with None for a missing side."""
    sides = map(finite, problem.row_lower), map(finite, problem.row_upper)
    yield from zip(problem.A.toarray().tolist(), *sides, strict=True)


def run_case(case):
    """Run one of a host's unittest cases. A skip counts as a failure."""
    try:
        case.debug()
    except unittest.SkipTest as skip:
        raise AssertionError(f"the host skipped its test: {skip}") from skip
