"""The cheapest diet within limits on each nutrient, and what each limit costs."""

import numpy as np

import cysimplex as cs

FOODS = ["oats", "milk", "beans", "eggs"]
PRICE = np.array([0.3, 0.5, 0.4, 0.9])
NUTRIENTS = {"energy": (2000, 2400), "protein": (90, np.inf), "calcium": (900, np.inf)}
CONTENT = np.array([[380, 130, 230, 150], [13, 7, 15, 13], [50, 250, 60, 55]])

model = cs.Model()
servings = model.add_vars(FOODS, "servings", upper=4).array
intake = model.add((CONTENT @ servings).between(*zip(*NUTRIENTS.values(), strict=True)), "intake")
model.minimize(PRICE @ servings)

result = model.solve()
print(f"cost {result.objective:.2f}")
for nutrient, price in zip(NUTRIENTS, result.dual(intake), strict=True):
    print(f"one more unit of {nutrient} costs {price:.4f}")
