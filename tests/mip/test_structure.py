"""Symmetry, the heuristics that need no LP, and what only a long search would come to."""

import numpy as np
import pytest

import cysimplex as cs
import everyday
from integer_models import enumerated_optimum, small_milp, structured_milp
from stress import large
from stress.eager import eagerly
from stress.large_trial import solve_with_debug_solution

PLAIN = {"presolve": False, "cuts": False, "heuristics": False, "gap": 0}


def symmetric_model(seed):
    """Rows that some permutations of the columns map to one another: turns, or swaps of blocks."""
    rng, n_blocks = np.random.default_rng(seed), 3 + seed % 3
    c = np.tile(rng.integers(-9, 3, 3), n_blocks)
    rows = rng.integers(-2, 6, (3, n_blocks, 3)) * (rng.random((3, n_blocks, 3)) < 0.6)
    if seed % 2:
        rows[:, 1:] = rows[:, 1:2]
    A = np.vstack([np.roll(rows, turn, axis=1).reshape(3, -1) for turn in range(n_blocks)])
    sides = np.tile(rows.sum(axis=(1, 2)) // 3 + 1, n_blocks)
    return cs.Problem(c, A, row_upper=sides, col_upper=1, integrality=1)


def test_symmetry_keeps_an_optimum_and_saves_nodes():
    n_nodes = np.zeros(2)
    for seed in range(150):
        problem, options = symmetric_model(seed), PLAIN if seed % 5 else {"gap": 0}
        used, unused = (cs.solve(problem, symmetry=on, **options) for on in (True, False))
        assert (used.status, used.objective) == (unused.status, unused.objective), seed
        n_nodes += used.nodes, unused.nodes
    assert n_nodes[0] < 0.8 * n_nodes[1]


def test_lazy_constraints_turn_symmetry_off():
    def only_the_last(x):
        return [(np.eye(5)[col], 0, 0) for col in range(4) if x[col] > 0.5]

    problem = cs.Problem([-1] * 5, [[2] * 5], row_upper=3, col_upper=1, integrality=1)
    result = cs.solve(problem, lazy_constraints=only_the_last, **PLAIN)
    assert result.x.tolist() == [0, 0, 0, 0, 1]


def test_colours_are_an_orbitope(tmp_path):
    problem = large.built(*everyday.graph_colouring(20, density=0.4, colours=7))
    result = cs.solve(problem, log_file=tmp_path / "log", **PLAIN)
    assert "1 orbitopes" in (tmp_path / "log").read_text()
    assert result.objective == cs.solve(problem, symmetry=False).objective


@pytest.mark.parametrize("family", ["nurse_rostering", "set_covering", "unit_commitment"])
def test_a_solution_comes_before_the_root_lp(family):
    problem = large.built(*everyday.MILPS[family]())
    result = cs.solve(problem, solution_limit=1)
    assert (result.status, result.bound) == ("solution_limit", None)
    assert (problem.row_lower - 1e-6 <= result.row_activity).all()
    assert (result.row_activity <= problem.row_upper + 1e-6).all()


def test_conflicts_solve_a_puzzle(tmp_path):
    """A Latin square with most of its cells blank."""
    n, rng = 12, np.random.default_rng(0)
    square = rng.permutation(n)[np.add.outer(rng.permutation(n), rng.permutation(n)) % n]
    given = (np.arange(n) == square[..., None]) & (rng.random((n, n, 1)) < 0.3)
    model = cs.Model()
    x = model.add_vars((n, n, n), lower=given * 1, upper=1, integer=True)
    for axis in range(3):
        model.add(x.sum(axis=axis) == 1)
    with eagerly():
        result = model.solve(log_file=tmp_path / "log")
    assert result.status == "optimal"
    assert "found by conflict search" in (tmp_path / "log").read_text()


def test_columns_that_follow_a_binary_are_joined(tmp_path):
    """Each group of four sums to four times its binary, which only probing sees through."""
    rng, groups = np.random.default_rng(0), np.kron(np.eye(10), np.ones(4))
    A = np.block([[groups, -4 * np.eye(10)], [rng.integers(1, 9, (3, 40)), np.zeros((3, 10))]])
    problem = cs.Problem(
        np.append(-rng.integers(1, 9, 40), np.zeros(10)),
        A,
        row_lower=np.repeat([0, -np.inf], [10, 3]),
        row_upper=np.repeat([0, 90], [10, 3]),
        col_upper=1,
        integrality=np.arange(50) >= 40,
    )
    result = cs.solve(problem, gap=0, log_file=tmp_path / "log")
    assert "restart: presolve removed" in (tmp_path / "log").read_text().split("root LP")[0]
    assert result.objective == pytest.approx(cs.solve(problem, **PLAIN).objective)


@pytest.mark.parametrize("seed", range(4))
def test_minimum_cuts_close_a_steiner_problem(seed):
    problem = large.steiner_flow(np.random.default_rng(seed)).problem
    result = cs.solve(problem)
    assert result.status == "optimal"
    assert result.nodes <= 30


def test_an_eager_search_agrees_with_enumeration():
    for seed in range(150):
        with eagerly():
            result = cs.solve(problem := small_milp(seed), gap=0)
        assert result.objective == pytest.approx(enumerated_optimum(problem)[0]), seed


@pytest.mark.parametrize("seed", range(24))
def test_an_eager_search_keeps_a_known_optimum(seed):
    known = cs.solve(problem := structured_milp(seed), **PLAIN)
    with eagerly():
        result = solve_with_debug_solution(problem, known.x)
    assert result.objective == pytest.approx(known.objective)
