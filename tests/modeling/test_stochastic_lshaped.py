"""The L-shaped method, against full models that are written out scenario by scenario."""

import logging
import multiprocessing
import signal
import threading
from collections import Counter
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from math import inf

import numpy as np
import pytest

import cysimplex as cs
import lshaped as benchmark
from models import random_bounds, random_matrix


def random_program(seed):
    """Return a program that may end in any way, with each kind of bound, and its full model."""
    rng = np.random.default_rng(seed)
    count, n_first, n_second, n_rows = rng.integers(1, 7, 4)
    T, W = (random_matrix(rng, n_rows, n, 0.7) for n in (n_first, n_second))
    a, x0, y0 = (rng.integers(-3, 4, n) for n in (n_first, n_first, n_second))
    x_bounds = random_bounds(rng, x0, (3, 1, 2, 0, 3))
    y_bounds = random_bounds(rng, y0, (4, 2, 6, 1, 1))
    sides = random_bounds(rng, T @ x0 + W @ y0, (5, 5, 2, 1, 1))

    def stack(values, *, widen=0):
        noise = rng.integers(-1, 2, (count, *np.shape(values))) * (rng.random() < 0.5)
        return values + (widen * abs(noise) if widen else noise)

    Ts, shift = stack(T), stack(np.zeros(n_rows))
    c, q = (stack(rng.integers(-3, 4, n)) for n in (n_first, n_second))
    lower, upper = stack(y_bounds[0], widen=-1), stack(y_bounds[1], widen=1)
    x_upper, p = stack(x_bounds[1], widen=1), rng.dirichlet(np.full(count, 4))
    optimize = cs.Model.maximize if rng.random() < 0.5 else cs.Model.minimize

    model = cs.Model()
    y = model.add_vars(n_second)
    x = model.add_vars(n_first, lower=x_bounds[0])
    rows = model.add((T @ x + W @ y).between(*sides))
    model.add(a @ x <= a @ x0 + 2)
    optimize(model, 7 + y.sum())
    program = cs.TwoStage(
        model,
        x,
        probabilities=p,
        lower={y: lower, rows: sides[0] + shift},
        upper={y: upper, rows: sides[1] + shift, x: x_upper},
        costs={x: c, y: q},
        coefficients={(rows[:, None], x): Ts},
    )

    full = cs.Model()
    xs = full.add_vars(n_first, lower=x_bounds[0], upper=x_upper.min(axis=0))
    ys = full.add_vars((count, n_second), lower=lower, upper=upper)
    full.add(a @ xs <= a @ x0 + 2)
    for k in range(count):
        full.add((Ts[k] @ xs + W @ ys[k] - shift[k]).between(*sides))
    optimize(full, 7 + p @ c @ xs + (p[:, None] * q * ys).sum())
    return program, full, p


def test_random_programs_agree_with_the_full_model():
    statuses = Counter()
    for seed in range(150):
        program, full, probabilities = random_program(seed)
        expected, result = full.solve(), program.solve(threads=1, groups=1 + seed % 4, gap=0)
        statuses[result.status] += 1
        for found in (result, cs.solve(program.to_problem())):
            assert found.status == expected.status, seed
            assert found.objective == pytest.approx(expected.objective, abs=2e-6), seed
        if result.status == "infeasible":
            assert (result.x, result.bound) == (None, None)
            continue
        scenarios = [result.scenario(k) for k in range(len(probabilities))]
        assert all(scenario.x is not None for scenario in scenarios), seed
        if result.status == "optimal":
            mean = probabilities @ [scenario.objective for scenario in scenarios]
            assert mean == pytest.approx(result.objective, abs=1e-6), seed
    assert min(statuses[status] for status in ("optimal", "infeasible", "unbounded")) > 10


def test_the_benchmark_agrees_with_the_full_model(capsys):
    assert benchmark.main(["--scenarios", "100"]) == 0
    assert "time ratio" in capsys.readouterr().out


@pytest.mark.parametrize(("gain", "status"), [(1, "optimal"), (2, "optimal"), (2.5, "unbounded")])
def test_an_unbounded_master_is_settled_by_the_scenarios(gain, status):
    model = cs.Model()
    promised, bought = model.add_var("promised", lower=-inf), model.add_var("bought")
    cover = model.add(promised - bought <= 0)
    model.maximize(gain * promised - 2 * bought)
    result = cs.TwoStage(model, promised, rhs={cover: [1e9, 2e9, 6e9]}).solve()
    assert result.status == status
    assert result.objective == pytest.approx({1: 4e9 / 3, 2: 6e9}.get(gain))


def test_a_ray_is_cut_off_by_feasibility_alone():
    model = cs.Model()
    x, y = model.add_var("x"), model.add_var("y")
    model.add(x <= y)
    model.maximize(x)
    result = cs.TwoStage(model, "x", upper={"y": [inf, 1e30, 40, 50]}).solve()
    assert (result.status, result["x"]) == ("optimal", 40)


def test_an_unbounded_scenario_does_not_hide_an_infeasible_one():
    model = cs.Model()
    x, y = model.add_var("x", upper=1), model.add_var("y")
    least = model.add(x >= 0)
    model.maximize(y)
    assert cs.TwoStage(model, x, rhs={least: [0, 1]}).solve().status == "unbounded"
    assert cs.TwoStage(model, x, rhs={least: [0, 2]}).solve().status == "infeasible"


def newsvendor():
    model = cs.Model()
    order, sold = model.add_var("order"), model.add_var("sold")
    model.add(sold <= order, "stock")
    model.add(sold.between(0, 99), "range")
    model.add(cs.maximum(sold, 1) <= 99, "form")
    model.maximize(5 * sold - 2 * order)
    return model, order, sold


def test_reading_a_result():
    model, order, sold = newsvendor()
    program = cs.TwoStage(model, [order], upper={sold: [10, 20, 30]})
    model.add(order <= 1)
    result = program.solve()
    assert result[{"a": 2 * order, "b": "order"}] == pytest.approx({"a": 40, "b": 20})
    assert [result.scenario(k)[sold] for k in range(3)] == pytest.approx([10, 20, 20])
    assert result.scenario(2).dual("stock") == pytest.approx(5)
    with pytest.raises(cs.InputError, match="depends on the scenario"):
        result[order + sold]
    with pytest.raises(cs.InputError, match="only 3 scenarios"):
        result.scenario(3)


def test_keyed_variables_and_constraints():
    model = cs.Model()
    stock, sold = model.add_vars(["a", "b"], "stock"), model.add_vars(["a", "b"], "sold")
    model.add(sold.array <= stock.array)
    model.add({key: sold[key] <= 0 for key in sold}, "demand")
    model.maximize(5 * sold.sum() - 2 * stock.sum())
    data = [[1, 6], [2, 5], [3, 4]]
    result = cs.TwoStage(model, stock, rhs={"demand": data}, upper={sold: data}).solve()
    assert result[stock] == pytest.approx({"a": 2, "b": 5})


@pytest.mark.parametrize(("first", "objective"), [([], 60), (["order", "sold"], 30)])
def test_a_stage_may_be_empty(first, objective):
    model = cs.Model()
    order, sold = model.add_var("order"), model.add_var("sold")
    model.add(sold <= order)
    model.maximize(5 * sold - 2 * order)
    result = cs.TwoStage(model, first, upper={sold: [10, 20, 30]}).solve()
    assert result.objective == pytest.approx(objective)


def test_crossed_bounds_name_their_scenario():
    model, order, sold = newsvendor()
    result = cs.TwoStage(model, order, upper={sold: [1, 2, -3]}).solve()
    assert result.status == "infeasible"
    assert "in scenario 2, the bounds of column 1 ('sold') cross" in result.message


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "no scenarios"),
        ({"upper": {"sold": []}}, "needs an item for each scenario"),
        ({"upper": {"sold": [[1, 2]]}}, r"upper\['sold'\] has shape \(1, 2\), but \(1,\)"),
        ({"upper": {"sold": [1, 2]}, "costs": {"sold": [1]}}, r"costs.* but \(2,\) is needed"),
        ({"upper": {"sold": [1, np.nan]}}, r"upper\['sold'\]\[1\] is nan"),
        ({"costs": {"sold": [inf]}}, "is inf"),
        ({"upper": [1, 2]}, "must be a dict"),
        ({"upper": {"soled": [1]}}, "did you mean 'sold'"),
        ({"rhs": {"sold": [1]}}, "a constraint is needed"),
        ({"rhs": {"range": [1]}}, "two sides or none"),
        ({"rhs": {"stock": [1]}, "upper": {"stock": [1]}}, "set already"),
        ({"lower": {"form": [1]}}, "adds a side"),
        ({"costs": {"max0": [1]}}, "stands for a form"),
        ({"coefficients": {"stock": [1]}}, "a pair"),
        ({"coefficients": {("stock", "sold"): [1]}}, r"'sold'.* in row 0 \('stock'\) varies"),
        ({"probabilities": [0.5, 0.6]}, "add up to a probability of 1, not 1.1"),
        ({"probabilities": [1, 0]}, r"probabilities\[1\]"),
        ({"probabilities": 1}, "must be a vector"),
    ],
)
def test_bad_scenarios_are_refused(arguments, message):
    with pytest.raises(cs.Error, match=message):
        cs.TwoStage(newsvendor()[0], "order", **arguments)


def test_bad_models_are_refused():
    model, order, _ = newsvendor()
    with pytest.raises(cs.InputTypeError, match="must be a Model"):
        cs.TwoStage(model.to_problem(), order)
    with pytest.raises(cs.InputError, match="another model"):
        cs.TwoStage(newsvendor()[0], order, probabilities=[1])
    model.add_var("n", integer=True)
    with pytest.raises(cs.InputError, match=r"'n'.* is discrete"):
        cs.TwoStage(model, order, probabilities=[1])


@pytest.fixture(scope="module")
def program():
    return benchmark.network(np.random.default_rng(1), 120)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"thread": 1}, "did you mean 'threads'"),
        ({"groups": 0}, "groups must be from 1"),
        ({"gap": -1}, "gap must be at least 0"),
        ({"executor": 3}, "must be an Executor"),
        ({"executor": 3, "threads": 1}, "not both"),
    ],
)
def test_bad_options_are_refused(program, options, message):
    with pytest.raises(cs.Error, match=message):
        program.solve(**options)


@pytest.mark.parametrize("make", [benchmark.network, benchmark.farm])
def test_a_stop_is_never_optimal_and_brackets_the_optimum(make):
    program = make(np.random.default_rng(2), 12)
    best, sign = program.solve(groups=4), 1 if program.to_problem().sense == "min" else -1
    stops = [program.solve(groups=4, iteration_limit=limit) for limit in range(best.iterations)]
    for limit, stop in enumerate(stops):
        assert (stop.status, stop.iterations) == ("iteration_limit", limit)
        assert stop.bound is None or sign * (stop.bound - best.objective) < 1e-6
        assert stop.objective is None or sign * (stop.objective - best.bound) > -1e-6
    last = stops[-1]
    assert last.gap == pytest.approx(abs(last.objective - last.bound) / abs(last.objective))
    assert last.gap > 1e-6 >= best.gap


def test_a_callback_sees_each_round_and_can_stop(program):
    seen = []
    result = program.solve(callback=lambda news: seen.append(news.iterations) or len(seen) == 3)
    assert (result.status, result.iterations, seen) == ("interrupted", 2, [0, 1, 2])


class Stalled:
    """An executor whose tasks never run."""

    def __init__(self):
        self.futures = []

    def submit(self, *_):
        self.futures.append(Future())
        return self.futures[-1]


def test_the_time_limit_holds_while_workers_are_busy(program):
    assert program.solve(time_limit=0).status == "time_limit"
    result = program.solve(executor=(executor := Stalled()), time_limit=0.2)
    assert (result.status, result.x) == ("time_limit", None)
    assert {future.cancelled() for future in executor.futures} == {True}


def test_ctrl_c_leaves_no_thread_behind():
    program, before = benchmark.assembly(np.random.default_rng(0), 100_000), threading.enumerate()
    timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        program.solve(threads=2, callback=lambda news: news.iterations == 0 and timer.start())
    for thread in {*threading.enumerate()} - {*before}:
        thread.join(10)  # a pool does not wait for a thread that it was just starting
    assert threading.enumerate() == before


def fingerprint(result):
    return result.status, result.objective, result.bound, result.iterations, result.x.tobytes()


def test_the_answer_does_not_depend_on_the_workers(program):
    expected = fingerprint(program.solve(threads=1))
    assert fingerprint(program.solve(threads=5)) == expected
    spawn = multiprocessing.get_context("spawn")
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, spawn)):
        with pool:
            assert fingerprint(program.solve(executor=pool)) == expected


def test_on_a_dask_cluster(program, tmp_path):
    dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")
    with (
        dask.config.set({"temporary-directory": str(tmp_path)}),
        distributed.LocalCluster(
            host="127.0.0.1",
            n_workers=2,
            threads_per_worker=1,
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        result = program.solve(executor=client, groups=4)
    assert fingerprint(result) == fingerprint(program.solve(groups=4))
