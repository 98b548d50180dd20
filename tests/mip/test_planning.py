"""The cutoff, the solution limit, the pool, partial starts, and going on after a limit."""

import itertools
import pickle

import numpy as np
import pytest

import cysimplex as cs
from integer_models import fixed_charges, knapsacks
from stress.eager import eagerly


@pytest.fixture(scope="module")
def problem():
    return knapsacks(np.random.default_rng(0), 6, 30)


@pytest.fixture(scope="module")
def best(problem):
    return cs.solve(problem, gap=0).objective


def tiny_model(seed):
    """With equal columns, which presolve and symmetry would take for one another."""
    rng = np.random.default_rng(seed)
    cols = rng.integers(0, 5, 7)
    A, c = rng.integers(-1, 6, (3, 5))[:, cols], rng.integers(-2, 9, 5)[cols]
    return cs.Problem(
        c,
        A,
        row_upper=rng.integers(3, 12, 3),
        col_upper=rng.choice([1, 1, 2], 7),
        integrality=1,
        sense=("max", "min")[seed % 4 == 0],
    )


def all_objectives(problem):
    """Best first."""
    points = np.array([*itertools.product(*(range(int(end) + 1) for end in problem.col_upper))])
    points = points[(points @ problem.A.toarray().T <= problem.row_upper).all(axis=1)]
    return sorted(points @ problem.c, reverse=problem.sense == "max")


@pytest.mark.parametrize("seed", range(40))
def test_the_pool_has_the_best_of_all_solutions(seed):
    problem, size = tiny_model(seed), (2, 5, 30, 1000)[seed // 4 % 4]
    with eagerly(seed % 3 == 0):
        result = cs.solve(problem, pool_size=size, gap=0)
    assert result.status == "optimal"
    assert [each.objective for each in result.solutions] == all_objectives(problem)[:size]
    assert len({tuple(each.x) for each in result.solutions}) == len(result.solutions)
    assert result.solutions[0].objective == result.objective
    for each in result.solutions:
        assert each.objective == problem.c @ each.x
        assert (problem.A.toarray() @ each.x <= problem.row_upper).all()


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6, 7])
def test_the_pool_gap_leaves_out_worse_solutions(seed):
    objectives = all_objectives(problem := tiny_model(seed))
    result = cs.solve(problem, pool_size=1000, pool_gap=0.25, gap=0)
    wanted = [value for value in objectives if value >= 0.75 * objectives[0]]
    assert [each.objective for each in result.solutions] == wanted


def test_solutions_of_a_mixed_model_differ_in_their_integers():
    problem = fixed_charges(np.random.default_rng(0))
    result = cs.solve(problem, pool_size=6, gap=0)
    assert len({tuple(each.x[problem.integrality != 0]) for each in result.solutions}) == 6
    assert result.objective == pytest.approx(cs.solve(problem, gap=0).objective)


def test_the_pool_respects_lazy_constraints():
    def at_most_two(x):
        return [(np.ones(7), -np.inf, 2)] if x.sum() > 2.5 else []

    problem = tiny_model(1)
    result = cs.solve(problem, pool_size=20, gap=0, lazy_constraints=at_most_two)
    whole = cs.Problem(
        problem.c,
        np.vstack([problem.A.toarray(), np.ones(7)]),
        row_upper=[*problem.row_upper, 2],
        col_upper=problem.col_upper,
        sense=problem.sense,
    )
    assert [each.objective for each in result.solutions] == all_objectives(whole)[:20]


def test_a_model_reads_its_pool_by_variable():
    model = cs.Model()
    x, y = (model.add_var(name=name, upper=1, integer=True) for name in "xy")
    model.maximize(2 * x + y)
    result = pickle.loads(pickle.dumps(model.solve(pool_size=3)))
    assert [result.solution(rank)["y"] for rank in range(3)] == [1, 0, 1]


def test_a_cutoff_admits_its_own_value_and_no_worse(problem, best):
    step = 1 if problem.sense == "max" else -1
    for cutoff in (best, best - 50 * step):
        result = cs.solve(problem, cutoff=cutoff, gap=0)
        assert (result.status, result.objective) == ("optimal", best)
        assert all(step * (each.objective - cutoff) >= 0 for each in result.incumbents)
    result = cs.solve(problem, cutoff=best + step / 2)
    assert (result.status, result.x) == ("cutoff", None)
    assert step * (result.bound - best) >= 0


@pytest.mark.parametrize("limit", [1, 2])
def test_the_solution_limit(problem, limit):
    result = cs.solve(problem, solution_limit=limit)
    assert (result.status, len(result.incumbents)) == ("solution_limit", limit)


def test_an_emphasis_changes_the_effort_and_not_the_answer(problem, best):
    assert cs.solve(problem, emphasis="feasibility", gap=0).objective == best


@pytest.mark.parametrize(
    "options",
    [
        {"pool_size": 0},
        {"pool_gap": -1},
        {"cutoff": np.nan},
        {"solution_limit": 0},
        {"emphasis": "speed"},
        {"symmetry": "yes"},
    ],
)
def test_a_bad_option_is_named(problem, options):
    with pytest.raises((cs.InputError, cs.InputTypeError), match=next(iter(options))):
        cs.solve(problem, **options)


def test_a_partial_start_is_completed(problem):
    start = np.full(len(problem.c), np.nan)
    start[:3] = 1, 0, 1
    result = cs.solve(problem, start=start, solution_limit=1)
    assert result.x[:3].tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    "limit", [{"node_limit": 2}, {"iteration_limit": 150}, {"solution_limit": 1}]
)
@pytest.mark.parametrize("is_eager", [False, True])
def test_a_solver_goes_on_with_its_tree(problem, best, limit, is_eager):
    solver, results = cs.Solver(problem, gap=0, cuts=is_eager, **limit), []
    with eagerly(is_eager):
        while len(results) < 2000 and not (results and results[-1].status == "optimal"):
            results.append(solver.solve())
    assert len(results) > 1
    assert (results[-1].status, results[-1].objective) == ("optimal", best)
    assert [each.nodes for each in results] == sorted(each.nodes for each in results)


def test_a_change_starts_the_search_over(problem):
    solver = cs.Solver(problem, gap=0, cuts=False, presolve=False, node_limit=10)
    assert [solver.solve().nodes for _ in range(2)] == [10, 20]
    solver.set_costs([0], [problem.c[0] + 1])
    assert solver.solve().nodes == 10
    assert solver.solve(node_limit=None).objective == cs.solve(solver.problem, gap=0).objective


def test_a_model_goes_on_with_its_tree(problem):
    model = cs.Model.from_problem(problem)
    assert [model.solve(cuts=False, presolve=False, node_limit=10).nodes for _ in range(3)] == [
        10,
        20,
        30,
    ]
