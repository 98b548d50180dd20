"""Stacks of models, against solving each by itself."""

import numpy as np
import pytest

import cysimplex as cs
from cysimplex.lp.results import STATUSES
from lpcore.base.control import SolveControl
from lpcore.model.scenario_batch import StackedScenarios
from lpcore.simplex.engine import Engine

COUNT = 40
PROBLEM = cs.Problem([1, 1, 1], [[1, 2, -1], [3, -2, 1]], row_lower=1, row_upper=4)


def stacks():
    """Costs in column order, shared bounds, and sides that are a slice of a wider array."""
    rng = np.random.default_rng(0)
    sides = np.sort(rng.uniform(-5, 5, (COUNT, 4)))
    return [
        np.asfortranarray(rng.uniform(-1, 1, (COUNT, 3))),
        np.broadcast_to(PROBLEM.col_lower, (COUNT, 3)),
        rng.choice([0.1, np.inf, np.inf], (COUNT, 3)),
        sides[:, :2],
        sides[:, ::2] + 1,
    ]


def test_each_variant_gets_its_own_answer_whatever_the_layout():
    scenarios, engine = StackedScenarios(PROBLEM._model, *stacks()), Engine(PROBLEM._model)
    assert engine.solve_batch(scenarios, SolveControl(), 0)
    assert {STATUSES[o] for o in scenarios.outcomes} == {"optimal", "infeasible", "unbounded"}
    for k, (c, *bounds) in enumerate(zip(*stacks(), strict=True)):
        names = "col_lower", "col_upper", "row_lower", "row_upper"
        alone = cs.solve(cs.Problem(c, PROBLEM.A, **dict(zip(names, bounds, strict=True))))
        assert STATUSES[scenarios.outcomes[k]] == alone.status
        if alone.status == "optimal":
            assert scenarios.objectives[k] == pytest.approx(alone.objective)
            assert scenarios.duals[k] == pytest.approx(alone.duals)
            assert scenarios.reduced_costs[k] == pytest.approx(alone.reduced_costs)
            assert list(scenarios.statuses[k]) == [*alone.basis.col_status, *alone.basis.row_status]
    assert engine.solve(SolveControl(), 0).objective == pytest.approx(cs.solve(PROBLEM).objective)


def test_an_interrupt_is_reported():
    control = SolveControl()
    control.interrupt()
    scenarios = StackedScenarios(PROBLEM._model, *stacks())
    assert not Engine(PROBLEM._model).solve_batch(scenarios, control, 0)


@pytest.mark.parametrize("place", range(5))
@pytest.mark.parametrize(
    "spoil", [lambda a: a[1:], lambda a: a[:, 1:], lambda a: a[:, 0], lambda a: a.astype("f4")]
)
def test_a_stack_that_does_not_fit_is_refused(place, spoil):
    parts = stacks()
    parts[place] = spoil(parts[place])
    with pytest.raises(ValueError, match="agree with the template"):
        StackedScenarios(PROBLEM._model, *parts)


def test_scenarios_of_another_model_are_refused():
    engine = Engine(cs.Problem([1], [[1]])._model)
    with pytest.raises(ValueError, match="engine's model"):
        engine.solve_batch(StackedScenarios(PROBLEM._model, *stacks()), SolveControl(), 0)
