"""Edits and warm solves, against cold solves of a model that is kept apart in dense arrays."""

import numpy as np
import pytest
import scipy.sparse as sp

import cysimplex as cs
from models import (
    assert_basis_describes_the_point,
    assert_proved,
    random_bounds,
    random_matrix,
    random_problem,
    solvable_problem,
)

inf = np.inf
VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")


class Twin:
    """A Solver, and the same edits made to dense arrays."""

    def __init__(self, problem, rng, **options):
        self.solver, self.rng, self.original = cs.Solver(problem, **options), rng, problem
        self.A = problem.A.toarray()
        self.parts = {name: getattr(problem, name).copy() for name in VECTORS}

    def some(self, axis):
        size = self.A.shape[axis]
        return self.rng.permutation(size)[: self.rng.integers(0, 4)]

    def bounds(self, count):
        lower, upper = random_bounds(self.rng, np.zeros(count), (3, 3, 6, 1, 2))
        return 4 * lower, 4 * upper

    def extend(self, **parts):
        for name, more in parts.items():
            self.parts[name] = np.append(self.parts[name], more)

    def set_costs(self):
        cols = self.some(1)
        self.parts["c"][cols] = costs = self.rng.integers(-3, 4, len(cols))
        self.solver.set_costs(cols, costs)

    def set_col_bounds(self):
        cols = self.some(1)
        bounds = self.parts["col_lower"][cols], self.parts["col_upper"][cols] = self.bounds(
            len(cols)
        )
        self.solver.set_col_bounds(cols, *bounds)

    def set_row_bounds(self):
        rows = self.some(0)
        bounds = self.parts["row_lower"][rows], self.parts["row_upper"][rows] = self.bounds(
            len(rows)
        )
        self.solver.set_row_bounds(rows, *bounds)

    def set_coefficient(self):
        for row, col in zip(self.some(0), self.some(1), strict=False):
            self.A[row, col] = value = self.rng.integers(-2, 3)
            self.solver.set_coefficient(row, col, value)

    def add_rows(self):
        block = random_matrix(self.rng, self.rng.integers(0, 4), self.A.shape[1], 0.4)
        lower, upper = self.bounds(len(block))
        self.solver.add_rows(sp.csr_array(block), lower, upper)
        self.A = np.vstack([self.A, block])
        self.extend(row_lower=lower, row_upper=upper)

    def add_cols(self):
        count = self.rng.integers(0, 4)
        block = random_matrix(self.rng, self.A.shape[0], count, 0.4)
        c, (lower, upper) = self.rng.integers(-3, 4, count), self.bounds(count)
        self.solver.add_cols(c, block, lower, upper)
        self.A = np.hstack([self.A, block])
        self.extend(c=c, col_lower=lower, col_upper=upper)

    def delete(self, axis, names):
        gone = self.some(axis)
        self.A = np.delete(self.A, gone, axis)
        self.parts |= {name: np.delete(self.parts[name], gone) for name in names}
        return gone

    def delete_rows(self):
        self.solver.delete_rows(self.delete(0, ["row_lower", "row_upper"]))

    def delete_cols(self):
        self.solver.delete_cols(self.delete(1, ["c", "col_lower", "col_upper"]))

    def disturb(self):
        solver, (n_rows, n_cols) = self.solver, self.A.shape
        match self.rng.integers(6):
            case 0:
                solver.reset()
            case 1:
                solver.set_basis(cs.Basis(*(self.rng.integers(0, 4, n) for n in (n_cols, n_rows))))
            case 2:
                solver.solve(iteration_limit=1)
            case 3:
                solver.solve(time_limit=0)
            case 4:
                solver.solve_scenarios(c=self.rng.integers(-3, 4, (2, n_cols)))
            case 5:
                assert solver.basis is None or len(solver.basis.row_status) == n_rows

    EDITS = (
        *(set_costs, set_col_bounds, set_row_bounds, set_coefficient),
        *(add_rows, add_cols, delete_rows, delete_cols, disturb),
    )

    def check(self):
        original = self.original
        expected = cs.Problem(A=self.A, sense=original.sense, offset=original.offset, **self.parts)
        result, cold = self.solver.solve(), cs.solve(expected)
        for name in ("data", "indices", "indptr", "shape"):
            assert np.array_equal(getattr(result.problem.A, name), getattr(expected.A, name))
        for name in VECTORS:
            assert np.array_equal(getattr(result.problem, name), getattr(expected, name))
        assert_proved(expected, result, cold.status, cold.objective)
        if result.status == "optimal":
            assert_basis_describes_the_point(result)
        return result.status


@pytest.mark.parametrize("method", ["auto", "dual", "primal"])
@pytest.mark.parametrize("first_seed", range(0, 120, 30))
def test_any_sequence_of_edits_agrees_with_a_cold_solve(method, first_seed):
    statuses = set()
    for seed in range(first_seed, first_seed + 30):
        rng = np.random.default_rng(seed)
        problem = random_problem(seed) if seed % 3 else solvable_problem(seed, 25, 40, 0.15)
        twin = Twin(problem, rng, method=method)
        for _ in range(12):
            for edit in rng.choice(len(Twin.EDITS), rng.integers(1, 4)):
                Twin.EDITS[edit](twin)
            statuses.add(twin.check())
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.fixture(scope="module")
def problem():
    return solvable_problem(1, 80, 120, 0.1)


@pytest.fixture
def solved(problem):
    solver = cs.Solver(problem)
    solver.solve()
    return solver


def test_edits_that_keep_the_optimum_need_no_pivots(solved):
    first = solved.result
    assert solved.solve().iterations == 0
    solved.add_rows(np.ones(120), upper=first.x.sum() + 1)
    solved.add_cols(0, np.zeros(81))
    solved.delete_rows(np.flatnonzero(first.basis.row_status == cs.BasisStatus.BASIC))
    solved.delete_cols(np.flatnonzero((first.basis.col_status != 1) & (first.x == 0)))
    result = solved.solve()
    assert (result.iterations, result.objective) == (0, pytest.approx(first.objective))


@pytest.mark.parametrize("part", ["rows", "cols"])
def test_deleting_what_the_basis_needs_leaves_a_basis(solved, part):
    before = solved.basis
    if part == "rows":
        solved.delete_rows(np.flatnonzero(before.row_status != 1)[:5])
    else:
        solved.delete_cols(np.flatnonzero(before.col_status == 1)[:5])
    basis, A = solved.basis, solved.problem.A.toarray()
    basic = np.concatenate([basis.col_status, basis.row_status]) == 1
    assert np.linalg.matrix_rank(np.hstack([A, np.eye(len(A))])[:, basic]) == len(A) == basic.sum()
    assert (basis.col_status == 1).sum() >= (before.col_status == 1).sum() - 5


@pytest.mark.parametrize(("edit", "phase"), [("cost", "primal 2"), ("bound", "dual 2")])
def test_the_method_is_the_one_whose_feasibility_was_kept(edit, phase):
    solver = cs.Solver(cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max"))
    solver.solve()
    solver.set_costs(0, 9) if edit == "cost" else solver.set_col_bounds(0, 0, 1)
    reports = []
    assert solver.solve(callback=reports.append).iterations == 1
    assert reports[0].phase == phase


def test_a_start_is_used_and_a_reset_forgets_it(problem, solved):
    cold = solved.result
    assert cs.solve(problem, start=cold.basis).iterations == 0
    assert cs.Solver(problem, start=cold.basis).solve().iterations == 0
    solved.reset()
    assert solved.basis is None
    assert solved.solve().iterations == cold.iterations > 0


@pytest.mark.parametrize("code", range(4))
def test_statuses_that_are_no_basis_are_repaired(problem, solved, code):
    start = cs.Basis([code] * 120, [code] * 80)
    assert_proved(problem, cs.solve(problem, start=start), "optimal", solved.result.objective)


def test_results_outlive_edits_and_share_what_is_unchanged(problem, solved):
    first = solved.result
    solved.set_col_bounds(3, -50, 50)
    second = solved.solve()
    assert first.problem is problem
    assert second.problem.A is problem.A
    assert second.problem.c is problem.c
    solved.delete_cols([0, 0, 1])
    assert solved.problem.A.shape == (80, 118)
    assert second.problem.col_lower[3] == -50
    assert_proved(second.problem, second)


def test_options_of_a_call_hold_for_that_call(problem):
    solver = cs.Solver(problem, iteration_limit=2)
    assert solver.solve().status == "iteration_limit"
    assert solver.solve(iteration_limit=None).status == "optimal"
    solver.reset()
    assert solver.solve().iterations == 2


def test_crossed_bounds_can_be_put_right(solved, problem):
    objective = solved.result.objective
    solved.set_row_bounds(2, inf, 0)
    assert "row 2" in solved.solve().message
    assert solved.basis is not None
    solved.set_row_bounds(2, problem.row_lower[2], problem.row_upper[2])
    assert_proved(problem, solved.solve(), "optimal", objective)


def test_a_model_can_be_built_from_nothing():
    solver = cs.Solver(cs.Problem([], [], sense="max"))
    assert solver.solve().objective == 0
    assert solver.add_cols([3, 2], np.empty((0, 2)), names=["a", "b"]) == range(2)
    solver.add_rows([1e6, 1e6], upper=4e6)
    assert solver.add_rows([2, 1], upper=6, names="r0") == range(1, 2)
    assert solver.solve().objective == pytest.approx(10)
    solver.add_cols(0, [0, 0], integrality=1)
    solver.delete_cols(0)
    problem = solver.problem
    assert (problem.row_names, problem.col_names) == (("r1", "r0"), ("b", "x2"))
    assert problem.integrality.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        ("set_costs", ([0, 120], 1), r"cols\[1\] is 120"),
        ("set_costs", (-1, 1), "cols is -1"),
        ("set_costs", ([0, 1], [1, inf]), r"values\[1\] is inf"),
        ("set_costs", ([0.5], 1), "must hold integers"),
        ("set_col_bounds", ([0, 1], 0, [1, np.nan]), r"upper\[1\] is nan"),
        ("set_row_bounds", ([0, 1], [0, 0, 0], 1), r"lower has shape \(3,\)"),
        ("set_row_bounds", (0, None, 1), "lower is None"),
        ("set_coefficient", (80, 0, 1), "row is 80"),
        ("set_coefficient", (0, 0, np.nan), "must be finite"),
        ("add_rows", (np.ones((1, 3)),), "A has 3 columns, but the model has 120"),
        ("add_rows", (np.ones(120), "low"), "lower must hold real numbers"),
        ("add_rows", (5,), "two-dimensional"),
        ("add_cols", (1, np.ones(3)), "A has 3 items, but 80"),
        ("add_cols", ([1, 2], np.ones(80)), r"c has shape \(2,\)"),
        ("delete_rows", ([0, 2**40],), r"rows\[1\]"),
        ("delete_cols", ([True],), "must hold integers"),
        ("set_basis", (cs.Basis([1], [0]),), "statuses for 1 rows and 1 columns"),
        ("set_basis", ("slack",), "must be a Basis"),
    ],
)
def test_a_refused_edit_changes_nothing(problem, solved, edit, arguments, message):
    with pytest.raises(cs.Error, match=message):
        getattr(solved, edit)(*arguments)
    assert solved.problem is problem
    solved.set_costs([], [])
    assert np.array_equal(solved.problem.c, problem.c)
    assert solved.solve().iterations == 0


def test_scenarios_agree_with_single_solves(problem):
    rng = np.random.default_rng(0)
    stacks = {
        "c": problem.c + rng.integers(-1, 2, (30, 120)) * (rng.random((30, 120)) < 0.03),
        "row_upper": problem.row_upper + rng.integers(0, 3, (30, 80)),
        "col_lower": np.tile(problem.col_lower, (30, 1)),
    }
    stacks["col_lower"][7, 0] = inf
    solver = cs.Solver(problem)
    results = solver.solve_scenarios(**stacks)
    assert len(results) == 30
    for k, result in enumerate(results):
        assert all(np.array_equal(getattr(result.problem, n), s[k]) for n, s in stacks.items())
        cold = cs.solve(result.problem)
        assert_proved(result.problem, result, cold.status, cold.objective)
    assert results[7].status == "infeasible"
    assert_proved(problem, solver.solve(), "optimal", cs.solve(problem).objective)


def test_each_scenario_has_the_limits_to_itself(problem):
    solver = cs.Solver(problem, iteration_limit=3, presolve=False)
    results = solver.solve_scenarios(c=[problem.c] * 4)
    assert [result.iterations for result in results] == [3] * 4
    stopped = solver.solve_scenarios(c=[problem.c] * 4, callback=lambda _: True)
    assert [result.status for result in stopped] == ["interrupted"] * 4


@pytest.mark.parametrize(
    ("stacks", "message"),
    [
        ({}, "no scenarios"),
        ({"c": np.ones(120)}, r"\(scenarios, 120\) is needed"),
        ({"c": np.ones((2, 120)), "row_upper": np.ones((3, 80))}, "c has 2, row_upper has 3"),
        ({"row_lower": np.full((1, 80), np.nan)}, r"row_lower\[0\]\[0\] is nan"),
    ],
)
def test_bad_scenarios_are_refused(solved, stacks, message):
    with pytest.raises(cs.InputError, match=message):
        solved.solve_scenarios(**stacks)
