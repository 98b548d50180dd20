"""The pytest-benchmark suite. Run it with `make bench`."""

import pytest

import cysimplex as cs
from generators import FAMILIES, dense, transportation

SIZES = {
    "transportation": (10, 150),
    "staircase": (5, 300),
    "random_sparse": (30, 800),
    "set_covering": (30, 500),
    "dense": (10, 150),
}


@pytest.mark.parametrize("method", ["dual", "primal"])
@pytest.mark.parametrize(("family", "size"), [(f, size) for f in FAMILIES for size in SIZES[f]])
def test_solve(benchmark, family, size, method):
    problem = FAMILIES[family](size)
    benchmark.group = family
    result = benchmark(cs.solve, problem, method=method)
    benchmark.extra_info.update(shape=problem.A.shape, pivots=result.iterations)
    assert result.status == "optimal"
    assert cs.verify(problem, result)


@pytest.mark.benchmark(group="overhead")
def test_build_and_solve_a_tiny_model(benchmark):
    model = dense(3)
    c, A, b = model.c, model.A.toarray(), model.row_upper
    result = benchmark(lambda: cs.solve(cs.Problem(c, A, row_upper=b, sense="max")))
    assert result.status == "optimal"


@pytest.mark.benchmark(group="overhead")
def test_verify(benchmark):
    problem = transportation(150)
    assert benchmark(cs.verify, problem, cs.solve(problem))
