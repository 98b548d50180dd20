"""An exact solve: find the basis in floats, mend it in rationals, and check the answer."""

from __future__ import annotations

from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.checking.arithmetic import from_number, to_fraction, to_fractions
from cysimplex.checking.exact_checker import Proof
from cysimplex.checking.exact_program import Program
from cysimplex.core.matrix import transposed_times
from cysimplex.core.options import float_options_in, parse_options
from cysimplex.core.result import Basis, Result, Status
from cysimplex.errors import InputError
from cysimplex.exact.branching import ExactSearch
from cysimplex.exact.refinement import Refiner, StoppedError
from cysimplex.exact.simplex import AT_LOWER, BASIC
from cysimplex.lp.phases import crossed_result, solve_lp
from cysimplex.lp.results import MESSAGES, STOPS

if TYPE_CHECKING:
    from cysimplex.checking.arithmetic import Number
    from cysimplex.core.options import Options
    from cysimplex.core.problem import Problem
    from cysimplex.exact.simplex import Simplex
    from lpcore.base.control import SolveControl

GUESS_NODES = 1000  # for the floating-point search that supplies the first incumbent


def solve_exactly(problem: Problem, options: Options, control: SolveControl) -> Result:
    """Solve a linear or integer program, with Fractions for every number of the result."""
    if problem._kind.has_integers and (names := float_options_in(options)):
        raise InputError(f"{names[0]} cannot be combined with exact=True")
    if (crossed := crossed_result(problem)) is not None:
        return crossed
    solve = IntegerSolve if problem._kind.has_integers else LinearSolve
    return solve(problem, Refiner(options, control)).result()


class LinearSolve:
    """Collects the fields of a Result, each as soon as it is proved."""

    def __init__(self, problem: Problem, refiner: Refiner) -> None:
        self.problem, self.refiner = problem, refiner
        self.options, self.control = refiner.options, refiner.control
        self.program = Program.of(problem.relaxed(), self.poll)
        self.proof = Proof(problem, self.program)
        self.fields: dict[str, Any] = {}
        self.is_stopped = False
        self._vertex: Simplex | None = None
        self.method: str | None = None  # of the solve in floats

    def poll(self) -> None:
        if not self.is_stopped:  # what was found before a stop is still checked
            self.refiner.poll()

    def result(self) -> Result:
        try:
            status = self.solve()
        except StoppedError as stop:
            status = stop.status
        except KeyboardInterrupt as error:
            self.control.interrupt(error)
            status = Status.INTERRUPTED
        self.is_stopped = True
        self.wind_up(status)
        fields: dict[str, Any] = {
            "message": MESSAGES.get(status, "the node limit was reached")
        } | self.fields
        counts: dict[str, Any] = {
            "iterations": self.refiner.iterations,
            "seconds": self.control.seconds,
            "method": self.method,
        }
        return Result(problem=self.problem, status=status, **counts, **fields)

    def vertex(self) -> Simplex:
        """Return the basis at which the exact method ends, not yet checked."""
        if self._vertex is None:
            self._vertex = self.solve_relaxation(self.options)
        return self._vertex

    def solve(self) -> Status:
        simplex, n_cols, sign = self.vertex(), self.program.n_cols, self.program.sign
        found: dict[str, Any] = {"basis": Basis(simplex.status[:n_cols], simplex.status[n_cols:])}
        if simplex.outcome is Status.OPTIMAL:
            z = self.proof.point(simplex.value[:n_cols])
            self.proof.optimum(z, reduced := simplex.reduced)
            prices = to_fractions(reduced if sign > 0 else (-cost for cost in reduced))
            found |= self.point(z) | {"reduced_costs": prices[:n_cols], "duals": prices[n_cols:]}
        elif simplex.ray is not None:
            found |= self.point(self.proof.point(simplex.value[:n_cols])) | self.ray(simplex.ray)
        else:
            found |= self.farkas(simplex)
        self.fields = found
        assert simplex.outcome is not None
        return simplex.outcome

    def wind_up(self, status: Status) -> None:
        """Add what is known however the solve has ended."""

    def solve_relaxation(self, options: Options) -> Simplex:
        options = parse_options({"crossover": True}, options)
        if options.method == "auto":  # only the basis counts, and exact pivots are dear
            options = parse_options({"method": "dual"}, options)
        rough = solve_lp(self.problem.relaxed().rounded(), options, self.control)
        self.method = rough.method
        if not self.problem._kind.has_integers:
            self.fields["basis"] = rough.basis
        if rough.status in STOPS:
            raise StoppedError(rough.status)
        status = [AT_LOWER] * self.program.n_cols + [BASIC] * self.program.matrix.n_rows
        if rough.basis is not None:
            status = rough.basis.col_status.tolist() + rough.basis.row_status.tolist()
        suspect = None
        if (y := rough.farkas) is not None:  # if it is a row of the tableau, it has one basic var
            y = y / abs(y).max()
            weights = np.concatenate([transposed_times(rough.problem.A, y), y])
            suspect = int(abs(weights * np.equal(status, BASIC)).argmax())
        return self.refiner.solve(self.program, status, suspect)

    def objective(self, cost: Number) -> Any:
        return to_fraction(self.program.sign * cost + self.program.offset)

    def point(self, z: list[Number]) -> dict[str, Any]:
        values, n_cols = to_fractions(z), self.program.n_cols
        objective = self.objective(self.program.total_cost(z))
        return {"x": values[:n_cols], "row_activity": values[n_cols:], "objective": objective}

    def ray(self, by_var: list[Number]) -> dict[str, Any]:
        self.proof.ray(ray := by_var[: self.program.n_cols])
        return {"ray": to_fractions(ray), "objective": None}

    def farkas(self, simplex: Simplex) -> dict[str, Any]:
        self.proof.farkas(simplex.duals)
        return {"farkas": to_fractions(simplex.duals)}


class IntegerSolve(LinearSolve):
    """The same for a problem with discrete columns."""

    COMPLETE = "optimal: x is feasible and integral, and the search is complete"
    EMPTY = "infeasible: the search found no integer point"

    def __init__(self, problem: Problem, refiner: Refiner) -> None:
        super().__init__(problem, refiner)
        limit = self.options.node_limit
        self.search = ExactSearch(problem, refiner, inf if limit is None else limit)
        self.has_ray, self.guesses = False, True

    def beat(self, cutoff: float | None) -> Result:
        """Search without the help of floats, and only below a cost if the relaxation is bounded."""
        self.guesses = False
        self.search.cost = None if cutoff is None else from_number(cutoff)
        return self.result()

    def solve(self) -> Status:
        root, search = (
            self.solve_relaxation(parse_options({"start": None}, self.options)),
            self.search,
        )
        if root.outcome is Status.INFEASIBLE:
            self.fields |= self.farkas(root)
            return Status.INFEASIBLE
        ray, self.has_ray = root.ray, root.ray is not None
        if ray is not None:  # any one solution can follow it
            aimless = replace(self.program, cost=[root.zero] * len(root.value))
            root = self.refiner.solve(aimless, root.status)
            search.cost = None
        if self.guesses:
            self.guess(root)
        if not search.run(root):
            return Status.NODE_LIMIT
        if search.x is None:
            self.fields["message"] = self.EMPTY
            return Status.INFEASIBLE
        if ray is not None:
            self.fields |= self.ray(ray)
            return Status.UNBOUNDED
        self.fields["message"] = self.COMPLETE
        return Status.OPTIMAL

    def guess(self, root: Simplex) -> None:
        from cysimplex.mip.phases import solve_mip  # slow to import

        nodes = int(min(GUESS_NODES, self.search.node_limit))
        options = parse_options({"node_limit": nodes, "gap": 0}, self.options)
        if (x := solve_mip(self.problem.rounded(), options, self.control).x) is not None:
            self.search.try_guess(root, x.tolist())

    def wind_up(self, status: Status) -> None:
        search = self.search
        self.fields["nodes"] = search.n_nodes
        if search.x is not None:
            self.fields |= self.point(self.proof.point(search.x))
        if self.has_ray:
            self.fields["objective"] = None
        elif search.bound is not None and (search.open or status is Status.OPTIMAL):
            bound = self.fields["bound"] = self.objective(search.bound)
            if (best := self.fields.get("objective")) is not None:
                self.fields["gap"] = abs(best - bound) and (abs(1 - bound / best) if best else inf)
