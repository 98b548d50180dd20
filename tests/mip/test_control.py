"""Limits, starts, callbacks and records of a search."""

import itertools
import pickle
import signal

import numpy as np
import pytest

import cysimplex as cs
from integer_models import enumerated_optimum, fixed_charges, knapsacks, small_milp

inf = np.inf
PLAIN = {"presolve": False, "cuts": False, "heuristics": False}


@pytest.fixture(scope="module")
def problem():
    return knapsacks(np.random.default_rng(0))


@pytest.fixture(scope="module")
def optimum(problem):
    return cs.solve(problem, gap=0)


@pytest.fixture(scope="module")
def endless():
    return knapsacks(np.random.default_rng(0), 30, 250)


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"node_limit": 50}, "node_limit"),
        ({"iteration_limit": 5000}, "iteration_limit"),
        ({"time_limit": 0.3}, "time_limit"),
        ({"callback": lambda progress: progress.nodes > 0}, "interrupted"),
    ],
)
def test_a_stop_keeps_the_incumbent_bound_and_gap(endless, limit, status):
    result = cs.solve(endless, **limit)
    assert result.status == status
    assert result.objective == endless.c @ result.x
    assert (result.row_activity <= endless.row_upper).all()
    assert result.objective < result.bound <= cs.solve(endless.relaxed()).objective
    assert result.gap == pytest.approx(result.bound / result.objective - 1)
    assert result.nodes <= limit.get("node_limit", inf)
    assert result.iterations <= limit.get("iteration_limit", inf)


@pytest.mark.parametrize("name", ["node_limit", "time_limit", "iteration_limit"])
def test_a_limit_of_zero_stops_at_once(endless, name):
    result = cs.solve(endless, **{name: 0})
    assert (result.status, result.nodes, result.iterations) == (name, 0, 0)


@pytest.mark.parametrize("seed", range(4))
def test_every_iteration_limit_leaves_a_true_bound(seed):
    problem = fixed_charges(np.random.default_rng(seed))
    best = cs.solve(problem, gap=0)
    for limit in range(0, best.iterations, 1 + best.iterations // 60):
        result = cs.solve(problem, gap=0, iteration_limit=limit)
        assert result.bound is None or result.bound <= best.objective + 1e-6
        assert result.status == "iteration_limit" or result.objective == pytest.approx(
            best.objective
        )


def test_a_wide_gap_ends_early(endless):
    assert 0 < cs.solve(endless, gap=0.05).gap <= 0.05
    result = cs.solve(endless, gap=0, absolute_gap=200)
    assert result.status == "optimal"
    assert 0 < result.bound - result.objective <= 200


def test_ctrl_c_keeps_the_incumbent(endless):
    solver = cs.Solver(endless, time_limit=60)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solver.solve(on_incumbent=lambda _: signal.setitimer(signal.ITIMER_REAL, 0.1) and None)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert solver.result.status == "interrupted"
    assert solver.result.objective == endless.c @ solver.result.x


def test_the_same_seed_gives_the_same_search(endless):
    first, second = (cs.solve(endless, node_limit=300) for _ in range(2))
    assert (first.iterations, first.bound) == (second.iterations, second.bound)


def test_incumbents_are_reported_and_kept(problem):
    seen = []
    result = cs.solve(problem, on_incumbent=seen.append, heuristics=False)
    values = [incumbent.objective for incumbent in result.incumbents]
    assert values == sorted(set(values)) == [problem.c @ incumbent.x for incumbent in seen]
    assert values[-1] == result.objective
    assert cs.solve(problem, on_incumbent=lambda _: True).status == "interrupted"


@pytest.mark.parametrize("hook", ["on_incumbent", "lazy_constraints", "user_cuts", "callback"])
def test_an_exception_in_a_callback_comes_out_intact(problem, hook):
    error = LookupError("mine")

    def fail(_):
        raise error

    with pytest.raises(LookupError) as caught:
        cs.solve(problem, **{hook: fail})
    assert caught.value is error


@pytest.mark.parametrize("first_seed", range(0, 600, 200))
def test_lazy_rows_give_the_answer_of_the_whole_model(first_seed):
    for seed in range(first_seed, first_seed + 200):
        whole = small_milp(seed)
        hidden = list(zip(whole.A.toarray(), whole.row_lower, whole.row_upper, strict=True))[::2]
        solver, shown = cs.Solver(whole, gap=0), []
        solver.delete_rows(range(0, whole.A.shape[0], 2))
        result = solver.solve(lazy_constraints=lambda x, s=shown, rows=hidden: s.append(x) or rows)
        objective = enumerated_optimum(whole)[0]
        assert result.objective == (
            None if objective is None else pytest.approx(objective, abs=2e-6)
        )
        for incumbent in result.incumbents:
            assert any(np.array_equal(incumbent.x, x) for x in shown)


def test_user_cuts_raise_the_bound():
    A = [np.eye(9)[list(pair)].sum(axis=0) for pair in itertools.combinations(range(9), 2)]
    clique = cs.Problem(1, A, row_upper=1, col_upper=1, integrality=1, sense="max")
    cut = dict.fromkeys(range(9), 1), -inf, 1
    assert cs.solve(clique, **PLAIN).nodes > 0
    result = cs.solve(clique, user_cuts=lambda _: [cut], **PLAIN)
    assert (result.objective, result.nodes) == (1, 0)


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (True, "must return a list of rows"),
        ([({0: 1}, 0)], r"must be \(coefficients, lower, upper\)"),
        ([({24: 1}, 0, 1)], "key 24"),
        ([({"x": 1}, 0, 1)], "names no column"),
        ([([1, 2], 0, 1)], r"row 0 from lazy_constraints has shape \(2,\)"),
        ([({0: np.nan}, 0, 1)], "must be finite"),
        ([({0: 1}, None, 1)], "None"),
    ],
)
def test_a_bad_row_is_named(problem, returned, message):
    with pytest.raises(cs.Error, match=message):
        cs.solve(problem, lazy_constraints=lambda _: returned)


def test_a_start_is_the_first_incumbent(problem, optimum):
    result = cs.solve(problem, start=optimum.x, node_limit=0)
    assert (result.status, result.objective) == ("node_limit", optimum.objective)
    partial = np.where(np.arange(24) < 16, optimum.x, np.nan)
    for start in (partial, dict(enumerate(optimum.x[:16]))):
        assert cs.solve(problem, start=start, node_limit=0).objective == optimum.objective
    assert cs.solve(problem, start=np.ones(24), gap=0).objective == optimum.objective


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": [1, 0]}, r"start has shape \(2,\)"),
        ({"start": np.full(24, inf)}, r"start\[0\] is inf"),
        ({"start": cs.Basis([0], [1])}, "must be a solution"),
        ({"priorities": {-1: 2}}, "key -1"),
        ({"priorities": "first"}, "must hold real numbers"),
        ({"branching": "penalties"}, "did you mean 'penalty'"),
    ],
)
def test_bad_options_are_refused(problem, options, message):
    with pytest.raises(cs.Error, match=message):
        cs.solve(problem, **options)


def test_priorities_choose_the_first_branch(problem):
    x = cs.solve(problem.relaxed()).x
    for col in np.flatnonzero(abs(x - np.rint(x)) > 1e-6):
        tree = cs.solve(problem, priorities={col: 1}, record_tree=True, node_limit=1, **PLAIN).tree
        assert {node.branch for node in tree[1:]} == {f"x{col} <= 0", f"x{col} >= 1"}


def test_the_tree_is_a_table(problem):
    result = cs.solve(problem, record_tree=True, gap=0, absolute_gap=0, **PLAIN)
    tree = pickle.loads(pickle.dumps(result)).tree
    parents = [node.parent for node in tree[1:]]
    for node in tree:
        assert parents.count(node.number) == (2 if node.fate == "branched" else 0)
        assert node.parent is None or node.bound <= tree[node.parent].bound
    assert {node.fate for node in tree} <= {"branched", "infeasible", "bound", "integral"}
    lines = str(tree).splitlines()
    assert lines[0].split() == ["node", "parent", "branch", "bound", "fate"]
    assert len(lines) == len(tree) + 1


def test_the_log_shows_the_search(problem, caplog):
    cs.solve(problem, log=True)
    assert ["nodes", "incumbent", "bound", "gap"] in [line.split()[:4] for line in caplog.messages]
    assert "nodes" in caplog.messages[-1]


def test_a_solver_edits_and_searches_again(problem, optimum):
    solver = cs.Solver(problem, gap=0)
    solver.solve()
    assert solver.solve(node_limit=0).objective == optimum.objective
    solver.set_col_bounds(optimum.x.argmax(), 0, 0)
    assert solver.solve().objective == cs.solve(solver.problem, gap=0).objective
    for result in solver.solve_scenarios(row_upper=[problem.row_upper / 2, problem.row_upper]):
        assert result.objective == cs.solve(result.problem, gap=0).objective
