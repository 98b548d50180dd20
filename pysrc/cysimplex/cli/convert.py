"""Write a model, or its dual, as an MPS or LP file."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import cysimplex as cs
from cysimplex.cli import files
from cysimplex.cli.terminal import ExitCode

if TYPE_CHECKING:
    import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    files.add_model_argument(parser)
    add = parser.add_argument
    add(
        "output",
        metavar="OUTPUT",
        help="a .mps or .lp file, maybe compressed; - for standard output",
    )
    add("--format", choices=files.MODEL_FORMATS, help="by default the extension, or lp for -")
    add("--exact", action="store_true", help="keep every number as written, without rounding")
    add("--relax", action="store_true", help="take the linear relaxation first")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--dual", action="store_true", help="write the dual")
    add("--standard-form", action="store_true", help="write it as min c x with A x = b and x >= 0")


def run(arguments: argparse.Namespace) -> ExitCode:
    path, format = arguments.output, arguments.format
    if path != files.STANDARD_STREAM:
        format = format or files.output_format(path, files.MODEL_FORMATS)
        files.require_writable(path, [arguments.model])
    elif sys.stdout is None:
        raise cs.InputError("the standard output is closed")

    problem = files.read_model(arguments.model, exact=arguments.exact, relax=arguments.relax)
    if arguments.dual:
        if problem._kind.has_integers:
            raise cs.InputError("an integer model has no dual; add --relax for its relaxation's")
        problem = problem.dual()
    if arguments.standard_form:
        problem = problem.standard_form().problem

    destination = sys.stdout if path == files.STANDARD_STREAM else path
    cs.write(problem, destination, format=format or "lp", exact=arguments.exact)
    if destination is sys.stdout:
        sys.stdout.flush()
    return ExitCode.DONE
