"""A model past the limit is refused before anything of its size is allocated."""

import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import cysimplex as cs
from lpcore.base.limits import MAX_ITEMS, check_size

PAST = MAX_ITEMS + 1
NEARLY = MAX_ITEMS - 4  # a matrix this long is within the limit, but not when joined to PROBLEM
PROBLEM = cs.Problem([-1, -2], [[1, 1], [1, 0]], row_upper=[4, 3])


def view(*shape, item=1.0):
    return np.broadcast_to(item, shape)


def one_entry(*shape):
    return sp.coo_array(([1.0], ([0], [0])), shape=shape)


def assert_refused(call, message=f"at most {MAX_ITEMS:,}"):
    tracemalloc.start()
    try:
        with pytest.raises(cs.InputError, match=message):
            call()
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


CALLS = {
    "tall": lambda: cs.Problem(1, one_entry(PAST, 1)),
    "wide": lambda: cs.Problem(1, one_entry(1, PAST)),
    "square": lambda: cs.Problem(1, one_entry(MAX_ITEMS // 2, MAX_ITEMS // 2)),
    "by columns": lambda: cs.Problem(1, one_entry(PAST, 1).tocsc()),
    "by rows": lambda: cs.Problem(1, one_entry(1, PAST).tocsr()),
    "by keys": lambda: cs.Problem(1, sp.dok_array((PAST, 2))),
    "by diagonals": lambda: cs.Problem(1, sp.dia_array((PAST, 2))),
    "no columns": lambda: cs.Problem([], np.empty((PAST, 0))),
    "dense view": lambda: cs.Problem(1, view(10**5, 10**5)),
    "view of objects": lambda: cs.Problem(1, view(10**5, 10**5, item=np.array(1, dtype=object))),
    "costs": lambda: cs.Problem(view(PAST), [[1]]),
    "range": lambda: cs.Problem(range(10**30), [[1]]),
    "bounds": lambda: cs.Problem([1], [[1]], col_upper=view(PAST)),
    "entries": lambda: cs.SparseMatrix(view(NEARLY), view(NEARLY, item=0), [0, NEARLY], (9, 1)),
    "linprog c": lambda: cs.linprog(view(PAST)),
    "linprog A": lambda: cs.linprog([1], A_ub=one_entry(PAST, 1), b_ub=view(PAST)),
    "linprog view": lambda: cs.linprog([1], A_eq=view(PAST, 1), b_eq=[1]),
    "milp": lambda: cs.milp([1], constraints=[(one_entry(PAST, 1), 0, 1)]),
}
EDITS = {
    "rows": lambda solver: solver.add_rows(one_entry(NEARLY, 2)),
    "columns": lambda solver: solver.add_cols(0, one_entry(2, NEARLY), integrality=1),
    "view": lambda solver: solver.add_rows(view(PAST, 2)),
    "indices": lambda solver: solver.delete_rows(view(PAST, item=0)),
    "scenarios": lambda solver: solver.solve_scenarios(c=view(PAST, 2)),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_model_past_the_limit_is_refused(name):
    assert_refused(CALLS[name])


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_past_the_limit_changes_nothing(name):
    solver = cs.Solver(PROBLEM)
    assert_refused(lambda: EDITS[name](solver))
    assert solver.problem is PROBLEM
    assert solver.solve().objective == -8


@pytest.mark.parametrize("shape", [2 * MAX_ITEMS, (10**6, 10**6), (2**62, 2**62)])
def test_too_many_variables_are_refused(shape):
    assert_refused(lambda: cs.Model().add_vars(shape), "at most")


def test_the_limit_is_exact_and_documented():
    check_size(1, 2, MAX_ITEMS - 3)
    with pytest.raises(ValueError, match=re.escape("1 rows, 2 columns and 999,999,998 nonzeros")):
        check_size(1, 2, MAX_ITEMS - 2)
    assert np.iinfo(np.intc).max > 2 * MAX_ITEMS + 2
    assert f"{MAX_ITEMS:,}" in (Path(__file__).parents[2] / "docs/reference/problem.md").read_text()
