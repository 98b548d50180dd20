"""Exact answers, in GMP's numbers and in the standard library's."""

import csv
import gc
import os
import signal
import threading
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import cysimplex as cs
from cysimplex.checking import arithmetic
from cysimplex.checking.exact_program import Program
from cysimplex.core.options import Options
from cysimplex.exact import branching, refinement
from integer_models import enumerated_optimum, knapsacks, small_milp
from lpcore.base.control import SolveControl
from models import altered, public_models, random_problem, textbook

EXPECTED = Path(__file__).parents[1] / "data" / "textbook" / "expected.csv"
TINY = Fraction(1, 10**30)


@pytest.fixture(autouse=True, params=["installed", "standard"])
def number_type(request, monkeypatch):
    if request.param == "standard":
        monkeypatch.setattr(arithmetic, "rational", Fraction)


def solved(problem, **options):
    """Solve exactly, and check the types and the proof."""
    result = cs.solve(problem, exact=True, **options)
    for vector in (result.x, result.duals, result.reduced_costs, result.farkas, result.ray):
        assert vector is None or all(
            type(v) is Fraction and type(v.numerator) is int for v in vector
        )
    assert result.objective is None or type(result.objective) is Fraction
    if problem.integrality is None or result.x is not None:
        assert "exactly" in cs.verify(problem, result).message
        assert cs.verify(problem, result).ok
    return result


@pytest.mark.parametrize(
    "row", [*csv.DictReader(EXPECTED.read_text().splitlines())], ids=lambda r: r["name"]
)
def test_textbook(row):
    result = solved(textbook(row["name"], exact=True))
    assert result.status == row["status"]
    assert result.objective == (Fraction(row["objective"]) if row["objective"] else None)


def test_public_models(shared):
    afiro = cs.read(shared / "instances" / "netlib" / "afiro.mps.gz", exact=True)
    assert solved(afiro).objective == Fraction(-406659, 875)
    for _, problem, row in public_models(shared, "netlib", 0.005, exact=True):
        assert solved(problem).objective == pytest.approx(float(row["objective"]), rel=1e-9)
    for _, problem, _ in public_models(shared, "infeasible", 0.002):
        assert solved(problem).status == "infeasible"


def test_infeasible_by_next_to_nothing():
    problem = cs.Problem([1, 1], [[1, 1], [1, 1]], row_lower=[1 + TINY, 0], row_upper=[2, 1])
    assert (cs.solve(problem).status, solved(problem).status) == ("optimal", "infeasible")
    crossed = cs.Problem([1], [[1]], col_lower=1 + TINY, col_upper=1)
    assert cs.solve(crossed, exact=True).status == "infeasible"
    assert cs.verify(crossed, cs.solve(crossed, exact=True)).ok


@pytest.mark.parametrize("best", [0, 1])
def test_vertices_that_differ_by_next_to_nothing(best):
    result = solved(
        cs.Problem([1 + TINY * (best == 0), 1 + TINY * best], [[1, 1]], row_upper=1, sense="max")
    )
    assert (result.objective, result.x[best]) == (1 + TINY, 1)


def nudged(problem, seed):
    """A degenerate model with its ties broken far below what a float can see."""
    rng = np.random.default_rng(seed)

    def nudge(vector, low, high):
        moves = rng.integers(low, high, len(vector)).tolist()
        return [
            v if np.isinf(v) else Fraction(v) + TINY * k for v, k in zip(vector, moves, strict=True)
        ]

    return altered(
        problem,
        c=nudge(problem.c, -1, 2),
        row_lower=nudge(problem.row_lower, -9, 1),
        row_upper=nudge(problem.row_upper, 0, 9),
    )


@pytest.mark.parametrize("few_vars", [0, 1000])
def test_random_models_by_refinement_and_by_pivots(monkeypatch, few_vars):
    monkeypatch.setattr(refinement, "FEW_VARS", few_vars)
    statuses = [solved(nudged(random_problem(seed), seed)).status for seed in range(150)]
    assert min(map(statuses.count, ("optimal", "infeasible", "unbounded"))) > 10


def test_exact_pivots_start_anywhere(monkeypatch):
    monkeypatch.setattr(refinement, "FEW_VARS", 1000)
    for seed in range(100):
        problem, rng = random_problem(seed), np.random.default_rng(seed)
        program = Program.of(problem)
        refiner = refinement.Refiner(Options(), SolveControl())
        simplex = refiner.solve(program, rng.integers(0, 4, len(program.cost)).tolist())
        assert simplex.outcome == solved(problem).status


def test_integer_models_agree_with_enumeration(monkeypatch):
    for seed in range(120):
        if seed == 60:  # from here on, with no help from the floating-point search
            monkeypatch.setattr(branching.ExactSearch, "try_guess", lambda *_: None)
        problem = small_milp(seed)
        objective, result = enumerated_optimum(problem)[0], solved(problem)
        assert result.status == ("infeasible" if objective is None else "optimal")
        assert result.objective == pytest.approx(objective, abs=1e-7)
        assert result.bound == result.objective


def test_cuts_remove_no_solution_of_unbounded_integers(monkeypatch):
    monkeypatch.setattr(branching.ExactSearch, "try_guess", lambda *_: None)
    for seed in range(60):
        rng = np.random.default_rng(seed)
        A, kinds = rng.integers(1, 9, (3, 4)), rng.choice([0, 1, 1, 1], 4) | [1, 0, 0, 0]
        problem = cs.Problem(
            rng.integers(1, 9, 4),
            A,
            row_upper=rng.integers(9, 40, 3),
            integrality=kinds,
            sense="max",
        )
        assert solved(problem).objective == pytest.approx(cs.solve(problem, gap=0).objective)


def test_integers_beyond_floats():
    problem = cs.Problem([1], [[1]], row_upper=[1 - TINY], integrality=1, sense="max")
    assert (cs.solve(problem).objective, solved(problem).objective) == (1, 0)
    big = cs.Problem([1], [[3]], row_upper=[3 * 2**60 + 4], integrality=1, sense="max")
    assert solved(big).objective == 2**60 + 1
    ray = cs.Problem([1, 0], [[2, -3]], row_lower=1, row_upper=1, integrality=1, sense="max")
    assert solved(ray).status == "unbounded"


def test_limits_keep_what_is_known():
    problem = knapsacks(np.random.default_rng(0))
    result = cs.solve(problem, exact=True, node_limit=3)
    assert (result.status, result.nodes) == ("node_limit", 3)
    assert result.gap == abs(1 - result.bound / result.objective) > 0
    assert (
        cs.solve(textbook("transport"), exact=True, iteration_limit=1).status == "iteration_limit"
    )
    with pytest.raises(cs.InputError, match="lazy_constraints cannot be combined"):
        cs.solve(problem, exact=True, lazy_constraints=lambda x: None)


def slow_problem():
    rng = np.random.default_rng(0)
    return cs.Problem(
        1, rng.random((150, 150)) + np.eye(150), row_lower=1, row_upper=1, col_lower=-np.inf
    )


def test_time_limit_and_ctrl_c_end_a_long_factorization():
    assert cs.solve(slow_problem(), exact=True, time_limit=0.2).status == "time_limit"
    gc.collect()  # Python drops an interrupt that arrives in the finalizer of other tests' garbage
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        cs.solve(slow_problem(), exact=True)


@pytest.mark.parametrize(
    ("name", "field"),
    [
        *(("exact", f) for f in ("x", "duals", "objective", "reduced_costs", "row_activity")),
        ("farkas", "farkas"),
        ("knapsack", "x"),
    ],
)
def test_verify_forgives_nothing(name, field):
    problem = textbook(name, exact=True)
    result = solved(problem)
    assert not cs.verify(problem, replace(result, **{field: getattr(result, field) + TINY}))


def test_verify_rejects_a_bent_ray_and_malformed_vectors():
    problem = cs.Problem([-1, 0], [[1, -1]], row_upper=0)
    result = solved(problem)
    assert not cs.verify(problem, replace(result, ray=np.array([1 + TINY, 1])))
    for x in (None, np.array([None, 1]), np.array([Fraction(0)])):
        assert not cs.verify(problem, replace(result, x=x))


def test_a_solver_goes_on_exactly_and_never_rounds_in_silence():
    solver = cs.Solver(textbook("juice"), exact=True)
    assert solver.solve().objective == Fraction(34, 5)
    solver.set_costs(0, 4)
    assert (solver.solve().objective, solver.result.iterations) == (8, 0)
    solver.set_costs(0, Fraction(10, 3))
    with pytest.raises(cs.InputError, match="has rounded"):
        solver.solve()
    problem = cs.Problem([Fraction(1, 3)], [[1]], row_lower=1)
    solver = cs.Solver(problem)
    assert solver.problem is solver.solve().problem is problem
    assert solver.solve(exact=True).objective == Fraction(1, 3)
