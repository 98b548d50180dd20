"""Check a result against a problem's data, trusting nothing that the solver said."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.matrix import entry_columns
from cysimplex.core.options import nonnegative
from cysimplex.core.problem import Problem, require_problem
from cysimplex.core.result import Result, Status, is_exact, require_result
from cysimplex.core.vars import crossed_bounds, describe_var
from cysimplex.errors import InputError, ProofError
from cysimplex.pickling import storable
from lpcore.base.arrays import as_reals
from lpcore.base.constants import INTEGER, SEMICONTINUOUS
from lpcore.check import checker

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Vector = NDArray[np.float64]

ROUNDING_LEEWAY = (
    1000  # tolerances by which rounding may break a row: more is a leak through a big M
)


@storable()
@dataclass(frozen=True)
class Verification:
    """The verdict of `verify`, true when the proof holds. What was not measured is None.

    Attributes:
        ok: Whether the result proves its status.
        message: What was proved, or the first thing wrong, with the row or column at fault.
        primal: The worst miss of a bound or side, as docs/reference/proofs.md measures it.
        dual: The worst relative multiplier that points at an infinite bound.
        gap: The relative violation of complementary slackness.
        integrality: The worst distance of a discrete column from a value that it may take.
        margin: By how much a Farkas vector or ray of largest magnitude 1 makes its case.
    """

    ok: bool
    message: str
    primal: float | None = None
    dual: float | None = None
    gap: float | None = None
    integrality: float | None = None
    margin: float | None = None

    def __bool__(self) -> bool:
        return self.ok


def verify(
    problem: Problem, result: Result, *, tolerance: float = checker.VERIFY_TOLERANCE
) -> Verification:
    """Check that `result` proves its status for `problem`, and that its stated values are right.

    A result that is wrong or malformed gives a false verdict, not an exception. One that holds
    Fractions is checked exactly, whatever the tolerance.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max")
    >>> cs.verify(problem, cs.solve(problem)).ok
    True
    """
    require_problem(problem)
    require_result(result)
    tolerance = nonnegative("tolerance", tolerance)
    if tolerance == inf:
        raise InputError("tolerance must be finite")

    verifier = _Verifier(problem, result, tolerance)
    try:
        with np.errstate(all="ignore"):
            ok, message = True, verifier.prove_status()
    except ProofError as flaw:
        ok, message = False, str(flaw)
    return Verification(ok, message, **verifier.measures)


class _Verifier:
    """One run of `verify`. Each step records its measures, and raises ProofError on a flaw."""

    def __init__(self, problem: Problem, result: Result, tolerance: float) -> None:
        self.given, self.problem = problem, problem.rounded()
        self.result = result
        self.tolerance = tolerance
        self.model = problem.relaxed()._model
        self.n_rows, self.n_cols = problem.A.shape
        self.measures: dict[str, float] = {}

    def prove_status(self) -> str:
        match self.result.status:
            case Status.OPTIMAL | Status.INFEASIBLE | Status.UNBOUNDED if is_exact(self.result):
                return self.prove_exactly()
            case Status.OPTIMAL if self.problem._kind.has_integers:
                self.check_point()
                return "x is feasible and integral; that it is optimal rests on the search"
            case Status.OPTIMAL:
                self.check_optimum()
                return "optimal: x and the duals are feasible and complementary"
            case Status.INFEASIBLE:
                if crossing := crossed_bounds(self.given):
                    return f"infeasible: {crossing}"
                self.check_farkas()
                return "infeasible: the Farkas vector combines the rows into a contradiction"
            case Status.UNBOUNDED:
                self.check_point()
                self.check_ray()
                return "unbounded: x is feasible, and the objective improves along the ray forever"
        raise ProofError(f"the status {self.result.status} proves nothing")

    def prove_exactly(self) -> str:
        from cysimplex.checking.exact_checker import (
            check_result,  # slow to import, and often not needed
        )

        if crossing := crossed_bounds(self.given):
            if self.result.status != Status.INFEASIBLE:
                raise ProofError(crossing)
        else:
            check_result(self.given, self.result)
        if self.result.status == Status.OPTIMAL and self.problem._kind.has_integers:
            return "x is exactly feasible and integral; that it is optimal rests on the search"
        return f"{self.result.status}: the proof holds exactly"

    def check_point(self) -> None:
        x = self.stated("x", self.n_cols)
        residuals, activity = checker.point_residuals(self.model, x)
        self.measures["primal"] = residuals["primal"]
        self.check_primal(x, residuals, activity)
        if self.problem.integrality is not None and self.problem._kind.has_integers:
            self.check_integrality(x, self.problem.integrality)

    def check_optimum(self) -> None:
        x, duals = self.stated("x", self.n_cols), self.stated("duals", self.n_rows)
        residuals, activity, reduced_costs = checker.optimum_residuals(self.model, x, duals)
        primal, dual, gap = residuals["primal"], residuals["dual"], residuals["gap"]
        self.measures.update(primal=primal, dual=dual, gap=gap)
        self.check_primal(x, residuals, activity)
        if dual > self.tolerance:
            culprit = self.name(residuals["worst_dual"])
            raise ProofError(f"the multiplier of {culprit} has the wrong sign, by {dual:.3g}")
        if gap > self.tolerance:
            culprit = self.name(residuals["worst_gap"])
            raise ProofError(f"the duality gap is {gap:.3g}, and {culprit} adds most to it")
        A = self.problem.A
        sizes = np.bincount(entry_columns(A), abs(A.data * duals[A.indices]), self.n_cols)
        self.compare("reduced_costs", reduced_costs, sizes + abs(self.problem.c), first_var=0)

    def check_primal(self, x: Vector, residuals: checker.Residuals, activity: Vector) -> None:
        if residuals["primal"] > self.tolerance:
            var, relaxed = residuals["worst_primal"], self.problem.relaxed()
            level = np.append(x, activity)[var]
            lower = np.append(relaxed.col_lower, relaxed.row_lower)[var]
            upper = np.append(relaxed.col_upper, relaxed.row_upper)[var]
            miss = max(residuals["primal"], lower - level, level - upper)
            raise ProofError(f"{self.name(var)} is outside its bounds, by {miss:.3g}")
        A = self.problem.A
        sizes = np.bincount(A.indices, abs(A.data * x[entry_columns(A)]), self.n_rows)
        self.compare("row_activity", activity, sizes, first_var=self.n_cols)

        # An unbounded problem has no objective value to get right.
        if self.result.status == Status.OPTIMAL:
            stated, actual = self.stated("objective"), np.array(residuals["objective"])
            size = abs(self.problem.c) @ abs(x) + abs(self.problem.offset)
            if not self.difference(stated, actual, size) <= self.tolerance:
                raise ProofError(f"the stated objective is {stated}, but x gives {actual}")

    def check_integrality(self, x: Vector, codes: NDArray[np.int8]) -> None:
        distance = np.where(codes & INTEGER, abs(x - np.rint(x)), 0.0)
        outside = np.maximum(self.problem.col_lower - x, x - self.problem.col_upper)
        off_both = np.minimum(abs(x), outside / np.maximum(1, abs(x)))
        distance = np.maximum(distance, np.where(codes & SEMICONTINUOUS, off_both, 0.0))
        col = int(distance.argmax())
        self.measures["integrality"] = float(distance[col])
        if distance[col] > self.tolerance:
            raise ProofError(f"{self.name(col)} is {x[col]}, which its integrality forbids")
        rounded = np.where(codes & INTEGER, np.rint(x), x)
        if (rounded != x).any():
            residuals = checker.point_residuals(self.model, rounded)[0]
            if residuals["primal"] > ROUNDING_LEEWAY * self.tolerance:
                culprit = self.name(residuals["worst_primal"])
                raise ProofError(f"{culprit} holds only while the integers are not rounded")

    def check_farkas(self) -> None:
        y = self.stated("farkas", self.n_rows)
        holds, certificate = checker.farkas_certificate(self.model, y, self.tolerance)
        if certificate["at_fault"] >= 0:
            culprit = self.name(certificate["at_fault"])
            raise ProofError(f"the Farkas vector needs a bound that {culprit} does not have")
        margin = self.measures["margin"] = certificate["margin"]
        if not holds:
            raise ProofError(f"the Farkas vector shows no contradiction: margin {margin:.3g}")

    def check_ray(self) -> None:
        ray = self.stated("ray", self.n_cols)
        holds, certificate = checker.ray_certificate(self.model, ray, self.tolerance)
        if certificate["at_fault"] >= 0:
            raise ProofError(f"the ray runs into a bound of {self.name(certificate['at_fault'])}")
        margin = self.measures["margin"] = certificate["margin"]
        if not holds:
            raise ProofError(f"the ray does not improve the objective: margin {margin:.3g}")

    def stated(self, field: str, *shape: int) -> Vector:
        """Return a field that the proof needs, once it is known to be finite and well shaped."""
        value = getattr(self.result, field)
        if value is None:
            raise ProofError(f"the result is {self.result.status}, but has no {field}")
        try:
            array = as_reals(field, value)
        except (ValueError, TypeError) as refusal:
            raise ProofError(str(refusal)) from None
        if array.shape != shape:
            raise ProofError(f"{field} has shape {array.shape}, but {shape} is needed")
        if not np.isfinite(array).all():
            index = np.isfinite(array).argmin()
            raise ProofError(f"{field}{f'[{index}]' if shape else ''} is {array.flat[index]}")
        return array

    def compare(
        self, field: str, actual: Vector, sizes: NDArray[np.number], *, first_var: int
    ) -> None:
        """Check a vector that the proof does not need, if the result states it."""
        if getattr(self.result, field) is None:
            return
        stated = self.stated(field, len(actual))
        differences = self.difference(stated, actual, sizes)
        if not (differences <= self.tolerance).all():
            index = int(differences.argmax())
            raise ProofError(
                f"{field} states {stated[index]} for {self.name(first_var + index)}, "
                f"but the problem's data give {actual[index]}"
            )

    @staticmethod
    def difference(stated: Vector, actual: Vector, sizes: NDArray[np.number]) -> Vector:
        excess = abs(stated - actual) - checker.POINT_ALLOWANCE * sizes
        return np.asarray(excess / np.maximum(1, abs(actual)), dtype=np.float64)

    def name(self, var: int) -> str:
        return describe_var(self.problem, var) if var >= 0 else "the objective's overflow"
