"""The fewest stations such that every block of a city has one on it or next to it."""

import numpy as np

import cysimplex as cs

BLOCKS = np.argwhere(np.ones((6, 6)))
IS_NEAR = abs(BLOCKS[:, None] - BLOCKS).sum(axis=2) <= 1

model = cs.Model()
built = model.add_vars(len(BLOCKS), "built", binary=True)
model.add(IS_NEAR @ built >= 1, "covered")
model.minimize(built.sum())

result = model.solve()
print(f"{result.objective:g} stations")
print(result[built].reshape(6, 6).astype(int))
