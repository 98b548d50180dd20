"""Tableaus against dense algebra, and traces against the textbook."""

import itertools
from fractions import Fraction as F

import numpy as np
import pytest

import cysimplex as cs
from models import assert_proved, optimal_results, random_problem, textbook


def klee_minty(n):
    A = [[2 ** (i - j + 1) if j < i else int(i == j) for j in range(n)] for i in range(n)]
    return cs.Problem(
        2.0 ** np.arange(n)[::-1], A, row_upper=5.0 ** np.arange(1, n + 1), sense="max"
    )


def test_a_textbook_tableau():
    problem = textbook("dual_from_tableau")
    final = cs.tableau(problem, cs.solve(problem).basis, exact=True)
    assert final.reduced_costs.tolist() == [F(-11, 3), 0, 0, F(-2, 3), F(-5, 3)]
    assert [line.split() for line in str(final).splitlines()] == [
        ["basic", "x1", "x2", "x3", "c1", "c2", "value"],
        ["x2", "7/3", "1", "0", "1/3", "1/3", "4"],
        ["x3", "-5/3", "0", "1", "1/3", "-2/3", "1"],
        ["objective", "-11/3", "0", "0", "-2/3", "-5/3", "11"],
    ]
    assert "<td>7/3</td>" in final._repr_html_()
    assert cs.tableau(problem).values.tolist() == [9, 3]


def test_random_tableaus_agree_with_dense_algebra():
    for result in optimal_results(range(80)):
        problem, solver = result.problem, cs.Solver(result.problem, start=result.basis)
        is_surplus = np.isinf(problem.row_upper) & np.isfinite(problem.row_lower)
        full = np.hstack([problem.A.toarray(), np.diag(np.where(is_surplus, -1, 1))])
        costs = np.append(problem.c, np.zeros(len(full)))
        rough, exact = (cs.tableau(problem, result.basis, exact=e) for e in (False, True))
        expected = np.linalg.solve(full[:, rough.basic], full)
        assert {
            type(v)
            for v in [*exact.entries.flat, *exact.values, *exact.reduced_costs, exact.objective]
        } == {F}
        for found in (rough, exact):
            assert found.entries.astype(float) == pytest.approx(expected, abs=1e-8)
            assert found.reduced_costs.astype(float) == pytest.approx(
                costs - costs[found.basic] @ expected, abs=1e-8
            )
            assert float(found.objective) == pytest.approx(result.objective)
        assert rough.values == pytest.approx(exact.values.astype(float), abs=1e-8)
        assert solver.tableau_row(rough.basic[0]) == pytest.approx(expected[0], abs=1e-8)
        for var in range(len(costs)):
            assert solver.tableau_col(var)[rough.basic] == pytest.approx(expected[:, var], abs=1e-8)


@pytest.mark.parametrize("exact", [False, True])
def test_what_has_no_tableau_is_refused(exact):
    problem = cs.Problem(1, [[1, 2], [2, 4]], row_upper=1)
    with pytest.raises(cs.InputError, match="singular"):
        cs.tableau(problem, cs.Basis([1, 1], [2, 2]), exact=exact)
    with pytest.raises(cs.InputError, match="3 basic"):
        cs.tableau(problem, cs.Basis([1, 1], [1, 2]), exact=exact)
    with pytest.raises(cs.SizeLimitError, match="8 entries"):
        cs.tableau(problem, limit=7, exact=exact)
    assert cs.tableau(cs.Problem([1], []), exact=exact).entries.shape == (0, 1)


def test_a_solver_says_why_it_has_no_line():
    solver = cs.Solver(textbook("dual_from_tableau"))
    with pytest.raises(cs.InputError, match="no basis"):
        solver.tableau_col(0)
    solver.solve()
    with pytest.raises(cs.InputError, match=r"'x1'\) is not basic"):
        solver.tableau_row(0)
    with pytest.raises(cs.InputError, match="outside the range 0 to 4"):
        solver.tableau_col(5)
    solver.add_rows([1, 1, 1], upper=9)
    assert solver.tableau_row(5) == pytest.approx([1 / 3, 0, 0, -2 / 3, 1 / 3, 1])


def test_textbook_traces():
    found = cs.trace(textbook("servers"), method="primal", pricing="dantzig")
    assert [step.objective for step in found.steps] == pytest.approx([0, 2400, 8000 / 3])
    assert str(found).splitlines()[2].split() == ["1", "primal", "2", "x2", "c2", "600", "2400"]
    assert "<table>" in found._repr_html_()
    assert len(cs.trace(klee_minty(8)).steps) == 1 + 255
    assert [step.phase for step in cs.trace(textbook("phase_one")).steps][1] == "primal 1"
    assert len(cs.trace(textbook("servers"), start=found.result.basis).steps) == 1
    assert cs.trace(klee_minty(8), iteration_limit=9).result.status == "iteration_limit"


@pytest.mark.parametrize("method", ["primal", "dual"])
def test_each_step_is_one_exchange_and_an_unperturbed_basic_solution(method):
    n_flips = 0
    for seed in range(150):
        problem = random_problem(seed)
        found = cs.trace(problem, method=method, pricing=("dantzig", "bland", "steepest")[seed % 3])
        assert_proved(problem, found.result, cs.solve(problem).status)
        assert len(found.steps) == 1 + found.result.iterations
        for before, step in itertools.pairwise(found.steps):
            after = cs.tableau(problem, step.basis)
            assert set(after.basic) == {*cs.tableau(problem, before.basis).basic, step.entering} - {
                step.leaving
            }
            assert step.phase == "dual 1" or step.objective == pytest.approx(
                after.objective, abs=1e-9
            )
            n_flips += step.entering == step.leaving
    assert n_flips > 0 or method == "dual"
