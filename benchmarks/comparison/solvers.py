"""Each solver behind one interface. All get the same arrays, so no peer's file reader matters."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Protocol

import numpy as np

import cysimplex as cs

if TYPE_CHECKING:
    from collections.abc import Callable

    from cysimplex.core.options import Method

OURS = "cysimplex"

# Statuses beyond those of cs.Status.
NO_OPTIMUM = "infeasible_or_unbounded"
UNPROVED = "unproved"
CRASHED = "crashed"


@dataclass(frozen=True)
class Settings:
    """What every solver is asked to do."""

    method: Method = "auto"
    presolve: bool = True
    time_limit: float = 60.0
    iteration_limit: int | None = None


@dataclass(frozen=True)
class Answer:
    """What a solver said about a model."""

    status: str
    objective: float | None = None
    pivots: int | None = None
    detail: str = ""


class Attempt(Protocol):
    """A model loaded into a new solver object, which has no basis yet."""

    def solve(self) -> None:
        """Do the work that is timed."""

    def answer(self) -> Answer:
        """Say what `solve` found."""


class Cysimplex:
    """Our solver. Its time includes its set-up and its own check of the answer."""

    def __init__(self, problem: cs.Problem, settings: Settings, **options: object) -> None:
        self.problem = problem
        self.options = vars(settings) | options

    def solve(self) -> None:
        self.result = cs.solve(self.problem, **self.options)

    def answer(self) -> Answer:
        result = self.result
        if result.status in (cs.Status.OPTIMAL, cs.Status.INFEASIBLE, cs.Status.UNBOUNDED):
            verdict = cs.verify(self.problem, result)
            if not verdict.ok:
                return Answer(UNPROVED, result.objective, result.iterations, verdict.message)
        return Answer(result.status.value, result.objective, result.iterations, result.message)


class Highs:
    """HiGHS's serial simplex, which is the dual method unless the primal is asked for.

    Or one of its interior-point methods, with crossover.
    """

    def __init__(self, problem: cs.Problem, settings: Settings, engine: str = "simplex") -> None:
        import highspy

        self.highs = highspy.Highs()
        options: dict[str, bool | int | float | str] = {
            "output_flag": False,
            "threads": 1,
            "solver": engine,
            "simplex_strategy": 4 if settings.method == "primal" else 1,
            "presolve": "choose" if settings.presolve else "off",
            "time_limit": settings.time_limit,
        }
        if settings.iteration_limit is not None:
            options["simplex_iteration_limit"] = settings.iteration_limit
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise RuntimeError(f"HiGHS refused the option {name}={value}")

        A = problem.A
        n_rows, n_cols = A.shape
        sense = highspy.ObjSense.kMaximize if problem.sense == "max" else highspy.ObjSense.kMinimize
        status = self.highs.passModel(
            n_cols,
            n_rows,
            len(A.data),
            int(highspy.MatrixFormat.kColwise),
            int(sense),
            problem.offset,
            problem.c,
            problem.col_lower,
            problem.col_upper,
            problem.row_lower,
            problem.row_upper,
            A.indptr,
            A.indices,
            A.data,
            np.zeros(n_cols, dtype=np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused the model")

    def solve(self) -> None:
        self.highs.run()

    def answer(self) -> Answer:
        status, info = self.highs.getModelStatus().name, self.highs.getInfo()
        counts = (
            info.simplex_iteration_count,
            info.ipm_iteration_count,
            info.crossover_iteration_count,
        )
        statuses = {
            "kOptimal": "optimal",
            "kInfeasible": "infeasible",
            "kUnbounded": "unbounded",
            "kUnboundedOrInfeasible": NO_OPTIMUM,
            "kTimeLimit": "time_limit",
            "kIterationLimit": "iteration_limit",
        }
        return Answer(
            statuses.get(status, "numerical_trouble"),
            info.objective_function_value,
            sum(max(count, 0) for count in counts),
            status,
        )


class Clp:
    """Clp's `initialSolve`. CyLP gives it no time limit, so only a kill can stop it."""

    def __init__(self, problem: cs.Problem, settings: Settings) -> None:
        from cylp.cy import CyClpSimplex, CyCoinPackedMatrix

        self.problem = problem
        self.settings = settings
        self.clp = CyClpSimplex()
        self.clp.logLevel = 0
        if settings.iteration_limit is not None:
            self.clp.maxNumIteration = settings.iteration_limit
        A = problem.A
        n_rows, n_cols = A.shape
        if n_rows == 0 or n_cols == 0:
            raise RuntimeError("CyLP takes no model without rows or columns")

        # The matrix is sized by its entries, so a zero in the corner keeps empty last lines.
        rows, values = A.indices, A.data
        cols = np.repeat(np.arange(n_cols), np.diff(A.indptr))
        if len(rows) == 0 or rows.max() < n_rows - 1 or cols[-1] < n_cols - 1:
            rows, cols = np.append(rows, n_rows - 1), np.append(cols, n_cols - 1)
            values = np.append(values, 0.0)
        matrix = CyCoinPackedMatrix(
            colOrdered=True,
            rowIndices=rows.astype(np.int32),
            colIndices=cols.astype(np.int32),
            elements=values.copy(),
        )
        infinity = self.clp.getCoinInfinity()
        bounds = problem.col_lower, problem.col_upper, problem.row_lower, problem.row_upper
        col_lower, col_upper, row_lower, row_upper = (b.clip(-infinity, infinity) for b in bounds)
        self.clp.loadProblem(matrix, col_lower, col_upper, problem.c.copy(), row_lower, row_upper)
        self.clp.optimizationDirection = problem.sense
        if (self.clp.nRows, self.clp.nCols) != A.shape:
            raise RuntimeError("Clp holds a model of another shape")

    def solve(self) -> None:
        clp, presolve = self.clp, self.settings.presolve
        if self.settings.method in ("auto", "ipm"):
            clp.initialSolve(presolve="on" if presolve else "off")
        elif self.settings.method == "dual":
            (clp.initialDualSolve if presolve else clp.dual)()
        else:
            (clp.initialPrimalSolve if presolve else clp.primal)()

    def answer(self) -> Answer:
        statuses = {0: "optimal", 1: "infeasible", 2: NO_OPTIMUM, 3: "iteration_limit"}
        return Answer(
            statuses.get(self.clp.getStatusCode(), "numerical_trouble"),
            self.clp.objectiveValue + self.problem.offset,
            self.clp.iteration,
            self.clp.getStatusString(),
        )


SOLVERS: dict[str, Callable[[cs.Problem, Settings], Attempt]] = {
    OURS: Cysimplex,
    "highs": Highs,
    "clp": Clp,
    "ipx": partial(Highs, engine="ipx"),
    "hipo": partial(Highs, engine="hipo"),
    "our-simplex": partial(Cysimplex, pricing="steepest"),  # naming a rule keeps to the simplex
    "our-ipm": partial(Cysimplex, method="ipm"),
}
DEFAULT_SOLVERS = OURS, "highs", "clp"
# Without its extras, HiGHS runs the simplex method in HiPO's place.
PACKAGES = dict.fromkeys(SOLVERS, "cysimplex") | {
    "highs": "highspy",
    "clp": "cylp",
    "ipx": "highspy",
    "hipo": "highspy_extras",
}
