"""Open depots of limited size, and serve each customer from them."""

import numpy as np

import cysimplex as cs

SITES = np.array([[0, 0], [8, 1], [4, 6], [9, 8]])
CUSTOMERS = np.array([[1, 1], [2, 5], [7, 0], [9, 3], [5, 8], [8, 9]])
NEED = np.array([4, 3, 5, 2, 6, 4])
DISTANCE = abs(SITES[:, None] - CUSTOMERS).sum(axis=2)

model = cs.Model()
is_open = model.add_vars(len(SITES), "open", binary=True)
share = model.add_vars(DISTANCE.shape, "share")
model.add(share.sum(axis=0) == 1, "served")
model.add(share @ NEED <= 14 * is_open, "size")
model.add(share <= is_open[:, None], "tight")  # implied, but it strengthens the relaxation
model.minimize(30 * is_open.sum() + (DISTANCE * NEED * share).sum())

result = model.solve()
print(f"cost {result.objective:g} with depots {np.flatnonzero(result[is_open])}")
