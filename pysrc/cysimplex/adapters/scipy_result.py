"""The result that SciPy's functions return, and its status codes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cysimplex.core.result import Status

if TYPE_CHECKING:
    from cysimplex.core.result import Result

# A message opens with SciPy's own sentence, since programs match on it.
_OUTCOMES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.NODE_LIMIT: (1, "Node limit reached."),
    Status.INTERRUPTED: (1, "Interrupted."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.NUMERICAL_TROUBLE: (4, "Numerical difficulties encountered."),
}


class OptimizeResult(dict[str, Any]):
    """A dict whose items are also its attributes, like `scipy.optimize.OptimizeResult`."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"the result has no field {name!r}") from None

    def __setattr__(self, name: str, value: object) -> None:
        self[name] = value

    def __delattr__(self, name: str) -> None:
        getattr(self, name)  # so that a missing field is an AttributeError
        del self[name]

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        indent = "\n" + " " * (width + 2)
        lines = [
            f"{name:>{width}}: " + str(value).replace("\n", indent) for name, value in self.items()
        ]
        return "\n".join(lines) or "OptimizeResult()"


def summary_of(result: Result) -> OptimizeResult:
    """Return the fields that `linprog` and `milp` have in common."""
    code, sentence = _OUTCOMES[result.status]
    # SciPy keeps an optimum, and the best point of an integer search that was cut short.
    is_kept = code == 0 or (code == 1 and result.problem._kind.has_integers)
    x = result.x if is_kept else None
    return OptimizeResult(
        message=sentence if code < 2 else f"{sentence} ({result.message})",
        success=code == 0,
        status=code,
        fun=None if x is None else result.objective,
        x=None if x is None else x.copy(),
    )
