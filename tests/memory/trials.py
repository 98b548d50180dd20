"""Each kind of work, as a trial of injection.py. Run it with the path of a compiled faults.c."""

import ctypes
import sys
from functools import partial
from math import inf, isclose

import lpcore.api
import numpy as np
from injection import Faults

import cysimplex as cs
from integer_models import (
    fixed_charges,
    general_integers,
    knapsacks,
    loose_milp,
    small_milp,
    stable_set,
)
from models import random_problem, solvable_problem

LP = solvable_problem(1, 24, 32, 0.25)
SMALL = solvable_problem(2, 7, 9, 0.6)
# Chosen to reach many of the search's allocations in few steps.
SEARCHES = {
    "stable set": (stable_set(np.random.default_rng(13), 10), {}),
    "fixed charges": (fixed_charges(np.random.default_rng(23), 4, 8), {}),
    "general integers": (general_integers(np.random.default_rng(15), 3, 4), {"heuristics": False}),
    "small integer model": (small_milp(96), {}),
    "loose integer model": (loose_milp(3), {"node_limit": 200}),
}
MPS = """NAME small
OBJSENSE
 MAX
ROWS
 N profit
 L wood
 E paint
COLUMNS
 M1 'MARKER' 'INTORG'
 x profit 3 paint 1
 x wood 1
 M2 'MARKER' 'INTEND'
 y profit 2 wood 2
RHS
 rhs wood 14 paint 2
RANGES
 range wood 9
BOUNDS
 UP bound x 4
 LO bound y 1
 SC bound y 8
ENDATA
"""
LP_FILE = "max 3 x + 2 y\nst\nwood: 2 y + x <= 14\nx - y >= -1\nbounds\nx <= 4\ngeneral\nx\nend\n"


def parts_of(problem):
    A = problem.A
    vectors = problem.c, problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper
    numbers = [part.tolist() for part in (*vectors, A.data, A.indices, A.indptr)]
    return numbers, problem.row_names, problem.col_names, np.array(problem.integrality).tolist()


def answer_of(result):
    return result.status, result.objective


def assert_same_answer(result, expected):
    assert result.status == expected.status
    assert result.objective is None or isclose(result.objective, expected.objective, abs_tol=1e-6)
    assert cs.verify(expected.problem, result).ok


def repeatable(work, summary):
    """Work that keeps no state."""
    expected = summary(work())

    def trial():
        value = yield work
        assert value is None or summary(value) == expected

    return trial


def solving(problem, status="optimal", **options):
    assert cs.solve(problem, **options).status == status
    return repeatable(partial(cs.solve, problem, **options), answer_of)


def first_with(status):
    problems = (random_problem(seed, largest=30) for seed in range(99))
    return next(p for p in problems if len(p.A.data) > 200 and cs.solve(p).status == status)


def solve_two(problem):
    try:
        return cs.solve_many([problem, problem], threads=2)
    except cs.BatchError as failure:
        errors = failure.errors.values()
        assert {type(error) for error in errors} == {MemoryError}
    raise MemoryError


def on_solver(problem, prepare, work):
    """A call that fails leaves the Solver's model as it was, and its next answer right."""

    def prepared():
        solver = cs.Solver(problem)
        prepare(solver)
        return solver

    before, finished = prepared().problem, prepared()
    work(finished)
    expected = [cs.solve(before), cs.solve(finished.problem)]

    def trial():
        solver = prepared()
        is_done = yield lambda: work(solver) is None or True
        assert parts_of(solver.problem) == parts_of(expected[bool(is_done)].problem)
        assert_same_answer(solver.solve(), expected[bool(is_done)])

    return trial


def solved_then(*edits):
    def prepare(solver):
        solver.solve()
        for edit in edits:
            edit(solver)

    return prepare


EDITS = {
    "set_costs": lambda s: s.set_costs([0, 1], [1, -1]),
    "set_col_bounds": lambda s: s.set_col_bounds(range(5), -9, 9),
    "set_row_bounds": lambda s: s.set_row_bounds([0, 3], -20, 20),
    "set_coefficient": lambda s: s.set_coefficient(1, 1, 0.125),
    "add_rows": lambda s: s.add_rows(np.ones((2, len(s.problem.c))), -30, 2, names=["a", "b"]),
    "add_cols": lambda s: s.add_cols(-1, np.ones(len(s.problem.row_lower)), 0, 1, integrality=0),
    "delete_rows": lambda s: s.delete_rows([0, 2, 5]),
    "delete_cols": lambda s: s.delete_cols([1, 4]),
}


class Embedded:
    """A solver of lpcore/api.pxd, called by the addresses that a cimport would use."""

    def __init__(self):
        self.solver = None
        self.solver = ctypes.c_void_p(self.function("create", ctypes.c_void_p)())

    def __del__(self):
        self.function("free", None)(self.solver)

    @staticmethod
    def function(name, returned):
        capsule, python = ctypes.py_object(lpcore.api.__pyx_capi__[f"lp_{name}"]), ctypes.pythonapi
        python.PyCapsule_GetName.restype = ctypes.c_char_p
        python.PyCapsule_GetPointer.restype = ctypes.c_void_p
        address = python.PyCapsule_GetPointer(capsule, python.PyCapsule_GetName(capsule))
        return ctypes.PYFUNCTYPE(returned)(address)

    def call(self, name, *arguments, returned=ctypes.c_int):
        converted = [
            ctypes.c_double(item) if type(item) is float else getattr(item, "ctypes", item)
            for item in arguments
        ]
        return self.function(name, returned)(self.solver, *converted)


def embedding(problem):
    """A call that fails has changed nothing, so that making it again gives the same answer."""
    A, two, ones = problem.A, np.array([0, 2], dtype=np.intc), np.ones(2)
    bounds = problem.col_lower, problem.col_upper, problem.row_lower, problem.row_upper
    calls = [
        ("load", *A.shape, problem.c, A.indptr, A.indices, A.data, *bounds, problem.sense == "max"),
        ("solve",),
        ("add_row", -inf, 1.0, 2, two, ones),
        ("add_col", -1.0, 0.0, 1.0, 2, two, ones),
        ("set_coefficient", A.shape[0], 1, 0.5),
        ("delete_rows", 2, two),
        ("delete_cols", 1, two),
        ("solve",),
    ]

    def finish(solvers, remaining):
        solvers[:] = solvers or [Embedded()]
        while remaining:
            solvers[0].call(*remaining[0])
            del remaining[0]
        return solvers[0].call("objective", returned=ctypes.c_double)

    expected = finish([], calls.copy())

    def trial():
        work = partial(finish, [], calls.copy())
        yield work
        assert isclose(work(), expected)

    return trial


def trials():
    rng, optimum, solve = np.random.default_rng(0), cs.solve(SMALL), cs.Solver.solve
    unsorted = [1, 2, 0], [1, 0, 0], [0, 3], (2, 1)
    yield "build", repeatable(lambda: cs.Problem([1], cs.SparseMatrix(*unsorted)), parts_of)
    for name, text in {"MPS": MPS, "LP": LP_FILE}.items():
        yield f"read {name}", repeatable(partial(cs.read, text), parts_of)
        yield f"read {name} exactly", repeatable(partial(cs.read, text, exact=True), parts_of)
    for status in ("optimal", "infeasible", "unbounded"):
        problem = LP if status == "optimal" else first_with(status)
        yield f"{status}, presolve", solving(problem, status)
        for method in ("primal", "dual"):
            yield f"{status}, {method}", solving(problem, status, method=method, presolve=False)
    yield "sifting", solving(cs.Problem(rng.random(2000), rng.random((3, 2000)), row_lower=1))
    yield "exact", solving(SMALL, exact=True)
    yield "sensitivity", repeatable(partial(cs.sensitivity, optimum), str)
    yield "tableau", repeatable(partial(cs.tableau, SMALL, optimum.basis), str)
    yield "embedding", embedding(knapsacks(rng, 4, 6))

    yield "Solver", on_solver(LP, solved_then(cs.Solver.reset), solve)
    for name, edit in EDITS.items():
        yield name, on_solver(SMALL, solve, edit)
    reshaped = solved_then(*EDITS.values())
    singular = cs.Basis(np.ones(9), np.zeros(7))
    costs = SMALL.c * rng.uniform(0.9, 1.1, (3, 9))
    for method in ("primal", "dual"):
        yield f"re-solve, {method}", on_solver(SMALL, reshaped, partial(solve, method=method))
    yield "start", on_solver(SMALL, solve, partial(solve, start=singular))
    yield "scenarios", on_solver(SMALL, solve, lambda s: s.solve_scenarios(c=costs))
    yield "tableau_col", on_solver(SMALL, reshaped, lambda s: s.tableau_col(0))

    for name, (problem, options) in SEARCHES.items():
        yield name, repeatable(partial(cs.solve, problem, **options), answer_of)
    yield "integer Solver", on_solver(loose_milp(104), solve, solve)
    yield "two threads", repeatable(partial(solve_two, SMALL), lambda r: [*map(answer_of, r)])


if __name__ == "__main__":
    faults = Faults(sys.argv[1])
    for name, trial in trials():
        print(name, end=": ", flush=True)  # noqa: T201
        print(faults.sweep(trial), flush=True)  # noqa: T201
