"""Damaged files give a problem or a FormatError: no crash, no hang and no other exception."""

import copy
import faulthandler
import gzip
import io
import random
import re
import sys

import pytest

from cysimplex import FormatError
from cysimplex.formats import read

pytestmark = pytest.mark.filterwarnings("ignore::cysimplex.FormatWarning")

FRAGMENTS = [
    *rb"$ * \ /* */ : ; [ ^ -> <= = - . e 1e999 -1e30 1e308 inf nan 'MARKER' free".split(),
    *b"NAME ROWS COLUMNS RHS RANGES BOUNDS OBJNAME OBJSENSE ENDATA BV st bin semi- end".split(),
    *(b"\n", b"\r", b"\t", b" ", b" " * 70, b"\0", b"\x80", b"\xff\xfe", b"9" * 900),
]


@pytest.fixture(autouse=True)
def _stop_a_hang():
    """A loop in compiled code is out of pytest's reach, so a hang ends the process."""
    faulthandler.dump_traceback_later(300, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


def mutated(content, rng):
    pieces = rng.choice([re.findall(rb"\s+|\S+", content), content.splitlines(keepends=True)])
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(len(pieces))
        old = pieces[place]
        cut = rng.randint(0, len(old))
        fragment = rng.choice([*FRAGMENTS, rng.randbytes(2)])
        pieces[place] = rng.choice(
            [b"", fragment, rng.choice(pieces), old * 2, old[:cut] + fragment + old[cut:]]
        )
    return b"".join(pieces)


def is_read(content, name):
    stream = io.BytesIO(content)
    stream.name = name
    try:
        problem = read(stream)
    except FormatError as error:
        message = str(error)
    else:
        assert len(set(problem.col_names)) == problem.A.shape[1]
        assert len(set(problem.row_names)) == problem.A.shape[0]
        rebuilt = copy.copy(problem)  # through the constructor and its checks
        assert rebuilt.row_lower.tolist() == problem.row_lower.tolist()
        assert rebuilt.col_upper.tolist() == problem.col_upper.tolist()
        return True
    assert message.startswith((f"{name}, line ", f"{name}: "))
    assert message.isprintable()
    return False


@pytest.mark.parametrize("seed", range(4))
def test_mutated_text(sample, seed):
    rng = random.Random(seed)
    content = sample.read_bytes()
    if seed % 2 and sample.suffix == ".mps":
        content = content.replace(b"mix", b"m x")  # only the fixed format allows it
    assert {is_read(mutated(content, rng), sample.name) for _ in range(2000)} == {False, True}


def test_every_truncation(sample):
    content = sample.read_bytes().rstrip()
    outcomes = [is_read(content[:length], sample.name) for length in range(len(content))]
    assert any(outcomes) == (sample.suffix == ".lp")  # End is optional, but ENDATA is not


def test_mutated_gzip(sample):
    rng = random.Random(0)
    packed = gzip.compress(sample.read_bytes(), mtime=0)
    outcomes = [is_read(mutated(packed, rng), sample.name) for _ in range(500)]
    assert outcomes.count(False) > 400


@pytest.mark.parametrize("fragment", FRAGMENTS, ids=range(len(FRAGMENTS)))
def test_long_runs_of_one_fragment(sample, fragment):
    """These would overflow a recursive scanner's stack, or stall one that looks far ahead."""
    start = b"min\n" if sample.suffix == ".lp" else b"ROWS\n"
    run = fragment * (200_000 // len(fragment))
    assert not is_read(start + run + b"\n^ ^ ^", sample.name)
