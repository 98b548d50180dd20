"""Buy from suppliers who each take a least order or none, two of whom will not work together."""

import cysimplex as cs

PRICE = {"north": 5, "south": 6, "east": 8}
LEAST = {"north": 60, "south": 40, "east": 20}
MOST = {"north": 80, "south": 90, "east": 70}

model = cs.Model()
order = model.add_vars(PRICE, "order", upper=MOST)
model.add(order.sum() == 95, "need")
for supplier, amount in order.items():
    model.add_either(amount == 0, amount >= LEAST[supplier])
model.add_either(order["north"] == 0, order["south"] == 0)
model.minimize(order @ PRICE)

result = model.solve()
print(f"cost {result.objective:g} for {result[order]}")
