"""What the releases stored opens whole. These values are as fixed as the files."""

import pickle
from fractions import Fraction
from math import inf

import numpy as np
import pytest

import cysimplex as cs
from released import FOLDER, RELEASES, opened


def problem_of(c, A, **parts):
    """The content of a problem, with the defaults spelled out."""
    n_rows, n_cols = len(A), len(c)
    return {
        "c": c,
        "A": A,
        "row_lower": [-inf] * n_rows,
        "row_upper": [inf] * n_rows,
        "col_lower": [0] * n_cols,
        "col_upper": [inf] * n_cols,
        "integrality": None,
        "sense": "min",
        "offset": 0,
        "row_names": None,
        "col_names": None,
    } | parts


PLAN = problem_of(
    [3, 2],
    [[1, 2], [3, -1]],
    row_upper=[14, 7],
    sense="max",
    row_names=["wood", "labour"],
    col_names=["tables", "chairs"],
)
EVERY = problem_of(
    [1, -2.5, 0, 0.1, 4, 1e-30, 2, 3],
    [
        [1, 2, 0, 0, 0, 0, 0, 1],
        [0, -1, 3, 0, 0, 0, 1, 0],
        [0, 0, 1, 1e10, 0, 0, 0, 0],
        [1, 0, 0, 0, 5, 0, 0, 0],
        [0, 0, 0, 1, 0, 7, 0, 0],
        [0, 1, 0, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 1, 0, 0, 0, 0, 0],
    ],
    row_lower=[-inf, 2, 4, 1, -inf, -9e19, -inf, 3],
    row_upper=[10, inf, 4, 6, inf, 9e19, 0, 1],
    col_lower=[0, -inf, -inf, 2, 0, 1.5, 2, -3],
    col_upper=[inf, inf, -1, 2, 1, inf, 8, inf],
    integrality=[0, 0, 0, 0, 1, 2, 3, 1],
    sense="max",
    offset=7.25,
    row_names=["le", "ge", "eq", "ranged", "open", "wide", "empty", "crossed"],
    col_names=["plain", "loose", "minus", "fixed", "bit", "semi", "semi_int", "whole"],
)
FRACTIONS = problem_of(
    [Fraction(3, 17), Fraction(1, 10)],
    [[Fraction(1, 3), 10**25 + 1]],
    row_lower=[Fraction(1, 7)],
    row_upper=[Fraction(22, 7)],
    col_upper=[Fraction(5, 3), inf],
    offset=Fraction(2, 9),
)
PLAN_SOLVED = {
    "problem": PLAN,
    "status": "optimal",
    "message": "optimal: x and the duals are feasible and complementary",
    "objective": 22,
    "x": [4, 5],
    "row_activity": [14, 7],
    "basis": {"col_status": [1, 1], "row_status": [2, 2]},
    "iterations": 2,
}
RESULTS = {
    "float": PLAN_SOLVED
    | {
        "duals": [1.2857142857142856, 0.5714285714285715],
        "reduced_costs": [0, 4.440892098500626e-16],
    },
    "exact": PLAN_SOLVED | {"duals": [Fraction(9, 7), Fraction(4, 7)], "reduced_costs": [0, 0]},
    "infeasible": {
        "problem": problem_of([1], [[1]], row_upper=[-1]),
        "status": "infeasible",
        "message": "infeasible: the Farkas vector combines the rows into a contradiction",
        "farkas": [-1],
        "basis": {"col_status": [0], "row_status": [1]},
        "iterations": 0,
    },
    "unbounded": {
        "problem": problem_of([-1], [[1]], row_lower=[1]),
        "status": "unbounded",
        "message": "unbounded: x is feasible, and the objective improves along the ray forever",
        "x": [1],
        "row_activity": [1],
        "ray": [1],
        "basis": {"col_status": [1], "row_status": [0]},
        "iterations": 1,
    },
    "integer": {
        "problem": problem_of(
            [5, 4], [[6, 4], [1, 2]], row_upper=[24, 6], integrality=[1, 1], sense="max"
        ),
        "status": "optimal",
        "message": "optimal: x is feasible and integral, and the search has closed the gap",
        "objective": 20,
        "x": [4, 0],
        "row_activity": [24, 4],
        "bound": 20,
        "gap": 0,
        "nodes": 4,
        "iterations": 4,
    },
}
TREE = [
    [0, None, "", 21.0, "branched"],
    [1, 0, "x1 <= 1", 20.0, "branched"],
    [2, 0, "x1 >= 2", 18.0, "integral"],
    [3, 1, "x0 <= 3", 20.0, "bound"],
    [4, 1, "x0 >= 4", 20.0, "integral"],
]


def content(thing):
    """The public attributes as lists and dicts. A result's are those that it has, less its time."""
    if isinstance(thing, cs.SparseMatrix):
        return thing.toarray().tolist()
    if isinstance(thing, cs.Result):
        parts = {k: v for k, v in vars(thing).items() if v is not None and k != "seconds"}
        return {name: content(part) for name, part in parts.items() if name[0] != "_"}
    if isinstance(thing, (cs.Problem, cs.Basis)):
        return {name: content(part) for name, part in vars(thing).items() if name[0] != "_"}
    if isinstance(thing, np.ndarray):
        return thing.tolist()
    return [*map(content, thing)] if isinstance(thing, tuple) else thing


@pytest.mark.parametrize("format", ["mps", "lp"])
def test_model_files(format):
    every = dict(EVERY)
    if format == "lp":  # in which "semi" is a keyword
        every["col_names"] = ["_semi" if name == "semi" else name for name in EVERY["col_names"]]
    assert content(cs.read(FOLDER / f"every.{format}")) == every
    names = {"row_names": ["r0"], "col_names": ["x0", "x1"]}
    assert content(cs.read(FOLDER / f"exact.{format}", exact=True)) == FRACTIONS | names
    assert cs.read(FOLDER / f"empty.{format}").A.shape == (0, 0)
    col_names = {"mps": ["x[1,2]", "café", "_$a"], "lp": ["x(1,2)", "cafe", "$a"]}[format]
    assert content(cs.read(FOLDER / f"names.{format}")) == problem_of(
        [1, 2, 3], [[1, 1, 1]], row_upper=[1], row_names=["a_b"], col_names=col_names
    )


@pytest.mark.parametrize("compression", ["gz", "bz2", "xz"])
def test_compressed_files(compression):
    assert content(cs.read(FOLDER / f"plan.mps.{compression}")) == PLAN


def test_a_basis_file():
    assert cs.read_basis(cs.Problem(**PLAN), FOLDER / "plan.bas") == cs.Basis([1, 0], [1, 2])


@pytest.mark.parametrize("name", RESULTS)
def test_solution_files(name):
    result = cs.read_solution(cs.Problem(**RESULTS[name]["problem"]), FOLDER / f"{name}.sol")
    assert content(result) == RESULTS[name]
    assert cs.verify(result.problem, result).ok


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(params=["as stored", "stored again"])
def unpickled(request, release):
    if request.param == "as stored":
        return lambda name: opened(name, release)
    return lambda name: pickle.loads(pickle.dumps(opened(name, release)))


def test_what_pickle_format_2_added():
    core = opened("core", folder := FOLDER.parent / "0.2")
    assert [each.objective for each in core["pool"].solutions] == [20, 19, 18]
    assert (core["interior"].method, core["interior"].basis) == ("ipm", None)
    assert core["iterate"].dual_infeasibility == 0.5
    assert (core["cut_off"].status, core["first"].status) == ("cutoff", "solution_limit")
    read = cs.read_solution(core["first"].problem, folder / "first.sol")
    assert (read.status, read.x.tolist()) == ("solution_limit", core["first"].x.tolist())


def test_pickled_problems_and_results(unpickled):
    core = unpickled("core")
    assert (content(core["every"]), content(core["fractions"])) == (EVERY, FRACTIONS)
    found = {name: content(core[name]) for name in RESULTS}
    incumbents, bounds, tree = map(found["integer"].pop, ["incumbents", "bound_history", "tree"])
    assert found == RESULTS
    assert all(cs.verify(core[name].problem, core[name]).ok for name in RESULTS)
    assert [(value, x, nodes) for value, x, _, nodes in incumbents] == [
        (18, [2, 2], 1),
        (20, [4, 0], 3),
    ]
    assert bounds == [[21, 0.08689008900000772, 0], [20, core["integer"].seconds, 4]]
    assert tree == TREE
    assert core["tree_node"] == core["integer"].tree[0]
    assert type(core["exact"].x[0]) is Fraction
    assert core["float"].problem is core["exact"].problem
    assert core["float"].basis is core["basis"]
    assert content(core["matrix"]) == PLAN["A"]


def test_pickled_statuses_and_progress(unpickled):
    core = unpickled("core")
    limits = ["time_limit", "iteration_limit", "node_limit"]
    names = ["optimal", "infeasible", "unbounded", *limits, "interrupted", "numerical_trouble"]
    assert [status.value for status in core["statuses"]] == names
    names = ["AT_LOWER", "BASIC", "AT_UPPER", "AT_ZERO"]
    assert [status.name for status in core["basis_statuses"]] == names
    assert core["progress"] == cs.Progress(
        phase="tree", iterations=3, seconds=0.5, objective=19, bound=21, gap=0.1, nodes=2
    )


def test_a_pickled_solver(unpickled):
    solver = unpickled("core")["solver"]
    assert content(solver.problem) == PLAN | {"c": [4, 2]}
    assert content(solver.result.problem) == PLAN
    assert solver.result.basis == solver.basis == cs.Basis([1, 1], [2, 2])
    assert (solver._options.method, solver._options.iteration_limit) == ("primal", 50)
    result = solver.solve()
    assert (result.objective, result.iterations) == (pytest.approx(26), 0)


def test_pickled_errors(unpickled):
    errors = unpickled("errors")
    assert all(type(error) is getattr(cs, name) for name, error in errors.items())
    batch = errors.pop("BatchError")
    assert [error.args for error in errors.values()] == [("why",)] * 8
    assert errors["InputError"].__notes__ == ["where"]
    assert [*map(content, batch.results)] == [RESULTS["float"], None]
    assert {k: (type(e), str(e)) for k, e in batch.errors.items()} == {1: (cs.InputError, "why")}


def test_a_pickled_model_with_its_objects(unpickled):
    it = unpickled("models")
    model, x, y, ship, cap, result = (it[k] for k in ("model", "x", "y", "ship", "cap", "result"))
    expected = problem_of(
        [3, 2, 2, 1, 0.5, -1, -1],
        [[1, 1, 1, 1, 1, 0, 0], *np.eye(7)[[1, 2, 6]].tolist()],
        row_lower=[-inf, -inf, -inf, 5],
        row_upper=[10, 1, 2, inf],
        col_lower=[0, 0, 0, 0, 0, 1, 1],
        col_upper=[4, 3, 3, 3, 3, inf, inf],
        sense="max",
        offset=Fraction(1, 3),
        row_names=["cap", "pair[0]", "pair[1]", "need[b]"],
        col_names=["x", "y[0,0]", "y[0,1]", "y[1,0]", "y[1,1]", "ship[a,1]", "ship[b,2]"],
    )
    assert content(model.to_problem()) == content(result.problem) == expected
    assert model.variables[0] is x
    assert model.constraints[0] is cap
    assert (result.objective, result[x], result["y"].tolist()) == (46 / 3, 4, [[1, 2], [3, 0]])
    assert result[ship] == result["ship"] == {("a", 1): 1, ("b", 2): 5}
    assert result.dual("need") == result.dual(it["need"]) == {"b": -1}
    assert (result.dual(it["pair"]).tolist(), result.reduced_cost(y[1, 1])) == ([1, 1], -0.5)
    assert result[it["expression"]].tolist() == [-1, 1]
    assert it["variable_report"] == result.sensitivity()[x] == (2, 1, inf)
    assert it["constraint_report"] == result.sensitivity()[cap] == (1, 0, 7, 10, None, None)
    with pytest.raises(cs.InputError, match="removed"):
        it["gone"].upper = 2
    model.add(it["unadded"], "gone")
    assert model.solve()[x] == 2


def test_a_pickled_model_with_forms(unpickled):
    it = unpickled("models")
    model, u, result = it["forms"], it["u"], it["forms_result"]
    assert result.x.tolist() == [5, 1, 0, 1, 1, 4.75, 1, 1, 4, 3, 1]
    assert (result[u], result["b"], result[model.objective]) == (5, 1, 10.75)
    assert (it["point"][u], it["point"].objective) == (5, 10.75)
    for place, cost in [(-2, 20), (0, 14), (2, 13), (3, None), (6, 14)]:
        u.lower = u.upper = place
        assert model.solve().objective == pytest.approx(cost)


def test_a_pickled_network_result(unpickled):
    answer = unpickled("models")["network"]
    assert cs.verify(answer.result.problem, answer.result).ok
    assert {k: v for k, v in vars(answer).items() if v is not None and k != "result"} == {
        "status": "optimal",
        "message": "optimal: the flow fills every edge that leaves the cut",
        "objective": 2,
        "flows": {("a", "b"): 2, ("b", "c"): 2},
        "edge_flows": [2, 2],
        "prices": {"a": 1, "b": 1, "c": 0},
        "cut": {"a", "b"},
    }


def test_pickled_trees(unpickled):
    it = unpickled("uncertainty")
    assert [(node.data, node.path, 16 * node.probability) for node in it["tree"]] == [
        ("now", (), 16),
        ("dry", (0,), 4),
        ("wet", (1,), 12),
        ("dry", (0, 0), 1),
        ("wet", (0, 1), 3),
        ("dry", (1, 0), 3),
        ("wet", (1, 1), 9),
    ]
    assert vars(it["node"]) == {"data": "wet", "path": (1,), "probability": 0.75, "is_leaf": False}
    for result in (it["whole"], it["decomposed"]):
        assert result.status is cs.Status.OPTIMAL
        assert [result.objective, result[()], result[0], result[1]] == [40, 30, 10, 30]
    assert (it["whole"].bound, it["decomposed"].bound) == (None, 40)


def test_a_pickled_two_stage_program(unpickled):
    it = unpickled("uncertainty")
    assert content(it["program"].to_problem()) == problem_of(
        [-2, 1.25, 3.75],
        [[-1, 1, 0], [-2, 0, 1]],
        row_upper=[0, 0],
        col_upper=[inf, 10, 30],
        sense="max",
    )
    result = it["result"]
    assert (result.objective, result.bound, result.gap, result.iterations) == (95, 95, 0, 4)
    assert (result[it["order"]], result.scenario(1)[it["sold"]]) == (15, 30)
    assert it["program"].solve()["order"] == pytest.approx(15)


def test_pickled_reports(unpickled):
    it = unpickled("analysis")
    conflict, repair, report = it["conflict"], it["repair"], it["sensitivity"]
    assert (conflict.rows.tolist(), conflict.row_sides, conflict.col_sides) == (
        [0],
        ("lower",),
        ("upper",),
    )
    assert (repair.cost, repair.row_changes.tolist(), repair.x.tolist()) == (1, [[1, 0]], [1])
    assert (report.cost_lower.tolist(), report.rhs_upper.tolist()) == ([2, 1.5], [6, 8])
    assert (report.price_up.tolist(), report.result.objective) == ([1, 1], 10)
    assert it["curve"].pieces == ((0, 2, "optimal", 1), (2, 4, "optimal", 0))
    assert it["curve"](1) == 11
    assert [(step.entering, step.objective) for step in it["trace"].steps] == [
        (None, 0),
        (0, 9),
        (1, 10),
    ]
    assert it["tableau"].entries.tolist() == [[1, 0, -1, 1], [0, 1, 2, -1]]
    assert [*it["model_conflict"].constraints.values()] == ["lower"]
    assert it["model_sensitivity"]["need"].dual == 1.5


def test_pickled_verdicts_and_polyhedra(unpickled):
    it = unpickled("analysis")
    assert all(it[name].ok for name in ("implication", "optimality", "verification", "vertex"))
    assert it["implication"].row_multipliers.tolist() == it["optimality"].duals.tolist() == [1, 1]
    assert it["vertex"].active_rows == {0: "upper", 1: "upper"}
    assert it["gap"] == (5, 10, 5)
    assert it["generators"].points.tolist() == [[0, 0], [0, 4], [2, 2], [3, 0]]
    assert (it["cut"].coefficients.tolist(), it["cut"].lower, it["cut"].upper) == ([1], -inf, 1)
