"""Share out page views among advertisers with budgets, and price a view of each page."""

import numpy as np

import cysimplex as cs

VIEWS = np.array([900, 600, 400])  # of each page, in thousands
BUDGET = np.array([2000, 1500])
REVENUE = np.array([[3.0, 1.0, 2.0], [2.0, 2.5, 1.0]])  # by advertiser and page

model = cs.Model()
shown = model.add_vars(REVENUE.shape, "shown")
pages = model.add(shown.sum(axis=0) <= VIEWS, "views")
spent = (REVENUE * shown).sum(axis=1)
budgets = model.add(spent <= BUDGET, "budget")
model.maximize(spent.sum() - 0.5 * shown.sum())  # serving a thousand costs 0.5

result = model.solve()
report = result.sensitivity()[budgets[0]]
print(f"profit {result.objective:.0f}; a thousand more views earn {result.dual(pages)}")
print(f"the first budget earns {report.dual:.2f} a unit, up to {report.rhs_upper:.0f}")
