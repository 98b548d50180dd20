"""A short stress run, the failures of long ones, and proof that the judge can fail."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import cysimplex as cs
from cysimplex.exact import review
from stress import judge, ways
from stress.__main__ import main
from stress.families import FAMILIES
from stress.shrink import shrunk
from stress.trial import worst_verdict

FAILURES = Path(__file__).parent / "data" / "stress"
SHOP = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max")


def verdict_on(path):
    """A file is named for its family, its kind and its seed."""
    problem, (_, kind, seed) = cs.read(path), path.stem.rsplit("_", 2)
    tried = ways.ways(int(seed), integer=kind == "milp")
    return worst_verdict(problem, judge.exact_answer(problem), tried)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_short_run(family, capsys):
    assert main(["--families", family, "--lps", "40", "--milps", "6"]) == 0, capsys.readouterr().out


@pytest.mark.parametrize("path", sorted(FAILURES.glob("*.lp")), ids=lambda path: path.stem)
def test_what_once_failed(path):
    verdict, way = verdict_on(path)
    assert verdict in (judge.RIGHT, judge.TOLERATED), str(way)


@pytest.mark.parametrize("name", ["big_m_milp_152", "big_m_lp_1091", "nearly_infeasible_milp_7"])
def test_what_needs_no_second_opinion(name, monkeypatch):
    monkeypatch.setattr(review, "second_opinion", lambda first, *_: first)
    verdict, way = verdict_on(FAILURES / f"{name}.lp")
    assert verdict == judge.RIGHT, str(way)


def test_the_judge_finds_false_answers():
    exact, result = judge.exact_answer(SHOP), cs.solve(SHOP)
    assert judge.verdict(SHOP, result, exact) == judge.RIGHT
    assert judge.verdict(SHOP, replace(result, x=np.zeros(2)), exact) == judge.WRONG
    assert judge.verdict(SHOP, result, replace(exact, objective=11)) == judge.WRONG
    assert judge.verdict(SHOP, cs.solve(SHOP, iteration_limit=0), exact) == judge.WRONG


def test_a_wrong_answer_fails_the_command_and_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(judge, "verdict", lambda *_: judge.WRONG)
    assert main(["--lps", "1", "--milps", "0", "--keep", str(tmp_path)]) == 1
    assert cs.read(tmp_path / "degenerate_lp_0.lp").A.shape == (1, 1)


def test_shrinking_keeps_only_the_cause():
    problem = cs.Problem([1, 2, 3], [[1, 2, 3], [4, 7, 6]], row_upper=9)
    small = shrunk(problem, lambda simpler: 7 in simpler.A.data)
    assert (small.A.toarray().tolist(), small.c.tolist()) == ([[7]], [0])
