"""The rules of the MPS basis format."""

import io
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import cysimplex as cs
from models import optimal_results

inf = np.inf
LOWER, BASIC, UPPER, ZERO = cs.BasisStatus

PROBLEM = cs.Problem(
    np.ones(4),
    np.eye(4),
    col_lower=[0, 0, -inf, -inf],
    col_upper=[1, inf, 1, inf],
    row_lower=[0, 0, -inf, -inf],
    row_upper=[1, inf, 1, inf],
    col_names=["boxed", "café", "high one", "free"],
    row_names=["ranged", "least", "at most", "open"],
)


def statuses(source):
    basis = cs.read_basis(PROBLEM, source)
    return basis.col_status.tolist(), basis.row_status.tolist()


def iterations_from(problem, basis):
    solver = cs.Solver(problem)
    solver.set_basis(basis)
    return solver.solve().iterations


def test_round_trip(tmp_path):
    for result in optimal_results(range(60)):
        cs.write_basis(result.problem, tmp_path / "model.bas.xz", basis=result.basis)
        assert cs.read_basis(result.problem, tmp_path / "model.bas.xz") == result.basis


@pytest.mark.parametrize("text", ["NAME\nENDATA", "* note\nname plan\nEndData\n", "ENDATA\n"])
def test_default_is_all_rows_basic_and_columns_on_a_bound_that_they_have(text):
    assert statuses(text) == ([LOWER, LOWER, UPPER, ZERO], [BASIC] * 4)


@pytest.mark.parametrize(("code", "status"), [("LL", LOWER), ("ul", UPPER), ("BS", BASIC)])
@pytest.mark.parametrize("extra", ["", " unused 1.5"])
def test_records_of_a_column(code, status, extra):
    assert statuses(f"NAME\n {code} boxed{extra}\nENDATA")[0][0] == status


@pytest.mark.parametrize(("code", "ranged"), [("XL", LOWER), ("XU", UPPER)])
def test_letter_counts_only_for_a_ranged_row(code, ranged):
    pairs = "boxed open", "café      at most", "high one  least", "free ranged"
    text = "".join(f" {code} {pair}\n" for pair in pairs)
    assert statuses(f"NAME\n{text}ENDATA") == ([BASIC] * 4, [ranged, LOWER, UPPER, ZERO])


def test_ways_to_save(saved):
    text = "NAME plan\n XU café ranged\n UL boxed\nENDATA\n"
    assert statuses(saved(text)) == ([UPPER, BASIC, UPPER, ZERO], [UPPER, BASIC, BASIC, BASIC])


def test_replaced_names_are_found_again():
    problem = replace(PROBLEM, col_names=["a b", "a_b", "a_b", "*"])
    basis = cs.Basis([UPPER, LOWER, BASIC, BASIC], [BASIC, BASIC, UPPER, ZERO])
    with pytest.warns(cs.FormatWarning, match="'at most' by 'at_most'"):
        cs.write_basis(problem, file := io.StringIO(), basis=basis)
    assert cs.read_basis(problem, file.getvalue()) == basis


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", "line 1: the file is empty"),
        ("NAME\n XL boxed least\n", "line 2: the file is cut short: ENDATA is missing"),
        ("NAME\n XL boxed\nENDATA", "line 2: XL needs a column and a row"),
        ("NAME\n UL\nENDATA", "line 2: UL needs a column,"),
        ("NAME\nROWS\nENDATA", "line 2: a basis record starts with .* not 'ROWS'"),
        ("NAME\n XL boxed cost\nENDATA", "line 2: the model has no row 'cost'"),
        ("NAME\n UL least\nENDATA", "line 2: the model has no column 'least'"),
        ("NAME\n UL boxed\n BS boxed\nENDATA", "line 3: column 'boxed' is already on line 2"),
        ("HiGHS_basis_file v2\nValid\n", "line 1: this is HiGHS's own basis format"),
    ],
)
def test_errors_name_the_line_and_cause(text, message):
    with pytest.raises(cs.FormatError, match=f"^<string>, {message}"):
        statuses(text)


@pytest.mark.parametrize(
    ("basis", "message"),
    [
        (None, "must be a Basis, not NoneType"),
        (cs.Basis([0], [1]), "1 rows and 1 columns, but the problem has 4 and 4"),
        (cs.Basis([BASIC] * 4, [BASIC] * 4), "4 basic columns but 0 nonbasic rows"),
    ],
)
def test_what_is_no_basis_is_not_written(tmp_path, basis, message):
    with pytest.raises(cs.Error, match=message):
        cs.write_basis(PROBLEM, tmp_path / "model.bas", basis=basis)
    assert not any(tmp_path.iterdir())


def test_clp_starts_at_our_optimum_and_we_at_its(tmp_path):
    program = pytest.importorskip("pulp").PULP_CBC_CMD.pulp_cbc_path
    model, ours, theirs = (tmp_path / name for name in ("model.mps", "ours.bas", "theirs.bas"))
    for result in optimal_results(range(40)):
        problem = result.problem
        if problem.sense == "min" and len(problem.A.data):
            cs.write(problem, model)
            cs.write_basis(problem, ours, basis=result.basis)
            steps = "presolve", "off", "basisIn", ours, "primalSimplex", "basisOut", theirs
            log = subprocess.check_output([program, model, *steps], text=True, timeout=60)
            assert " - 0 iterations" in log
            assert iterations_from(problem, cs.read_basis(problem, theirs)) == 0
