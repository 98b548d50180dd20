"""The travelling salesman, and the prize-collecting variant, with lazy subtour constraints.

Each pair of towns has a binary column, and each visited town has two of them. That still allows
several small loops. There are too many loops to forbid at the start, so each is forbidden only when
a candidate solution contains it.
"""

from itertools import combinations

import numpy as np

import cysimplex as cs

N = 30
rng = np.random.default_rng(1)
places, prizes = 100 * rng.random((N, 2)), rng.integers(5, 30, N)
distance = np.linalg.norm(places[:, None] - places, axis=2).round()
ends = np.array(list(combinations(range(N), 2)))  # of each road
lengths, touches = distance[*ends.T], np.eye(N)[ends].sum(axis=1).T


def loops_away_from_home(roads):
    """The sets of towns that the chosen roads join to each other, but not to town 0."""
    group = np.arange(N)
    for one, other in ends[roads > 0.5]:
        group[group == group[one]] = group[other]
    return [group == g for g in set(group) - {group[0]} if (group == g).sum() > 1]


def leaving(towns):
    return towns[ends[:, 0]] != towns[ends[:, 1]]


# Every town is visited, so two roads leave any set of them.
salesman = cs.Problem(lengths, touches, row_lower=2, row_upper=2, col_upper=1, integrality=1)
result = cs.solve(
    salesman,
    lazy_constraints=lambda x: [(leaving(towns), 2, np.inf) for towns in loops_away_from_home(x)],
)
print(f"The shortest tour is {result.objective:g} long.")

# With prizes, a binary column says whether a town is visited. Town 0 is home.
collector = cs.Problem(
    np.append(-lengths, prizes),
    np.hstack([touches, -2 * np.eye(N)]),
    row_lower=0,
    row_upper=0,
    col_lower=np.arange(len(ends) + N) == len(ends),
    col_upper=1,
    integrality=1,
    sense="max",
)


def two_roads_leave_if_visited(x):
    for towns in loops_away_from_home(x[: len(ends)]):
        for town in np.flatnonzero(towns):
            yield np.append(leaving(towns), -2 * np.eye(N)[town]), 0, np.inf


def greedy_tour():
    """Go on to the town whose prize most exceeds the way there, while there is one."""
    tour = [0]
    while True:
        gains = prizes - distance[tour[-1]]
        gains[tour] = -np.inf
        if gains.max() <= 0 and len(tour) >= 3:
            return tour
        tour.append(gains.argmax())


def two_opt(tour):
    """Reverse stretches of the tour for as long as that shortens it."""
    is_shortest = False
    while not is_shortest:
        is_shortest = True
        for i, j in combinations(range(1, len(tour)), 2):
            a, b, c, d = tour[i - 1], tour[i], tour[j], tour[(j + 1) % len(tour)]
            if distance[a, c] + distance[b, d] < distance[a, b] + distance[c, d]:
                tour[i : j + 1], is_shortest = tour[j : i - 1 : -1], False
    return tour


tour = two_opt(greedy_tour())
is_next = np.zeros((N, N))
is_next[tour, np.roll(tour, 1)] = is_next[np.roll(tour, 1), tour] = 1
start = np.append(is_next[*ends.T], np.isin(range(N), tour))

result = cs.solve(collector, start=start, lazy_constraints=two_roads_leave_if_visited)
greedy = result.incumbents[0].objective
print(f"The best profit is {result.objective:g}. The greedy tour's is {greedy:g},", end=" ")
print(f"a gap of {(result.bound - greedy) / result.bound:.0%}.")
