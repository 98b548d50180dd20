"""Release water from a reservoir over three months, each time before that month's rain is known.

A release earns 3 a unit. The level at a month's end cannot be negative, and each unit by which it
is below 100 costs 5. A node of the tree is the end of one month and the start of the next.
"""

import cysimplex as cs

rain = [(0.4, 125), (0.6, 300)]
tree = cs.ScenarioTree.independent(150, [rain] * 3)


def month(model, node, before):
    if before is None:
        level, penalty = node.data, 0
    else:
        level = before["level"] - before["release"] + node.data
        model.add(level >= 0, "not_empty")
        penalty = 5 * cs.maximum(100 - level, 0)
    release = 0 if node.is_leaf else model.add_var("release")
    model.maximize(3 * release - penalty)
    return {"level": level, "release": release}


result = tree.solve(month)
print(f"The best expected profit is {result.objective:g}.")
for node in tree:
    if not node.is_leaf:
        history = " then ".join(("dry", "wet")[k] for k in node.path) or "at the start"
        plan = result[node]
        print(f"{history}: the level is {plan['level']:g}, so release {plan['release']:g}")
