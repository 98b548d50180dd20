"""Maxima, piecewise functions and logic, against brute force over small grids."""

import itertools

import numpy as np
import pytest

import cysimplex as cs

GRID = [np.array(point) for point in itertools.product(range(-2, 3), repeat=3)]


def random_formula(rng, depth):
    """Return a function that works on variables with cs, and on numbers with np."""
    kind, weight = rng.integers(8) if depth else 0, int(rng.choice([-2, -1, 1, 2]))
    if kind == 0:
        a, b = rng.integers(-2, 3, 3) | [1, 0, 0], rng.integers(-2, 3)
        return lambda x, _: a @ x + b
    f, g = random_formula(rng, depth - 1), random_formula(rng, depth - 1)
    xs, ys = (
        [-400, *np.sort(rng.choice(np.arange(-4, 5), 3, replace=False)), 400],
        rng.integers(-5, 6, 5),
    )
    return [
        lambda x, m: weight * f(x, m) + g(x, m),
        lambda x, m: weight * abs(f(x, m)),
        lambda x, m: weight * m.maximum(f(x, m), g(x, m)),
        lambda x, m: weight * m.minimum(f(x, m), 1),
        lambda x, m: weight * (cs.norm if m is cs else np.linalg.norm)(x - f(x, m), 1),
        lambda x, m: weight * (cs.norm if m is cs else np.linalg.norm)(x + g(x, m), np.inf),
        lambda x, m: (
            cs.piecewise_linear(f(x, m), [*zip(xs, ys, strict=True)])
            if m is cs
            else np.interp(f(x, m), xs, ys)
        ),
    ][kind - 1]


def grid_model():
    model = cs.Model()
    return model, model.add_vars(3, "x", lower=-2, upper=2, integer=True)


@pytest.mark.parametrize("seed", range(120))
def test_nested_forms_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    (model, x), sign = grid_model(), rng.choice([-1, 1])
    goal, limited, unused = (random_formula(rng, 2) for _ in range(3))
    expressions = [formula(x, cs) for formula in (goal, limited, unused)]
    lower, upper = [(-np.inf, 1), (-1, np.inf), (-2, 2)][seed % 3]
    model.add(expressions[1].between(lower, upper))
    (model.minimize if sign > 0 else model.maximize)(expressions[0])
    values = [sign * goal(p, np) for p in GRID if lower - 1e-9 <= limited(p, np) <= upper + 1e-9]
    result = model.solve(gap=0)
    assert result.objective == (pytest.approx(sign * min(values), abs=1e-5) if values else None)
    if values:
        assert result[expressions] == pytest.approx(
            [f(result[x], np) for f in (goal, limited, unused)], abs=1e-6
        )


def test_convex_uses_are_linear_and_need_no_bounds():
    model = cs.Model()
    x = model.add_vars(3, "x", lower=-np.inf)
    model.add(cs.norm(x, 1) <= 6)
    model.add(cs.minimum(x) >= -1)
    convex = cs.piecewise_linear(x, [(-9, 9), (0, 0), (0.1, 0.1), (0.3, 0.3), (9, 90)])
    model.minimize(cs.maximum(x - [5, 0, 0], axis=0) + cs.maximum(abs(x[0] - 1), 0) + convex.sum())
    assert model.to_problem().integrality is None
    assert model.solve().objective == pytest.approx(1)
    model.maximize(abs(x[1]))
    with pytest.raises(cs.InputError, match=r"'x\[1\]' needs an? (lower|upper) bound"):
        model.solve()


def test_big_ms_follow_later_bounds():
    model = cs.Model()
    x = model.add_var(lower=-1, upper=2)
    model.add_either(x <= 0, x >= 1)
    model.maximize(abs(x))
    assert model.solve().objective == 2
    x.lower = -50
    assert model.solve()[x] == -50


def test_a_piecewise_function_with_a_jump_keeps_its_range():
    model = cs.Model()
    x = model.add_var(lower=-np.inf)
    price = cs.piecewise_linear(x, [(1, 2), (4, 8), (4, 5), (6, 7)])
    for objective, expected in (
        (price, (1, 2)),
        (price - 1.5 * x, (6, 7)),
        (price + 9 * abs(x - 4), (4, 5)),
    ):
        model.minimize(objective)
        assert model.solve()[x, price] == pytest.approx(list(expected))
    for points in ([(0, 0)], [(1, 0), (0, 1)], [(0, 0), (1, np.nan)]):
        with pytest.raises(cs.InputError, match="points"):
            cs.piecewise_linear(x, points)


@pytest.mark.parametrize("seed", range(80))
def test_logic_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    (model, x), costs, charges = grid_model(), rng.integers(-4, 5, 3), rng.integers(0, 5, 3)
    A, b, count = rng.integers(-2, 3, (8, 3)), rng.integers(-3, 4, 8), int(rng.integers(4))

    def tests(x):
        return [
            A[0] @ x <= b[0],
            A[1] @ x == b[1],
            A[2:4] @ x >= b[2:4],
            A[4] @ x >= b[4],
            A[5] @ x <= b[5],
            A[6] @ x == b[6],
            A[7] @ x >= b[7],
        ]

    constraints, switch = tests(x), model.add_vars(3, binary=True)
    chosen = model.add_at_least(count, constraints[:3])
    model.add_either(constraints[3], constraints[4:6])
    model.add_implication(constraints[5], constraints[6])
    model.add_implication(switch == 0, x <= 0)
    model.minimize(costs @ x + cs.fixed_charge(x, charges).sum() + switch.sum())

    def is_feasible(holds):
        return sum(holds[:3]) >= count and (holds[3] or all(holds[4:6])) and holds[6] >= holds[5]

    feasible = [p for p in GRID if is_feasible([bool(np.all(t)) for t in tests(p)])]
    result = model.solve(gap=0)
    assert result.objective == pytest.approx(
        min((costs @ p + charges @ (p != 0) + sum(p > 0) for p in feasible), default=None)
    )
    if feasible:
        assert (result[chosen] <= [np.all(t) for t in tests(result[x])[:3]]).all()


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("model.add_implication(b, x <= 1)", "'x' needs an upper bound"),
        ("model.add_either(b >= 1, abs(x) <= 1)", "'x' needs an upper bound"),
        ("model.add_implication(x, b <= 0)", "must be 0 or 1"),
        ("model.add_implication(x >= 1, b <= 0)", "strict inequality"),
        ("model.add_at_least(2, [b <= 0])", "only 1 alternatives"),
        ("model.minimize(cs.fixed_charge(x, 1)) or model.solve()", "'x' needs an upper bound"),
        ("model.maximize(cs.fixed_charge(b, 1)) or model.solve()", "higher one could help"),
        ("cs.norm(x, 2)", "order 1 and inf"),
        ("cs.maximum([])", "nothing"),
    ],
)
def test_what_cannot_be_modelled_is_refused(code, message):
    model = cs.Model()
    with pytest.raises(cs.InputError, match=message):
        eval(
            code,
            {
                "cs": cs,
                "model": model,
                "x": model.add_var("x"),
                "b": model.add_var("b", binary=True),
            },
        )


def test_a_condition_that_stops_being_binary_is_refused():
    model = cs.Model()
    x, n = model.add_var(upper=5), model.add_var("n", integer=True, upper=1)
    model.add_implication(n >= 2, x <= 1)
    n.upper = 3
    with pytest.raises(cs.InputError, match="n must be 0 or 1"):
        model.solve()


def test_a_form_that_is_not_used_constrains_nothing_and_can_be_read():
    model, points = cs.Model(), np.array([(0.0, 0), (2, 1)])
    x = model.add_var(upper=10)
    narrow = cs.piecewise_linear(x, points)
    points[1] = 10, 20
    model.maximize(cs.piecewise_linear(x, points))
    result = model.solve()
    assert (result.objective, result[abs(x - 13)], np.isnan(result[narrow])) == (20, 3, True)


def test_wide_pieces_and_huge_big_ms_give_no_wrong_optimum():
    model = cs.Model()
    x = model.add_var(lower=0.05)
    model.minimize(cs.piecewise_linear(x, [(0, 0), (0.1, 1), (1e7, 1e7 + 0.9)]))
    assert model.solve().objective == pytest.approx(0.5)
    model = cs.Model()
    x = model.add_vars(2, upper=1e11)
    model.add_either(x[0] + 1 <= x[1], x[1] + 1 <= x[0])
    model.minimize(x.sum())
    result = model.solve()
    assert result.objective == 1 or (result.status, result.x) == ("numerical_trouble", None)
    assert model.solve(exact=True).objective == 1


def test_an_exact_solve_rounds_no_big_m():
    model = cs.Model()
    x, y = model.add_vars(2, upper=[0.1, 0.9])
    model.add_implication(model.add_var(binary=True, lower=1), x == 0.1)
    model.maximize(y - cs.fixed_charge(x + y, 0.5))
    assert model.solve(exact=True)[[x, y]] == [0.1, 0.9]


def test_sensitivity_goes_by_the_true_values():
    model = cs.Model()
    x = model.add_vars(2, lower=-10, upper=10)
    ball = model.add(cs.norm(x, 1) <= 8)
    model.maximize(x @ [3, 1])
    model.solve()
    x.upper = 2
    assert model.solve().sensitivity()[ball][:4] == (0, 4, 4, np.inf)
