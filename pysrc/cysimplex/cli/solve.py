"""Solve a model, and print or save the answer."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, Any, get_args

import cysimplex as cs
from cysimplex.cli import files
from cysimplex.cli.answer import FORMATS, SolveReport
from cysimplex.cli.documents import add_json_flag
from cysimplex.cli.start import read_start
from cysimplex.cli.terminal import ExitCode, Extras, complain, show
from cysimplex.core.options import (
    BRANCHING_RULES,
    METHODS,
    NODE_SELECTIONS,
    PRICING_RULES,
    Emphasis,
    Options,
    parse_options,
)

if TYPE_CHECKING:
    from collections.abc import Mapping

PROVED = (cs.Status.OPTIMAL, cs.Status.INFEASIBLE, cs.Status.UNBOUNDED)

TOLERANCES = {
    "primal": "by how much a bound or a row may be missed",
    "dual": "how far a reduced cost may have the wrong sign",
    "integer": "how far from a whole number a value counts as one",
}


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments. Each option that can be typed has a flag of the same name."""
    files.add_model_argument(parser)
    add, switch = parser.add_argument, argparse.BooleanOptionalAction
    add("--relax", action="store_true", help="solve the linear relaxation of an integer model")
    add("--exact", action="store_true", help="read the numbers as written, and answer in fractions")
    add("--start", dest="start_file", metavar="FILE", help="a .bas or solution file to start from")
    add("--sensitivity", action="store_true", help="add prices, and the ranges in which they hold")
    add("--one-sided", action="store_true", help="the same, with prices for a rise and for a fall")
    add_json_flag(parser)
    saving = "also save a .sol, .bas, .json, .csv or .html file; may be repeated"
    add("-o", "--output", action="append", default=[], metavar="FILE", help=saving)
    add("--log", action=switch, help="show progress on the standard error (default: on a terminal)")
    add("--log-file", metavar="FILE", help="append the log to this file")

    add = parser.add_argument_group("the solver").add_argument
    add("--method", choices=METHODS, help="the engine for an LP (default: %(default)s)")
    add("--crossover", action=switch, help="turn an interior optimum into a basis, or leave it")
    add("--pricing", choices=PRICING_RULES, help="the pricing rule (default: %(default)s)")
    add("--presolve", action=switch, help="allow presolve, or forbid it")
    add("--time-limit", type=float, metavar="SECONDS", help="stop the solve after this long")
    add("--iteration-limit", type=int, metavar="N", help="stop after this many iterations")
    add("--seed", type=int, metavar="N", help="seed the random choices (default: %(default)s)")
    add("--threads", type=int, metavar="N", help="the most threads to use (default: %(default)s)")

    add = parser.add_argument_group("tolerances").add_argument
    for name, meaning in TOLERANCES.items():
        add(
            f"--{name}-tolerance", type=float, metavar="T", help=f"{meaning} (default: %(default)s)"
        )

    add = parser.add_argument_group("integer models").add_argument
    add("--gap", type=float, help="the relative gap to stop at (default: %(default)s)")
    add("--absolute-gap", type=float, help="the same as a difference (default: %(default)s)")
    add("--node-limit", type=int, metavar="N", help="stop a search after this many nodes")
    add("--solution-limit", type=int, metavar="N", help="stop after this many better solutions")
    add("--cutoff", type=float, metavar="VALUE", help="look only for solutions at least this good")
    add("--pool-size", type=int, metavar="K", help="find the K best solutions; --json has them")
    add("--pool-gap", type=float, metavar="GAP", help="but none this much worse than the best")
    add("--emphasis", choices=get_args(Emphasis), help="where effort goes (default: %(default)s)")
    add("--branching", choices=BRANCHING_RULES, help="the branching rule (default: %(default)s)")
    add("--node-selection", choices=NODE_SELECTIONS, help="which node next (default: %(default)s)")
    add("--cuts", action=switch, help="allow cuts, or forbid them")
    add("--heuristics", action=switch, help="allow heuristics, or forbid them")
    add("--symmetry", action=switch, help="look for symmetry, or do not")
    add("--record-tree", action="store_true", help="print the search tree")
    parser.set_defaults(**vars(Options(log=has_audience())))


def run(arguments: argparse.Namespace) -> ExitCode:
    options = {name: getattr(arguments, name) for name in vars(Options())}
    problem = _vetted_model(arguments, options)
    if arguments.start_file is not None:
        options["start"] = read_start(problem, arguments.start_file)
    result = best_found(problem, options)

    extras, answer = Extras(), SolveReport(result)
    if arguments.sensitivity or arguments.one_sided:
        with extras.attempt():
            answer = SolveReport(result, _sensitivity(result, one_sided=arguments.one_sided))
    for path in arguments.output:  # first, since a reader of the standard output may go away
        with extras.attempt():
            answer.save(path)
    show(answer.json() if arguments.json else answer.text())
    return max(exit_code(result), extras.code)


def has_audience() -> bool:
    """Return whether someone would see progress as it is made."""
    return sys.stderr is not None and sys.stderr.isatty()


def best_found(problem: cs.Problem, options: Mapping[str, Any]) -> cs.Result:
    """Solve, and on Ctrl-C return what was found by then."""
    solver = cs.Solver(problem, **options)
    try:
        return solver.solve()
    except KeyboardInterrupt:
        if solver.result is None:
            raise
        return solver.result


def exit_code(result: cs.Result) -> ExitCode:
    """Return the code for the way in which a solve ended."""
    if result.status == cs.Status.INTERRUPTED:
        return ExitCode.INTERRUPTED
    return ExitCode.DONE if result.status in PROVED else ExitCode.UNFINISHED


def _vetted_model(arguments: argparse.Namespace, options: Mapping[str, Any]) -> cs.Problem:
    """Read the model, refusing each bad argument as early as it can be known."""
    parse_options(options)
    inputs = arguments.model, arguments.start_file
    files.require_one_standard_input(*inputs)
    formats = [files.output_format(path, FORMATS) for path in arguments.output]
    for path in arguments.output:
        files.require_writable(path, inputs)
    problem = files.read_model(arguments.model, exact=arguments.exact, relax=arguments.relax)
    if "bas" in formats and problem._kind.has_integers:
        raise cs.InputError("an integer model has no basis to save; use a .sol file, or --relax")
    return problem


def _sensitivity(result: cs.Result, *, one_sided: bool) -> cs.Sensitivity | None:
    is_incumbent = result.problem._kind.has_integers and result.objective is not None
    if result.status == cs.Status.OPTIMAL or (
        is_incumbent and result.status != cs.Status.INTERRUPTED
    ):
        return cs.sensitivity(result, one_sided=one_sided)
    complain(f"warning: there is no sensitivity report, since the status is {result.status}")
    return None
