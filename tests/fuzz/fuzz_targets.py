"""For each reader: files to start from, its keywords, and what must hold of whatever it returns."""

import io
import pickle
import warnings
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import cysimplex as cs

inf = np.inf
TESTS = Path(__file__).parents[1]
SAMPLES = TESTS / "formats" / "data"
VECTORS = "c", "row_lower", "row_upper", "col_lower", "col_upper"
PROOF = "objective", "bound", "gap", "x", "row_activity", "duals", "reduced_costs", "farkas", "ray"

# Every kind of bound, and names that the writers replace or that look like syntax.
PLAN = cs.Problem(
    [3, 2, Fraction(1, 3), 0, -1],
    [[1, 2, 0, 1, 0], [3, -1, 1, 0, 0], [0, 1, 1, 1, 1], [1, 0, 0, 0, 7]],
    row_lower=[-inf, -2, 4, -inf],
    row_upper=[14, 7, 4, inf],
    col_lower=[0, 0, -inf, -inf, 1],
    col_upper=[inf, 3, 2, inf, inf],
    sense="max",
    offset=2,
    row_names=["wood", "at most", "end", "x"],
    col_names=["x", "café", "high one", "#4", "y[1,2]"],
)


class Target(NamedTuple):
    seeds: Callable  # () -> the contents of valid files
    keywords: list
    read: Callable  # (file, exact) -> an object
    check: Callable  # (object, exact, thorough) -> None


def outcome(reader, data, thorough=True):
    """Read in floats and exactly. Return whether either parsed, and all that was said.

    Anything raised here is a fault.
    """
    target, parsed, messages = TARGETS[reader], False, []
    for exact in False, True:
        file = io.BytesIO(data)
        file.name = f"fuzz.{reader}"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error")
            warnings.simplefilter("always", cs.FormatWarning)
            try:
                found = target.read(file, exact)
            except cs.FormatError as error:
                messages.append(str(error))
            else:
                parsed = True
                messages += [str(warning.message) for warning in caught]
                target.check(found, exact, thorough)
    for message in messages:
        assert message.startswith((f"{file.name}, line ", f"{file.name}: ")), message
        assert message.isprintable(), message
        assert len(message) < 1000, message
    return parsed, messages


def written(write, subject, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cs.FormatWarning)
        write(subject, file := io.BytesIO(), **options)
    return file.getvalue()


# Models


def model_seeds(format):
    sample = (SAMPLES / f"sample.{format}").read_bytes()
    textbook = sorted((TESTS / "data" / "textbook").glob("*.lp"))
    small = [cs.read(path) for path in textbook if path.stat().st_size < 400]
    mixed = replace(PLAN, integrality=[0, 1, 2, 0, 3], row_lower=[-inf, 9, 4, -inf])
    ours = [written(cs.write, problem, format=format) for problem in (PLAN, mixed, *small[::4])]
    # Only the fixed format allows a space in a name.
    return [sample, sample.replace(b"mix", b"m x") if format == "mps" else LOOSE_LP, *ours]


LOOSE_LP = b"""\\Problem name: loose
min 2x + 3 * y - x + 4 /* cost */ + 1/3 z
s.t.
 1: x + y + 1 + x >= 2
 -3 <= x - z
 c2: 5 >= y + 0.1 z >= -inf
bounds
 x <= 4
 x free
 z = 2
bin
 y w
end
"""


def read_model(file, exact):
    return cs.read(file, exact=exact)


def numbers_of(problem):
    A, codes = problem.A, problem.integrality
    arrays = *(getattr(problem, name) for name in VECTORS), A.data, A.indices, A.indptr
    codes = [0] * A.shape[1] if codes is None else codes.tolist()
    return problem.sense, problem.offset, codes, [array.tolist() for array in arrays]


def check_model(problem, exact, thorough):
    assert (len(set(problem.row_names)), len(set(problem.col_names))) == problem.A.shape
    assert all(problem.row_names + problem.col_names)
    if not thorough:
        return
    numbers = numbers_of(problem)
    assert numbers_of(pickle.loads(pickle.dumps(problem))) == numbers  # through the constructor
    for format in "mps", "lp":
        try:
            data = written(cs.write, problem, format=format, exact=exact)
        except cs.InputError as refusal:
            if "digits" not in str(refusal):  # a sum can be longer than any of its terms
                raise
        else:
            assert numbers_of(cs.read(io.BytesIO(data), exact=exact)) == numbers, format


# Bases and solutions


def plan(exact):
    return PLAN if exact else PLAN.rounded()


def basis_seeds():
    return [
        written(cs.write_basis, PLAN, basis=cs.solve(PLAN).basis),
        "NAME\n XU café      at most\n XL high one  wood\n UL x\n* note\nENDATA\n".encode(),
        b" BS x 1.5\n BS #4 _dummy_\n LL y[1,2]\n XL high_one end\nENDDATA\n",
    ]


def check_basis(basis, exact, thorough):
    assert (len(basis.row_status), len(basis.col_status)) == PLAN.A.shape
    status = np.concatenate([basis.col_status, basis.row_status])
    lower = np.concatenate([PLAN.col_lower, PLAN.row_lower])
    upper = np.concatenate([PLAN.col_upper, PLAN.row_upper])
    assert np.isfinite(np.choose(status, [lower, 0, upper, 0])).all()
    if thorough and np.count_nonzero(status == cs.BasisStatus.BASIC) == PLAN.A.shape[0]:
        data = written(cs.write_basis, PLAN, basis=basis)
        assert cs.read_basis(PLAN, io.BytesIO(data)) == basis


def solution_seeds():
    infeasible, unbounded = replace(PLAN, col_lower=9), replace(PLAN, row_upper=inf)
    problems = PLAN, replace(infeasible, col_upper=inf), unbounded, replace(PLAN, integrality=1)
    results = [cs.solve(problem, exact=exact) for problem in problems for exact in (False, True)]
    return [
        *(written(cs.write_solution, result) for result in results),
        "# Objective value = 9\ncafé 4.5\n#4 1\nconstant 1\nhigh one = 3/2; # a guess\n".encode(),
        b'solution status: optimal\nobjective value: 9\nx   4.5 \t(obj:2)\n"y[1,2]",7\n',
        b"=obj= 1e3\nhigh_one: 2\ny(1,2) 45D-1\n",
    ]


def proof_of(result):
    """NaN is unequal to itself, so it is left out."""
    fields = (np.ravel(getattr(result, name)).tolist() for name in PROOF)
    numbers = [[number if number == number else "nan" for number in field] for field in fields]
    return result.status, result.message, result.basis, result.iterations, result.nodes, numbers


def check_solution(result, exact, thorough):
    assert result.x is None or result.x.shape == PLAN.c.shape
    if thorough:
        assert cs.verify(plan(exact), result).message
        data = written(cs.write_solution, result)
        assert proof_of(cs.read_solution(PLAN, io.BytesIO(data))) == proof_of(result)


MPS_WORDS = """
    NAME OBJSENSE OBJSEN OBJNAME MAX MIN ROWS COLUMNS RHS RANGES BOUNDS ENDATA N L G E
    LO UP FX LI UI SC SI FR MI PL BV 'MARKER' 'INTORG' 'INTEND' 'SOSORG' SOS QUADOBJ CSECTION
    INDICATORS LAZYCONS *SENSE:Maximize Stand-in: constant
"""
LP_WORDS = """
    min max minimize: st s.t. subject to such that bounds free general int binary semi
    semi-continuous sos lazy constraints pwlobj end <= >= = =< => < > + - * c1: c2_: Stand-in:
"""
BASIS_WORDS = "NAME ENDATA ENDDATA XL XU LL UL BS _dummy_ HiGHS x wood end at_most high_one cafe"
SOLUTION_WORDS = """
    cysimplex solution status optimal infeasible unbounded time_limit message numbers float exact
    objective bound gap nodes iterations columns rows x reduced_costs ray row_activity duals farkas
    basis lower basic upper zero end =obj= =infeas= (obj:1) constant "\\ud800" "\\u0000
"""

TARGETS = {
    "mps": Target(partial(model_seeds, "mps"), MPS_WORDS.encode().split(), read_model, check_model),
    "lp": Target(partial(model_seeds, "lp"), LP_WORDS.encode().split(), read_model, check_model),
    "basis": Target(
        basis_seeds,
        BASIS_WORDS.encode().split(),
        lambda file, exact: cs.read_basis(plan(exact), file),
        check_basis,
    ),
    "solution": Target(
        solution_seeds,
        SOLUTION_WORDS.encode().split(),
        lambda file, exact: cs.read_solution(plan(exact), file),
        check_solution,
    ),
}
