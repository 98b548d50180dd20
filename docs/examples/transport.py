"""Ship from plants to cities, with variables keyed by route."""

import cysimplex as cs

SUPPLY = {"Leeds": 40, "Derby": 50}
DEMAND = {"York": 30, "Hull": 25, "Bath": 20}
COST = {
    ("Leeds", "York"): 2,
    ("Leeds", "Hull"): 3,
    ("Derby", "York"): 5,
    ("Derby", "Hull"): 4,
    ("Derby", "Bath"): 6,
}

model = cs.Model()
ship = model.add_vars(COST, "ship")
supply = model.add({plant: ship[plant, :].sum() <= SUPPLY[plant] for plant in SUPPLY}, "supply")
model.add({city: ship[:, city].sum() >= DEMAND[city] for city in DEMAND}, "demand")
model.minimize(ship @ COST)

result = model.solve()
print(f"cost {result.objective:g}; more supply is worth {result.dual(supply)}")
for (plant, city), amount in result[ship].items():
    print(f"{plant} to {city}: {amount:g}")
