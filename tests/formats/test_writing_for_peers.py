"""HiGHS, GLPK and Cbc read what we write, and find the same optimum."""

import re
import subprocess
import warnings
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import cysimplex as cs
from models import optimal_results, public_models

inf = np.inf


class RefusedError(Exception):
    """A peer does not read the file."""


def highs(path):
    highspy = pytest.importorskip("highspy")
    solver = highspy.Highs()
    solver.silent()
    if solver.readModel(str(path)) == highspy.HighsStatus.kError:
        raise RefusedError
    solver.run()
    optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue() if optimal else None


def glpk(path):
    glp = pytest.importorskip("swiglpk")
    glp.glp_term_out(glp.GLP_OFF)
    model = glp.glp_create_prob()
    try:
        if (
            glp.glp_read_lp(model, None, str(path))
            if path.suffix == ".lp"
            else glp.glp_read_mps(model, glp.GLP_MPS_FILE, None, str(path))
        ):
            raise RefusedError
        glp.glp_simplex(model, None)
        glp.glp_intopt(model, None)
        return glp.glp_mip_obj_val(model) if glp.glp_mip_status(model) == glp.GLP_OPT else None
    finally:
        glp.glp_delete_prob(model)


def cbc(path, *commands):
    program = pytest.importorskip("pulp").PULP_CBC_CMD.pulp_cbc_path
    answer = path.with_suffix(".answer")
    answer.unlink(missing_ok=True)
    command = [program, path, *commands, "solve", "solution", answer]
    subprocess.run(command, capture_output=True, timeout=60, check=False)
    if not answer.exists():
        raise RefusedError
    found = re.match(rb"Optimal - objective value (\S+)", answer.read_bytes())
    return float(found[1]) if found else None


@pytest.fixture(params=[highs, glpk, cbc])
def peer(request):
    return request.param


@pytest.fixture(params=["mps", "lp"])
def path(request, tmp_path):
    return tmp_path / f"model.{request.param}"


def assert_agrees(peer, problem, path, objective, **options):
    if problem.sense == "max" and path.suffix == ".mps" and peer is not highs:
        problem = replace(problem, c=-problem.c, offset=-problem.offset, sense="min")
        objective = -objective
    cs.write(problem, path, **options)
    assert peer(path) == pytest.approx(objective, rel=1e-6, abs=1e-6), path.read_text()[:2000]


def assert_refuses(peer, problem, path, **options):
    cs.write(problem, path, **options)
    with pytest.raises(RefusedError):
        peer(path)


def test_random_models(peer, path):
    for result in optimal_results(range(30)):
        assert_agrees(peer, result.problem, path, result.objective)


CORNERS = {
    "integer below one": (
        cs.Problem([1, -1], [[1, 0]], row_lower=-3.5, col_lower=-inf, col_upper=1, integrality=1),
        -4,
    ),
    "integer without upper bound": (cs.Problem([-1], [[2]], row_upper=9, integrality=1), -4),
    "free integer": (cs.Problem([1], [[2]], row_lower=-9, col_lower=-inf, integrality=1), -4),
    "negative upper bound": (cs.Problem([-1], [[1]], col_lower=-inf, col_upper=-2), 2),
    "offset": (cs.Problem([1], [[1]], row_lower=2, offset=10), 12),
    "only an offset": (cs.Problem([0], [[1]], row_lower=2, offset=-3), -3),
    "no cost": (cs.Problem([0, 0], [[1, 1]], row_lower=2), 0),
    "no rows": (cs.Problem([1, -1], np.zeros((0, 2)), col_lower=1, col_upper=3), -2),
    "no columns": (cs.Problem([], np.zeros((1, 0)), row_upper=1, offset=5), 5),
    "empty row and column": (cs.Problem([1, 0], [[1, 0], [0, 0]], row_lower=[1, -1]), 1),
    "no exact range": (cs.Problem([-1], [[1]], row_lower=-1, row_upper=1 + 2**-52), -1),
    "decimals": (cs.Problem([Fraction(1, 10)], [[Fraction(1, 2**20)]], col_lower=30), 3),
}


@pytest.mark.parametrize("corner", CORNERS)
def test_corners(peer, path, corner):
    problem, objective = CORNERS[corner]
    assert_agrees(peer, problem, path, objective)


def test_binary_values_in_full(peer, path):
    problem = cs.Problem([0.1, 1e-5], [[0.3, 0]], row_lower=0.9, col_lower=[0, 12345.678])
    if peer is cbc and path.suffix == ".mps":  # it takes at most 23 decimal places
        assert_refuses(peer, problem, path, exact=True)
    else:
        assert_agrees(peer, problem, path, 0.3 + 0.12345678, exact=True)


def test_crossed_row(peer, path):
    cs.write(cs.Problem([1], [[1]], row_lower=2, row_upper=1), path)
    assert peer(path) is None


@pytest.mark.parametrize(("lower", "upper"), [(2, 1), (0, -1)])
def test_crossed_column(peer, path, lower, upper):
    problem = cs.Problem([1], [[1]], row_upper=4, col_lower=lower, col_upper=upper)
    if peer is cbc and path.suffix == ".mps":
        assert_refuses(peer, problem, path)
    else:
        cs.write(problem, path)
        assert peer(path) is None


@pytest.mark.parametrize(("code", "objective"), [(2, 2.5), (3, 3)])
@pytest.mark.parametrize("upper", [9, inf])
def test_semi_continuous(peer, path, code, objective, upper):
    problem = cs.Problem(
        [1, 1], [[1, 0]], row_lower=0.5, col_lower=2.5, col_upper=upper, integrality=code
    )
    if peer is glpk or (peer is cbc and code == 3 and path.suffix == ".mps"):
        assert_refuses(peer, problem, path)
    else:
        assert_agrees(peer, problem, path, objective)


def test_maximizing_in_mps(tmp_path):
    path = tmp_path / "model.mps"
    cs.write(cs.Problem([1], [[1]], row_upper=4, sense="max", offset=1), path)
    assert highs(path) == cbc(path, "maximize") == 5
    assert cbc(path) == 1
    with pytest.raises(RefusedError):
        glpk(path)


WORDS = """
    NAME ROWS COLUMNS RHS RANGES BOUNDS ENDATA OBJSENSE OBJNAME QSECTION QMATRIX SOS SETS MAX MIN
    MARKER 'MARKER' 'INTORG' FREE obj RNG BND constant N UP S1 S2 st s.t. subject to such that
    lazy user cuts constraints general bin semi continuous end free inf inflow infinity nan nancy
    e e1 E2x eels 1 2.5 1e5 0x1 x[1,2] (x x; /* é 名前
"""
PUNCTUATION = [form.format(c) for c in map(chr, range(33, 127)) for form in ("{}", "{}a", "a{}a")]
NAMES = [*WORDS.split(), *PUNCTUATION, "", "a b", "a\nb", *("n" * n for n in (100, 159, 255, 300))]


@pytest.mark.filterwarnings("ignore::cysimplex.FormatWarning")
def test_names(peer, path):
    """Each name has a part in the optimum as a row, in a bound and as an integer."""
    count = len(NAMES)
    odd = np.arange(count) % 2
    for by_row in odd, 1 - odd:
        problem = cs.Problem(
            -np.ones(count),
            np.eye(count),
            row_lower=1,
            row_upper=np.where(by_row, 2.5, 9),
            col_upper=np.where(by_row, 9, 2),
            integrality=1,
            offset=1,
            row_names=NAMES,
            col_names=NAMES,
        )
        assert_agrees(peer, problem, path, 1 - 2 * count)


def test_public_models(shared, peer, path):
    for name, problem, reference in public_models(shared, "netlib", 0.003):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cs.FormatWarning)
            cs.write(problem, path)
        assert peer(path) == pytest.approx(float(reference["objective"]), rel=1e-6), name
