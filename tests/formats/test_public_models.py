"""Public collections of models, compared with published figures and with HiGHS."""

import csv
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from cysimplex import FormatError, solve
from cysimplex.formats import read

highspy = pytest.importorskip("highspy")
pytestmark = pytest.mark.filterwarnings("ignore::cysimplex.FormatWarning")

TEXTBOOK = Path(__file__).parents[1] / "data" / "textbook"

# Where HiGHS reads another model than our rules give, only the known answer is checked.
READ_OTHERWISE_BY_HIGHS = {
    *(f"glpk/{name}.mps" for name in ("alloy", "furnace", "icecream", "plan")),  # blank names
    "highs/comment.mps",  # comments at the ends of lines
    "highs/silly-names.mps",  # keywords as names
    "infeasible/greenbea.mps.gz",  # two sets of bounds
}
HIGHS_DROPS_BELOW = 1e-9


def table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def quiet_highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def assert_same_as_highs(problem, path):
    highs = quiet_highs()
    highs.readModel(str(path))
    lp = highs.getLp()
    A, matrix = problem.A, lp.a_matrix_
    kept = np.abs(A.data) > HIGHS_DROPS_BELOW
    cols = np.repeat(np.arange(lp.num_col_), np.diff(matrix.start_))
    order = np.lexsort((matrix.index_, cols))
    pairs = {
        "c": (problem.c, lp.col_cost_),
        "offset": (problem.offset, lp.offset_),
        "sense": (problem.sense == "max", lp.sense_ == highspy.ObjSense.kMaximize),
        "col_lower": (problem.col_lower, lp.col_lower_),
        "col_upper": (problem.col_upper, lp.col_upper_),
        "row_lower": (problem.row_lower, lp.row_lower_),
        "row_upper": (problem.row_upper, lp.row_upper_),
        "indptr": (np.append(0, kept.cumsum())[A.indptr], matrix.start_),
        "indices": (A.indices[kept], np.array(matrix.index_)[order]),
        "data": (A.data[kept], np.array(matrix.value_)[order]),
        "integrality": (
            [] if problem.integrality is None else problem.integrality,
            [int(kind) for kind in lp.integrality_],
        ),
    }
    assert [part for part, pair in pairs.items() if not np.array_equal(*pair)] == [], path
    assert list(problem.col_names) == lp.col_names_, path
    if path.suffix != ".lp":  # readers make up different names for rows with no label
        assert list(problem.row_names) == lp.row_names_, path


def solve_with_highs(problem):
    """The status and value of a continuous problem, as we read it."""
    A, sign = problem.A, -1 if problem.sense == "max" else 1
    highs = quiet_highs()
    highs.setOptionValue("presolve", "off")
    highs.addRows(A.shape[0], problem.row_lower, problem.row_upper, 0, [], [], [])
    columns = sign * problem.c, problem.col_lower, problem.col_upper
    highs.addCols(A.shape[1], *columns, len(A.data), A.indptr[:-1], A.indices, A.data)
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    return status, sign * highs.getObjectiveValue() + problem.offset


def test_textbook():
    for case in table(TEXTBOOK / "expected.csv"):
        path = TEXTBOOK / f"{case['name']}.lp"
        problem = read(path)
        assert_same_as_highs(problem, path)
        if case["status"] == "optimal" and problem.integrality is None:
            value = float(Fraction(case["objective"]))
            assert solve_with_highs(problem) == ("optimal", pytest.approx(value)), path


def test_other_solvers_files(shared):
    for case in table(shared / "formats" / "expected.csv"):
        path = shared / "formats" / case["file"]
        if case["status"] == "refused":
            with pytest.raises(FormatError, match="not supported"):
                read(path)
            continue
        problem = read(path)
        if case["file"] not in READ_OTHERWISE_BY_HIGHS:
            assert_same_as_highs(problem, path)
        ours = solve(problem.relaxed())
        for status, value in solve_with_highs(problem.relaxed()), (ours.status, ours.objective):
            assert status == case["status"], path
            if case["relaxation"]:
                assert value == pytest.approx(float(case["relaxation"]), rel=1e-8, abs=1e-8), path


@pytest.mark.parametrize("collection", ["netlib", "infeasible", "miplib", "large"])
def test_benchmark_collections(shared, collection):
    cases = table(shared / "instances" / "reference.csv")
    cases = [case for case in cases if case["set"] == collection]
    assert cases
    for case in cases:
        file = f"{collection}/{case['name']}.mps.gz"
        problem = read(shared / "instances" / file)
        assert problem.A.shape == (int(case["rows"]), int(case["cols"])), file
        if file in READ_OTHERWISE_BY_HIGHS:
            assert solve_with_highs(problem)[0] == case["status"]
        elif int(case["nonzeros"]) < 50_000:  # HiGHS takes seconds over the larger ones
            assert_same_as_highs(problem, shared / "instances" / file)
