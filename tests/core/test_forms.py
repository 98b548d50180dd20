"""The dual and the standard form of models with every kind of row and column."""

import numpy as np
import pytest

import cysimplex as cs
from integer_models import small_milp
from models import assert_proved, random_problem, textbook

inf = np.inf


def test_a_textbook_dual():
    dual = textbook("juice").dual()
    assert (dual.row_names, dual.col_names) == (
        textbook("juice").col_names,
        textbook("juice").row_names,
    )
    assert cs.solve(dual).x == pytest.approx([1 / 5, 7 / 5])
    assert dual.dual().A.toarray().tolist() == textbook("juice").A.toarray().tolist()
    assert cs.solve(textbook("both_infeasible").dual()).status == "infeasible"


def test_duals_of_random_models():
    for seed in range(400):
        problem = random_problem(seed)
        result, dual = cs.solve(problem), problem.dual()
        answer, again = cs.solve(dual), cs.solve(dual.dual())
        assert again.status == result.status
        if result.status == "optimal":
            assert (answer.objective, again.objective) == pytest.approx((result.objective,) * 2)
            assert cs.check_optimality(problem, answer.duals)
            assert cs.check_optimality(problem, again.x[: len(result.x)])
        else:
            assert answer.status == "infeasible" or (answer.status, result.status) == (
                "unbounded",
                "infeasible",
            )


def test_extra_multipliers_have_names_of_their_own():
    problem = cs.Problem(
        1,
        [[1, 1], [1, 0]],
        row_lower=[1, 0],
        row_upper=[2, inf],
        col_lower=[3, 4],
        col_upper=[5, 4],
        row_names=["r", "r.upper"],
        col_names=["x", "y"],
    )
    assert problem.dual().col_names == ("r", "r.upper", "x.lower", "y.value", "x.upper", "r.upper_")


@pytest.mark.parametrize("make", [random_problem, small_milp])
def test_standard_forms_lead_back_to_a_proof(make):
    for seed in range(300):
        problem = make(seed)
        if problem.integrality is not None and (problem.integrality > 1).any():
            with pytest.raises(cs.InputError, match="semi-continuous"):
                problem.standard_form()
            continue
        form, expected = problem.standard_form(), cs.solve(problem, gap=0)
        standard = form.problem
        assert (standard.sense, set(standard.col_lower), set(standard.col_upper)) == (
            "min",
            {0},
            {inf},
        )
        assert np.array_equal(standard.row_lower, standard.row_upper)
        found = cs.solve(standard, gap=0)
        result = form.original_result(found)
        assert result.status == expected.status
        if result.x is not None:
            assert form.original_x(found.x).tolist() == result.x.tolist()
        if result.x is not None or problem.integrality is None:
            assert_proved(problem, result, objective=expected.objective)


def test_what_has_no_such_form_is_refused():
    with pytest.raises(cs.InputError, match=r"relaxed\(\)\.dual"):
        textbook("knapsack").dual()
    with pytest.raises(cs.InputError, match="column 0 has a lower bound of inf"):
        cs.Problem(1, [[1]], col_lower=inf).standard_form()
    with pytest.raises(cs.InputError, match="not for this standard form"):
        textbook("juice").standard_form().original_result(cs.solve(textbook("juice")))


def test_an_integer_bound_that_is_whole_but_for_rounding_stays_so():
    form = cs.Problem([1], [[1]], col_lower=0.1 * 3 * 10, integrality=1).standard_form()
    assert cs.solve(form.problem).objective == 3
