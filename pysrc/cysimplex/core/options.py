"""The options of a solve, and their checks."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from math import inf, isnan
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from cysimplex.core.result import Basis
from cysimplex.errors import InputError, InputTypeError, input_error, suggestion
from lpcore.base import constants as codes
from lpcore.base.arrays import as_reals

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from numpy.typing import NDArray

    from cysimplex.core.records import Incumbent
    from cysimplex.core.result import Progress

Method = Literal["auto", "dual", "primal", "ipm"]
Pricing = Literal["auto", "steepest", "devex", "dantzig", "bland"]

Branching = Literal["reliability", "penalty", "fractional"]
NodeSelection = Literal["hybrid", "depth", "bound", "estimate"]
Emphasis = Literal["balanced", "feasibility"]

# The kernels' code for each choice. A simplex engine takes "ipm" for "auto".
METHODS = {
    "auto": codes.AUTO_METHOD,
    "dual": codes.DUAL_METHOD,
    "primal": codes.PRIMAL_METHOD,
    "ipm": codes.IPM_METHOD,
}
METHOD_NAMES = {code: name for name, code in METHODS.items() if name != "auto"}
PRICING_RULES = {
    "auto": codes.AUTO_PRICING,
    "steepest": codes.STEEPEST,
    "devex": codes.DEVEX,
    "dantzig": codes.DANTZIG,
    "bland": codes.BLAND,
}
BRANCHING_RULES = {
    "reliability": codes.RELIABILITY,
    "penalty": codes.PENALTY,
    "fractional": codes.FRACTIONAL,
}
NODE_SELECTIONS = {
    "hybrid": codes.HYBRID,
    "depth": codes.DEPTH_FIRST,
    "bound": codes.BEST_BOUND,
    "estimate": codes.BEST_ESTIMATE,
}

# What only the floating-point search can do.
_FLOAT_OPTIONS = (
    "lazy_constraints",
    "user_cuts",
    "on_incumbent",
    "record_tree",
    "cutoff",
    "solution_limit",
    "pool_size",
)

MIN_TOLERANCE, MAX_TOLERANCE = 1e-12, 0.1

_LARGEST_COUNT = 2**63 - 1  # kernels hold counts and seeds in 64 bits


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked options, as `parse_options` returns them."""

    method: Method = "auto"
    crossover: bool = True
    pricing: Pricing = "auto"
    presolve: bool = True
    exact: bool = False
    primal_tolerance: float = codes.LP_TOLERANCE
    dual_tolerance: float = codes.LP_TOLERANCE
    time_limit: float | None = None
    iteration_limit: int | None = None
    log: bool = False
    log_file: str | None = None
    seed: int = 0
    threads: int = 1  # an upper bound on the threads used
    start: Basis | Mapping[Any, Any] | NDArray[np.float64] | None = None
    callback: Callable[[Progress], object] | None = None

    # These matter to integer models only.
    integer_tolerance: float = codes.INTEGER_TOLERANCE
    gap: float = 1e-4
    absolute_gap: float = 1e-6
    node_limit: int | None = None
    solution_limit: int | None = None
    cutoff: float | None = None
    pool_size: int = 1
    pool_gap: float | None = None
    emphasis: Emphasis = "balanced"
    branching: Branching = "reliability"
    node_selection: NodeSelection = "hybrid"
    priorities: Mapping[Any, Any] | NDArray[np.float64] | None = None
    cuts: bool = True
    heuristics: bool = True
    symmetry: bool = True
    record_tree: bool = False
    on_incumbent: Callable[[Incumbent], object] | None = None
    lazy_constraints: Callable[[NDArray[np.float64]], Iterable[Any] | None] | None = None
    user_cuts: Callable[[NDArray[np.float64]], Iterable[Any] | None] | None = None


_DEFAULTS = Options()


def parse_options(given: Mapping[str, object], defaults: Options = _DEFAULTS) -> Options:
    """Check the keyword arguments of a solve, and fill in the defaults."""
    if not given:
        return defaults
    # Filled directly, which is several times as fast as a frozen dataclass's __init__.
    options = object.__new__(Options)
    values = vars(options)
    values.update(vars(defaults))
    for name, value in given.items():
        if name not in _CHECKS:
            raise InputTypeError(f"unknown option {name!r}; {suggestion(name, _CHECKS)}")
        is_default = value is getattr(_DEFAULTS, name)  # such as None for a limit
        values[name] = value if is_default else _CHECKS[name](name, value)
    return options


def tolerances_of(options: Options) -> Options:
    """Return the default options but for these tolerances, for a solve within a solve."""
    names = "primal_tolerance", "dual_tolerance"
    return parse_options({name: getattr(options, name) for name in names})


def _choice(choices: tuple[str, ...], name: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputTypeError(f"{name} must be one of {choices}, not {value!r}")
    if value not in choices:
        raise InputError(f"unknown {name} {value!r}; {suggestion(value, choices)}")
    return value


def switch(name: str, value: object) -> bool:
    """Return `value` as a bool, or refuse it."""
    if not isinstance(value, (bool, np.bool_)):
        raise InputTypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def count_from(least: int, name: str, value: object) -> int:
    """Return `value` as an int, or refuse it."""
    if isinstance(value, bool) or not isinstance(value, (int, Integral)):
        raise InputTypeError(f"{name} must be an integer, not {value!r}")
    if not least <= int(value) <= _LARGEST_COUNT:
        raise InputError(f"{name} must be from {least} to 2**63 - 1, not {value}")
    return int(value)


def _real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, (float, int, Real)):
        raise InputTypeError(f"{name} must be a number, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        return -inf if value < 0 else inf


def _number(name: str, value: object) -> float:
    if isnan(number := _real(name, value)):
        raise InputError(f"{name} must be a number, not nan")
    return number


def nonnegative(name: str, value: object) -> float:
    """Return `value` as a float, or refuse it."""
    if not (number := _real(name, value)) >= 0:
        raise InputError(f"{name} must be at least 0, not {number}")
    return number


def _path(name: str, value: object) -> str:
    if not isinstance(value, (str, os.PathLike)):
        raise InputTypeError(f"{name} must be a path, not {value!r}")
    return os.fsdecode(value)


def _tolerance(name: str, value: object) -> float:
    number = nonnegative(name, value)
    if not MIN_TOLERANCE <= number <= MAX_TOLERANCE:
        raise InputError(f"{name} must be from {MIN_TOLERANCE} to {MAX_TOLERANCE}, not {number}")
    return number


def _by_column(name: str, value: object) -> Mapping[Any, Any] | NDArray[np.float64]:
    """Copy a vector or a mapping, which is matched with the model's columns later."""
    if isinstance(value, Mapping):
        return dict(value)
    try:
        return as_reals(name, value).copy()
    except (ValueError, TypeError) as refusal:
        raise input_error(refusal) from None


def _start(name: str, value: object) -> object:
    return value if isinstance(value, Basis) else _by_column(name, value)


def _function(name: str, value: object) -> object:
    if not callable(value):
        raise InputTypeError(f"{name} must be callable, not {type(value).__name__}")
    return value


def float_options_in(options: Options) -> list[str]:
    """Return those that are set, of the options that an exact search does not take."""
    return [name for name in _FLOAT_OPTIONS if getattr(options, name) != getattr(_DEFAULTS, name)]


def changed_options(options: Options) -> dict[str, object]:
    """Return the keyword arguments that give these options."""
    defaults = vars(_DEFAULTS)
    return {name: value for name, value in vars(options).items() if value is not defaults[name]}


_CHECKS: dict[str, Callable[[str, object], Any]] = {
    "method": partial(_choice, tuple(METHODS)),
    "pricing": partial(_choice, tuple(PRICING_RULES)),
    "crossover": switch,
    "presolve": switch,
    "exact": switch,
    "primal_tolerance": _tolerance,
    "dual_tolerance": _tolerance,
    "integer_tolerance": _tolerance,
    "time_limit": nonnegative,
    "iteration_limit": partial(count_from, 0),
    "log": switch,
    "log_file": _path,
    "seed": partial(count_from, 0),
    "threads": partial(count_from, 1),
    "gap": nonnegative,
    "absolute_gap": nonnegative,
    "node_limit": partial(count_from, 0),
    "solution_limit": partial(count_from, 1),
    "cutoff": _number,
    "pool_size": partial(count_from, 1),
    "pool_gap": nonnegative,
    "emphasis": partial(_choice, get_args(Emphasis)),
    "branching": partial(_choice, tuple(BRANCHING_RULES)),
    "node_selection": partial(_choice, tuple(NODE_SELECTIONS)),
    "priorities": _by_column,
    "cuts": switch,
    "heuristics": switch,
    "symmetry": switch,
    "record_tree": switch,
    "on_incumbent": _function,
    "lazy_constraints": _function,
    "user_cuts": _function,
    "start": _start,
    "callback": _function,
}
