"""Writing a model: check it, choose the format and the names, and save the text."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.kinds import LP_OR_MILP
from cysimplex.core.options import switch
from cysimplex.core.problem import require_problem
from cysimplex.core.vars import describe_var, var_bounds
from cysimplex.errors import InputError, InputTypeError, suggestion
from cysimplex.formats.destination import Destination, Output
from cysimplex.formats.lp_writer import lp_text
from cysimplex.formats.mps_writer import mps_text
from cysimplex.formats.naming import LP_NAMES, MPS_NAMES, names_for
from cysimplex.formats.numerals import require_fit

if TYPE_CHECKING:
    from cysimplex.core.problem import Problem

_FORMATS = {"mps": (mps_text, MPS_NAMES), "lp": (lp_text, LP_NAMES)}


def write(
    problem: Problem, destination: Destination, *, format: str | None = None, exact: bool = False
) -> None:
    """Write a problem as an MPS or CPLEX LP file. If that fails, a file at the path stays as it is.

    Names that the format cannot hold are replaced, with one `FormatWarning`.

    Args:
        problem: The model. If any part of it holds Fractions, all numbers are written exactly.
        destination: A path, compressed if it ends in .gz, .bz2 or .xz, or an open file.
        format: "mps" or "lp". By default, the extension of the destination's name.
        exact: Write the binary value of each float in full, instead of its shortest text.

    >>> import sys
    >>> import cysimplex as cs
    >>> cs.write(cs.Problem([3, 2], [[1, 0.5]], row_upper=4, sense="max"), sys.stdout, format="lp")
    Maximize
     obj: 3 x0 + 2 x1
    Subject To
     r0: x0 + 0.5 x1 <= 4
    End
    """
    require_problem(problem, "write", LP_OR_MILP)
    exact = switch("exact", exact) or problem.rounded() is not problem
    output = Output(destination)
    text_of, rule = _FORMATS[_chosen_format(format, output)]
    _require_writable(problem)
    output.save(text_of(problem, names_for(problem, rule, output), exact=exact))


def _chosen_format(format: object, output: Output) -> str:
    if format is None:
        if output.extension in _FORMATS:
            return output.extension
        raise InputError(
            f"{output.name!r} does not end in .mps or .lp; pass format='mps' or format='lp'"
        )
    if not isinstance(format, str):
        raise InputTypeError(f"format must be 'mps' or 'lp', not {format!r}")
    if format.lower() not in _FORMATS:
        raise InputError(f"unknown format {format!r}; {suggestion(format, _FORMATS)}")
    return format.lower()


def _require_writable(problem: Problem) -> None:
    """Refuse what could not be read back, before anything is written."""
    lower, upper = var_bounds(problem.rounded())
    for bound, unmet in ("lower bound of +", lower == inf), ("upper bound of -", upper == -inf):
        if unmet.any():
            place = describe_var(problem, int(unmet.argmax()))
            raise InputError(f"a model file cannot hold the {bound}infinity on {place}")
    for part in "c", "row_lower", "row_upper", "col_lower", "col_upper", "offset":
        require_fit(part, np.asarray(getattr(problem, part)))
    require_fit("A.data", problem.A.data)
