"""Projections, vertices and rounding cuts, against brute force and the float solver."""

import csv
import pickle
import signal
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from math import comb, inf
from pathlib import Path

import numpy as np
import pytest

import cysimplex as cs
from cysimplex.core.vars import var_bounds
from models import around_a_point, random_matrix, textbook

F = Fraction
TINY = F(1, 10**30)


def random_polyhedron(seed, most_rows=7, most_cols=5):
    """A degenerate one, with equations and free columns. It may be empty, and have no rows."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(0, most_rows), rng.integers(0, most_cols)
    A = np.round(2 * random_matrix(rng, *shape, rng.choice([0.4, 0.7, 1]))) / 2
    problem = around_a_point(rng, A, feasible=rng.random() < 0.8)
    if seed % 3 == 0:
        problem = replace(problem, col_lower=-inf, col_upper=inf)
    if seed % 2 == 0:  # few equations, so that the dimension stays high
        problem = replace(problem, row_upper=problem.row_upper + 1)
    return problem._in_fractions()


def var_matrix(problem):
    return np.vstack([np.eye(len(problem.c), dtype=int).astype(object), problem.A.toarray()])


def contains(problem, x):
    lower, upper = var_bounds(problem)
    level = var_matrix(problem) @ x
    return bool(((lower <= level) & (level <= upper)).all())


def recession_cone(problem):
    names = ("row_lower", "row_upper", "col_lower", "col_upper")
    sides = {name: getattr(problem.rounded(), name) for name in names}
    return replace(problem, **{name: np.where(np.isinf(it), it, 0) for name, it in sides.items()})


def least(problem, c):
    result = cs.solve(replace(problem.rounded(), c=np.array(c, float), sense="min", offset=0))
    return {"optimal": result.objective, "infeasible": inf, "unbounded": -inf}[result.status]


def rank(matrix):
    return np.linalg.matrix_rank(matrix.astype(float)) if matrix.size else 0


def brute_force_vertices(problem):
    """Solve every square subsystem."""
    M, n_cols = var_matrix(problem).astype(float), len(problem.c)
    lower, upper = var_bounds(problem.rounded())
    planes = [(var, b) for var in range(len(M)) for b in {lower[var], upper[var]} if abs(b) < inf]
    found = set()
    for chosen in combinations(planes, n_cols):
        B = M[[var for var, _ in chosen]]
        if abs(np.linalg.det(B)) > 1e-6:
            x = np.linalg.solve(B, [b for _, b in chosen])
            if ((lower - 1e-9 <= M @ x) & (M @ x <= upper + 1e-9)).all():
                found.add(tuple(F(value).limit_denominator(10**6) for value in x))
    return sorted(map(list, found))


def assert_exact(*arrays):
    for array in arrays:
        assert not array.flags.writeable
        assert all(type(value) is F for value in array.flat)


def assert_derived(problem, projection):
    """Each row is exactly the sum that its multipliers give."""
    shadow, (lower, upper) = projection.problem, var_bounds(problem._in_fractions())
    for row, coefficients in enumerate(shadow.A.toarray()):
        y = np.concatenate([projection.col_multipliers[row], projection.row_multipliers[row]])
        expected = np.zeros(len(problem.c), object)
        expected[list(projection.cols)] = coefficients
        assert (y @ var_matrix(problem._in_fractions()) == expected).all()
        sides = {1: shadow.row_lower[row], -1: shadow.row_upper[row]}
        assert min(map(abs, sides.values())) < inf
        for sign, side in sides.items():
            if abs(side) < inf:
                total = y[y != 0] @ np.where(sign * y > 0, lower, upper)[y != 0]
                assert total == side if projection.is_feasible else total >= side > 0


def shown(name):
    with (Path(__file__).parents[1] / "data" / "textbook" / "expected.csv").open() as file:
        return next(row["shows"] for row in csv.DictReader(file) if row["name"] == name)


def tuple_text(vector):
    return f"({','.join(map(str, vector))})"


def test_the_textbook_elimination():
    projection = cs.project(textbook("elimination"), ["x"])
    assert str(projection) == "x >= 1, from 3/5 c1 + 2/5 c2 + 1/5 c3"
    multipliers = ", ".join(map(str, projection.row_multipliers[0]))
    assert shown("elimination").endswith(f"x >= 1 with multipliers {multipliers}")
    assert projection.extend({"x": 1}).tolist() == [1, 1, 1]


@pytest.mark.parametrize("cols", [[], ["x2"], [0, 1, 2]])
def test_the_textbook_farkas_certificate(cols):
    projection = cs.project(textbook("farkas"), cols)
    assert not projection.is_feasible
    assert shown("farkas") == f"{tuple_text(projection.farkas)} is a Farkas certificate"
    assert str(projection) == "0 >= 15, from 2 c1 + 5 c2 + 3 c3 + 4 c4"
    with pytest.raises(cs.InputError, match="outside the projection: it breaks 0 >= 15"):
        projection.extend([0] * len(cols))


def test_the_textbook_vertices():
    vertices = cs.find_vertices(textbook("two_vertices")).vertices
    assert shown("two_vertices").endswith("are " + " and ".join(map(tuple_text, vertices)))


@pytest.mark.parametrize("seed", range(150))
def test_a_projection_is_exact_proved_and_irredundant(seed):
    problem, rng = random_polyhedron(seed, 9, 6), np.random.default_rng(seed)
    n_cols = len(problem.c)
    cols = rng.permutation(n_cols)[: rng.integers(0, 4)]
    projection = cs.project(problem, cols)
    shadow = projection.problem
    assert_derived(problem, projection)
    assert_exact(projection.row_multipliers, projection.col_multipliers, shadow.A.data)
    assert projection.is_feasible == (least(problem, np.zeros(n_cols)) == 0)
    if not projection.is_feasible:
        proof = cs.Result(problem=problem, status=cs.Status.INFEASIBLE, farkas=projection.farkas)
        assert cs.verify(problem, proof).ok
        return

    found = cs.find_vertices(shadow)
    far = [found.points[0] + 1000 * way for way in (*found.rays, *found.lines, *-found.lines)]
    for point in [*found.points, *far]:
        x = projection.extend(point)
        assert contains(problem, x)
        assert (x[cols] == point).all()
        assert_exact(x)
    for row, a in enumerate(shadow.A.toarray()):
        lower, upper = shadow.row_lower.copy(), shadow.row_upper.copy()
        lower[row], upper[row] = -inf, inf
        rest = replace(shadow, row_lower=lower, row_upper=upper)
        is_needed_below = least(rest, a) < shadow.row_lower[row] - 1e-9
        assert is_needed_below or -least(rest, -a) > shadow.row_upper[row] + 1e-9


@pytest.mark.parametrize("seed", range(8))
def test_a_dense_projection_is_the_hull_of_the_projected_vertices(seed):
    A = np.random.default_rng(seed).integers(-2, 3, (5, 5))
    problem = cs.Problem(0, A, row_upper=2, col_lower=-1, col_upper=1)
    projection = cs.project(problem, [0, 1])
    assert_derived(problem, projection)
    corners = cs.find_vertices(projection.problem).vertices.tolist()
    shadows = cs.find_vertices(problem).vertices[:, :2].tolist()
    assert all(corner in shadows for corner in corners)
    assert len(corners) == projection.problem.A.shape[0]


@pytest.mark.parametrize("seed", range(200))
def test_generators_agree_with_brute_force_and_the_solver(seed):
    problem, rng = random_polyhedron(seed), np.random.default_rng(seed)
    found, M, n_cols = cs.find_vertices(problem), var_matrix(problem), len(problem.c)
    assert_exact(found.points, found.vertices, found.rays, found.lines)
    assert found.vertices.tolist() == brute_force_vertices(problem)
    for c in rng.integers(-3, 4, (4, n_cols)):
        is_unbounded = (found.rays @ c < 0).any() or (found.lines @ c != 0).any()
        value = -inf if is_unbounded else min(found.points @ c, default=inf)
        assert float(value) == pytest.approx(least(problem, c))
    cone, is_bounded = recession_cone(problem), np.isfinite(var_bounds(problem.rounded())).any(0)
    assert all(contains(problem, x) for x in found.points)
    assert all(contains(cone, way) for way in (*found.rays, *found.lines, *-found.lines))
    faces = [(M @ ray == 0) & is_bounded for ray in found.rays]
    assert len({face.tobytes() for face in faces}) == len(faces)
    assert all(rank(M[face]) == n_cols - len(found.lines) - 1 for face in faces)
    if len(found.points):
        assert len(found.lines) == rank(found.lines) == n_cols - rank(M[is_bounded])


@pytest.mark.parametrize("seed", range(100))
def test_check_vertex_agrees_with_the_list(seed):
    problem = random_polyhedron(seed)
    found, M, (lower, upper) = cs.find_vertices(problem), var_matrix(problem), var_bounds(problem)
    middles = [(a + b) / 2 for a, b in combinations(found.points[:4], 2)]
    for x in [*found.points, *middles, *(found.points[:3] + TINY), 0 * problem.c]:
        verdict = cs.check_vertex(problem, x)
        assert bool(verdict) == (x.tolist() in found.vertices.tolist())
        assert verdict.is_feasible == contains(problem, x)
        active = [*verdict.active_cols, *(len(x) + row for row in verdict.active_rows)]
        assert active == np.flatnonzero((M @ x == lower) | (M @ x == upper)).tolist()
        if verdict.is_feasible and not verdict:
            assert verdict.direction.any()
            assert all(contains(problem, x + t * TINY**2 * verdict.direction) for t in (1, -1))


def test_check_vertex_explains_itself():
    problem = cs.Problem(0, [[1, 1], [1, -1]], row_lower=[-inf, 0], row_upper=[2, 0], col_upper=1)
    corner = cs.check_vertex(problem, [1, 1])
    assert corner.message == "a degenerate vertex: its 4 active constraints have rank 2"
    assert corner.active_rows == {0: "upper", 1: "both"}
    assert cs.check_vertex(problem, [0.5, 0.5]).direction.tolist() == [1, 1]
    assert cs.check_vertex(problem, {0: -1}).message.endswith("column 0 is below its lower bound")


def test_known_counts_of_vertices():
    assert len(cs.find_vertices(cs.Problem([0] * 10, [], col_upper=1)).vertices) == 1024
    eye, ones = np.eye(5), np.ones(5)
    sums = np.vstack([np.kron(eye, ones), np.kron(ones, eye)])
    assert len(cs.find_vertices(cs.Problem(0, sums, row_lower=1, row_upper=1)).vertices) == 120
    cross = cs.Problem(0, list(product((1, -1), repeat=5)), row_upper=1, col_lower=-inf)
    assert len(cs.find_vertices(cross).vertices) == 10
    assert cs.project(cross, [0, 1, 2]).problem.A.shape == (8, 3)
    two_of_thirty = cs.Problem(0, np.ones((1, 30)), row_upper=2, col_upper=1)
    assert len(cs.find_vertices(two_of_thirty).vertices) == 1 + 30 + comb(30, 2)


def test_differences_of_1e_30_count():
    def corner(side):
        return cs.Problem(0, [[1, 1]], row_upper=side, col_upper=1)

    assert [len(cs.find_vertices(corner(it)).vertices) for it in (2, 2 - TINY)] == [4, 5]
    assert [len(cs.project(corner(it), [0, 1]).row_multipliers) for it in (2, 2 - TINY)] == [4, 5]
    assert [cs.project(corner(it), []).is_feasible for it in (0, -TINY)] == [True, False]
    assert cs.project(corner(2 - TINY), 0).extend([1 - TINY])[0] == 1 - TINY
    with pytest.raises(cs.InputError, match="it breaks x0 <= 1, from bound"):
        cs.project(corner(2), 0).extend([1 + TINY])


@pytest.mark.parametrize("small", [0.1, 1e-25, 1e-300, F(1, 10**400)])
def test_a_derived_side_is_never_taken_for_infinity(small):
    problem = cs.Problem(0, [[small, -1, 0], [0, small, -1]], row_upper=0, col_upper=[inf, inf, 3])
    projection = cs.project(problem, [0])
    assert_derived(problem, projection)
    assert cs.find_vertices(projection.problem).vertices.tolist() == [[0], [3 / F(small) ** 2]]


@pytest.mark.parametrize("bounds", [(1, 0), (1, 1 - TINY), (inf, inf), (-inf, -inf)])
def test_crossed_bounds_leave_nothing(bounds):
    problem = cs.Problem([0], [], col_lower=bounds[0], col_upper=bounds[1])
    projection = cs.project(problem, [0])
    assert (projection.is_feasible, projection.farkas) == (False, None)
    assert str(projection) == "0 >= 1, from the crossed bounds of column 0"
    assert str(cs.find_vertices(problem)) == "empty"
    assert not cs.check_vertex(problem, [1]).is_feasible


def test_integrality_is_relaxed():
    problem = cs.Problem(0, [[2]], row_upper=5, col_lower=1, col_upper=9, integrality=3)
    assert cs.find_vertices(problem).vertices.tolist() == [[0], [F(5, 2)]]
    assert cs.project(problem, []).extend().tolist() == [0]
    assert cs.check_vertex(problem, [2.5])


def test_results_print_names_as_text_and_generators_survive_pickling():
    problem = cs.Problem(0, [[1, 1]], row_upper=1, col_lower=-inf, col_names=["<b>", "y"])
    assert str(cs.project(problem, "y")) == "no constraints"
    for found in (cs.project(problem, [0, 1]), cs.find_vertices(problem)):
        assert "&lt;b&gt;" in found._repr_html_()
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_cuts_keep_every_integer_solution():
    n_cuts = n_useful = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        problem = around_a_point(rng, random_matrix(rng, 2, 3, 1))
        codes = [1, rng.choice([1, 3]), rng.choice([0, 1, 2])]
        problem = replace(problem, integrality=codes, col_lower=problem.col_lower - seed % 2 / 2)
        y = [F(int(top), int(rng.integers(1, 6))) for top in rng.integers(-3, 4, 2)]
        try:
            cut = cs.chvatal_gomory_cut(problem, y)
        except cs.InputError:
            continue
        assert_exact(cut.coefficients)
        grid = np.array([*product(range(-7, 8), range(-7, 8), np.arange(-7, 7, 0.5))])
        level, activity = grid @ cut.coefficients.astype(float), grid @ problem.A.toarray().T
        is_off = (grid == 0) & (np.array(codes) >= 2)
        holds = (((problem.col_lower <= grid) & (grid <= problem.col_upper)) | is_off).all(1)
        holds &= ((problem.row_lower <= activity) & (activity <= problem.row_upper)).all(1)
        is_cut = holds & ((level < float(cut.lower)) | (level > float(cut.upper)))
        assert not (is_cut & ((grid[:, 2] % 1 == 0) | (codes[2] != 1))).any()
        n_cuts, n_useful = n_cuts + 1, n_useful + is_cut.any()
    assert n_cuts > 100
    assert n_useful > 0


def test_the_cuts_of_an_odd_cycle():
    edges, halves = [[1, 1, 0], [0, 1, 1], [1, 0, 1]], [F(1, 2)] * 3
    packing = cs.Problem(1, edges, row_upper=1, col_lower=-inf, integrality=1, sense="max")
    cut = cs.chvatal_gomory_cut(packing, halves)
    assert str(cut) == "x0 + x1 + x2 <= 1"
    solver = cs.Solver(packing.relaxed())
    solver.add_rows(cut.coefficients, cut.lower, cut.upper)
    assert solver.solve().objective == pytest.approx(1)
    cover = cs.Problem(1, edges, row_lower=1, integrality=1)
    assert str(cs.chvatal_gomory_cut(cover, halves)) == "x0 + x1 + x2 >= 2"
    assert str(cs.chvatal_gomory_cut(cover, {0: 1 + TINY})) == "2 x0 + 2 x1 >= 2"


@pytest.mark.parametrize(
    ("changes", "multipliers", "reason"),
    [
        ({"integrality": None}, [1, 0], "needs integer columns"),
        ({}, [1, 1], "for <=, row 1 would need an upper side; for >=, row 0 would need a lower"),
        ({"col_lower": -inf}, [0.5, 0], "column 0 is free, and has the coefficient 1/2"),
        ({"integrality": [1, 0]}, [1, 0], "column 1 is continuous with no upper bound"),
    ],
)
def test_a_cut_that_would_be_invalid_is_refused(changes, multipliers, reason):
    sides = {"row_lower": [-inf, 1], "row_upper": [3, inf], "integrality": 1}
    with pytest.raises(cs.InputError, match=reason):
        cs.chvatal_gomory_cut(cs.Problem(0, [[1, -1], [1, 1]], **sides | changes), multipliers)


@pytest.mark.parametrize(
    "bad",
    [None, "xy", [0, 0, 0], [0, "z"], [[0], [1]], [0, np.nan], {0, 1}, {5: 1}, np.eye(2), 0.5],
)
@pytest.mark.parametrize("function", [cs.project, cs.check_vertex, cs.chvatal_gomory_cut])
def test_bad_arguments_are_refused(function, bad):
    with pytest.raises(cs.Error, match=r"^(cols|x|multipliers)\b"):
        function(cs.Problem(0, np.eye(2), row_upper=1, integrality=1), bad)
    with pytest.raises(cs.InputTypeError, match="must be a Problem"):
        function(bad, [0])


def test_limits_are_stated_and_adjustable():
    A = np.random.default_rng(0).integers(-9, 9, (6, 6))
    problem = cs.Problem(0, A, row_upper=A.sum(1), col_lower=-1)
    for function, *arguments in [
        (cs.project, [0]),
        (cs.find_vertices,),
        (cs.check_vertex, [1] * 6),
    ]:
        with pytest.raises(cs.SizeLimitError, match=r"needs at least \d+ .*, but limit is 60"):
            function(problem, *arguments, limit=60)
        with pytest.raises(cs.InputTypeError, match="limit must be an integer"):
            function(problem, *arguments, limit=None)
        assert function(problem, *arguments, limit=10_000)


def test_a_huge_model_is_refused_before_any_work():
    n = 200_000
    problem = cs.Problem(0, cs.SparseMatrix(np.ones(n), np.arange(n), np.arange(n + 1), (n, n)))
    with pytest.raises(cs.SizeLimitError, match=f"at least {6 * n * n} coefficients"):
        cs.project(problem, [0])
    with pytest.raises(cs.SizeLimitError, match=f"at least {(n + 1) ** 2} numbers"):
        cs.find_vertices(problem)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
@pytest.mark.parametrize("call", [(cs.project, range(6)), (cs.find_vertices,)])
def test_ctrl_c_ends_a_long_computation(call):
    A = np.random.default_rng(0).integers(-9, 10, (40, 14))
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            call[0](cs.Problem(0, A, row_upper=9, col_lower=-inf), *call[1:], limit=10**15)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def test_a_vertex_beyond_the_range_of_floats_is_one():
    problem = cs.Problem(0, [[F(1, 10**400)]], row_upper=1)
    assert cs.check_vertex(problem, [10**400])
    assert cs.check_vertex(problem, {0: 10**400})
    assert not cs.check_vertex(problem, [10**400 - 1])
