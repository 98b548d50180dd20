"""Choose what to make, when each product has a set-up cost."""

import numpy as np

import cysimplex as cs

MARGIN = np.array([12, 9, 15])
SET_UP = np.array([300, 100, 700])
HOURS = np.array([3, 2, 4])

model = cs.Model()
made = model.add_vars(3, "made", upper=[60, 50, 70])
model.add(HOURS @ made <= 280, "hours")
model.maximize(MARGIN @ made - cs.fixed_charge(made, SET_UP).sum())

result = model.solve()
print(f"profit {result.objective:g} from {result[made]}")
