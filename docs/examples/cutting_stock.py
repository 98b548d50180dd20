"""Cutting stock by column generation: cover the orders with the fewest rolls.

Each column is a way to cut one roll. There are too many to list, so the model starts with a few,
and its duals price the pieces for a knapsack problem that finds the next one worth having.
"""

import numpy as np

import cysimplex as cs

ROLL = 100
WIDTHS = np.array([45, 36, 31, 14])
ORDERS = np.array([97, 610, 395, 211])


def best_pattern(prices):
    """How many of each width to cut from one roll, for the greatest value at these prices."""
    pieces = np.eye(len(WIDTHS))
    best = [0 * prices]  # by the length available
    for length in range(1, ROLL + 1):
        fits = np.flatnonzero(length >= WIDTHS)
        choices = [best[-1], *(best[length - WIDTHS[k]] + pieces[k] for k in fits)]
        best.append(max(choices, key=prices.dot))
    return best[ROLL]


solver = cs.Solver(cs.Problem(1, np.diag(ROLL // WIDTHS), row_lower=ORDERS))
while True:
    result = solver.solve()
    pattern = best_pattern(result.duals)
    if result.duals @ pattern <= 1 + 1e-9:
        break
    solver.add_cols(1, pattern)

print(f"{result.objective:.2f} rolls, if fractions of a roll are allowed")
for rolls, pattern in zip(result.x, result.problem.A.toarray().T, strict=True):
    if rolls > 0:
        print(f"{rolls:7.2f} cut as {np.repeat(WIDTHS, pattern.astype(int))}")
