"""The `cysimplex` command; see docs/reference/cli.md."""

from cysimplex.cli.app import main

__all__ = ["main"]
