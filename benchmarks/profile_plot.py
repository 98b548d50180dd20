"""Draw a Dolan-Moré performance profile for each CSV file of compare.py."""

from __future__ import annotations

import argparse
import csv
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib import style
from matplotlib.figure import Figure

from comparison.judge import CONCLUSIONS
from comparison.report import CSV_HEADER
from comparison.solvers import OURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Times = dict[str, dict[str, float]]  # by model, then solver; infinite where unsolved

# Okabe and Ito's colours suit colour-blind readers, and the dashes survive printing in grey.
LINES: dict[str, dict[str, object]] = {
    OURS: {"label": "cysimplex", "color": "#0072b2", "linewidth": 2},
    "highs": {"label": "HiGHS", "color": "#d55e00", "linestyle": "--"},
    "clp": {"label": "Clp", "color": "#000000", "linestyle": ":"},
}
STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "cysimplex",  # ids are random without it
    "font.sans-serif": ["DejaVu Sans"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e5e5e5",
}
NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
PANEL_INCHES = 4.4, 3.4


def read_times(path: Path) -> Times:
    times: Times = {}
    with path.open(newline="") as file:
        rows = csv.DictReader(file, restval="")
        if not set(CSV_HEADER) <= set(rows.fieldnames or ()):
            raise ValueError("not a CSV file of compare.py")
        for row in rows:
            solved = row["status"] in CONCLUSIONS and not row["fault"]
            seconds = float(row["seconds"]) if solved else inf
            times.setdefault(row["model"], {})[row["solver"]] = seconds
    if not times:
        raise ValueError("no runs")
    return times


def ratios_to_best(times: Times) -> dict[str, list[float]]:
    """Each solver's times over the fastest solver's, ascending, for the models that it solved."""
    ratios: dict[str, list[float]] = {}
    for runs in times.values():
        best = min(runs.values())
        for solver, seconds in runs.items():
            ratios.setdefault(solver, [])
            if seconds < inf:
                ratios[solver].append(seconds / best)
    return {solver: sorted(each) for solver, each in ratios.items()}


def draw(axes: Axes, title: str, times: Times) -> None:
    ratios = ratios_to_best(times)
    # The axis passes the worst ratio, so that each curve ends at the share solved.
    worst = max((each[-1] for each in ratios.values() if each), default=1)
    doublings = int(worst).bit_length()
    for solver, each in ratios.items():
        slower = [ratio for ratio in each if ratio > 1]
        counts = [*range(len(each) - len(slower), len(each) + 1), len(each)]
        shares = [100 * count / len(times) for count in counts]
        (line,) = axes.step([1, *slower, 2**doublings], shares, where="post", label=solver)
        line.set(**LINES.get(solver, {}))
    axes.set_xscale("log", base=2)
    ticks = [2**power for power in range(0, doublings + 1, 1 + doublings // 8)]
    axes.set_xticks(ticks, map(str, ticks))
    axes.minorticks_off()
    axes.set(xlim=(1, 2**doublings), ylim=(0, 102), title=f"{title}, {len(times)} models")
    axes.set(xlabel="Time over the fastest solver's", ylabel="Models solved (%)")
    axes.legend(loc="lower right", frameon=False)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", metavar="CSV", help="one for each panel")
    parser.add_argument("--output", type=Path, required=True, metavar="FILE.svg")
    arguments = parser.parse_args(argv)
    if arguments.output.suffix.lower() != ".svg":
        parser.error("--output must end in .svg")

    width, height = PANEL_INCHES
    n_panels = len(arguments.files)
    with style.context(["default", STYLE]):
        figure = Figure((width * n_panels, height), layout="constrained")
        for panel, path in enumerate(arguments.files, 1):
            try:
                times = read_times(path)
            except (OSError, ValueError) as error:
                parser.error(f"{path}: {error}")
            draw(figure.add_subplot(1, n_panels, panel), path.stem, times)
        figure.savefig(arguments.output, metadata=NO_METADATA)


if __name__ == "__main__":
    main()
