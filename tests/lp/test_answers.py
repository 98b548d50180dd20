import csv
import json
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import cysimplex as cs
from cysimplex.core.options import PRICING_RULES
from models import (
    assert_basis_describes_the_point,
    assert_proved,
    disguised,
    oracle_objective,
    random_problem,
    solvable_problem,
)

inf = np.inf
DATA = Path(__file__).parents[1] / "data"
TEXTBOOK = list(csv.DictReader((DATA / "textbook" / "expected.csv").read_text().splitlines()))
TRAPS = json.loads((DATA / "traps.json").read_text())
WAYS = [
    pytest.param(
        {"method": method, "pricing": pricing, "presolve": False}, id=f"{method}-{pricing}"
    )
    for method in ("dual", "primal")
    for pricing in list(PRICING_RULES)[1:]
] + [pytest.param({}, id="default")]


@pytest.mark.parametrize("options", WAYS)
@pytest.mark.parametrize("row", TEXTBOOK, ids=lambda row: row["name"])
def test_textbook(row, options):
    problem = cs.read(DATA / "textbook" / f"{row['name']}.lp")
    result = cs.solve(problem.relaxed(), **options)
    if problem.integrality is not None and problem.integrality.any():
        assert_proved(problem.relaxed(), result, objective=oracle_objective(problem))
    else:
        objective = float(Fraction(row["objective"])) if row["objective"] else None
        assert_proved(problem, result, row["status"], objective)


@pytest.mark.parametrize("options", WAYS)
@pytest.mark.parametrize("name", TRAPS)
def test_models_that_tripped_other_solvers(name, options):
    arguments = dict(TRAPS[name])
    status, objective = arguments.pop("status"), arguments.pop("objective", None)
    problem = cs.Problem(**arguments).relaxed()
    if any(arguments.get("integrality") or []):
        status = objective = None
    assert_proved(problem, cs.solve(problem, **options), status, objective)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("name", [*(row["name"] for row in TEXTBOOK), *TRAPS])
def test_textbook_and_traps_with_their_integers(name, presolve):
    if name in TRAPS:
        arguments = dict(TRAPS[name])
        status, objective = arguments.pop("status"), arguments.pop("objective", None)
        problem = cs.Problem(**arguments)
    else:
        row = next(row for row in TEXTBOOK if row["name"] == name)
        status, objective = row["status"], row["objective"] and float(Fraction(row["objective"]))
        problem = cs.read(DATA / "textbook" / f"{name}.lp")
    result = cs.solve(problem, presolve=presolve, node_limit=1000)
    assert result.status == status
    if status == "optimal":
        assert_proved(problem, result, status, objective)


@pytest.mark.parametrize("options", WAYS)
def test_random_models_end_with_a_proof(options):
    endings = Counter()
    for seed in range(500):
        problem = random_problem(seed)
        result = cs.solve(problem, **options)
        assert_proved(problem, result)
        if result.status == "optimal":
            assert_basis_describes_the_point(result)
        endings[result.status] += 1
    assert min(endings[status] for status in ("optimal", "infeasible", "unbounded")) > 30


def test_random_models_agree_with_the_oracle():
    for seed in range(200):
        problem = random_problem(seed, 40)
        assert cs.solve(problem).objective == pytest.approx(oracle_objective(problem), abs=1e-6)


@pytest.mark.parametrize("options", WAYS)
@pytest.mark.parametrize("shape", [(60, 100, 0.1), (100, 40, 0.2), (15, 300, 0.5)])
def test_order_and_scale_do_not_change_the_optimum(shape, options):
    problem = solvable_problem(1, *shape)
    other = disguised(problem, 2, spread=3)
    assert_proved(other, cs.solve(other, **options), "optimal", oracle_objective(problem))


@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_dual_is_the_rate_of_change_with_the_active_side(sense):
    sign = 1 if sense == "max" else -1

    def solved(sides):
        c = sign * np.array([3, 2])
        return cs.solve(cs.Problem(c, [[1, 1], [2, 1], [1, 0]], row_upper=sides, sense=sense))

    sides = np.array([4.0, 6, 9])
    result = solved(sides)
    rates = [(solved(sides + step).objective - result.objective) / 0.25 for step in np.eye(3) / 4]
    assert result.duals == pytest.approx(rates)
    assert result.duals == pytest.approx([sign, sign, 0])


@pytest.mark.parametrize("options", WAYS)
@pytest.mark.parametrize(
    ("c", "shape", "bounds", "status", "objective"),
    [
        ([], (0, 0), {"offset": 3}, "optimal", 3),
        ([1, -1], (0, 2), {"col_upper": 5}, "optimal", -5),
        ([1, -1], (0, 2), {}, "unbounded", None),
        ([], (2, 0), {"row_upper": 1}, "optimal", 0),
        ([], (2, 0), {"row_lower": [0, 1]}, "infeasible", None),
        ([0, 0], (2, 2), {"col_lower": -inf}, "optimal", 0),
    ],
)
def test_models_with_no_entries(c, shape, bounds, status, objective, options):
    problem = cs.Problem(c, np.zeros(shape), **bounds)
    assert_proved(problem, cs.solve(problem, **options), status, objective)


def test_crossed_bounds_are_named():
    problem = cs.Problem([1, 1], [[1, 1]], col_lower=[0, 3], col_upper=2, col_names=["a", "b"])
    result = cs.solve(problem)
    assert_proved(problem, result, "infeasible")
    assert "column 1 ('b')" in result.message


@pytest.mark.parametrize("method", ["dual", "primal"])
def test_extreme_magnitudes_end_in_a_proof_or_say_that_they_did_not(method):
    proved = 0
    for seed in range(400):
        rng = np.random.default_rng(seed)
        base = random_problem(seed)
        span = rng.choice([8, 30, 300])

        def stretched(values, rng=rng, span=span):
            return values * 10.0 ** (rng.integers(-span, span, values.shape) * (rng.random() < 0.7))

        problem = cs.Problem(
            stretched(base.c),
            stretched(base.A.toarray()),
            row_lower=base.row_lower,
            row_upper=base.row_upper,
            col_lower=base.col_lower,
            col_upper=base.col_upper,
        )
        result = cs.solve(problem, method=method)
        if result.status == "numerical_trouble":
            assert result.message
        else:
            assert_proved(problem, result)
            proved += 1
    assert proved > 250
