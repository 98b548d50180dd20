"""What it costs to build a model, beside highspy; see docs/internals/benchmarks.md."""

from __future__ import annotations

from time import perf_counter
from typing import TYPE_CHECKING, Any

import highspy
import numpy as np
import scipy.sparse

import cysimplex as cs

if TYPE_CHECKING:
    from collections.abc import Callable

N_CONSTRAINTS = 100_000
N_VARIABLES = 1000
ROUNDS = 3


def least_seconds(*runs: Callable[[], object]) -> list[float]:
    """Run the functions in turn, and return the least time of each."""
    times = np.zeros((ROUNDS, len(runs)))
    for attempt, which in np.ndindex(times.shape):
        start = perf_counter()
        runs[which]()
        times[attempt, which] = perf_counter() - start
    return list(times.min(axis=0))


def add_scalars(x: list[Any], add: Callable[[Any], object]) -> None:
    for k in range(N_CONSTRAINTS):
        add(2 * x[k % N_VARIABLES] + 3 * x[(k + 1) % N_VARIABLES] - x[(k + 7) % N_VARIABLES] <= k)


def our_scalars() -> cs.Problem:
    model = cs.Model()
    add_scalars([model.add_var() for _ in range(N_VARIABLES)], model.add)
    return model.to_problem()


def their_scalars() -> None:
    highs = highspy.Highs()
    highs.silent()
    add_scalars([highs.addVariable() for _ in range(N_VARIABLES)], highs.addConstr)


def from_sparse(A: Any) -> cs.Problem:
    model = cs.Model()
    x = model.add_vars(A.shape[1], "x", upper=1)
    model.add(A @ x <= np.ones(A.shape[0]), "rows")
    model.maximize(x.sum())
    return model.to_problem()


def transportation(costs: Any) -> cs.Problem:
    model = cs.Model()
    ship = model.add_vars(costs.shape, "ship")
    model.add(ship.sum(axis=1) <= 2, "supply")
    model.add(ship.sum(axis=0) >= 1, "demand")
    model.minimize((costs * ship).sum())
    return model.to_problem()


def built_in_sum(count: int) -> Callable[[], None]:
    model = cs.Model()
    x = list(model.add_vars(count))
    return lambda: model.minimize(sum(2.0 * each for each in x))


def main() -> None:
    ours, theirs = least_seconds(our_scalars, their_scalars)
    print(f"scalar constraints: {ours:.2f} s, {theirs / ours:.1f} x as fast as highspy")
    rng = np.random.default_rng(0)
    A = scipy.sparse.random_array((50_000, 100_000), density=2e-4, format="csr", rng=rng)
    costs = rng.random((500, 1000))
    sparse, summed = least_seconds(lambda: from_sparse(A), lambda: transportation(costs))
    print(f"a million nonzeros: {sparse:.2f} s as A @ x, {summed:.2f} s as sums along axes")
    short, long = least_seconds(built_in_sum(10_000), built_in_sum(100_000))
    print(f"built-in sum: {short:.3f} s for 10,000 terms, {long:.3f} s for 100,000")


if __name__ == "__main__":
    main()
