"""Meet demand from two power stations. Only the cost curve that is not convex needs binaries."""

import cysimplex as cs

DEMAND = [90, 160, 240]
COAL = [(0, 0), (60, 1200), (120, 3000), (150, 4500)]
GAS = [(0, 0), (30, 1500), (100, 2900)]  # dear to start, and then cheap

model = cs.Model()
coal, gas = model.add_vars(3, "coal"), model.add_vars(3, "gas")
model.add(coal + gas == DEMAND, "demand")
model.minimize((cs.piecewise_linear(coal, COAL) + cs.piecewise_linear(gas, GAS)).sum())

result = model.solve()
print(f"cost {result.objective:g}: coal {result[coal]}, gas {result[gas]}")
