"""The fewest drivers for a timetable, as a flow through (place, hour) states."""

import itertools

import cysimplex as cs

PLACES, HOURS = ("port", "town", "mill"), range(8)
TRIPS = [
    ("port", 0, "town"),
    ("mill", 0, "port"),
    ("town", 2, "mill"),
    ("port", 2, "town"),
    ("port", 3, "mill"),
    ("town", 5, "port"),
]

# Waiting takes an hour, and driving two, with a load or without.
moves = [
    ((here, hour), (there, hour + 1 + (here != there)))
    for here, there, hour in itertools.product(PLACES, PLACES, HOURS)
]

model = cs.Model()
drivers = model.add_vars(moves, "drivers", integer=True)
for state in itertools.product(PLACES, HOURS[1:]):
    model.add(drivers[:, state].sum() == drivers[state, :].sum())
for here, hour, there in TRIPS:
    model.add(drivers[(here, hour), (there, hour + 2)] >= 1)
model.minimize(cs.quicksum(drivers[(place, 0), :].sum() for place in PLACES))

print(f"{model.solve().objective:g} drivers")
