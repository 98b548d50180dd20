import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import cysimplex as cs
from scipy_suite import run_scipy_tests, unexplained

SEARCH_FIELDS = ("mip_node_count", "mip_dual_bound", "mip_gap")


def random_milp(seed):
    rng = np.random.default_rng(seed)
    A = rng.integers(-3, 10, (5, 8))
    return {
        "c": rng.normal(size=8),
        "integrality": np.append(1, rng.integers(0, 4, 7)),
        "bounds": (rng.integers(0, 2, 8), rng.integers(2, 7, 8)),
        "constraints": (A, rng.uniform(0, 25, 5), rng.uniform(25, 45, 5)),
    }


def knapsack():
    rng = np.random.default_rng(0)
    A = rng.integers(1, 1000, (15, 120))
    c = -A.mean(axis=0) - rng.uniform(0, 50, 120)
    return {"c": c, "integrality": 1, "bounds": (0, 1), "constraints": (A, 0, A.sum(axis=1) / 2)}


@pytest.mark.parametrize("seed", range(25))
def test_milp_agrees_with_scipy(seed):
    ours = cs.milp(**random_milp(seed), options={"mip_rel_gap": 0})
    theirs = optimize.milp(**random_milp(seed), options={"mip_rel_gap": 0, "presolve": False})
    assert {name: type(value) for name, value in ours.items()} == {
        name: type(value) for name, value in theirs.items()
    }
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    if theirs.success:
        assert_allclose([ours.fun, ours.mip_dual_bound], theirs.fun, atol=1e-5)
        assert_allclose(ours.x, theirs.x, atol=1e-4)
        assert ours.x.flags.writeable


def test_linprog_with_integrality():
    arguments = {"c": [0, -1], "A_ub": [[-1, 1], [3, 2]], "b_ub": [1.5, 8], "integrality": 1}
    ours, theirs = cs.linprog(**arguments), optimize.linprog(**arguments)
    assert ours.keys() == theirs.keys()
    assert_allclose([ours.fun, ours.mip_dual_bound], theirs.fun)
    assert_allclose(ours.slack, theirs.slack)
    assert ours.ineqlin.marginals.tolist() == ours.lower.marginals.tolist() == [0, 0]


def test_a_node_limit_keeps_the_best_point():
    result = cs.milp(**knapsack(), options={"node_limit": 200, "mip_rel_gap": 0})
    assert (result.status, result.success, result.message) == (1, False, "Node limit reached.")
    assert result.mip_dual_bound < result.fun == pytest.approx(knapsack()["c"] @ result.x)
    assert result.mip_gap > 0


def test_without_a_point_the_search_fields_are_none():
    result = cs.milp([1], integrality=1, bounds=(0.2, 0.8))
    assert result.status == 2
    assert [result[name] for name in ("x", "fun", *SEARCH_FIELDS)] == [None] * 5


def test_scipys_own_tests_of_milp(tmp_path):
    passed, failed = run_scipy_tests(tmp_path, "test_milp")
    differences = [
        ("Regex pattern did not match", ["test_milp_iv"]),  # errors are worded differently
        ("res.message.startswith", ["test_result"]),  # messages quote no HiGHS status
    ]
    assert unexplained(failed, differences) == {}
    assert len(passed) >= 8


def test_scipys_own_tests_of_linprog_with_integrality(tmp_path):
    passed, failed = run_scipy_tests(tmp_path, "test_linprog", "MIP or bug_17380")
    assert failed == {}
    assert len(passed) >= 6
