"""Seeded random models, an oracle for them, and the public models' reference answers."""

import csv
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

import cysimplex as cs

inf = np.inf


def random_bounds(rng, centre, kinds):
    """Bounds around `centre` that are lower, upper, boxed, fixed or free, with these odds."""
    kind = rng.choice(5, size=len(centre), p=np.divide(kinds, sum(kinds)))
    below, above = rng.integers(0, 4, (2, len(centre))) * (kind != 3)
    lower = np.where((kind == 1) | (kind == 4), -inf, centre - below)
    upper = np.where((kind == 0) | (kind == 4), inf, centre + above)
    return lower, upper


def around_a_point(rng, A, *, feasible=True, bounded=True):
    """A degenerate model on the matrix A, which has an optimum unless told otherwise."""
    n_rows, n_cols = A.shape
    x = rng.integers(-3, 4, n_cols).astype(float)
    activity = A @ x + (0 if feasible else rng.integers(-4, 5, n_rows))
    col_lower, col_upper = random_bounds(rng, x, (8, 2, 5, 1, 2))
    row_lower, row_upper = random_bounds(rng, activity, (5, 5, 2, 5, 1))

    def multipliers(lower, upper):
        values = rng.integers(-3, 4, len(lower))
        return values * np.isfinite(np.where(values > 0, lower, upper))

    c = A.T @ multipliers(row_lower, row_upper) + multipliers(col_lower, col_upper)
    if not bounded:
        c = rng.integers(-3, 4, n_cols)
    maximize = rng.random() < 0.5
    return cs.Problem(
        -c if maximize else c,
        A,
        row_lower=row_lower,
        row_upper=row_upper,
        col_lower=col_lower,
        col_upper=col_upper,
        sense="max" if maximize else "min",
        offset=float(rng.integers(-5, 5)),
    )


def random_matrix(rng, n_rows, n_cols, density):
    values = rng.integers(-4, 5, (n_rows, n_cols)) * rng.choice([1, 1, 0.5, 0.3], (n_rows, n_cols))
    return values * (rng.random((n_rows, n_cols)) < density)


def random_problem(seed, largest=14):
    """A small model that may end in any of the three ways."""
    rng = np.random.default_rng(seed)
    A = random_matrix(rng, *rng.integers(1, largest, 2), rng.choice([0.15, 0.3, 0.6, 1]))
    return around_a_point(rng, A, feasible=rng.random() < 0.75, bounded=rng.random() < 0.7)


def solvable_problem(seed, n_rows, n_cols, density):
    rng = np.random.default_rng(seed)
    return around_a_point(rng, random_matrix(rng, n_rows, n_cols, density))


def disguised(problem, seed, spread=1.0):
    """The same model, with its rows and columns shuffled and scaled by up to 10 ** spread."""
    rng = np.random.default_rng(seed)
    n_rows, n_cols = problem.A.shape
    rows, cols = rng.permutation(n_rows), rng.permutation(n_cols)
    by_row = 10 ** rng.uniform(-spread, spread, n_rows)
    by_col = 10 ** rng.uniform(-spread, spread, n_cols)
    A = sp.diags(by_row) @ problem.A.to_scipy().tocsr()[rows][:, cols] @ sp.diags(by_col)
    return cs.Problem(
        problem.c[cols] * by_col,
        A,
        row_lower=problem.row_lower[rows] * by_row,
        row_upper=problem.row_upper[rows] * by_row,
        col_lower=problem.col_lower[cols] / by_col,
        col_upper=problem.col_upper[cols] / by_col,
        sense=problem.sense,
        offset=problem.offset,
    )


def oracle_objective(problem):
    """The optimal value by SciPy's HiGHS, or None if there is none."""
    sign = 1 if problem.sense == "min" else -1
    answer = milp(
        sign * problem.c,
        constraints=LinearConstraint(problem.A.to_scipy(), problem.row_lower, problem.row_upper),
        bounds=Bounds(problem.col_lower, problem.col_upper),
        options={"presolve": False},
    )
    return sign * answer.fun + problem.offset if answer.status == 0 else None


def assert_proved(problem, result, status=None, objective=None):
    verdict = cs.verify(problem, result)
    assert verdict.ok, (result.message, verdict.message)
    assert status is None or result.status == status
    assert objective is None or result.objective == pytest.approx(objective, rel=1e-7, abs=1e-7)


def assert_basis_describes_the_point(result):
    """The basis is nonsingular, and each nonbasic column and row is where its status says."""
    problem, basis = result.problem, result.basis
    status = np.concatenate([basis.col_status, basis.row_status])
    level = np.concatenate([result.x, result.row_activity])
    lower = np.concatenate([problem.col_lower, problem.row_lower])
    upper = np.concatenate([problem.col_upper, problem.row_upper])
    basic = status == cs.BasisStatus.BASIC
    resting = np.choose(status, [lower, level, upper, 0 * level])
    assert level == pytest.approx(resting, abs=1e-6)
    free = status == cs.BasisStatus.AT_ZERO
    assert np.isinf(lower[free]).all()
    assert np.isinf(upper[free]).all()
    multipliers = np.concatenate([result.reduced_costs, result.duals])
    assert multipliers[basic] == pytest.approx(0, abs=1e-6)
    n_rows = problem.A.shape[0]
    assert basic.sum() == n_rows
    if n_rows:
        B = np.hstack([problem.A.toarray(), np.eye(n_rows)])[:, basic]
        assert np.linalg.matrix_rank(B) == n_rows


def public_models(shared, collection, most_seconds, **options):
    """Yield the name, problem and reference row of each model that HiGHS solves in that time."""
    with (shared / "instances" / "reference.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        if row["set"] == collection and float(row["highs_seconds"] or inf) <= most_seconds:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", cs.FormatWarning)
                path = shared / "instances" / collection / f"{row['name']}.mps.gz"
                problem = cs.read(path, **options)
            yield row["name"], problem, row


def textbook(name, **options):
    return cs.read(Path(__file__).parents[1] / "data" / "textbook" / f"{name}.lp", **options)


def optimal_results(seeds, largest=14):
    """Yield the results of those random degenerate models that have an optimum."""
    for seed in seeds:
        result = cs.solve(random_problem(seed, largest))
        if result.status == "optimal":
            yield result


def altered(problem, **changes):
    """A copy of a problem. Each change is a whole part, or a dict of some items of it."""
    parts = {name: value for name, value in vars(problem).items() if name[0] != "_"}
    for name, change in changes.items():
        if isinstance(change, dict):
            parts[name] = np.array(parts[name])
            parts[name][list(change)] = list(change.values())
        else:
            parts[name] = change
    return cs.Problem(**parts)


def extended_value(result):
    """The optimal value, which is infinite for an infeasible or unbounded model."""
    worst = inf if result.problem.sense == "min" else -inf
    return {"optimal": result.objective, "infeasible": worst, "unbounded": -worst}[result.status]
