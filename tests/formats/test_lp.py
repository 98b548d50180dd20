"""The rules of the CPLEX LP format. Any warning that a test does not expect fails it."""

import io
from math import inf

import pytest

from cysimplex import FormatError, FormatWarning
from cysimplex.formats import read


def parse(text):
    return read(io.StringIO(text))


def model(*, objective="x + y", rows="x + y >= 1", tail=""):
    return parse(f"Minimize\n {objective}\nSubject To\n {rows}\n{tail}\nEnd\n")


def costs(problem):
    return dict(zip(problem.col_names, problem.c, strict=True))


def first_column(problem):
    code = 0 if problem.integrality is None else problem.integrality[0]
    return problem.col_lower[0], problem.col_upper[0], code


def test_whole_model():
    problem = model(objective="cost: 2 y - x", rows="a: x + 3 z <= 4\n - y >= -5\n c2: z = 6")
    assert (problem.row_names, problem.col_names) == (("a", "c2_", "c2"), ("y", "x", "z"))
    assert (problem.sense, problem.offset, problem.integrality) == ("min", 0, None)
    assert problem.c.tolist() == [2, -1, 0]
    assert problem.A.toarray().tolist() == [[0, 1, 3], [-1, 0, 0], [0, 0, 1]]
    assert problem.row_lower.tolist() == [-inf, -5, 6]
    assert problem.row_upper.tolist() == [4, inf, 6]


def test_empty_model():
    assert model(objective="", rows="").A.shape == (0, 0)


@pytest.mark.parametrize("sense", ["min", "MINIMUM", "Minimize", "MAX", "maximum", "Maximize"])
@pytest.mark.parametrize("heading", ["subject  to", "Such That", "ST", "s.t.", "st."])
def test_opening_keywords(sense, heading):
    problem = parse(f"{sense} x\n{heading} x <= 1\nbound x <= 2\nEND")
    assert (problem.sense, problem.A.shape, problem.col_upper[0]) == (sense[:3].lower(), (1, 1), 2)


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ("gen General GENERALS int integer Integers", (0, inf, 1)),
        ("bin Binary binaries", (0, 1, 1)),
        ("semi semis Semi-Continuous", (0, inf, 2)),
    ],
)
def test_type_sections(headings, expected):
    for heading in headings.split():
        assert first_column(model(tail=f"{heading}\n x")) == expected


def test_semi_integer():
    assert first_column(model(tail="Bounds\n 2 <= x <= 5\nGeneral\n x\nSemi\n x")) == (2, 5, 3)


def test_keywords_are_names_inside_a_line_or_before_a_colon():
    problem = model(objective="x + end + st", rows="bounds: x + bin >= 1\nend : x + free <= 2")
    assert problem.col_names == ("x", "end", "st", "bin", "free")
    assert problem.row_names == ("bounds", "end")


def test_variable_taken_for_a_keyword_is_reported():
    with pytest.warns(FormatWarning, match="line 6: 'gen' starts a line"):
        assert model(objective="x + gen", tail="General\n gen").integrality is None


@pytest.mark.parametrize(
    ("rows", "bounds"),
    [
        *((f"x {sense} 2", (-inf, 2)) for sense in ("<", "<=", "=<")),
        *((f"x{sense}-2", (-2, inf)) for sense in (">", ">=", "=>")),
        ("x = 2", (2, 2)),
        ("2 <= x", (2, inf)),
        ("-1 <= x + y <= 4", (-1, 4)),
        ("r: 4 >= 2 x >= -1", (-1, 4)),
        ("-inf <= x <= 1e30", (-inf, inf)),
        ("1: x\n + y\n >= 3", (3, inf)),
        ("r: >= -1", (-1, inf)),
    ],
)
def test_row_bounds(rows, bounds):
    problem = model(rows=rows)
    assert list(zip(problem.row_lower, problem.row_upper, strict=True)) == [bounds]


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("3x+y-.5z", {"x": 3, "y": 1, "z": -0.5}),
        ("2e1x + 2ex + 2e+y", {"x": 20, "ex": 2, "e": 2, "y": 1}),
        ("inflow + 2 nancy + 0x1 + e9", {"inflow": 1, "nancy": 2, "x1": 0, "e9": 1}),
        ("2 * x - -y + - z", {"x": 2, "y": 1, "z": -1}),
        ("x(1,2) + y[3] + a.b;c_#", {"x(1,2)": 1, "y[3]": 1, "a.b;c_#": 1}),
        ("x \\ + y\n /* + z\n */ + 2\n w", {"x": 1, "w": 2}),
    ],
)
def test_terms(objective, expected):
    assert costs(model(objective=objective, rows="")) == expected


def test_no_limit_on_lines_or_names():
    names = (*(f"x{i}" for i in range(5000)), "y" * 1000)
    assert model(objective=" + ".join(names), rows="").col_names == names


def test_objective_constants_are_summed():
    assert model(objective="3 + x - 1 + 0.5").offset == 2.5


def test_constant_moves_to_the_right():
    with pytest.warns(FormatWarning, match="line 4: .* moved to the right"):
        problem = model(rows="1 <= x + 3 <= 5")
    assert (problem.row_lower[0], problem.row_upper[0]) == (-2, 2)


def test_repeated_variables_are_summed():
    assert model(rows="x + y + 2 x - y >= 1\n x <= 2").A.toarray().tolist() == [[3, 0], [1, 0]]
    with pytest.warns(FormatWarning, match="costs of 'x' are summed"):
        assert costs(model(objective="x + 2 x"))["x"] == 3


@pytest.mark.parametrize(
    ("lines", "bounds"),
    [
        ("-1 <= x <= 4", (-1, 4)),
        ("4 >= x >= -1", (-1, 4)),
        ("x >= 2", (2, inf)),
        ("2 <= x", (2, inf)),
        ("x <= 2", (0, 2)),
        ("x = -3", (-3, -3)),
        ("x >= 2\n x FREE", (-inf, inf)),
        ("x <= 2\n x <= 5", (0, 5)),
        ("-Infinity <= x <= +INF", (-inf, inf)),
        ("-1e20 <= x <= -1", (-inf, -1)),
    ],
)
def test_bounds(lines, bounds):
    assert first_column(model(tail=f"Bounds\n {lines}")) == (*bounds, 0)


@pytest.mark.parametrize(
    ("tail", "expected", "warning"),
    [
        ("Bounds\n x <= -1", (0, -1, 0), "lower bound is still 0"),
        ("Bounds\n -2 <= x <= 5\nBinary\n x", (0, 1, 1), "intersected"),
        ("Binary\n x\nBounds\n x = 1", (1, 1, 1), "intersected"),
        ("Bounds\n x <= 2\n x free", (-inf, inf, 0), "removes the upper bound of 'x'"),
        ("General\n typo", (0, inf, 0), "'typo' is not used before"),
        ("Bounds\n x; <= 3", (0, inf, 0), "punctuation included"),
        ("End\nBounds\n x <= 1", (0, inf, 0), "after End is ignored"),
    ],
)
def test_warnings(tail, expected, warning):
    with pytest.warns(FormatWarning, match=warning):
        assert first_column(model(tail=tail)) == expected


@pytest.mark.parametrize("exact", [False, True])
def test_free_keeps_the_upper_bound_in_a_file_from_cbc(exact):
    problem = read("\\Problem name: \nMinimize\n x\nBounds\nx <= 3\n x Free\nEnd\n", exact=exact)
    assert first_column(problem) == (-inf, 3, 0)


def test_missing_end():
    with pytest.warns(FormatWarning, match="line 2: .* no End line"):
        assert parse("min x\nst x >= 12").row_lower.tolist() == [12]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"objective": "x y"}, "line 2: expected .* before 'y'"),
        ({"objective": "x + 1,5 y"}, "line 2: '1,5' has a comma"),
        ({"objective": "1e999 x"}, "line 2: .* not finite"),
        ({"objective": "x * 2"}, "line 2: a coefficient must come before"),
        ({"objective": "x + [ x^2 ] / 2"}, "line 2: quadratic terms"),
        ({"objective": "x /* open"}, "line 2: expected"),
        ({"rows": "x * y <= 1"}, "line 4: quadratic terms"),
        ({"rows": "x^2 <= 1"}, "line 4: quadratic terms"),
        ({"rows": "[ x * y ] <= 1"}, "line 4: quadratic terms"),
        ({"rows": "r: y = 1 -> x <= 2"}, "line 4: indicator constraints"),
        ({"rows": "x <= y"}, "line 4: expected a number on the right"),
        ({"rows": "x <= 2 y"}, "line 4: the right-hand side must be one number"),
        ({"rows": "x <= 2;"}, "line 4: ';' belongs to lp_solve"),
        ({"rows": "1 <= x >= 2"}, "line 4: the two senses"),
        ({"rows": "-1e20 + x >= 2"}, "line 4: .* lower bound of \\+infinity"),
        ({"rows": "x >= inf"}, "line 4: .* lower bound of \\+infinity"),
        ({"rows": "r: x <= 1\n r: y <= 1"}, "line 5: row 'r' is declared twice"),
        ({"tail": "Bounds\n x + y <= 1"}, "line 6: expected <=, >= or ="),
        ({"tail": "General\n 3"}, "line 6: expected a variable"),
        ({"tail": "SOS\n s: S1:: x:1 y:2"}, "line 5: SOS constraints"),
        ({"tail": "Lazy Constraints\n x <= 1"}, "line 5: section 'Lazy Constraints' is not"),
        ({"tail": "User Cuts\n x <= 1"}, "line 5: section 'User Cuts' is not"),
        ({"tail": "General Constraints\n g: x = ABS ( y )"}, "line 5: section 'General Constr"),
        ({"tail": "PWLObj\n x: (0, 0) (1, 2)"}, "line 5: section 'PWLObj' is not"),
        ({"tail": "Maximize\n x"}, "line 5: 'Maximize' opens a second objective"),
    ],
)
def test_errors_name_the_line_and_cause(parts, message):
    with pytest.raises(FormatError, match=f"^<stream>, {message}"):
        model(**parts)


def test_lp_solve_format_is_recognized():
    with pytest.raises(FormatError, match=r"line 2: .* lp_solve's LP format"):
        parse("/* plan */\nmax: 3 x + 2 y;\nx + y <= 4;\n")
