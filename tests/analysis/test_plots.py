"""What the pictures show, read back from their artists."""

import io
import itertools
import runpy
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import cysimplex as cs
from cysimplex.analysis.plots import region
from integer_models import knapsacks
from models import textbook

matplotlib = pytest.importorskip("matplotlib")
Figure = pytest.importorskip("matplotlib.figure").Figure

inf = np.inf
DOCS = Path(__file__).parents[2] / "docs"
SERVERS = textbook("servers")
NO_ROWS = np.zeros((0, 2))


@pytest.fixture
def ax():
    return Figure().subplots()


def drawn(ax, gid):
    """The points of the artists with this id."""
    parts = [line.get_xydata() for line in ax.lines if line.get_gid() == gid]
    parts += [patch.get_xy() for patch in ax.patches if patch.get_gid() == gid]
    points = np.concatenate([np.empty((0, 2)), *parts])
    return points[~np.isnan(points).any(axis=1)]


def as_set(points, digits=2):
    return set(map(tuple, np.round(np.array(points, dtype=float), digits).tolist()))


def has(ax, gid):
    return any(artist.get_gid() == gid for artist in ax.get_children())


def texts(ax):
    return [text.get_text().strip() for text in ax.texts]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def in_view(ax, points):
    low, high = np.array([ax.get_xlim(), ax.get_ylim()]).T
    return ((low <= points) & (points <= high)).all(axis=-1)


def rendered(ax):
    file = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(file, format="svg")
    return file.getvalue()


def test_the_region_optimum_and_pivots_of_a_textbook_model(ax):
    assert cs.plot_region(SERVERS, ax, path=cs.trace(SERVERS)) is ax
    best = 800 / 3, 1400 / 3
    assert as_set(drawn(ax, "region")) == as_set([(0, 0), (400, 0), (400, 200), best, (0, 600)])
    np.testing.assert_allclose(drawn(ax, "optimum"), [best])
    np.testing.assert_allclose(drawn(ax, "path"), [(0, 0), (0, 600), best], atol=1e-9)
    np.testing.assert_allclose(drawn(ax, "best level") @ [3, 4], 8000 / 3)
    assert as_set((drawn(ax, "levels") @ [3, 4] / 1000)[:, None]) <= as_set(np.c_[-1:6])
    assert {"0", "1", "2", "1000", "c2: x1 + 2 x2 ≤ 1200"} <= set(texts(ax))
    assert ax.get_title() == "maximize 3 x1 + 4 x2\noptimum 2666.67 at (266.667, 466.667)"


@pytest.mark.parametrize("sense", ["min", "max"])
def test_the_arrow_points_to_better_values(ax, sense):
    cs.plot_region(cs.Problem([3, -4], NO_ROWS, col_upper=[1, 50], sense=sense), ax)
    (arrow,) = (patch for patch in ax.patches if patch.get_gid() == "direction")
    tail, head = arrow.get_path().vertices[:2]
    assert ((head - tail) @ [3, -4] > 0) == (sense == "max")


def random_model(seed):
    rng = np.random.default_rng(seed)
    n_rows = rng.integers(0, 5)
    upper = rng.integers(-2, 12, n_rows)
    return cs.Problem(
        rng.integers(-2, 3, 2),
        rng.integers(-3, 4, (n_rows, 2)),
        row_lower=upper - rng.choice([0, 6, inf, inf, inf, inf], n_rows),
        row_upper=upper,
        col_lower=rng.choice([0, -2, -inf], 2),
        col_upper=rng.choice([5, inf], 2),
        integrality=int(seed % 3 == 0),
    )


def is_feasible(problem, points):
    values = np.c_[points, points @ problem.A.toarray().T]
    lower = np.r_[problem.col_lower, problem.row_lower]
    upper = np.r_[problem.col_upper, problem.row_upper]
    return ((lower - 1e-7 <= values) & (values <= upper + 1e-7)).all(axis=1)


def vertices(problem):
    rows = np.tile(np.r_[np.eye(2), problem.A.toarray()], (2, 1))
    sides = np.r_[problem.col_lower, problem.row_lower, problem.col_upper, problem.row_upper]
    pairs = map(list, itertools.combinations(np.flatnonzero(np.isfinite(sides)), 2))
    points = [
        np.linalg.solve(rows[k], sides[k]) for k in pairs if abs(np.linalg.det(rows[k])) > 0.5
    ]
    points = np.reshape(points, (-1, 2))
    return points[is_feasible(problem, points)]


@pytest.mark.parametrize("seed", range(30))
def test_every_vertex_and_integer_point_is_shown_and_nothing_else(ax, seed):
    problem = random_model(seed)
    cs.plot_region(problem, ax)
    corners, expected = drawn(ax, "region"), vertices(problem)
    assert (len(corners) == 0) == (cs.solve(problem.relaxed()).status == "infeasible")
    assert is_feasible(problem, corners).all()
    assert in_view(ax, expected).all()
    assert as_set(corners[in_view(ax, corners)] + 1e-6) == as_set(expected + 1e-6)
    if has(ax, "lattice"):
        grid = np.mgrid[-150:151, -150:151].reshape(2, -1).T
        whole = grid[in_view(ax, grid) & is_feasible(problem, grid)]
        assert as_set(drawn(ax, "feasible points")) == as_set(whole)


@pytest.mark.parametrize(
    ("A", "sides", "corners"),
    [([[1, 1]], [3], [(0, 3), (3, 0)]), ([[1, 1], [1, -1], [0.1, 0.2]], [3, 1, 0.4], [(2, 1)])],
)
def test_a_segment_or_a_point_is_visible(ax, A, sides, corners):
    cs.plot_region(cs.Problem([1, 2], A, row_lower=sides, row_upper=sides), ax)
    (line,) = (line for line in ax.lines if line.get_gid() == "region")
    assert as_set(line.get_xydata()) == as_set(corners)
    assert (line.get_marker() == "o") == (len(corners) == 1)


def test_a_half_plane_has_a_line_of_optima(ax):
    cs.plot_region(cs.Problem([1, 2], [[1, 2]], row_lower=3, col_lower=-inf), ax)
    np.testing.assert_allclose(drawn(ax, "tie") @ [1, 2], [3, 3])
    assert not in_view(ax, drawn(ax, "region")).any()


def test_the_whole_plane_has_a_ray(ax):
    cs.plot_region(cs.Problem([1, 2], NO_ROWS, col_lower=-inf), ax)
    assert len(as_set(drawn(ax, "region"))) == 4
    assert has(ax, "ray")
    assert ax.get_title().endswith("unbounded")


def test_an_empty_region_shows_its_conflict(ax):
    cs.plot_region(cs.Problem(1, [[1, 1], [1, -2], [-2, 1], [1, 0]], row_upper=[2, -2, -2, 9]), ax)
    assert sum(patch.get_gid() == "conflict" for patch in ax.patches) == 3
    assert in_view(ax, np.array([(2, 2), (2 / 3, 4 / 3), (4 / 3, 2 / 3)])).all()
    assert not has(ax, "region")


@pytest.mark.parametrize(
    "parts",
    [{"row_lower": 1}, {"col_lower": 2, "col_upper": 1}, {"col_lower": inf}, {"row_upper": -inf}],
)
def test_bounds_that_cross_or_have_no_line_leave_nothing(ax, parts):
    cs.plot_region(cs.Problem(1, [[0, 0]], **parts), ax)
    assert ax.get_title().endswith("\ninfeasible")
    assert not has(ax, "region")


@pytest.mark.parametrize("far", [1e6, -1e9, 1e12])
def test_a_small_region_far_away_fills_the_window(ax, far):
    cs.plot_region(
        cs.Problem(-1, [[1, 1]], row_upper=2 * far + 3, col_lower=far, integrality=1), ax
    )
    assert np.ptp(ax.get_xlim()) < 10
    expected = [(x, y) for x in range(4) for y in range(4 - x)]
    assert as_set(drawn(ax, "feasible points") - far) == as_set(expected)


@pytest.mark.parametrize("size", [1e-300, 1e19])
@pytest.mark.parametrize("part", ["c", "A", "row_upper", "col_lower", "offset"])
def test_extreme_numbers_render(ax, part, size):
    parts = {"c": np.array([-1, -2]), "A": np.array([[1, 3]]), "row_upper": 4, "col_lower": -1}
    parts["offset"] = 1
    parts[part] = parts[part] * size
    assert "minimize" in rendered(cs.plot_region(cs.Problem(**parts), ax))


def test_very_many_integer_points_are_thinned(ax):
    cs.plot_region(cs.Problem(-1, [[1, 1]], row_upper=1e9, integrality=1), ax)
    points = drawn(ax, "feasible points")
    assert len(points) == 21 * 22 / 2
    assert as_set(points / 5e7) == as_set(np.rint(points / 5e7))
    assert "feasible points at multiples\nof 50000000" in legend(ax)


def test_very_many_rows_give_a_smooth_outline(ax):
    angles = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
    circle = cs.Problem(1, np.c_[np.cos(angles), np.sin(angles)], row_upper=1, col_lower=-inf)
    corners = drawn(cs.plot_region(circle, ax), "region")
    np.testing.assert_allclose(np.hypot(*corners.T), 1, atol=1e-4)
    assert in_view(ax, corners).all()
    assert not has(ax, "constraints")


def test_semi_continuous_columns_give_a_point_segments_and_an_area(ax):
    cs.plot_region(cs.Problem(-1, [[1, 1]], row_upper=6, col_lower=[2, 1], integrality=2), ax)
    assert as_set(drawn(ax, "feasible points")) == {(0, 0)}
    assert as_set(drawn(ax, "feasible segments")) == {(0, 1), (0, 6), (2, 0), (6, 0)}
    assert as_set(drawn(ax, "feasible area")) == {(2, 1), (5, 1), (2, 4)}


def test_the_far_side_of_a_gap_is_in_view(ax):
    cs.plot_region(
        cs.Problem(1, NO_ROWS, col_lower=[30, 0], col_upper=[inf, 1], integrality=[3, 0]), ax
    )
    assert {0, 30} == set(np.unique(drawn(ax, "feasible segments")[:, 0].round())[:2])


def test_one_integer_column_gives_segments(ax):
    cs.plot_region(cs.Problem(-1, [[1, 1]], row_upper=1.5, integrality=[0, 1]), ax)
    assert as_set(drawn(ax, "feasible segments")) == {(0, 0), (1.5, 0), (0, 1), (0.5, 1)}


def test_a_search_that_is_cut_short_claims_no_optimum(ax, monkeypatch):
    monkeypatch.setattr(region, "NODE_LIMIT", 0)
    cs.plot_region(textbook("branch_two"), ax)
    assert ax.get_title().endswith("node limit")
    assert has(ax, "feasible points")


def test_fractions_limits_and_a_degenerate_path(ax):
    problem = cs.Problem([Fraction(-1, 3), -1], [[1, 1]], row_upper=Fraction(7, 3))
    path = [(0, 0), (0, 0), (0, Fraction(7, 3)), (1e50, 0)]
    cs.plot_region(problem, ax, path=path, xlim=(-1, 2), ylim=(-1, 3))
    assert (ax.get_xlim(), ax.get_ylim()) == ((-1, 2), (-1, 3))
    assert {"0, 1", "2"} <= set(texts(ax))
    assert "optimum -2.33333" in rendered(ax)


def test_names_stay_text(ax):
    names = {"col_names": [r"$\no$", "a\0\ud800"], "row_names": ["_$x^$"]}
    svg = rendered(cs.plot_region(cs.Problem(-1, [[1, 2]], row_upper=4, **names), ax))
    assert r">$\no$<" in svg
    assert r">'a\x00\ud800'<" in svg
    assert ">_$x^$" in svg


def test_a_curve_with_its_bands(ax):
    diet = cs.Problem([1, 1], [[1, 2], [2, 1]], row_lower=[4, 5])
    assert cs.plot_curve(cs.parametric(diet, costs=[1, -0.5]), ax) is ax
    assert as_set(drawn(ax, "value")) == {(-1, 0), (-0.4, 2.4), (0.5, 3.75), (2, 0)}
    assert texts(ax) == ["unbounded", "unbounded", "slope 4", "slope 1.5", "slope -2.5"]
    bands = [patch.get_window_extent().transformed(ax.transData.inverted()) for patch in ax.patches]
    assert as_set([band.intervalx for band in bands]) == {(-1.75, -1), (2, 2.75)}


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (SERVERS, {"sides": [1, 0, 0]}, ["infeasible", "slope 4", "slope 0.6667", "slope 0"]),
        (SERVERS, {"sides": [0, 0, 0]}, ["slope 0"]),
        (SERVERS, {"sides": [1, 0, 0], "interval": (1, 1)}, []),
        (SERVERS, {"sides": [1, 0, 0], "time_limit": 0}, ["time limit"]),
        (textbook("both_infeasible"), {"costs": [1, 0]}, ["infeasible"]),
    ],
)
def test_every_kind_of_piece_is_named(ax, problem, options, words):
    assert texts(cs.plot_curve(cs.parametric(problem, **options), ax)) == words
    assert "optimal value" in rendered(ax)


@pytest.mark.parametrize("against", ["seconds", "nodes"])
def test_a_search_shows_its_records(ax, against):
    result = cs.solve(knapsacks(np.random.default_rng(0)), heuristics=False)
    assert cs.plot_search(result, ax, against=against) is ax
    for line, records in zip(ax.lines, (result.incumbents, result.bound_history), strict=True):
        expected = [[getattr(record, against), record[0]] for record in records]
        assert line.get_xydata().tolist() == [*expected, [getattr(result, against), records[-1][0]]]
    assert legend(ax) == ["incumbent", "bound", "gap"]


def test_a_wild_first_incumbent_is_left_out_of_view(ax):
    result = cs.solve(knapsacks(np.random.default_rng(0)), heuristics=False)
    wild = result.incumbents[0]._replace(objective=-1e9)
    cs.plot_search(replace(result, incumbents=(wild, *result.incumbents)), ax, against="nodes")
    assert 0 < ax.get_ylim()[0] < result.objective < ax.get_ylim()[1]


@pytest.mark.parametrize(
    ("parts", "options", "title"),
    [
        ({"row_lower": 1, "row_upper": 1}, {}, "infeasible"),
        ({"sense": "max"}, {}, "unbounded"),
        ({"row_lower": 1}, {"time_limit": 0}, "time limit"),
        ({"row_lower": 1}, {}, "optimal: objective 1, gap 0%"),
    ],
)
def test_a_search_with_little_to_show(ax, parts, options, title):
    result = cs.solve(cs.Problem(1, [[2, 2]], integrality=1, **parts), **options)
    for variant in (result, replace(result, bound_history=None, incumbents=None)):
        assert f">{title}<" in rendered(cs.plot_search(variant, ax, against="nodes"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda ax: cs.plot_region(None, ax), "must be a Problem"),
        (lambda ax: cs.plot_region(textbook("ray"), ax), "has 3 columns"),
        (lambda ax: cs.plot_region(SERVERS, ax.figure), "ax must be a matplotlib Axes, not Figure"),
        (lambda ax: cs.plot_region(SERVERS, ax, path=[1, 2]), r"path has shape \(2,\)"),
        (lambda ax: cs.plot_region(SERVERS, ax, path=[(0, 0), (1,)]), "path"),
        (lambda ax: cs.plot_region(SERVERS, ax, path="ab"), "path"),
        (lambda ax: cs.plot_region(SERVERS, ax, path=[(0, 0), (np.nan, 1)]), r"path\[1\]"),
        (lambda ax: cs.plot_region(SERVERS, ax, xlim=(1, 1)), "xlim .* no room"),
        (lambda ax: cs.plot_region(SERVERS, ax, ylim=(0, inf)), "ylim must be two numbers"),
        (lambda ax: cs.plot_curve(SERVERS, ax), "must be a Curve"),
        (lambda ax: cs.plot_search(SERVERS, ax), "must be a Result"),
        (lambda ax: cs.plot_search(cs.solve(SERVERS), ax), "not that of an integer model"),
        (lambda ax: cs.plot_search(cs.solve(textbook("knapsack")), ax, against="node"), "'nodes'"),
    ],
)
def test_bad_input_is_refused_before_anything_is_drawn(ax, call, message):
    with pytest.raises(cs.Error, match=message):
        call(ax)
    assert not ax.has_data()


def test_without_matplotlib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    with pytest.raises(ImportError, match=r"cysimplex\[plot\]"):
        cs.plot_region(SERVERS)


def test_no_setting_changes_and_only_a_new_figure_involves_pyplot():
    code = """
import sys, cysimplex as cs
plots = cs.plot_region, cs.plot_curve, cs.plot_search
assert "matplotlib" not in sys.modules
import matplotlib.figure
matplotlib.use("agg")
before, p = dict(matplotlib.rcParams), cs.Problem(1, [[1, 2]], row_lower=3, integrality=1)
subjects = p, cs.parametric(p.relaxed(), sides=[1]), cs.solve(p)
for plot, subject in zip(plots, subjects):
    plot(subject, matplotlib.figure.Figure().subplots())
assert "matplotlib.pyplot" not in sys.modules
assert [plot(subject).figure.number for plot, subject in zip(plots, subjects)] == [1, 2, 3]
assert dict(matplotlib.rcParams) == before
"""
    subprocess.run([sys.executable, "-W", "error", "-c", code], check=True)


def test_the_script_makes_the_pictures_of_the_manual(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["pictures.py", "--into", str(tmp_path)])
    runpy.run_path(str(DOCS / "examples" / "pictures.py"))
    assert {path.name for path in tmp_path.iterdir()} == {
        path.name for path in (DOCS / "plots").iterdir()
    }
