"""Compare an answer with the exact one."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import cysimplex as cs

AGREEMENT = 2e-6  # relative, from magnitude 1: the proof's tolerance, and a search's absolute gap
TIME_LIMIT = 20.0  # a model of these sizes that takes longer has hung
EXACT_NODES = 2000
MAX_NODES = 3000  # of a large model

# An answer is TOLERATED if it is better than the exact one, by a point that is feasible to the
# documented tolerance. One that is worse than the exact answer is always WRONG.
# A search is UNFINISHED at its node limit, with a bound and a solution that are not false.
VERDICTS = "right", "tolerated", "unfinished", "trouble", "wrong"
RIGHT, TOLERATED, UNFINISHED, TROUBLE, WRONG = VERDICTS


class Truth(NamedTuple):
    """Stands for the exact result of a minimization."""

    status: str
    objective: float | None


def exact_answer(problem):
    """The exact result, or None if its search is too long."""
    result = cs.solve(problem, exact=True, node_limit=EXACT_NODES)
    return None if result.status == "node_limit" else result


def agrees(status, objective, exact):
    if status == "unboundedorinfeasible":  # HiGHS's
        return exact.status != "optimal"
    if status != "optimal" or exact.status != "optimal":
        return status == exact.status
    return abs(objective - exact.objective) <= AGREEMENT * max(1, abs(exact.objective))


def cost(result):
    """The value as that of a minimization."""
    if result.status == "optimal":
        is_minimum = isinstance(result, Truth) or result.problem.sense == "min"
        return result.objective if is_minimum else -result.objective
    return inf if result.status == "infeasible" else -inf


def has_false_bound(result, exact):
    if result.bound is None or exact.status != "optimal":
        return False
    sign = 1 if result.problem.sense == "min" else -1
    return sign * result.bound - cost(exact) > AGREEMENT * max(1, abs(exact.objective))


def verdict(problem, result, exact):
    if has_false_bound(result, exact):
        return WRONG
    if result.status == "node_limit":
        is_sound = result.x is None or cs.verify(problem, replace(result, status="optimal")).ok
        return UNFINISHED if is_sound else WRONG
    if result.status == "numerical_trouble":
        return TROUBLE
    has_no_proof = (
        problem.integrality is not None and result.status == "infeasible" and result.farkas is None
    )
    if not (has_no_proof or cs.verify(problem, result, tolerance=1e-7).ok):
        return WRONG
    if agrees(result.status, result.objective, exact):
        return RIGHT
    has_false_ray = result.status == "unbounded" and exact.status == "optimal"
    return TOLERATED if cost(result) < cost(exact) and not has_false_ray else WRONG
