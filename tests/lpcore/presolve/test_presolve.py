"""Each rule meets random models built to trigger it, and postsolve alone must give the optimum."""

import weakref

import numpy as np
import pytest

import cysimplex as cs
from cysimplex.lp import engines, phases
from cysimplex.lp.results import result_of
from lpcore.base.control import SolveControl
from lpcore.check.conditioning import measure_vertex
from lpcore.presolve.presolver import Presolver
from lpcore.simplex.engine import Engine
from models import (
    around_a_point,
    assert_basis_describes_the_point,
    assert_proved,
    random_matrix,
    random_problem,
)

KINDS = [
    "fixed col",
    "bounded col",
    "forcing row",
    "escaped row",
    "tight row",
    "substituted",
    "slack col",
    "parallel row",
    "parallel col",
]


def core(rng):
    return random_matrix(rng, rng.integers(4, 9), rng.integers(5, 12), 0.7)


def short_lines(rng, width, length):
    lines = np.zeros((5, width))
    for line in lines:
        line[rng.choice(width, length, replace=False)] = rng.choice([-2, -1, 0.5, 1, 3], length)
    return lines


def with_short_rows(length):
    def build(rng):
        A = core(rng)
        return np.vstack([A, short_lines(rng, A.shape[1], length)])

    return build


def with_short_cols(length):
    return lambda rng: with_short_rows(length)(rng).T


def with_parallel_rows(rng):
    A = core(rng)
    return np.vstack([A, A[rng.integers(len(A), size=5)] * rng.choice([-2, -1, 1, 0.5], (5, 1))])


def with_dependent_rows(rng):
    A = core(rng)
    return np.vstack([A, rng.integers(-1, 2, (6, len(A))) @ A])


def sparse(rng):
    return random_matrix(rng, rng.integers(10, 30), rng.integers(10, 30), 0.12)


FAMILIES = {
    "empty rows": (with_short_rows(0), []),
    "singleton rows": (with_short_rows(1), ["bounded col"]),
    "doubleton rows": (with_short_rows(2), ["bounded col", "substituted", "forcing row"]),
    "empty cols": (with_short_cols(0), ["fixed col"]),
    "singleton cols": (with_short_cols(1), ["slack col", "tight row", "escaped row"]),
    "doubleton cols": (with_short_cols(2), ["substituted", "escaped row"]),
    "parallel rows": (with_parallel_rows, ["parallel row"]),
    "parallel cols": (lambda rng: with_parallel_rows(rng).T, ["parallel col"]),
    "dependent rows": (with_dependent_rows, []),
    "sparse": (sparse, KINDS[:7]),
}


def postsolved(problem):
    """The result that presolve, a solve and postsolve give with no clean-up, and the presolver."""
    control = SolveControl()
    presolver = Presolver(problem._model, control)
    if presolver.model is None:
        return None, presolver
    engine = Engine(presolver.model)
    engine.configure(0, 1e-9, 1e-9)
    outcome = engine.optimize(control, 0)
    vertex = presolver.expand(engine.vertex())
    vertex.outcome = outcome
    measure_vertex(vertex, problem._model, 1e-8, 1e-8, 1e-8)
    result = result_of(problem, vertex, control.iterations, control.seconds)
    assert cs.verify(problem, result, tolerance=1e-8).ok
    return result, presolver


@pytest.mark.parametrize("family", FAMILIES)
def test_postsolve_restores_an_optimal_basis(family):
    build, expected_kinds = FAMILIES[family]
    seen, n_reduced = set(), 0
    for seed in range(400):
        rng = np.random.default_rng(seed)
        problem = around_a_point(rng, build(rng))
        result, presolver = postsolved(problem)
        if result is None:
            assert {KINDS[kind] for kind in presolver.steps} <= {"tight row"}
            continue
        assert_proved(problem, result, "optimal", cs.solve(problem, presolve=False).objective)
        assert_basis_describes_the_point(result)
        seen.update(KINDS[kind] for kind in presolver.steps)
        n_reduced += 1
    assert seen >= set(expected_kinds)
    assert n_reduced > 300


@pytest.mark.parametrize("family", FAMILIES)
def test_presolve_keeps_every_status_and_its_proof(family, monkeypatch):
    monkeypatch.setattr(phases, "MIN_TO_PRESOLVE", 0)
    for seed in range(200):
        rng = np.random.default_rng(seed)
        A = FAMILIES[family][0](rng)
        problem = around_a_point(rng, A, feasible=seed % 3 != 0, bounded=seed % 3 != 1)
        plain = cs.solve(problem, presolve=False)
        assert_proved(problem, cs.solve(problem), plain.status, plain.objective)


def test_small_random_models_survive_presolve(monkeypatch):
    monkeypatch.setattr(phases, "MIN_TO_PRESOLVE", 0)
    for seed in range(1000):
        problem = random_problem(seed)
        plain = cs.solve(problem, presolve=False)
        assert_proved(problem, cs.solve(problem), plain.status, plain.objective)


def test_the_reduced_engine_is_freed_before_the_original_is_loaded(monkeypatch):
    alive, company = weakref.WeakSet(), []

    class Counted(Engine):
        def __init__(self, *_arguments, **_keywords):
            company.append(len(alive))
            alive.add(self)

    monkeypatch.setattr(engines, "Engine", Counted)
    monkeypatch.setattr(phases, "MIN_TO_PRESOLVE", 0)
    monkeypatch.setattr(phases, "POSTSOLVED_NOISE", -1)
    assert cs.solve(dense_equations(0)).status == "optimal"
    assert company == [0, 0]


def dense_equations(extra_side):
    rng = np.random.default_rng(0)
    A = rng.integers(1, 9, (4, 12))
    A = np.vstack([A, A[0] + A[1] - 2 * A[3]])
    sides = A @ rng.random(12) + [0, 0, 0, 0, extra_side]
    return cs.Problem(rng.random(12), A, row_lower=sides, row_upper=sides, col_upper=1)


def test_a_dependent_equation_is_removed():
    result, presolver = postsolved(dense_equations(0))
    assert presolver.model.size[:2] == (4, 12)
    assert_basis_describes_the_point(result)


def test_a_dependent_equation_that_contradicts_is_found_out(monkeypatch):
    monkeypatch.setattr(phases, "MIN_TO_PRESOLVE", 0)
    problem = dense_equations(0.5)
    assert_proved(problem, cs.solve(problem), "infeasible")


def test_a_column_dearer_than_the_singletons_that_could_replace_it_is_fixed():
    A = [[1, 0, 1, 2, 1], [0, 1, 1, 1, 3]]
    result, presolver = postsolved(cs.Problem([1, 1, 2.5, 2, 3], A, row_lower=[4, 5]))
    assert presolver.model.size[1] < 5
    assert result.objective == pytest.approx(6.4)
