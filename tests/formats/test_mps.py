"""The rules of the MPS format. Any warning that a test does not expect fails it."""

import io
import random
from math import inf

import pytest

from cysimplex import FormatError, FormatWarning
from cysimplex.formats import read

INTEGER_X = " m 'MARKER' 'INTORG'\n x cost 1 r 2\n m 'MARKER' 'INTEND'"


def parse(text):
    return read(io.StringIO(text))


def model(*, head="NAME", rows=" N cost\n L r", columns=" x cost 1 r 2", tail=""):
    return parse(f"{head}\nROWS\n{rows}\nCOLUMNS\n{columns}\n{tail}\nENDATA\n")


def first_column(problem):
    code = 0 if problem.integrality is None else problem.integrality[0]
    return problem.col_lower[0], problem.col_upper[0], code


def card(*fields):
    """A line of the fixed format."""
    kind, name, row, value, row_2, value_2 = (*fields, "", "", "", "")[:6]
    return f" {kind:2} {name:8}  {row:8}  {value:>12}   {row_2:8}  {value_2:>12}"


def test_whole_model():
    problem = model(
        rows=" L a\n N cost\n G b\n E c",
        columns=" x cost 1 c 2\n x a 3\n y b -4 a 0\n z cost 5",
        tail="RHS\n rhs a 6 b 7",
    )
    assert (problem.sense, problem.offset, problem.integrality) == ("min", 0, None)
    assert (problem.row_names, problem.col_names) == (("a", "b", "c"), ("x", "y", "z"))
    assert problem.c.tolist() == [1, 0, 5]
    assert problem.A.toarray().tolist() == [[3, 0, 0], [0, -4, 0], [2, 0, 0]]
    assert len(problem.A.data) == 3
    assert problem.row_lower.tolist() == [-inf, 7, 0]
    assert problem.row_upper.tolist() == [6, inf, 0]
    assert (problem.col_lower.tolist(), problem.col_upper.tolist()) == ([0] * 3, [inf] * 3)


def test_empty_model():
    assert parse("NAME\nROWS\nCOLUMNS\nENDATA").A.shape == (0, 0)


@pytest.mark.parametrize("number", ["", "00000010"])
@pytest.mark.parametrize("name", ["col 1", "cöl é 12"])
def test_fixed_format_keeps_spaces_and_repeats_a_blank_name(name, number):
    def cards(*lines):
        return "\n".join(card(*fields).ljust(72) + number for fields in lines)

    problem = model(
        rows=cards(("N", "cost"), ("L", "row 1"), ("G", "row  2")),
        columns=cards(("", name, "cost", "1", "row 1", "2"), ("", "", "row  2", "3")),
        tail="RHS\n"
        + cards(("", "my rhs", "row 1", "4"), ("", "", "row  2", "5"))
        + "\nBOUNDS\n"
        + cards(("UP", "", name, "6")),
    )
    assert (problem.row_names, problem.col_names) == (("row 1", "row  2"), (name,))
    assert problem.A.toarray().tolist() == [[2], [3]]
    assert (problem.row_upper[0], problem.row_lower[1], problem.col_upper[0]) == (4, 5, 6)


def test_data_past_column_72_is_not_taken_for_a_card_number():
    with pytest.raises(FormatError, match="row 'typo' is not in the ROWS"):
        model(columns="    x         cost      1".ljust(74) + "typo 2")


def test_comments_never_cut_a_name():
    problem = model(
        head="* first\nNAME",
        rows=" N cost $ money\n*L gone\n L a$b * note\n L $r\n L *s",
        columns=" x*y cost 1 $ a$b 7\n x*y a$b 2 $r 3 $ note\n x*y *s 4",
    )
    assert (problem.row_names, problem.col_names) == (("a$b", "$r", "*s"), ("x*y",))
    assert problem.A.data.tolist() == [2, 3, 4]


@pytest.mark.parametrize(
    ("kind", "width", "bounds"),
    [
        ("G", 3, (5, 8)),
        ("G", -3, (5, 8)),
        ("L", 3, (2, 5)),
        ("L", -3, (2, 5)),
        ("E", 3, (5, 8)),
        ("E", -3, (2, 5)),
        ("L", 0, (5, 5)),
        ("E", -1e30, (-inf, 5)),
    ],
)
def test_ranges(kind, width, bounds):
    rhs, ranges = "RHS\n b r 5\n", f"RANGES\n w r {width}\n"
    for tail in (rhs + ranges, ranges + rhs):
        problem = model(rows=f" N cost\n {kind} r", tail=tail)
        assert (problem.row_lower[0], problem.row_upper[0]) == bounds


def test_range_on_an_n_row_is_skipped():
    with pytest.warns(FormatWarning, match="range on the N row 'cost'"):
        problem = model(tail="RANGES\n w cost 3")
    assert (problem.offset, problem.row_lower.tolist()) == (0, [-inf])


def test_rhs_of_the_objective_is_negated():
    with pytest.warns(FormatWarning, match="line 8: .* subtracted"):
        assert model(tail="RHS\n b cost 7").offset == -7


def test_first_n_row_is_the_objective_unless_objname_picks_another():
    parts = {"rows": " N cost\n N other\n L r", "columns": " x cost 1 other 9"}
    problem = model(**parts, tail="RHS\n b other 4")
    assert (problem.c[0], problem.offset, problem.row_names) == (1, 0, ("r",))
    assert model(**parts, head="NAME\nOBJNAME\n other").c[0] == 9
    assert model(**parts, head="OBJNAME other").c[0] == 9


def test_no_n_row():
    assert model(rows=" L r", columns=" x r 2").c.tolist() == [0]


@pytest.mark.parametrize("gap", [" ", "\n    ", "\n"])
@pytest.mark.parametrize("keyword", ["OBJSENSE", "OBJSEN"])
@pytest.mark.parametrize("word", ["MAX", "MAXIMIZE", "MIN", "minimize"])
def test_objsense(keyword, gap, word):
    assert model(head=f"NAME\n{keyword}{gap}{word}").sense == word[:3].lower()


def test_sense_in_a_comment_is_only_reported():
    with pytest.warns(FormatWarning, match="add OBJSENSE MAX"):
        assert model(head="*SENSE:Maximize\nNAME").sense == "min"


@pytest.mark.parametrize("section", ["RHS", "RANGES", "BOUNDS"])
def test_only_the_first_set_is_read(section):
    line = " UP {} x {}" if section == "BOUNDS" else " {} r {}"
    tail = "\n".join([section, line.format("one", 3), line.format("two", 4)])
    with pytest.warns(FormatWarning, match="set 'two' is ignored"):
        problem = model(rows=" N cost\n E r", tail=tail)
    assert (problem.col_upper if section == "BOUNDS" else problem.row_upper)[0] == 3


def test_set_names_may_be_missing():
    problem = model(tail="RHS\n r 5\nRANGES\n r 1\nBOUNDS\n UP x 4\n MI x")
    assert (problem.row_lower[0], problem.row_upper[0]) == (4, 5)
    assert first_column(problem) == (-inf, 4, 0)


@pytest.mark.parametrize(
    ("lines", "expected", "warning"),
    [
        (["LO b x -2"], (-2, inf, 0), None),
        (["UP b x 0"], (0, 0, 0), None),
        (["UP b x -1"], (-inf, -1, 0), "negative upper bound"),
        (["UP b x -1", "LO b x 0"], (0, -1, 0), None),
        (["FX b x -3"], (-3, -3, 0), None),
        (["FR b x"], (-inf, inf, 0), None),
        (["FR b x 7"], (-inf, inf, 0), None),
        (["PL b x"], (0, inf, 0), None),
        (["MI b x"], (-inf, inf, 0), "after MI"),
        (["UP b x 4", "MI b x"], (-inf, 4, 0), None),
        (["BV b x"], (0, 1, 1), None),
        (["BV x 1"], (0, 1, 1), None),
        (["UP b x 5", "BV b x"], (0, 1, 1), "BV replaces"),
        (["LI b x 1.5", "UI b x 4.5"], (1.5, 4.5, 1), None),
        (["UI b x 4"], (0, 4, 1), None),
        (["SC b x 4"], (0, 4, 2), "no lower bound"),
        (["LO b x 2", "SC b x 4"], (2, 4, 2), None),
        (["LO b x 2", "SI b x 4"], (2, 4, 3), None),
        (["LO b x -1e20", "UP b x 1e30"], (-inf, inf, 0), None),
        (["LO b x -inf", "UP b x +Infinity"], (-inf, inf, 0), None),
        (["UP b x 9.9e19"], (0, 9.9e19, 0), None),
    ],
)
def test_bounds(lines, expected, warning):
    tail = "\n ".join(["BOUNDS", *lines])
    if warning:
        with pytest.warns(FormatWarning, match=warning):
            assert first_column(model(tail=tail)) == expected
    else:
        assert first_column(model(tail=tail)) == expected


def test_default_bounds_of_a_marked_column():
    with pytest.warns(FormatWarning, match="read as binary"):
        assert first_column(model(columns=INTEGER_X)) == (0, 1, 1)
    with pytest.warns(FormatWarning, match="no upper bound"):
        assert first_column(model(columns=INTEGER_X, tail="BOUNDS\n LO b x 2")) == (2, inf, 1)
    assert first_column(model(columns=INTEGER_X, tail="BOUNDS\n PL b x")) == (0, inf, 1)


def test_marker_keyword_in_either_field_and_several_blocks():
    lines = [
        ("", "m 1", "'MARKER'", "'INTORG'"),
        ("", "x", "r", "1"),
        ("", "m 2", "'MARKER'", "", "'INTEND'"),
        ("", "y", "r", "1"),
        ("", "m 3", "'MARKER'", "", "'INTORG'"),
        ("", "z", "r", "1"),
    ]
    with pytest.warns(FormatWarning, match=r"binary.*\(and 1 more like it\)"):
        problem = model(columns="\n".join(card(*fields) for fields in lines))
    assert problem.integrality.tolist() == [1, 0, 1]


def test_column_first_seen_in_bounds_is_added():
    with pytest.warns(FormatWarning, match="'y' is not in the COLUMNS"):
        problem = model(tail="BOUNDS\n UP b y 3")
    assert (problem.col_names, problem.col_upper[1]) == (("x", "y"), 3)


@pytest.mark.parametrize("indent", ["", " "])
def test_keywords_as_names(indent):
    names = ("RHS", "ENDATA", "OBJSENSE", "QUADOBJ", "n" * 1000)
    columns = "\n".join(f"{indent}{name} r 1" for name in names)
    problem = model(columns=columns, tail=f"RHS\n{indent}BOUNDS r 3")
    assert (problem.col_names, problem.row_upper[0]) == (names, 3)


def test_numbers_are_rounded_correctly():
    rng = random.Random(1)
    texts = ["1.", "+.5", "1.5D2", "2d-1", "1E+3", "5e-324", "1e-999", "9007199254740993"]
    texts += ["9007199254740993." + "0" * 900 + "1", "0." + "0" * 900 + "1e900"]
    for _ in range(3000):
        digits = str(rng.randrange(10 ** rng.randint(1, 25)))
        point = rng.randint(0, len(digits))
        texts.append(f"-{digits[:point]}.{digits[point:]}e{rng.randint(-40, 40)}")
    problem = model(columns="\n".join(f" x{i} cost {text}" for i, text in enumerate(texts)))
    assert problem.c.tolist() == [float(text.lower().replace("d", "e")) for text in texts]


@pytest.mark.parametrize("junk", ["abc", "1.2.3", "1e", "-", ".", "0x10", "nan", "1_000", "--1"])
def test_junk_is_not_a_number(junk):
    with pytest.raises(FormatError, match="line 6: expected a number"):
        model(columns=f" x cost {junk}")


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"head": "NAME\nOBJSENSE UP"}, "line 2: OBJSENSE must be MAX or MIN"),
        ({"head": "NAME\nOBJNAME r"}, "line 2: OBJNAME names 'r'"),
        ({"head": "NAME\ntitle"}, "line 2: expected an MPS section"),
        ({"rows": " N cost\n X r"}, "line 4: the type of a row"),
        ({"rows": " N cost\n L cost"}, "line 4: row 'cost' is declared twice"),
        ({"columns": " x s 1"}, "line 6: row 's' is not in the ROWS"),
        ({"columns": " x r 1 r 2"}, "line 6: .* already has an entry in row 'r'"),
        ({"columns": " x cost 1 cost 2"}, "line 6: .* already has an entry"),
        ({"columns": " x r 1\n y r 1\n x cost 1"}, "line 8: column 'x' appears again"),
        ({"columns": " x r 1 cost"}, "line 6: a line of COLUMNS holds"),
        ({"columns": " x r 1,5"}, "line 6: '1,5' has a comma"),
        ({"columns": " x r 1e999"}, "line 6: a coefficient must be finite"),
        ({"columns": " m 'MARKER' 'SOSORG'"}, "line 6: SOS constraints"),
        ({"columns": " m 'MARKER' 'OTHER'"}, "line 6: a marker is"),
        ({"tail": "RHS\n b s 1"}, "line 8: row 's' is not in the ROWS"),
        ({"tail": "RHS\n b r 1 r 2"}, "line 8: row 'r' already has a right-hand side"),
        ({"tail": "RHS\n b r -1e30"}, "line 8: 'r' gets an upper bound of -infinity"),
        ({"tail": "RANGES\n b r 1 r 2"}, "line 8: row 'r' already has a range"),
        ({"tail": "BOUNDS\n UP b x 1\n UP b x 2"}, "line 9: .* already has an upper bound"),
        ({"tail": "BOUNDS\n LO b x 1\n FX b x 2"}, "line 9: .* already has a lower bound"),
        ({"tail": "BOUNDS\n XX b x 1"}, "line 8: unknown bound type 'XX'"),
        ({"tail": "BOUND"}, "line 7: unknown section 'BOUND'"),
    ],
)
def test_errors_name_the_line_and_cause(parts, message):
    with pytest.raises(FormatError, match=f"^<stream>, {message}"):
        model(**parts)


@pytest.mark.parametrize("before", ["", "ENDATA\nNAME second\n"])
@pytest.mark.parametrize(
    "header",
    [
        *("SOS", "QUADOBJ", "QMATRIX", "QSECTION cost", "QCMATRIX r", "CSECTION k 0 QUAD"),
        *("INDICATORS", "LAZYCONS", "USERCUTS", "GENCONS", "PWLOBJ"),
    ],
)
def test_extensions_are_refused_by_name(before, header):
    with pytest.raises(FormatError, match=f"section '{header.split()[0]}'.* not supported"):
        model(tail=f"{before}{header}\n x x 1")


def test_missing_endata():
    with pytest.raises(FormatError, match="line 3: the file ends before ENDATA"):
        parse("NAME\nROWS\n N cost\n")
