import pickle

import pytest

import cysimplex as cs
from generators import FAMILIES


@pytest.mark.parametrize("family", FAMILIES.values())
def test_the_seed_decides_the_model(family):
    first, again, other = (pickle.dumps(family(8, seed)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("size", [1, 20])
@pytest.mark.parametrize("family", FAMILIES.values())
def test_every_model_has_an_optimum(family, size):
    problem = family(size)
    result = cs.solve(problem)
    assert result.status == "optimal"
    assert cs.verify(problem, result)
