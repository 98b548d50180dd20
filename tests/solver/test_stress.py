"""A short stress run, the failures of long ones, and proof that the judge can fail."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import cysimplex as cs
from cysimplex.exact import fallback
from stress import judge, large, large_trial, ways
from stress.__main__ import main
from stress.disguises import padded
from stress.families import FAMILIES
from stress.large_trial import run_large_trial, solve_with_debug_solution
from stress.shrink import shrunk
from stress.trial import worst_verdict

FAILURES = Path(__file__).parents[1] / "data" / "stress"
SHOP = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max")


def verdict_on(path, n_more_rows):
    """A file is named for its family, its kind and its seed."""
    problem, (_, kind, seed) = cs.read(path), path.stem.rsplit("_", 2)
    problem = padded(None, problem, n_more_rows)[0] if n_more_rows else problem
    tried = ways.ways(int(seed), integer=kind == "milp")
    return worst_verdict(problem, judge.exact_answer(problem), tried)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_short_run(family, capsys):
    assert main(["--families", family, "--lps", "40", "--milps", "6"]) == 0, capsys.readouterr().out


@pytest.mark.parametrize("family", large.LPS)
def test_a_short_run_of_large_lps(family, capsys):
    arguments = ["--large", "--families", family, "--lps", "6", "--milps", "0"]
    assert main(arguments) == 0, capsys.readouterr().out


@pytest.mark.parametrize("family", large.MILPS)
def test_a_short_run_of_large_milps(family, capsys):
    arguments = ["--large", "--families", family, "--lps", "0", "--milps", "3"]
    assert main(arguments) == 0, capsys.readouterr().out


@pytest.mark.parametrize("integer", [False, True])
def test_large_models_are_large(integer):
    for family in large.MILPS if integer else large.LPS:
        assert 100 <= large.case(family, 0, integer=integer).problem.A.shape[0] <= 3100


@pytest.mark.parametrize("n_more_rows", [0, 101, 1000])
@pytest.mark.parametrize("path", sorted(FAILURES.glob("*.lp")), ids=lambda path: path.stem)
def test_what_once_failed_needs_no_exact_arithmetic(path, n_more_rows, monkeypatch):
    monkeypatch.setattr(fallback, "solve_exactly_instead", lambda first, *_: first)
    verdict, way = verdict_on(path, n_more_rows)
    assert verdict in (judge.RIGHT, judge.TOLERATED), str(way)


@pytest.mark.parametrize("path", sorted(FAILURES.glob("*_lp_*.lp")), ids=lambda path: path.stem)
def test_the_l_shaped_method_solves_them_as_scenarios(path, monkeypatch):
    monkeypatch.setattr(fallback, "solve_exactly_instead", lambda first, *_: first)
    problem = padded(None, cs.read(path), 101)[0]
    model = cs.Model()
    first = model.add_var(upper=1)
    x = model.add_vars(len(problem.c), lower=problem.col_lower, upper=problem.col_upper)
    for row, lower, upper in zip(
        problem.A.toarray(), problem.row_lower, problem.row_upper, strict=True
    ):
        model.add((row @ x).between(lower, upper))
    spare = model.add_var(upper=1)
    model.minimize(problem.c @ x + first)
    result = cs.TwoStage(model, first, upper={spare: [1, 2]}).solve(threads=1)
    # On nearly parallel rows, more than one objective is right to within the tolerances.
    exact, accepted = judge.exact_answer(problem), (judge.RIGHT, judge.TOLERATED)
    directs = [cs.solve(problem, presolve=is_on) for is_on in (True, False)]
    assert judge.verdict(problem, directs[0], exact) in accepted
    assert any(
        judge.agrees(result.status, result.objective, direct)
        for direct in directs
        if judge.verdict(problem, direct, exact) in accepted
    )


def test_a_false_bound_or_a_lost_debug_solution_fails_a_large_trial(monkeypatch):
    assert run_large_trial("big_m_sequencing", 0, True).verdict == judge.RIGHT
    solve = cs.solve
    with monkeypatch.context() as patch:
        patch.setattr(cs, "solve", lambda *a, **k: replace(solve(*a, **k), bound=1e6))
        assert run_large_trial("big_m_sequencing", 0, True).verdict == judge.WRONG
    monkeypatch.setattr(
        large_trial,
        "solve_with_debug_solution",
        lambda p, x, **k: solve_with_debug_solution(p, x - 1e3 * p.c, **k),
    )
    assert "known optimum was removed" in run_large_trial("big_m_sequencing", 0, True).way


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
