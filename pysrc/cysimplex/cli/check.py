"""Verify a solution file against a model, trusting nothing that the file says."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from math import inf
from typing import TYPE_CHECKING

import numpy as np

import cysimplex as cs
from cysimplex.cli import files
from cysimplex.cli.documents import add_json_flag, json_lines
from cysimplex.cli.solve import PROVED
from cysimplex.cli.start import floats_of
from cysimplex.cli.terminal import ExitCode, labelled, show
from cysimplex.core.options import nonnegative
from cysimplex.core.result import is_exact
from cysimplex.core.text import number_text
from cysimplex.core.vars import crossed_bounds
from lpcore.check.checker import POINT_ALLOWANCE, VERIFY_TOLERANCE

if TYPE_CHECKING:
    import argparse

_CODES = {"valid": ExitCode.DONE, "undecided": ExitCode.UNFINISHED, "invalid": ExitCode.REFUTED}


@dataclass(frozen=True)
class _Finding:
    """What a check established. What it could not is None. The fields are the keys of the JSON."""

    verdict: str
    message: str
    is_feasible: bool | None = None
    is_optimal: bool | None = None
    objective: float | None = None


def configure(parser: argparse.ArgumentParser) -> None:
    files.add_model_argument(parser)
    add = parser.add_argument
    add("solution", metavar="SOLUTION", help="a solution file, or lines of a name and a value")
    add("--relax", action="store_true", help="check against the linear relaxation")
    meaning = "the relative error to forgive (default: %(default)s)"
    add("--tolerance", type=float, default=VERIFY_TOLERANCE, help=meaning)
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    if (tolerance := nonnegative("tolerance", arguments.tolerance)) == inf:
        raise cs.InputError("tolerance must be finite")
    files.require_one_standard_input(arguments.model, arguments.solution)
    model = files.Copy(arguments.model)

    def read(*, exact: bool) -> cs.Problem:
        problem = cs.read(model.open(), exact=exact)
        return problem.relaxed() if arguments.relax else problem

    problem = read(exact=False)
    with files.opened(arguments.solution) as file:
        result = cs.read_solution(problem, file)
    # An exact answer is for the numbers as they are written, which floats may round.
    finding = _judge(read(exact=True) if is_exact(result) else problem, result, tolerance)

    claim = result.status if result.status in PROVED else None
    if arguments.json:
        show(json_lines({"claim": claim} | asdict(finding)))
    else:
        labels = "Verdict", "Reason", "Feasible", "Optimal", "Objective"
        show(labelled({"Claim": claim} | dict(zip(labels, vars(finding).values(), strict=True))))
    return _CODES[finding.verdict]


def _judge(problem: cs.Problem, result: cs.Result, tolerance: float) -> _Finding:
    if result.status in (cs.Status.INFEASIBLE, cs.Status.UNBOUNDED):
        return _judge_certificate(problem, result, tolerance)
    if result.x is None:
        verdict = "invalid" if result.status == cs.Status.OPTIMAL else "undecided"
        return _Finding(verdict, f"the status is {result.status}, and the file holds no point")
    if not (feasibility := _feasibility(problem, result, tolerance)):
        return _Finding("invalid", feasibility.message, is_feasible=False, is_optimal=False)
    if result.status != cs.Status.OPTIMAL:
        return _judge_feasible_point(problem.rounded(), result, tolerance)
    if not (proof := cs.verify(problem, result, tolerance=tolerance)):
        return _Finding("invalid", proof.message, is_feasible=True)
    return _Finding(
        "valid", proof.message, True, None if problem._kind.has_integers else True, result.objective
    )


def _judge_certificate(problem: cs.Problem, result: cs.Result, tolerance: float) -> _Finding:
    rests_on_search = result.status == cs.Status.INFEASIBLE and result.farkas is None
    if rests_on_search and problem._kind.has_integers and not crossed_bounds(problem):
        return _Finding("undecided", "that no integer point exists rests on the search")
    proof = cs.verify(problem, result, tolerance=tolerance)
    return _Finding("valid" if proof else "invalid", proof.message)


def _feasibility(problem: cs.Problem, result: cs.Result, tolerance: float) -> cs.Verification:
    """Where nothing costs anything, duals of zero prove any feasible point optimal."""
    n_rows, n_cols = problem.A.shape
    costless = replace(problem, c=np.zeros(n_cols), offset=0.0)
    optimum = cs.Result(
        problem=costless, status=cs.Status.OPTIMAL, objective=0, x=result.x, duals=np.zeros(n_rows)
    )
    return cs.verify(costless, optimum, tolerance=tolerance)


def _judge_feasible_point(problem: cs.Problem, result: cs.Result, tolerance: float) -> _Finding:
    """Such a file claims no more than its point and its objective."""
    assert result.x is not None
    x = floats_of(result.x)
    with np.errstate(all="ignore"):
        objective, size = float(problem.c @ x + problem.offset), float(abs(problem.c) @ abs(x))
    allowance = tolerance * max(1, abs(objective)) + POINT_ALLOWANCE * size
    stated = result.objective
    if stated is not None and not objective - allowance <= stated <= objective + allowance:
        flaw = (
            f"the stated objective is {number_text(stated)}, but x gives {number_text(objective)}"
        )
        return _Finding("invalid", flaw, is_feasible=True, objective=objective)
    if problem._kind.has_integers:
        message = "x is feasible and integral; only a search can tell whether it is optimal"
        return _Finding("valid", message, is_feasible=True, objective=objective)
    optimality = cs.check_optimality(problem, x, tolerance=tolerance)
    return _Finding("valid", optimality.message, True, optimality.ok, objective)
