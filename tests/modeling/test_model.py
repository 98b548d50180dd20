"""Building, editing, solving and reading a model."""

import copy
import io
import pickle
import tracemalloc
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest

import cysimplex as cs
from integer_models import small_milp
from models import random_problem, solvable_problem, textbook


def servers():
    model = cs.Model()
    x, y = model.add_var("x", upper=400), model.add_var("y")
    cpu, ram = model.add(2 * x + y <= 1000, "cpu"), model.add(x + 2 * y + 100 <= 1300, "ram")
    model.maximize(3 * x + 4 * y)
    return model, x, y, cpu, ram


def test_results_by_object_and_by_name():
    model, x, y, cpu, ram = servers()
    result = model.solve()
    assert cs.verify(model.to_problem(), result).ok
    assert result[[x, "y", x + y, ram, "cpu"]] == pytest.approx(
        [800 / 3, 1400 / 3, 2200 / 3, 1200, 1000]
    )
    assert result.dual({"a": cpu, "b": "ram"}) == pytest.approx({"a": 2 / 3, "b": 5 / 3})
    assert (result.reduced_cost(x), type(result[x]), ram.upper, ram.name) == (0, float, 1200, "ram")
    assert result.sensitivity()[x] == pytest.approx((0, 2, 8))
    assert result.sensitivity(one_sided=True)["cpu"] == pytest.approx(
        (2 / 3, 0, 600, 1200, 2 / 3, 2 / 3)
    )
    assert "ram" in str(cs.sensitivity(result))
    assert pickle.loads(pickle.dumps(result))["x"] == result[x]
    assert str(model).splitlines() == [
        "maximize 3 x + 4 y",
        "subject to",
        "  cpu: 2 x + y <= 1000",
        "  ram: x + 2 y <= 1200",
        "where",
        "  0 <= x <= 400",
        "  y >= 0",
    ]


def test_a_result_says_why_it_has_no_answer():
    model, x, _, cpu, _ = servers()
    result, late = model.solve(), model.add_var(integer=True)
    for key, message in (
        (late, "after the solve"),
        (model.add(x <= 9), "not in the model"),
        ("rum", "did you mean 'ram'"),
        (cs.Model().add_var(), "another model"),
        (0, "not int"),
    ):
        with pytest.raises(cs.Error, match=message):
            result[key]
    with pytest.raises(cs.InputError, match="integers fixed"):
        model.solve().dual(cpu)
    model.add(x >= 10)
    with pytest.raises(cs.InputError, match="status is infeasible"):
        model.solve()[x]


def test_a_dual_follows_the_right_hand_side_as_written():
    model = cs.Model()
    x, y = model.add_var(), model.add_var(upper=1)
    tie = model.add(2 * x <= y)
    model.maximize(x)
    assert model.solve().dual(tie) == 0.5


def test_arrays_of_constraints():
    model = cs.Model()
    x = model.add_vars((2, 3), "x", upper=[1, 2, 3])
    rows = model.add(x.sum(axis=1).between(1, [4, 5]), "rows")
    cols = model.add((x[0, k] <= x[1, k] + 1 for k in range(3)), "cols")
    model.maximize((x * [[3, 2, 1], [6, 5, 4]]).sum())
    result = model.solve()
    assert result[x].tolist() == result["x"].tolist() == [[1, 2, 1], [1, 2, 2]]
    assert (result.dual(rows).tolist(), result.dual(rows[1]), result.dual("rows[0]")) == (
        [1, 4],
        4,
        1,
    )
    assert (result["x[1,2]"], result[cols].shape, cols[2].name) == (2, (3,), "cols[2]")
    assert result.x[x.index].tolist() == result[x].tolist()


def test_variables_keyed_by_labels():
    cost = {("Leeds", "York"): 1, ("Leeds", "Hull"): 3, ("Derby", "York"): 2, ("Derby", "Hull"): 5}
    model = cs.Model()
    ship = model.add_vars(cost, "ship", upper=dict.fromkeys(cost, 8))
    supply = model.add({plant: ship[plant, :].sum() <= 9 for plant in ("Leeds", "Derby")}, "supply")
    model.add({city: ship[:, city].sum() >= 6 for city in ("York", "Hull")}, "demand")
    model.minimize(ship @ cost)
    result = model.solve()
    assert result[ship] == dict(zip(cost, [3, 6, 3, 0], strict=True))
    assert result.dual(supply) == {"Leeds": -1, "Derby": 0}
    assert result["ship[Leeds,Hull]"] == result[ship["Leeds", "Hull"]] == 6
    assert result[ship["Bath", :].sum()] == 0
    with pytest.raises(cs.InputError, match="no item for the label"):
        ship @ {}


def test_made_up_names_give_way():
    model = cs.Model()
    model.add_var(), model.add_var("x0"), model.add_vars([1, "1"], "k")
    assert model.to_problem().col_names == ("x0_", "x0", "k[1]", "k[1]_")


def test_edits_are_warm_and_agree_with_a_cold_solve():
    rng, model = np.random.default_rng(0), cs.Model.from_problem(solvable_problem(0, 60, 80, 0.1))
    model.variables.lower, model.variables.upper = -9, 9
    warm = cold = 0
    earlier = model.solve()
    first_x, first_row = earlier[model.variables], model.constraints[0]
    for step in range(70):
        x, rows = model.variables, model.constraints
        var, row = x[int(rng.integers(len(x)))], rows[int(rng.integers(1, len(rows)))]
        match step % 7:
            case 0:
                var.upper = 8
            case 1:
                row.lower, row.upper = row.lower - 1, row.upper + 1
            case 2:
                model.add(x[rng.choice(80, 4)].sum() <= 12, f"cut{step}")
            case 3:
                model.remove(row)
            case 4:
                model.set_coefficient(row, model.add_var(upper=1), 2)
            case 5:
                model.set_coefficient(row, var, 0.5)
            case 6:
                (model.minimize if earlier.problem.sense == "min" else model.maximize)(
                    model.objective + var
                )
        result, expected = model.solve(), cs.solve(model.to_problem())
        assert (result.status, result.objective) == ("optimal", pytest.approx(expected.objective))
        warm, cold = warm + result.iterations, cold + expected.iterations
    assert warm < cold / 5
    assert earlier[model.variables[:80]].tolist() == first_x.tolist()
    assert earlier.dual(first_row) == earlier.duals[0]


def test_removing_and_setting():
    model, x, _, cpu, ram = servers()
    model.remove(cpu)
    model.set_coefficient(ram, x, 4)
    assert model.solve().dual(ram) == 2
    model.add(x >= 1, "cpu")
    assert model.to_problem().A.toarray().tolist() == [[4, 2], [1, 0]]
    with pytest.raises(cs.InputError, match="removed"):
        model.remove(cpu)


@pytest.mark.parametrize(
    "make", [random_problem, small_milp, lambda _: textbook("exact", exact=True)]
)
def test_to_and_from_problems_and_files(make):
    for seed in range(10):
        problem, file = make(seed), io.StringIO()
        cs.Model.from_problem(problem).write(file, format="lp")
        back = cs.read(io.StringIO(file.getvalue()))
        assert back.A.toarray().tolist() == problem.A.toarray().tolist()
        assert cs.solve(back).objective == pytest.approx(cs.solve(problem).objective)
    assert cs.Model.from_problem(textbook("servers")).solve().dual("c2") == pytest.approx(5 / 3)


def test_exact_models():
    model = cs.Model()
    x, y = model.add_vars(2, upper=[F(1, 7), 9]), model.add_var(lower=F(1, 9))
    rows = model.add(np.array([[F(1, 3), 1], [1, 1]]) @ x + y / F(3) <= [F(7, 10), 5])
    model.maximize(x.sum() - F(1, 11) * abs(y))
    result = model.solve(exact=True)
    assert result[x].tolist() == [F(1, 7), F(7, 10) - F(1, 21) - F(1, 27)]
    assert (result[3 * y], result.dual(rows[0])) == (F(1, 3), 1)
    assert result.objective == result[model.objective] == sum(result[x]) - F(1, 99)
    assert model.solve()[model.objective] == pytest.approx(result.objective)


def test_conflicts_name_the_objects():
    model, x, y, _, ram = servers()
    floor = model.add(y >= 700, "floor")
    conflict = model.find_conflict()
    assert (conflict.constraints, conflict.variables) == (
        {ram: "upper", floor: "lower"},
        {x: "lower"},
    )
    assert "floor: y >= 700" in str(conflict)


def test_starts_priorities_and_callbacks():
    model = cs.Model()
    pick, more = (
        model.add_vars(["a", "b", "c"], "pick", binary=True),
        model.add_vars(2, "more", binary=True),
    )
    model.maximize(pick @ {"a": 1, "b": 2, "c": 4} + more.sum())
    seen = []

    def at_most_two(point):
        if sum(point[pick].values()) + point[more.sum()] > 2.5:
            yield pick.sum() + more.sum() + 1 <= 3

    result = model.solve(
        start={pick: {"a": 1, "b": 0, "c": 0}, more: 0},
        priorities={"more": [1, 2], pick["c"]: 5},
        lazy_constraints=at_most_two,
        on_incumbent=lambda point: seen.append((point.objective, point[pick["a"]])),
    )
    assert (seen[0], seen[-1], result.objective) == ((1, 1), (6, 0), 6)
    assert model.solve(start=result, lazy_constraints=lambda _: more <= 0).objective == 7


def test_whole_numbers_never_round_a_fraction():
    model = cs.Model()
    x, y = model.add_var(), model.add_vars(2)
    model.add(y.sum() + 1 <= F(4, 3))
    model.add(np.int64(7) * x / F(3) + F(1, 3) <= np.int64(1))
    model.add(x / Decimal(3) <= 1)
    problem = model.to_problem()
    assert problem.row_upper.tolist() == [F(1, 3), F(2, 3), 1]
    assert problem.A.toarray()[1:, 0].tolist() == [F(7, 3), F(1, 3)]


def test_nothing_is_shared_with_the_caller():
    model, sides = cs.Model(), np.ones(2)
    x = model.add_vars(2, "x")
    pending = x - sides >= 0, x <= 2 * sides, x >= sides
    sides[:] = 7
    for constraint in pending:
        floor = model.add(constraint, f"c{model.constraints.shape[0]}")
    model.minimize(x.sum())
    copy.copy(model).add_var(lower=1, upper=0)
    result = model.solve()
    model.remove(floor)
    assert (result.objective, result["c4"].tolist()) == (2, [1, 1])
    assert model.solve(start=result).objective == 2


def test_what_would_be_ignored_is_refused():
    model = cs.Model()
    keyed = model.add_vars(["a"])
    with pytest.raises(cs.InputError, match="need an integer model"):
        model.solve(lazy_constraints=lambda _: None)
    with pytest.raises(cs.InputError, match="label 'b'"):
        model.solve(start={keyed: {"b": 1}})
    with pytest.raises(AttributeError):
        keyed.upper = 1


def test_a_single_name_cannot_be_that_of_an_item():
    model = cs.Model()
    x = model.add_vars(2, "x")
    model.add_var("x[2]"), model.add_var("k[a]"), model.add(x[0] <= 1, "r[1]")
    for clash in (
        lambda: model.add_var("x[1]"),
        lambda: model.add_vars(["b", "a"], "k"),
        lambda: model.add(x <= 1, "r"),
        lambda: model.add([x[0] <= 1, x[1] <= 1], "r"),
    ):
        with pytest.raises(cs.InputError, match=r"named '\w\[\w\]' already"):
            clash()
    assert repr(model) == "<Model of 4 variables and 1 constraints>"


def test_a_logic_call_does_no_work_on_the_other_columns():
    model = cs.Model()
    model.add_vars(200_000)

    def add_logic():
        x = model.add_var(upper=5)
        model.add_implication(model.add_var(binary=True) == 0, abs(abs(x - 2) - 1) <= 1)
        model.add_either(x <= 1, x >= 2)

    add_logic(), add_logic()  # by which time the vectors have room to spare
    tracemalloc.start()
    try:
        add_logic()
        assert tracemalloc.get_traced_memory()[1] < 200_000  # bytes, at the peak
    finally:
        tracemalloc.stop()
