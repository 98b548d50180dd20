"""Ranges and prices, against the textbook and against re-solves inside and just outside them."""

import numpy as np
import pytest

import cysimplex as cs
from models import altered, extended_value, optimal_results, public_models, textbook

inf = np.inf


def with_cost(problem, col, value):
    return altered(problem, c={col: value})


def with_side(problem, row, old, value):
    names = [name for name in ("row_lower", "row_upper") if getattr(problem, name)[row] == old]
    return altered(problem, **{name: {row: value} for name in names})


def ranges_of(report, cols, rows):
    """Yield each range with its present value, its objectives, its rate and a way to change it."""
    problem = report.result.problem
    for col in cols:
        ends, rate = (report.cost_lower[col], report.cost_upper[col]), report.result.x[col]
        yield (
            problem.c[col],
            ends,
            report.cost_objectives[col],
            rate,
            lambda v, col=col: with_cost(problem, col, v),
        )
        for name, status in (("col_lower", 0), ("col_upper", 2)):
            value, rests = (
                getattr(problem, name)[col],
                report.result.basis.col_status[col] == status,
            )
            ends, objectives = (
                getattr(report, f"{name}_{part}")[col] for part in ("range", "objectives")
            )
            rate = report.reduced_costs[col] * rests
            yield (
                value,
                ends,
                objectives,
                rate,
                lambda v, col=col, name=name: altered(problem, **{name: {col: v}}),
            )
    for row in rows:
        side, ends = report.rhs[row], (report.rhs_lower[row], report.rhs_upper[row])
        if np.isfinite(side):
            yield (
                side,
                ends,
                report.rhs_objectives[row],
                report.duals[row],
                lambda v, row=row, side=side: with_side(problem, row, side, v),
            )


def keeps_basis(problem, basis):
    """Whether the basis is still optimal: nothing pivots, and no column changes its bound."""
    result = cs.solve(problem, start=basis, iteration_limit=0)
    moved = (result.basis or basis).col_status != basis.col_status
    turned = (result.basis or basis).row_status != basis.row_status
    moved &= problem.col_lower < problem.col_upper
    turned &= problem.row_lower < problem.row_upper
    return result.status == "optimal" and not moved.any() and not turned.any()


def check_ranges(report, cols, rows):
    """Return how many ends were found to be tight, and how many were not."""
    result, n_tight, n_loose = report.result, 0, 0
    for value, ends, objectives, rate, change in ranges_of(report, cols, rows):
        assert ends[0] - 1e-7 * max(1, abs(value)) <= value or value == -inf
        assert value <= ends[1] + 1e-7 * max(1, abs(value)) or value == inf
        for way, end, objective in zip((-1, 1), ends, objectives, strict=True):
            if np.isinf(end) and np.isinf(value):
                continue
            if abs(end) > 1e9:
                end, objective = value + way * 100, result.objective + way * 100 * rate
            else:
                step = way * 1e-2 * max(1, abs(end))
                is_loose = keeps_basis(change(end + step), result.basis)
                n_tight, n_loose = n_tight + (not is_loose), n_loose + is_loose
            share = 1 if np.isinf(value) else 0.99
            inside = cs.solve(change(end if share == 1 else value + share * (end - value)))
            expected = result.objective + share * (objective - result.objective)
            assert inside.objective == pytest.approx(expected, rel=1e-6, abs=1e-6)
    return n_tight, n_loose


def check_prices(report, rows, step, rel):
    problem, n_split = report.result.problem, 0
    for row in rows:
        side = report.rhs[row]
        for way, price in ((-1, report.price_down[row]), (1, report.price_up[row])):
            if np.isfinite(side):
                moved = cs.solve(
                    with_side(problem, row, side, side + way * step), start=report.result.basis
                )
                quotient = (extended_value(moved) - report.result.objective) / (way * step)
                assert quotient == pytest.approx(price, rel=rel, abs=rel), row
        n_split += not np.isclose(report.price_down[row], report.price_up[row])
    return n_split


@pytest.mark.parametrize(
    ("name", "x", "duals"),
    [
        ("juice", [6 / 5, 8 / 5], [1 / 5, 7 / 5]),
        ("cloud", [50, 125], [10, 7]),
        ("dual_from_tableau", [0, 4, 1], [2 / 3, 5 / 3]),
        ("free_optimum", [11 / 5, -2 / 5], [2 / 5, 1 / 5]),
    ],
)
def test_textbook_duals(name, x, duals):
    report = cs.sensitivity(cs.solve(textbook(name)))
    assert report.result.x == pytest.approx(x)
    assert report.duals[: len(duals)] == pytest.approx(duals)
    assert not report.is_degenerate
    assert name != "dual_from_tableau" or report.reduced_costs[0] == pytest.approx(-11 / 3)


def test_ranges_by_hand():
    report = cs.sensitivity(cs.solve(textbook("servers")))
    assert [*report.cost_lower, *report.cost_upper] == pytest.approx([2, 1.5, 8, 6])
    assert report.reduced_costs.tolist() == [0, 0]
    assert report.rhs_lower == pytest.approx([600, 800, 800 / 3])
    assert report.rhs_upper == pytest.approx([1200, 2000, inf])
    assert report.slack == pytest.approx([0, 0, 400 / 3])
    assert report.rhs_objectives.ravel() == pytest.approx([2400, 2800, 2000, 4000, *[8000 / 3] * 2])


def test_ranges_of_random_degenerate_models_are_exact():
    counts = np.zeros(2, dtype=int)
    for result in optimal_results(range(150), largest=9):
        n_rows, n_cols = result.problem.A.shape
        counts += check_ranges(cs.sensitivity(result), range(n_cols), range(n_rows))
    assert counts[0] > 1000
    assert counts[1] == 0


def test_one_sided_prices_of_random_degenerate_models():
    n_split = 0
    for result in optimal_results(range(300)):
        report = cs.sensitivity(result, one_sided=True)
        n_rows_split = check_prices(report, range(len(report.duals)), 1e-4, 1e-4)
        assert report.is_degenerate or not n_rows_split
        n_split += n_rows_split
    assert n_split > 100


def test_netlib(shared):
    rng, counts = np.random.default_rng(0), np.zeros(2, dtype=int)
    for _, problem, _ in public_models(shared, "netlib", 0.02):
        report = cs.sensitivity(cs.solve(problem))
        n_rows, n_cols = problem.A.shape
        counts += check_ranges(report, rng.choice(n_cols, 3), rng.choice(n_rows, 3))
    assert counts[0] > 200
    assert counts[1] <= 0.02 * counts[0]  # a step of 1% can stay within the solver's tolerance


@pytest.mark.parametrize("name", ["afiro", "sc50a", "sc105", "kb2", "recipe", "scagr7"])
def test_one_sided_prices_on_netlib(shared, name):
    problem = cs.read(shared / "instances" / "netlib" / f"{name}.mps.gz")
    check_prices(
        cs.sensitivity(cs.solve(problem), one_sided=True), range(problem.A.shape[0]), 1e-3, 1e-3
    )


def test_a_degenerate_price_is_flagged_and_split():
    problem = cs.Problem([1], [[1], [1]], row_upper=4, sense="max")
    report = cs.sensitivity(cs.solve(problem), one_sided=True)
    assert (report.price_down.tolist(), report.price_up.tolist()) == ([1, 1], [0, 0])
    assert "degenerate" in str(report)
    assert cs.sensitivity(cs.solve(problem)).price_up is None


def test_an_integer_result_has_its_integers_fixed():
    result = cs.solve(textbook("branch_mixed"))
    report = cs.sensitivity(result)
    assert report.integers_fixed
    assert "integers fixed" in str(report)
    assert report.result.x == pytest.approx([2, 0, 3, 0.2])
    assert cs.verify(report.result.problem, report.result).ok


def test_a_semi_continuous_column_stays_off():
    problem = cs.Problem([1, 3], [[1, 1]], row_lower=1, col_lower=[5, 0], integrality=[2, 0])
    assert cs.sensitivity(cs.solve(problem)).duals.tolist() == [3]


@pytest.mark.parametrize(
    ("name", "options", "status"),
    [
        ("farkas", {}, "infeasible"),
        ("ray", {}, "unbounded"),
        ("cloud", {"iteration_limit": 0}, "iteration_limit"),
    ],
)
def test_a_result_without_an_optimum_is_refused(name, options, status):
    with pytest.raises(cs.InputError, match=f"needs an optimum, but the status is {status}"):
        cs.sensitivity(cs.solve(textbook(name), **options))
    with pytest.raises(cs.InputTypeError, match="must be a Result"):
        cs.sensitivity(textbook(name))


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0)])
def test_empty_models(shape):
    report = cs.sensitivity(cs.solve(cs.Problem(1, np.zeros(shape))), one_sided=True)
    assert report.rhs_lower.shape == shape[:1]
    assert report.cost_lower.tolist() == [0] * shape[1]
    assert "shadow price" in str(report)


def test_reports_keep_names_as_text():
    names = {"col_names": ["<b>$a$", "x\n\x1b[2J"], "row_names": ["r&d"]}
    report = cs.sensitivity(cs.solve(cs.Problem([1, 2], [[1, 1]], row_lower=1, **names)))
    assert "\x1b" not in str(report)
    assert "<b>" not in report._repr_html_()
    assert "$a$" not in report._repr_html_()
    assert "r&amp;d" in report._repr_html_()
    assert report.to_pandas("rows").loc["r&d", "shadow price"] == 1
    assert report.to_pandas("cols").index.tolist() == names["col_names"]
    with pytest.raises(cs.InputError, match="did you mean 'rows'"):
        report.to_pandas("row")
