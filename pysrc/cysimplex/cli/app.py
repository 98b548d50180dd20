"""Choose the subcommand, run it, and turn whatever stops it into a message and an exit code."""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, NoReturn

from cysimplex.cli import check, convert, explain, info, plot, solve
from cysimplex.cli.terminal import FAILURES, ExitCode, complain, report_failure
from cysimplex.core.version import __version__
from cysimplex.errors import FormatWarning, InputError, suggestion

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

# Each module has `configure(parser)` and `run(arguments)`. Its docstring is its help.
_COMMANDS = {
    "solve": solve,
    "check": check,
    "explain": explain,
    "convert": convert,
    "info": info,
    "plot": plot,
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or else the process's, and return its exit code."""
    try:
        arguments = _parse(argv)
        with _one_line_warnings(), _integers_of_any_length():
            return int(arguments.run(arguments))
    except BrokenPipeError:
        return ExitCode.CLOSED_PIPE
    except FAILURES as failure:
        return report_failure(failure)
    finally:
        _discard_unwritable_output()


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    # A script that used an abbreviation would break when a flag is added.
    summary = "Solve linear and mixed-integer linear programs."
    parser = _Parser(prog="cysimplex", description=summary, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"cysimplex {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in _COMMANDS.items():
        doc = module.__doc__
        command = commands.add_parser(name, help=doc, description=doc, allow_abbrev=False)
        command.set_defaults(run=module.run, command=command)
        module.configure(command)
    return parser


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    arguments, unknown = _parser().parse_known_args(argv)
    if unknown and unknown[0].startswith("--"):
        flag = unknown[0].partition("=")[0]
        flags = re.findall("--[a-z-]+", arguments.command.format_usage())
        raise InputError(f"unknown flag {flag}; {suggestion(flag, flags)}")
    if unknown:
        arguments.command.error(f"unexpected argument {unknown[0]!r}")
    return arguments


@contextmanager
def _one_line_warnings() -> Iterator[None]:
    """Show each warning once, and without the line of Python that issued it."""
    seen = set()

    def show_once(message: Warning | str, *_: object, **__: object) -> None:
        if (text := str(message)) not in seen:
            seen.add(text)
            complain(f"warning: {text}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", FormatWarning)
        warnings.showwarning = show_once
        yield


@contextmanager
def _integers_of_any_length() -> Iterator[None]:
    """An exact answer may have more digits than Python prints. The readers set their own limits."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def _discard_unwritable_output() -> None:
    """Keep Python from failing again when it flushes the standard streams at exit."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())
