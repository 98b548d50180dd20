"""What `write` puts in a file, `read` gives back."""

import doctest
import io
import locale
import re
import warnings
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp

import cysimplex as cs
from cysimplex.core.vars import names_of_cols, names_of_rows
from cysimplex.formats import writer
from models import public_models

inf = np.inf
FLOATS = [0, 0, 1, -1, 0.1, -0.3, 1 / 3, 1 + 2**-52, 5e-324, -1e-300, 2.0**53, 9.9e19, -9.9e19]
FRACTIONS = [*FLOATS, Fraction(1, 10), Fraction(-3, 17), Fraction(1, 10**400), 10**18 + 1]


@pytest.fixture(params=["mps", "lp"])
def format(request):
    return request.param


def text_of(problem, format, **options):
    file = io.StringIO()
    cs.write(problem, file, format=format, **options)
    return file.getvalue()


def read_text(text, **options):
    return cs.read(io.StringIO(text), **options)


def assert_same(back, problem, *, names=True):
    for part in "c", "row_lower", "row_upper", "col_lower", "col_upper":
        assert getattr(back, part).tolist() == getattr(problem, part).tolist(), part
    for part in "data", "indices", "indptr":
        assert getattr(back.A, part).tolist() == getattr(problem.A, part).tolist(), part
    assert (back.sense, back.offset) == (problem.sense, problem.offset)
    codes = [[0] * len(p.c) if p.integrality is None else [*p.integrality] for p in (back, problem)]
    assert codes[0] == codes[1]
    if names:
        assert names_of_rows(back) == names_of_rows(problem)
        assert names_of_cols(back) == names_of_cols(problem)


def awkward_problem(seed, numbers):
    """Any mix of sizes from zero, of column types, and of bounds, which may cross."""
    rng = np.random.default_rng(seed)
    n_rows, n_cols = rng.integers(0, 6, 2)

    def draw(*shape, more=()):
        return rng.choice(np.array([*numbers, *more], dtype=object), shape)

    return cs.Problem(
        draw(n_cols, more=[1e300]),
        draw(n_rows, n_cols, more=[0] * 20),
        row_lower=draw(n_rows, more=[-inf] * 6),
        row_upper=draw(n_rows, more=[inf] * 6),
        col_lower=draw(n_cols, more=[-inf, 0] * 4),
        col_upper=draw(n_cols, more=[inf, 1] * 4),
        integrality=rng.integers(0, 4, n_cols) if seed % 3 else None,
        sense=rng.choice(["min", "max"]).item(),
        offset=draw(1, more=[0] * 9)[0],
    )


def test_docstring_example():
    outcome = doctest.testmod(writer)
    assert outcome.attempted > outcome.failed == 0


def test_floats_round_trip(format):
    for seed in range(150):
        problem = awkward_problem(seed, FLOATS)
        assert_same(read_text(text_of(problem, format)), problem)


def test_floats_in_full_round_trip(format):
    for seed in range(50):
        problem = awkward_problem(seed, FLOATS)
        assert_same(read_text(text_of(problem, format, exact=True), exact=True), problem)


def test_fractions_round_trip(format):
    for seed in range(100):
        problem = awkward_problem(seed, FRACTIONS)
        exact = problem.rounded() is not problem
        assert_same(read_text(text_of(problem, format), exact=exact), problem)


def test_both_sides_of_a_range_are_the_same_floats(format):
    rng = np.random.default_rng(0)
    sides = np.sort(rng.normal(size=(2, 3000)) * 10.0 ** rng.integers(-3, 4, (2, 3000)), axis=0)
    problem = cs.Problem([1], rng.random((3000, 1)), row_lower=sides[0], row_upper=sides[1])
    assert_same(read_text(text_of(problem, format)), problem)


def test_mps_splits_a_range_only_when_it_must():
    lower, upper = [1, -1e10, 1e-10, -1], [4, 1e-10, 1e10, 1 + 2**-52]
    text = text_of(cs.Problem([1], np.ones((4, 1)), row_lower=lower, row_upper=upper), "mps")
    assert re.findall(r"^ ([LG])  (\S+)", text, re.MULTILINE) == [
        ("G", "r0"),
        ("L", "r1"),
        ("G", "r2"),
        ("G", "r3"),
        ("L", "r3_upper"),
    ]


def test_public_models_round_trip(shared, format):
    for collection in "netlib", "miplib":
        models = list(public_models(shared, collection, 0.02))
        assert models
        for _, problem, _ in models:
            with warnings.catch_warnings(record=True) as replaced:
                warnings.simplefilter("always")
                text = text_of(problem, format)
            assert_same(read_text(text), problem, names=not replaced)


def test_large_model_with_short_lines(format):
    rng = np.random.default_rng(0)
    A = sp.random(200, 20_000, density=0.01, random_state=rng)
    problem = cs.Problem(rng.random(20_000), A, row_upper=1, integrality=rng.integers(0, 2, 20_000))
    text = text_of(problem, format)
    assert max(map(len, text.splitlines())) <= 110
    assert_same(read_text(text), problem)


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0.1, "0.1"),
        (2.0, "2"),
        (1e-7, "1e-07"),
        (Fraction(1, 10), "0.1"),
        (Fraction(12345, 1000), "12.345"),
        (Fraction(3, 17), "3/17"),
        (Fraction(1, 10**4000), "1e-4000"),
        (Fraction(1, 2**1100), f"1/{2**1100}"),
        (10**30, "1e+30"),
        (10**30 + 1, str(10**30 + 1)),
        (Fraction(10**4000 - 2, 10**4000 - 1), f"{10**4000 - 2}/{10**4000 - 1}"),
    ],
    ids=lambda value: str(value)[:12] if isinstance(value, str) else "",
)
def test_text_of_a_number(number, text):
    problem = cs.Problem([number], [[1]])
    written = text_of(problem, "lp")
    assert f" obj: {text} x0\n" in written
    assert_same(read_text(written, exact=not isinstance(number, float)), problem)


def test_one_fraction_makes_every_number_exact():
    text = text_of(cs.Problem([Fraction(1, 3)], [[0.1]]), "lp")
    assert " 0.1000000000000000055511151231257827021181583404541015625 x0" in text


def test_a_decimal_comma_in_the_locale_changes_nothing(format):
    problem = cs.Problem([1234.5], [[0.25]])
    expected, before = text_of(problem, format), locale.setlocale(locale.LC_ALL)
    try:
        locale.setlocale(locale.LC_ALL, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("no German locale is installed")
    try:
        assert text_of(problem, format) == expected
    finally:
        locale.setlocale(locale.LC_ALL, before)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"col_lower": inf}, r"lower bound of \+infinity on column 0"),
        ({"row_upper": -inf, "row_names": ["wood"]}, r"-infinity on row 0 \('wood'\)"),
        ({"col_upper": Fraction(1, 3**9000)}, r"col_upper\[0\] needs over 4000 digits"),
        ({"offset": Fraction(1, 10**4001)}, "offset needs over 4000 digits"),
    ],
)
def test_refusals_write_nothing(format, parts, message):
    file = io.StringIO()
    with pytest.raises(cs.InputError, match=message):
        cs.write(cs.Problem([1], [[1]], **parts), file, format=format)
    assert not file.getvalue()


def test_a_range_with_too_many_digits_is_split():
    problem = cs.Problem(
        [1], [[1]], row_lower=Fraction(1, 3**8000), row_upper=1 + Fraction(1, 7**4000)
    )
    assert_same(read_text(text_of(problem, "mps"), exact=True), problem)


# Names


def named(names):
    count = len(names)
    return cs.Problem(
        np.arange(count),
        np.eye(count),
        row_lower=-1,
        row_upper=1 + 2**-52,
        col_upper=7,
        integrality=np.arange(count) % 4,
        offset=1,
        row_names=names,
        col_names=names,
    )


@pytest.mark.parametrize(
    ("format", "names"),
    [
        ("lp", ["obj", "constant", "a", "a_upper", "x(1,2)", "a.b", "energy", "$", "n" * 255]),
        ("mps", ["obj", "constant", "a", "a_upper", "RHS", "RNG", "BND", "MARKER", "ENDATA"]),
        ("mps", ["1", "2.5", "inf", "x[1,2]", "a*b$", "café", "名前", "n" * 159]),
    ],
)
def test_names_that_are_kept(format, names):
    assert_same(read_text(text_of(named(names), format)), named(names))


@pytest.mark.parametrize(
    ("format", "names", "expected"),
    [
        ("lp", ["a b", "a_b", "a_b", "", "end"], ["a_b_2", "a_b", "a_b_3", "_", "_end"]),
        ("lp", ["x[1,2]", "café", "1", "inflow", "e9"], ["x(1,2)", "cafe", "_1", "_inflow", "_e9"]),
        ("mps", ["a\nb", "$a", "\ud800", "a\N{MINUS SIGN}é"], ["a_b", "_$a", "_", "a_é"]),
    ],
)
def test_names_that_are_replaced(format, names, expected):
    with pytest.warns(cs.FormatWarning, match="names that the file cannot hold") as caught:
        text = text_of(named(names), format)
    assert [warning.filename for warning in caught] == [__file__]
    assert_same(read_text(text), named(expected))


def test_any_names_leave_the_model_whole(format):
    rng = np.random.default_rng(0)
    pieces = [
        *map(chr, range(128)),
        *"é名\xa0\u2028\u200b\ud800≤∞½",
        "end",
        "inf",
        "名" * 60,
        "n" * 250,
    ]
    for _ in range(20):
        names = [
            "".join(pieces[i] for i in rng.integers(len(pieces), size=k % 4)) for k in range(99)
        ]
        with pytest.warns(cs.FormatWarning):
            back = read_text(text_of(named(names), format))
        assert_same(back, named(names), names=False)
        assert_same(read_text(text_of(back, format)), back)


def test_many_equal_names(format):
    problem = cs.Problem(np.ones(30_000), np.zeros((0, 30_000)), col_names=["x"] * 30_000)
    with pytest.warns(cs.FormatWarning, match=r"'x' by 'x_2', .* \(and 29996 more\)"):
        assert read_text(text_of(problem, format)).col_names[-1] == "x_30000"


# Stand-ins

RANGED = cs.Problem([1, 2], [[1, 3]], row_lower=1, row_upper=4, offset=5)


@pytest.mark.parametrize(
    ("old", "new", "shape"),
    [
        ("r0_upper: x0", "r0_upper: 2 x0", (2, 2)),
        ("<= 4", "= 4", (2, 2)),
        ("r0_upper:", "other:", (2, 2)),
        ("row r0_upper holds", "row r0 holds", (2, 2)),
        ("the upper side of r0", "nothing", (2, 2)),
        ("constant = 1", "constant = 2", (1, 3)),
        ("3 x1", "3 x1 + constant", (1, 3)),
        ("5 constant", "5 constant + 1", (1, 3)),
        ("Stand-in", "Note", (2, 3)),
    ],
)
def test_an_edited_stand_in_stays(old, new, shape):
    assert read_text(text_of(RANGED, "lp").replace(old, new)).A.shape == shape


def test_edited_numbers_of_stand_ins_count():
    text = text_of(RANGED, "lp").replace("<= 4", "<= 6").replace("5 constant", "7 constant")
    assert_same(read_text(text.replace("\n", "\r\n")), replace(RANGED, row_upper=6, offset=7))
