import pytest

import cysimplex as cs
from models import assert_proved, disguised, public_models

WAYS = [{}, {"method": "dual", "presolve": False}, {"method": "primal", "presolve": False}]


@pytest.fixture(scope="module")
def netlib(shared):
    return list(public_models(shared, "netlib", 1))


@pytest.mark.parametrize("options", WAYS, ids=str)
@pytest.mark.parametrize("disguise", [False, True])
def test_netlib(netlib, disguise, options):
    assert len(netlib) > 80
    for name, problem, row in netlib:
        print(name)  # noqa: T201
        if disguise:
            problem = disguised(problem, 0)
        assert_proved(problem, cs.solve(problem, **options), "optimal", float(row["objective"]))


@pytest.mark.parametrize("options", WAYS, ids=str)
def test_infeasible_netlib(shared, options):
    results = {
        name: cs.solve(problem, **options)
        for name, problem, _ in public_models(shared, "infeasible", float("inf"))
    }
    unproved = {
        name: result.message
        for name, result in results.items()
        if result.farkas is None or not cs.verify(result.problem, result)
    }
    assert len(results) == 29
    assert not unproved
    assert max(result.iterations for result in results.values()) < 20_000  # nothing has cycled
