"""Draw a model with two columns, an integer search, or the optimum as a cost or side changes."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

import cysimplex as cs
from cysimplex.cli import files
from cysimplex.cli.solve import PROVED, best_found, exit_code, has_audience
from cysimplex.cli.terminal import ExitCode
from cysimplex.core.options import parse_options
from cysimplex.core.vars import names_of_cols, names_of_rows
from cysimplex.formats.destination import save_file

if TYPE_CHECKING:
    import argparse

    from matplotlib.axes import Axes

FORMATS = ("svg", "png", "pdf")

_INCHES = (7, 5)
_DOTS_PER_INCH = 150


def configure(parser: argparse.ArgumentParser) -> None:
    files.add_model_argument(parser)
    add = parser.add_argument
    add("output", metavar="OUTPUT", help="a .svg, .png or .pdf file")
    add("--relax", action="store_true", help="draw the linear relaxation of an integer model")
    add("--time-limit", type=float, metavar="SECONDS", help="stop a search or a curve after this")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--pivots", action="store_true", help="draw the region with the primal method's path")
    add("--search", action="store_true", help="draw the bound and the incumbent against time")
    add("--cost", metavar="COLUMN", help="draw the optimal value as this column's cost changes")
    add("--side", metavar="ROW", help="draw the optimal value as this row's sides change")


def run(arguments: argparse.Namespace) -> ExitCode:
    parse_options({"time_limit": arguments.time_limit})
    path, format = arguments.output, files.output_format(arguments.output, FORMATS)
    if not path.lower().endswith(format):
        raise cs.InputError(f"a picture cannot be compressed; end {path} in .{format}")
    files.require_writable(path, [arguments.model])
    try:
        from matplotlib.figure import Figure  # optional; without pyplot, it needs no display
    except ImportError:
        raise cs.InputError("plots need matplotlib: pip install 'cysimplex[plot]'") from None

    problem = files.read_model(arguments.model, relax=arguments.relax)
    figure, picture = Figure(_INCHES, _DOTS_PER_INCH, layout="constrained"), io.BytesIO()
    code = _draw(problem, figure.add_subplot(), arguments)
    figure.savefig(picture, format=format)
    save_file(path, [picture.getvalue()])
    return code


def _draw(problem: cs.Problem, ax: Axes, arguments: argparse.Namespace) -> ExitCode:
    if arguments.cost is not None or arguments.side is not None:
        return _draw_curve(problem, ax, arguments)
    n_cols = len(problem.c)
    if n_cols == 2 and not arguments.search:
        cs.plot_region(problem, ax, path=cs.trace(problem) if arguments.pivots else None)
        return ExitCode.DONE
    if arguments.search and not problem._kind.has_integers:
        raise cs.InputError("a linear program has no search to draw")
    if arguments.pivots or not problem._kind.has_integers:
        raise cs.InputError(
            f"a region needs 2 columns, but the model has {n_cols}; try --cost or --side"
        )
    result = best_found(problem, {"time_limit": arguments.time_limit, "log": has_audience()})
    cs.plot_search(result, ax)
    return exit_code(result)


def _draw_curve(problem: cs.Problem, ax: Axes, arguments: argparse.Namespace) -> ExitCode:
    from cysimplex.analysis.plots.canvas import LITERAL, short_name  # slow to import

    if problem._kind.has_integers:
        raise cs.InputError("a curve needs a linear program; add --relax")
    limit = arguments.time_limit
    if arguments.cost is not None:
        name, what = _known(arguments.cost, "column", names_of_cols(problem)), "cost"
        curve = cs.parametric(problem, costs={name: 1}, time_limit=limit)
    else:
        name, what = _known(arguments.side, "row", names_of_rows(problem)), "side"
        curve = cs.parametric(problem, sides={name: 1}, time_limit=limit)
    cs.plot_curve(curve, ax)
    ax.set_xlabel(f"change in the {what} of {short_name(name)}", **LITERAL)
    is_whole = all(piece.status in PROVED for piece in curve.pieces)
    return ExitCode.DONE if is_whole else ExitCode.UNFINISHED


def _known(name: str, kind: str, names: tuple[str, ...]) -> str:
    if name not in names:
        raise cs.InputError(f"the model has no {kind} named {name!r}")
    return name
