"""Solve a model, and print the status, the objective and the nonzero variables."""

from __future__ import annotations

import argparse
import sys
import warnings
from typing import TYPE_CHECKING

import cysimplex as cs
from cysimplex.cli.terminal import ExitCode, complain, printable, write_lines
from cysimplex.options import (
    BRANCHING_RULES,
    METHODS,
    NODE_SELECTIONS,
    PRICING_RULES,
    Options,
    parse_options,
)

if TYPE_CHECKING:
    from collections.abc import Iterator

_PROVED = (cs.Status.OPTIMAL, cs.Status.INFEASIBLE, cs.Status.UNBOUNDED)
_WIDEST_ALIGNED_NAME = 40  # one long name should not push every value off the screen


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments. Each option that can be typed has a flag of the same name."""
    add = parser.add_argument
    add("file", metavar="FILE", help="an MPS or LP file, plain or compressed; - for standard input")
    add("--relax", action="store_true", help="solve the linear relaxation of an integer model")
    add("--method", choices=METHODS, help="the simplex method (default: %(default)s)")
    add("--pricing", choices=PRICING_RULES, help="the pricing rule (default: %(default)s)")
    add("--presolve", action=argparse.BooleanOptionalAction, help="allow presolve, or forbid it")
    add("--time-limit", type=float, metavar="SECONDS", help="stop the solve after this long")
    add("--iteration-limit", type=int, metavar="N", help="stop after this many iterations")
    add("--log", action="store_true", help="show progress on the standard error")
    add("--seed", type=int, metavar="N", help="seed the random choices (default: %(default)s)")
    add("--threads", type=int, metavar="N", help="the most threads to use (default: %(default)s)")
    add("--gap", type=float, help="relative gap, for integer models only (default: %(default)s)")
    add("--absolute-gap", type=float, help="the same as a difference (default: %(default)s)")
    add("--node-limit", type=int, metavar="N", help="stop a search after this many nodes")
    add("--branching", choices=BRANCHING_RULES, help="the branching rule (default: %(default)s)")
    add("--node-selection", choices=NODE_SELECTIONS, help="which node next (default: %(default)s)")
    add("--cuts", action=argparse.BooleanOptionalAction, help="allow cuts, or forbid them")
    add("--heuristics", action=argparse.BooleanOptionalAction, help="likewise for heuristics")
    add("--record-tree", action="store_true", help="print the search tree")
    parser.set_defaults(run=_run, **vars(Options()))


def _run(arguments: argparse.Namespace) -> ExitCode:
    options = {name: getattr(arguments, name) for name in vars(Options())}
    parse_options(options)  # refuse a bad value before a long read
    problem = _read(arguments.file)
    if arguments.relax:
        problem = problem.relaxed()
    result = cs.solve(problem, **options)
    write_lines(_report(result), sys.stdout)
    return ExitCode.PROVED if result.status in _PROVED else ExitCode.UNFINISHED


def _read(file: str) -> cs.Problem:
    if file == "-" and sys.stdin is None:
        raise cs.InputError("the standard input is closed")
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", cs.FormatWarning)
        try:
            problem = cs.read(sys.stdin.buffer if file == "-" else file)
        except OSError as error:
            raise cs.InputError(f"cannot read {file}: {error.strerror or error}") from None
    for doubt in doubts:
        complain(f"warning: {doubt.message}")
    return problem


def _report(result: cs.Result) -> Iterator[str]:
    yield f"Status: {result.status}"
    if result.status != cs.Status.OPTIMAL:
        yield f"Reason: {result.message}"
    is_solution = result.status == cs.Status.OPTIMAL or bool(result.incumbents)
    if is_solution and result.objective is not None:
        yield f"Objective: {_number(result.objective)}"
    if result.bound is not None:
        yield f"Bound: {_number(result.bound)}"
    if result.nodes is not None:
        yield f"Nodes: {result.nodes}"
    yield f"Iterations: {result.iterations}"
    yield f"Seconds: {result.seconds:.3g}"
    if is_solution:
        yield ""
        yield from _nonzero_variables(result)
    if result.tree is not None:
        yield ""
        yield from str(result.tree).splitlines()


def _nonzero_variables(result: cs.Result) -> Iterator[str]:
    x, col_names = result.x, result.problem.col_names
    assert x is not None
    assert col_names is not None  # a file names every column
    cols = x.nonzero()[0]
    names = [printable(col_names[col]) for col in cols]
    width = min(max(map(len, names), default=0), _WIDEST_ALIGNED_NAME)
    yield f"Nonzero variables ({len(cols)} of {len(x)}):"
    for name, value in zip(names, x[cols].tolist(), strict=True):
        yield f"  {name:{width}}  {_number(value)}"


def _number(value: float) -> str:
    """Twelve digits, which hides the rounding noise of a well-scaled model."""
    return f"{value + 0.0:.12g}"  # the addition turns -0 into 0
