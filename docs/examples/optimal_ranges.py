"""The least and greatest value of each variable over all the optima.

In metabolic modelling this is flux variability analysis.
"""

import numpy as np

import cysimplex as cs

# Flow from a source to a sink along two routes, which share a last pipe.
problem = cs.Problem(
    [0, 0, 0, 1],
    [[1, -1, -1, 0], [0, 1, 1, -1]],
    row_lower=0,
    row_upper=0,
    col_upper=[20, 7, 6, 10],
    sense="max",
    col_names=["supply", "north", "south", "delivery"],
)

solver = cs.Solver(problem)
solver.add_rows(problem.c, lower=solver.solve().objective)  # from here on, only optima are feasible
unit = np.eye(len(problem.c))
highest, lowest = (solver.solve_scenarios(c=sign * unit) for sign in (1, -1))

for name, low, high in zip(problem.col_names, lowest, highest, strict=True):
    print(f"{name}: {-low.objective:g} to {high.objective:g}")
