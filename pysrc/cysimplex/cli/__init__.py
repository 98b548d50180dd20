"""The `cysimplex` command; see docs/cli.md."""

from cysimplex.cli.app import main

__all__ = ["main"]
