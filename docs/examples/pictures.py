"""The pictures of the manual. To save them: python docs/examples/pictures.py --into docs/plots"""

import argparse
import io
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

import cysimplex as cs

SMALL_AND_REPEATABLE = {"svg.fonttype": "none", "svg.hashsalt": "cysimplex"}

SERVERS = cs.Problem(
    [3, 4],
    [[2, 1], [1, 2]],
    row_upper=[1000, 1200],
    col_upper=[400, np.inf],
    sense="max",
    col_names=["x", "y"],
    row_names=["memory", "disk"],
)


def in_the_plane(c, A, **rest):
    return cs.Problem(c, A, sense="max", col_names=["x", "y"], **rest)


def pivots(figure):
    cs.plot_region(SERVERS, figure.subplots(), path=cs.trace(SERVERS))


def kinds(figure):
    A, sides = [[-2, 2], [9, 5]], [7, 51]
    problems = [
        in_the_plane([1, 2], A, row_upper=sides, integrality=1),
        in_the_plane([1, 2], A, row_upper=sides, col_lower=[2, 1.5], integrality=2),
        in_the_plane([1, 1], [[1, -2], [-1, 1]], row_upper=[2, 3]),
        in_the_plane([1, 1], [[1, 1], [1, -2], [-2, 1]], row_upper=[2, -2, -2]),
    ]
    for problem, ax in zip(problems, figure.subplots(2, 2).flat, strict=True):
        cs.plot_region(problem, ax)


def curves(figure):
    left, right = figure.subplots(1, 2)
    cs.plot_curve(cs.parametric(SERVERS, sides={"memory": 1}), left)
    left.set_title("memory is 1000 + t", fontsize="medium")
    diet = cs.Problem([1, 1], [[1, 2], [2, 1]], row_lower=[4, 5])
    cs.plot_curve(cs.parametric(diet, costs=[1, -0.5]), right)
    right.set_title("the costs are 1 + t and 1 - t / 2", fontsize="medium")


def search(figure):
    rng = np.random.default_rng(5)
    A = rng.integers(1, 1000, (5, 40))
    c = A.mean(axis=0).round() + rng.integers(0, 500, 40)
    knapsack = cs.Problem(c, A, row_upper=A.sum(1) // 2, col_upper=1, integrality=1, sense="max")
    result = cs.solve(knapsack, gap=0)
    cs.plot_search(result, figure.subplots(), against="nodes")  # seconds differ from run to run


parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
parser.add_argument("--into", type=Path, help="a folder for the files; without it, none is written")
folder = parser.parse_known_args()[0].into

for draw, size in {pivots: (7, 5), kinds: (11, 9), curves: (10, 3.8), search: (7, 4)}.items():
    figure = Figure(figsize=size, layout="constrained")
    draw(figure)
    target = io.BytesIO() if folder is None else folder / f"{draw.__name__}.svg"
    with matplotlib.rc_context(SMALL_AND_REPEATABLE):
        figure.savefig(target, format="svg", metadata={"Date": None, "Creator": None})
    print(f"{draw.__name__}:", "; ".join(ax.get_title().splitlines()[-1] for ax in figure.axes))
