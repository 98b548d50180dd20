"""Translate SciPy's `options`. As in SciPy, a bad one draws a warning and is left out."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Mapping
from numbers import Real

import numpy as np

from cysimplex.core.options import MAX_TOLERANCE, nonnegative
from cysimplex.errors import InputTypeError

# SciPy's name: the options of solve() that it sets, or None, and the check of its value.
Table = Mapping[str, tuple[str | None, Callable[[str, object], object]]]

_TIGHTEST_TOLERANCE = 1e-10  # as in SciPy
_PRICING = {
    "dantzig": "dantzig",
    "devex": "devex",
    "steepest": "steepest",
    "steepest-devex": "auto",
}


def _switch(name: str, value: object) -> bool:
    if not isinstance(value, (Real, np.bool_)) or value not in (0, 1):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _count(name: str, value: object) -> int:
    return int(min(nonnegative(name, value), 2**62))


def _tolerance(name: str, value: object) -> float:
    """A value out of range is taken to mean the nearest that can be met."""
    return min(max(nonnegative(name, value), _TIGHTEST_TOLERANCE), MAX_TOLERANCE)


def _pricing(name: str, value: object) -> str:
    if not isinstance(value, str) or value.lower() not in _PRICING:
        raise ValueError(f"{name} must be one of {tuple(_PRICING)}, not {value!r}")
    return _PRICING[value.lower()]


def _unchecked(name: str, value: object) -> object:
    return value


_COMMON: Table = {
    "disp": ("log", _switch),
    "presolve": ("presolve", _switch),
    "time_limit": ("time_limit", nonnegative),
    "mip_rel_gap": ("gap", nonnegative),
    "primal_feasibility_tolerance": ("primal_tolerance", _tolerance),
    "dual_feasibility_tolerance": ("dual_tolerance", _tolerance),
    "mip_feasibility_tolerance": ("integer_tolerance", _tolerance),
    "primal_tolerance": ("primal_tolerance", _tolerance),
    "dual_tolerance": ("dual_tolerance", _tolerance),
    "integer_tolerance": ("integer_tolerance", _tolerance),
}
MILP_OPTIONS: Table = {**_COMMON, "node_limit": ("node_limit", _count)}
HIGHS_OPTIONS: Table = {
    **_COMMON,
    "maxiter": ("iteration_limit", _count),
    "mip_max_nodes": ("node_limit", _count),
    "simplex_dual_edge_weight_strategy": ("pricing", _pricing),
    "ipm_optimality_tolerance": (None, nonnegative),
}
LEGACY_OPTIONS: Table = {
    **HIGHS_OPTIONS,
    "tol": ("primal_tolerance dual_tolerance", _tolerance),
    **dict.fromkeys(("autoscale", "rr", "rr_method"), (None, _unchecked)),
    **dict.fromkeys(("bland", "maxupdate", "mast", "pivot"), (None, _unchecked)),
    **dict.fromkeys(("alpha0", "beta", "cholesky", "ip", "lstsq"), (None, _unchecked)),
    **dict.fromkeys(("pc", "permc_spec", "sparse", "sym_pos"), (None, _unchecked)),
}


def optimize_warning() -> type[Warning]:
    """Return SciPy's category if the program has loaded it, so that its filters still apply."""
    return getattr(sys.modules.get("scipy.optimize"), "OptimizeWarning", UserWarning)


def solve_options(
    options: object, table: Table, has_integers: bool, unknown_category: type[Warning]
) -> dict[str, object]:
    """Return the keyword arguments of `solve`. Warnings point at the caller's caller."""
    if not isinstance(options, Mapping):
        raise InputTypeError(f"options must be a dict, not {type(options).__name__}")
    if unknown := {name: value for name, value in options.items() if name not in table}:
        message = f"Unrecognized options detected: {unknown}. They are ignored."
        warnings.warn(message, unknown_category, stacklevel=3)
    unused = ("iteration_limit", "pricing") if has_integers else ("node_limit",)
    settings: dict[str, object] = {}
    for name, value in options.items():
        if name in unknown or value is None:
            continue
        ours, check = table[name]
        try:
            value = check(name, value)
        except (ValueError, TypeError) as refusal:
            warnings.warn(f"{refusal}; the default is used", optimize_warning(), stacklevel=3)
            continue
        if ours is not None and ours not in unused:
            settings |= dict.fromkeys(ours.split(), value)
    return settings
