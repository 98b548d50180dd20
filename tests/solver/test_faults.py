"""Big Ms, huge bounds, ill-conditioning at any size, and the tolerances that users ask for."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import cysimplex as cs
from models import assert_proved, public_models
from stress.disguises import with_huge_bounds
from stress.large import built, parts_of

inf = np.inf
FAULTS = Path(__file__).parents[1] / "data" / "faults"
EXPECTED = list(csv.DictReader((FAULTS / "expected.csv").read_text().splitlines()))
HUGE = [1e9, 1e15, 2.0**63]


@pytest.mark.parametrize("options", [{}, {"presolve": False}, {"heuristics": False}], ids=str)
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_the_samples(row, options):
    problem = cs.read(FAULTS / row["file"])
    result = cs.solve(problem, gap=0, node_limit=50_000, **options)
    if "odd_sum" in row["file"] and "presolve" in options:  # only divisibility can show it
        assert result.x is None
        return
    assert result.status == row["status"]
    if row["objective"]:
        assert result.objective == pytest.approx(float(row["objective"]), abs=1e-5)
        assert cs.verify(problem, result, tolerance=1e-7).ok


@pytest.mark.parametrize("upper", [1e3, 1e8, 1e12, 1e15, 2.0**63])
def test_an_implication_keeps_its_side_whatever_the_bound(upper):
    model = cs.Model()
    x, is_small = model.add_var(upper=upper), model.add_var(binary=True)
    model.add_implication(is_small, x <= 7.3)
    model.add_implication(1 - is_small, x <= 2.1)
    model.maximize(x - 5 * is_small)
    result = model.solve(gap=0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2.3, abs=1e-7))


@pytest.mark.parametrize("huge", HUGE[1:])
@pytest.mark.parametrize(("folder", "seconds"), [("netlib", 1), ("miplib", 0.5)])
def test_huge_bounds_for_none_change_no_answer(shared, folder, seconds, huge):
    n_models = 0
    for name, given, _ in public_models(shared, folder, seconds):
        problem = built(*parts_of(given))
        first, second = cs.solve(problem), cs.solve(bounded := with_huge_bounds(problem, huge))
        assert second.objective == pytest.approx(
            first.objective, rel=2e-4 if first.gap is not None else 1e-9
        ), name
        assert cs.verify(bounded, second).ok, name
        n_models += 1
    assert n_models > 10


@pytest.mark.parametrize("integrality", [None, [1, 0, 0]])
@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("huge", [2e9, 1e12, 1e15])
def test_a_huge_bound_that_matters_holds(huge, presolve, integrality):
    """The third column has no need of its bounds, and stays away from them."""
    problem = cs.Problem(
        [1, 1, 0],
        [[1, -2, 0], [0, 0, 1]],
        row_lower=[0, -huge],
        row_upper=[0, huge],
        col_lower=-huge,
        col_upper=huge,
        sense="max",
        integrality=integrality,
    )
    result = cs.solve(problem, presolve=presolve, gap=0)
    assert (result.status, result.x[:2].tolist()) == ("optimal", [huge, huge / 2])
    assert cs.verify(problem, result).ok
    assert integrality or result.x[2] == 0


def test_many_huge_bounds_that_matter_take_few_rounds():
    A = np.eye(300) - np.eye(300, k=1)
    problem = cs.Problem(np.ones(300), A[:-1], row_upper=1, col_upper=3e9, sense="max")
    assert_proved(problem, result := cs.solve(problem), "optimal", 9e11)
    assert cs.solve(problem, start=result.basis).iterations == 0


@pytest.mark.parametrize("huge", HUGE)
def test_a_solver_takes_huge_bounds_as_edits(huge):
    problem = cs.Problem([1, 1, 1], [[1, 1, 1], [1, -1, 2]], row_lower=[2.1, 6.3], col_lower=-9)
    solver = cs.Solver(problem)
    solver.solve()
    solver.set_col_bounds([0, 1, 2], -huge, huge)
    for edit in (lambda: None, lambda: solver.add_rows([1, 3, -1], 8.7, huge)):
        edit()
        assert_proved(solver.problem, result := solver.solve(), "optimal", 2.1)
        assert abs(result.x).max() < 100
    again = cs.solve(solver.problem, start=result.basis)
    assert (again.iterations, again.x) == (0, pytest.approx(result.x))


@pytest.mark.parametrize("upper", HUGE)
def test_a_semi_continuous_column_with_a_huge_end(upper):
    problem = cs.Problem([1], [[1]], row_lower=0.5, col_lower=2.5, col_upper=upper, integrality=2)
    assert cs.solve(problem).objective == pytest.approx(2.5)


def is_feasible(problem, x):
    """By the check that an integer optimum gets, which is of the point alone."""
    problem = replace(problem, integrality=np.arange(len(x)) == 0)
    claim = cs.Result(problem=problem, status=cs.Status.OPTIMAL, x=x, objective=0)
    return cs.verify(problem, claim).ok


@pytest.mark.parametrize("miss", [2, 0.1, 1e-3])
@pytest.mark.parametrize("M", [1e4, 1e7, 1e9, 1e12])
def test_a_big_m_buys_no_allowance(M, miss):
    problem = cs.Problem(0, [[M, 1, -1]], row_upper=M - 4, col_upper=[1, inf, inf])
    assert is_feasible(problem, [1, 3, 7])
    assert not is_feasible(problem, [1, 3, 7 - miss])
    assert not is_feasible(problem, [1, 0, 4 - miss])


@pytest.mark.parametrize("far", [1e12, 1e15, 1e18])
def test_huge_values_that_cancel_cannot_hide_a_term_or_a_side(far):
    problem = cs.Problem(0, [[0, 1, 1, 1]], row_lower=2, row_upper=2, col_lower=-inf)
    assert is_feasible(problem, [0, far, -far, 2])
    assert is_feasible(problem, [0, far, 2, -far])
    assert not is_feasible(problem, [0, far, -far, 0])
    assert not is_feasible(problem, [0, far, 1.9, -far])


@pytest.mark.parametrize("side", [1e3, 1e6, 1e9, 1e11])
def test_a_large_side_or_bound_buys_little(side):
    for problem in (
        cs.Problem(0, [[0, 1]], row_upper=side),
        cs.Problem([0, 0], [], col_upper=side),
    ):
        assert is_feasible(problem, [0, np.nextafter(side, inf)])
        assert not is_feasible(problem, [0, side + 1e-3])


def test_the_last_bits_of_a_large_point_are_forgiven():
    problem = cs.Problem([1, 1], [[0.3, 0.7], [1, -3]], row_lower=[1e15, 0], row_upper=[inf, 0])
    assert_proved(problem, cs.solve(problem), "optimal", 2.5e15)


def test_huge_multipliers_that_cancel_prove_nothing():
    problem = cs.Problem([-1, 0], [[1, 1], [1, 1]], row_lower=1, row_upper=1)
    claim = cs.Result(
        problem=problem, status=cs.Status.OPTIMAL, x=[0, 1], objective=0, duals=[1e15, -1e15]
    )
    assert not cs.verify(problem, claim).ok
    M = 1e15
    feasible = cs.Problem(0, [[M + 4], [-M]], row_lower=[M + 3, -M], col_upper=1)
    claim = cs.Result(problem=feasible, status=cs.Status.INFEASIBLE, farkas=[1, 1])
    assert not cs.verify(feasible, claim).ok


def test_a_large_offset_buys_no_gap():
    problem = cs.Problem([1], [[1]], row_upper=5, offset=1e9)
    claim = cs.Result(
        problem=problem, status=cs.Status.OPTIMAL, x=[3], objective=1e9 + 3, duals=[0]
    )
    assert not cs.verify(problem, claim).ok


def test_large_costs_do_not_hide_a_better_solution():
    rng = np.random.default_rng(0)
    for _ in range(20):
        extra, weights = rng.integers(1, 9, (2, 12))
        best = cs.solve(
            base := cs.Problem(
                extra,
                [np.ones(12), weights],
                row_lower=[5, 25],
                row_upper=[5, inf],
                col_upper=1,
                integrality=1,
            ),
            gap=0,
        )
        dear = cs.solve(replace(base, c=extra + 1e10), gap=0)
        assert dear.objective == 5e10 + best.objective


def short_by(miss, integrality=None):
    return cs.Problem(
        [1, 1],
        [[1, 1], [1, 1]],
        row_lower=[1 + miss, -inf],
        row_upper=[inf, 1],
        integrality=integrality,
    )


@pytest.mark.parametrize("integrality", [None, [1, 0], [1, 1]])
@pytest.mark.parametrize(
    ("miss", "tolerance", "status"),
    [
        (1e-5, 1e-7, "infeasible"),
        (1e-5, 1e-4, "optimal"),
        (1e-8, 1e-7, "optimal"),
        (1e-8, 1e-10, "infeasible"),
    ],
)
def test_the_primal_tolerance_decides(miss, tolerance, status, integrality):
    result = cs.solve(problem := short_by(miss, integrality), primal_tolerance=tolerance)
    assert result.status == status
    assert result.x is None or cs.verify(problem, result, tolerance=tolerance).ok


def test_a_tight_tolerance_is_not_lost_in_presolve():
    problem = cs.Problem([1], [[1]], row_upper=3 - 1e-8, integrality=1, sense="max")
    assert cs.solve(problem).objective == 3
    assert cs.solve(problem, primal_tolerance=1e-10).objective == 2


@pytest.mark.parametrize("tolerance", [1e-9, 1e-11])
def test_netlib_is_proved_at_the_tolerance_asked_for(shared, tolerance):
    for name, problem, _ in public_models(shared, "netlib", 0.3):
        result = cs.solve(problem, primal_tolerance=tolerance, dual_tolerance=tolerance)
        assert cs.verify(problem, result, tolerance=tolerance).ok, name


def test_the_dual_tolerance_decides():
    problem = cs.Problem([1, -1e-13 - 1], [[1, -1]], row_lower=0)
    assert cs.solve(problem).status == "optimal"
    problem = cs.Problem([1, -1e-11 / 2 - 1], [[1, -1]], row_lower=0)
    assert cs.solve(problem, dual_tolerance=1e-12).status == "unbounded"


def test_the_integer_tolerance_decides_only_if_no_whole_point_exists():
    nearly = cs.Problem([1], [[1]], row_lower=2.9995, row_upper=2.9999, integrality=1)
    assert cs.solve(nearly).status == "infeasible"
    result = cs.solve(nearly, integer_tolerance=1e-3)
    assert (result.status, result.x) == ("optimal", pytest.approx([2.9995]))
    assert cs.verify(nearly, result, tolerance=1e-3).ok
    assert cs.solve(replace(nearly, row_upper=9), integer_tolerance=1e-3).x.tolist() == [3]


@pytest.mark.parametrize("name", ["primal_tolerance", "dual_tolerance", "integer_tolerance"])
@pytest.mark.parametrize("value", [0, -1, 0.5, inf, np.nan, "1e-6", None])
def test_a_bad_tolerance_is_refused_by_name(name, value):
    with pytest.raises(cs.Error, match=name):
        cs.solve(short_by(0), **{name: value})


def test_every_way_in_passes_the_tolerance_on(tmp_path, capsys):
    from cysimplex.cli import main

    problem, loose = short_by(1e-5), {"primal_tolerance": 1e-4}
    solver = cs.Solver(problem)
    assert [solver.solve(**given).status for given in ({}, loose)] == ["infeasible", "optimal"]
    assert solver.solve_scenarios(c=[[1, 2]], **loose)[0].status == "optimal"
    assert cs.solve_many([problem], **loose)[0].status == "optimal"
    arguments = [1, 1], [[-1, -1], [1, 1]], [-1 - 1e-5, 1]
    assert cs.linprog(*arguments).status == 2
    assert cs.linprog(*arguments, options={"primal_feasibility_tolerance": 1e-4}).status == 0
    assert cs.linprog(*arguments, method="simplex", options={"tol": 1e-4}).status == 0
    constraints = problem.A.toarray(), problem.row_lower, problem.row_upper
    assert cs.milp([1, 1], constraints=constraints, options=loose).status == 0
    cs.write(problem, path := tmp_path / "short.lp")
    main(["solve", str(path), "--primal-tolerance", "1e-4"])
    assert "optimal" in capsys.readouterr().out


@pytest.mark.parametrize(("entry", "big_m"), [(0.5, 1e15), (0.01, 1e12), (1e-5, 1e9)])
def test_a_small_entry_is_no_multiple_of_a_big_m(entry, big_m):
    bounds = {"col_lower": [-20, 0], "col_upper": [30, 1], "integrality": [1, 1]}
    problem = cs.Problem([4, 15], [[-entry, big_m]], row_lower=16 * entry, **bounds)
    assert cs.solve(problem).objective == -80


@pytest.mark.parametrize("penalty", [1e9, 1e13, 1e15])
def test_a_small_cost_is_no_multiple_of_a_penalty(penalty):
    problem = cs.Problem(
        [0.75, -0.75, 1.25, 0.25, penalty, penalty],
        [[0, 2, -3, -5, 1, -5]],
        row_upper=-53,
        col_lower=[-2, -2, 0, 0, 0, 0],
        col_upper=[20, 20, 20, 10, 1, 1],
        integrality=[1] * 6,
    )
    assert cs.solve(problem).objective == 2.25


def test_a_bound_from_a_row_is_rounded_outward():
    problem = cs.Problem(
        [-1, 0, 1],
        [[0, 7, 0], [4, 7, 6]],
        row_lower=[7_000_000_005, 7_000_000_035],
        row_upper=[7_000_000_006, 7_000_000_035],
        col_upper=[20, inf, 20],
        integrality=[1, 0, 1],
    )
    assert cs.solve(problem).objective == -5


def test_a_cancelled_reduced_cost_is_charged_for_its_columns_magnitude():
    shift = np.array([0, 0, -1.7e12, 0])
    A, c = np.array([[-2, 2, 3, 0], [0, 0, 2, 1], [-4, 6, -2, -6]]), np.array([1, 1, 1, -3])
    problem = cs.Problem(
        c,
        A,
        row_lower=A @ shift + [-7, -9, 36],
        row_upper=A @ shift + [-7, -9, 43],
        col_lower=shift + np.array([0, 0, -20, -3]),
        col_upper=shift + np.array([10, 9, 20, 9]),
        integrality=[1, 0, 0, 1],
        offset=-c @ shift,
    )
    assert cs.solve(problem).objective == pytest.approx(4, abs=1e-2)


def test_lazy_constraints_may_be_what_keeps_a_model_from_its_huge_bounds():
    problem = cs.Problem(
        [-5, -1, -4, 2],
        [[1.5, 0.5, -0.5, 0]],
        row_lower=3,
        row_upper=3,
        col_lower=[0, 0, -1e15, 0],
        col_upper=[1e15, 7, 1e15, 6],
        integrality=[0, 0, 0, 1],
    )
    result = cs.solve(problem, lazy_constraints=lambda x: [([3, 2, 3, 3], -inf, 61)])
    assert result.objective == pytest.approx(-1055 / 12)


@pytest.mark.parametrize(("big_m", "is_leak"), [(10, False), (1e6, True), (1e9, True)])
def test_verify_refuses_a_leak_through_a_big_m(big_m, is_leak):
    problem = cs.Problem([-1, 100], [[1, -big_m]], row_upper=0, integrality=[0, 1])
    x = np.array([5e-7 * big_m, 5e-7])
    claim = cs.Result(problem=problem, status=cs.Status.OPTIMAL, objective=problem.c @ x, x=x)
    verdict = cs.verify(problem, claim)
    assert ("not rounded" in verdict.message, verdict.ok) == (is_leak, not is_leak)
