"""The L-shaped method beside our own solve of the full model; see docs/guides/uncertainty.md.

Both start from the same TwoStage and use one thread. The time to lay out the full model is not
counted against it.
"""

from __future__ import annotations

import argparse
import sys
from statistics import geometric_mean

import numpy as np

import cysimplex as cs

AGREEMENT = 1e-6  # relative


def farm(rng: np.random.Generator, count: int) -> cs.TwoStage:
    """Share land among crops whose yields and prices vary: technology and costs."""
    n_crops, model = 5, cs.Model()
    acres, bought, sold = (model.add_vars(n_crops, name) for name in ("acres", "bought", "sold"))
    yields, prices = rng.uniform(2, 4, n_crops), rng.uniform(140, 180, n_crops)
    model.add(acres.sum() <= 500)
    feed = model.add(yields * acres + bought - sold >= rng.uniform(150, 250, n_crops))
    model.maximize(prices @ sold - 1.6 * prices @ bought - rng.uniform(150, 260, n_crops) @ acres)
    return cs.TwoStage(
        model,
        acres,
        coefficients={(feed, acres): yields * rng.uniform(0.6, 1.4, (count, n_crops))},
        costs={sold: prices * rng.uniform(0.8, 1.2, (count, n_crops))},
    )


def assembly(rng: np.random.Generator, count: int) -> cs.TwoStage:
    """Stock the parts of products whose demands vary: column bounds."""
    n_parts, n_products, model = 10, 6, cs.Model()
    needs = rng.integers(1, 4, (n_parts, n_products)) * (rng.random((n_parts, n_products)) < 0.5)
    costs = rng.uniform(1, 3, n_parts)
    stock, made = model.add_vars(n_parts, "stock"), model.add_vars(n_products, "made")
    model.add(needs @ made <= stock)
    model.maximize((costs @ needs * rng.uniform(1.3, 2, n_products)) @ made - costs @ stock)
    return cs.TwoStage(model, stock, upper={made: rng.gamma(4, 25, (count, n_products))})


def network(rng: np.random.Generator, count: int) -> cs.TwoStage:
    """Build plants that must meet any demand of the cities: sides, and feasibility cuts."""
    n_plants, n_cities, model = 4, 6, cs.Model()
    capacity, ship = model.add_vars(n_plants, "capacity"), model.add_vars((n_plants, n_cities))
    model.add(ship.sum(axis=1) <= capacity)
    demand = model.add(ship.sum(axis=0) == 0)
    freight = rng.uniform(1, 10, ship.shape)
    model.minimize(rng.uniform(2, 3, n_plants) @ capacity + (freight * ship).sum())
    return cs.TwoStage(model, capacity, rhs={demand: rng.uniform(20, 100, (count, n_cities))})


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=10_000)
    parser.add_argument("--time-limit", type=float, default=300, help="for each full model")
    arguments, ratios = parser.parse_args(argv), []
    for make in (farm, assembly, network):
        program = make(np.random.default_rng(0), arguments.scenarios)
        ours = program.solve(threads=1)
        full = cs.solve(program.to_problem(), time_limit=arguments.time_limit)
        if ours.status != "optimal" or full.status not in ("optimal", "time_limit"):
            print(f"{make.__name__}: L-shaped ended {ours.status}, the full model {full.status}")
            return 1
        difference, verdict = 0.0, "stopped at the limit"
        if full.status == "optimal" and ours.objective and full.objective:
            difference = abs(ours.objective / full.objective - 1)
            verdict = f"objectives differ by {difference:.0e}"
        print(
            f"{make.__name__:9} L-shaped {ours.seconds:6.2f} s in {ours.iterations:3} rounds, "
            f"full model {full.seconds:6.2f} s; {verdict}",
            flush=True,
        )
        if difference > AGREEMENT:
            return 1
        ratios.append(ours.seconds / full.seconds)
    n_won = sum(ratio < 1 for ratio in ratios)
    print(f"time ratio {geometric_mean(ratios):.3f}; faster on {n_won} of {len(ratios)} models")
    return 0


if __name__ == "__main__":
    sys.exit(main())
