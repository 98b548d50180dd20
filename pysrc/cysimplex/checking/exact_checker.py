"""Check an answer with no tolerance at all, from the program's data alone."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.checking import arithmetic
from cysimplex.checking.exact_program import Program
from cysimplex.core.rationals import as_fraction
from cysimplex.core.result import Status
from cysimplex.core.vars import describe_var
from cysimplex.errors import ProofError
from lpcore.base.constants import INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from cysimplex.checking.arithmetic import Number
    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Result


class Proof:
    """The checks for one problem. Vectors are those of the minimization, and flaws raise."""

    def __init__(self, problem: Problem, relaxation: Program) -> None:
        self.problem, self.program = problem, relaxation

    def point(self, x: list[Number]) -> list[Number]:
        """Check that x is a solution, and return the value of each var."""
        program = self.program
        z = x + program.matrix.times(x)
        for var, (value, lower, upper) in enumerate(
            zip(z, program.lower, program.upper, strict=True)
        ):
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                raise self._flaw("{} is outside its bounds", var)
        problem = self.problem
        for col, code in enumerate(
            [] if problem.integrality is None else problem.integrality.tolist()
        ):
            is_off_range = code & SEMICONTINUOUS and x[col] and not self._is_in_range(col, x[col])
            if is_off_range or (code & INTEGER and x[col].denominator != 1):
                raise self._flaw("{} has a value that its integrality forbids", col)
        return z

    def optimum(self, z: list[Number], reduced: list[Number]) -> None:
        """Check complementary slackness, for what `matrix.reduced` makes of the costs and duals."""
        program = self.program
        for var, cost in enumerate(reduced):
            if cost and z[var] != (program.lower if cost > 0 else program.upper)[var]:
                raise self._flaw("the multiplier of {} points at a bound that x is not on", var)

    def farkas(self, y: list[Number]) -> None:
        """Check that `y @ [A -I] @ z`, which should be zero, is negative within the bounds."""
        program, zero = self.program, self.program.matrix.zero
        margin = zero
        for var, weight in enumerate(program.matrix.reduced([zero] * len(program.cost), y)):
            if weight:
                if (bound := (program.lower if weight > 0 else program.upper)[var]) is None:
                    raise self._flaw("the Farkas vector needs a bound that {} does not have", var)
                margin += weight * bound
        if margin <= 0:
            raise ProofError("the Farkas vector shows no contradiction")

    def ray(self, ray: list[Number]) -> None:
        """Check that the ray meets no bound, and lowers the cost."""
        program = self.program
        for var, rise in enumerate(ray + program.matrix.times(ray)):
            if rise and (program.upper if rise > 0 else program.lower)[var] is not None:
                raise self._flaw("the ray runs into a bound of {}", var)
        if program.total_cost(ray) >= 0:
            raise ProofError("the ray does not improve the objective")

    def _is_in_range(self, col: int, value: Number) -> bool:
        lower, upper = self.problem.col_lower.item(col), self.problem.col_upper.item(col)
        return bool(lower <= arithmetic.to_fraction(value) <= upper)

    def _flaw(self, message: str, var: int) -> ProofError:
        return ProofError(message.format(describe_var(self.problem, var)))


def check_result(problem: Problem, result: Result) -> None:
    """Check a result whose status claims a proof, and every value that it states."""
    program, (n_rows, n_cols) = Program.of(problem.relaxed()), problem.A.shape
    proof, sign = Proof(problem, program), program.sign
    if result.status == Status.INFEASIBLE:
        proof.farkas(_stated(result, "farkas", n_rows))
        return
    z = proof.point(_stated(result, "x", n_cols))
    actual = {"row_activity": z[n_cols:]}
    if result.status == Status.UNBOUNDED:
        proof.ray(_stated(result, "ray", n_cols))
    elif _number("objective", result.objective) != sign * program.total_cost(z) + program.offset:
        raise ProofError("the stated objective is not the one that x gives")
    elif not problem._kind.has_integers:
        duals = [sign * dual for dual in _stated(result, "duals", n_rows)]
        proof.optimum(z, reduced := program.matrix.reduced(program.cost, duals))
        actual["reduced_costs"] = [sign * cost for cost in reduced[:n_cols]]
    for field, values in actual.items():
        if getattr(result, field) is not None and _stated(result, field, len(values)) != values:
            raise ProofError(f"the stated {field} is not what the problem's data give")


def _stated(result: Result, field: str, count: int) -> list[Number]:
    if (vector := getattr(result, field)) is None:
        raise ProofError(f"the result is {result.status}, but has no {field}")
    if not hasattr(vector, "__len__") or getattr(vector, "ndim", 1) != 1 or len(vector) != count:
        raise ProofError(f"{field} must be a vector of {count} numbers")
    return [_number(f"{field}[{index}]", item) for index, item in enumerate(vector)]


def _number(name: str, item: object) -> Number:
    try:
        return arithmetic.from_number(as_fraction(name, item))
    except (ValueError, TypeError) as refusal:
        raise ProofError(str(refusal)) from None
