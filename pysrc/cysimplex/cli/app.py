"""Choose the subcommand, run it, and turn whatever stops it into a message and an exit code."""

from __future__ import annotations

import argparse
import os
import sys
from typing import TYPE_CHECKING

from cysimplex import __version__
from cysimplex.cli import solve
from cysimplex.cli.terminal import ExitCode, complain
from cysimplex.errors import Error

if TYPE_CHECKING:
    from collections.abc import Sequence


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or else the process's, and return its exit code."""
    arguments = _parser().parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except KeyboardInterrupt:
        complain("interrupted")
        return ExitCode.INTERRUPTED
    except Error as error:
        complain(f"error: {error}")
        return ExitCode.BAD_INPUT
    except MemoryError:
        complain("error: out of memory")
        return ExitCode.UNFINISHED
    except BrokenPipeError:
        _discard_output()
        return ExitCode.CLOSED_PIPE
    except OSError as error:
        _discard_output()
        complain(f"error: cannot write the answer: {error.strerror or error}")
        return ExitCode.UNFINISHED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="cysimplex", description="Solve linear programs.")
    parser.add_argument("--version", action="version", version=f"cysimplex {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    summary = "solve the model in an MPS or LP file"
    solve.configure(commands.add_parser("solve", help=summary, description=solve.__doc__))
    return parser


def _discard_output() -> None:
    """Keep Python from failing again when it flushes the standard output at exit."""
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
