"""What the log of a search explains."""

import re

import numpy as np
import pytest

import cysimplex as cs
from integer_models import fixed_charges


@pytest.fixture(scope="module")
def problem():
    return fixed_charges(np.random.default_rng(0))


def log_of(problem, path, **options):
    result = cs.solve(problem, log_file=path, **options)
    return result, path.read_text(encoding="utf-8")


def test_it_follows_the_search(problem, tmp_path, capsys):
    result, log = log_of(problem, tmp_path / "search.log")
    topics = ["rows:", "coefficient ranges:", "presolve removed", "root LP:", "summary:", "optimal"]
    places = [log.index("\n" + topic) for topic in topics]
    assert places == sorted(places)
    assert re.search(r"^cuts: \d+ ", log, re.MULTILINE)
    told = re.findall(r"^new incumbent (\S+), found by \w", log, re.MULTILINE)
    assert [*map(float, told)] == pytest.approx([each.objective for each in result.incumbents])
    assert capsys.readouterr() == ("", "")


def test_a_file_is_added_to(problem, tmp_path):
    (path := tmp_path / "search.log").write_text("earlier\n")
    assert log_of(problem, path)[1].startswith("earlier\nsolving")


def test_a_file_that_cannot_be_written_is_named(problem, tmp_path):
    with pytest.raises((OSError, cs.InputError), match="missing"):
        cs.solve(problem, log_file=tmp_path / "missing" / "search.log")


def test_it_warns_of_a_big_m(tmp_path):
    problem = cs.Problem(
        [1, -1],
        [[-1e9, 1]],
        row_upper=0,
        col_upper=[1, 5],
        integrality=[1, 0],
        col_names=["on", "x"],
    )
    assert re.search("warning: .*'on'", log_of(problem, tmp_path / "search.log")[1])


@pytest.mark.parametrize(
    ("start", "reason"),
    [
        ([1, 1], "start rejected as given: row 0 ('cap') is 2, outside -inf to 1"),
        ([0.6, 0.7], "start rejected as given: column 0 is not a whole number"),
    ],
)
def test_it_says_why_a_start_was_rejected(tmp_path, start, reason):
    problem = cs.Problem(
        [-1, -2], [[1, 1]], row_upper=1, col_upper=1, integrality=1, row_names=["cap"]
    )
    result, log = log_of(problem, tmp_path / "search.log", start=start)
    assert reason in log
    assert result.objective == -2
