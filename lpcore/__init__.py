"""Compiled kernels of cysimplex: arrays and indices in, arrays and status codes out."""

import os
from importlib.machinery import EXTENSION_SUFFIXES


def _require_build(folder: str) -> None:
    if not any(os.path.exists(os.path.join(folder, f"api{end}")) for end in EXTENSION_SUFFIXES):
        raise ImportError(
            f"lpcore was found in {folder}, which is not compiled for this Python. A source "
            "checkout hides an installed cysimplex when it is the current directory.\n"
            "To use the installed one, change directory or run `python -P`.\n"
            f"To use the checkout, run `pip install -e .` in {os.path.dirname(folder)}.",
            name=__name__,
            path=folder,
        )


_require_build(os.path.dirname(os.path.abspath(__file__)))
