"""Fit a line by least absolute deviations, which shrugs off an outlier, and by Chebyshev's rule."""

import numpy as np

import cysimplex as cs

TIMES = np.arange(8.0)
READINGS = 2 * TIMES + 1
READINGS[5] += 12

model = cs.Model()
slope, intercept = model.add_vars(2, lower=-np.inf)
errors = slope * TIMES + intercept - READINGS
for name, order in (("least deviation", 1), ("Chebyshev", np.inf)):
    model.minimize(cs.norm(errors, order))
    result = model.solve()
    print(f"{name}: {result[slope]:g} t + {result[intercept]:g}")
