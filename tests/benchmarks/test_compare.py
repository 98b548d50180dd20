import csv
from pathlib import Path

import pytest

import compare
import cysimplex as cs
from comparison import report
from comparison.judge import Contest, agree
from comparison.solvers import CRASHED, NO_OPTIMUM, OURS, UNPROVED, Answer, Settings
from comparison.worker import Run, Worker

TEXTBOOK = Path(__file__).resolve().parents[1] / "data" / "textbook"
LIMIT = 8.0


def optimal(objective, seconds=1.0):
    return Run(Answer("optimal", objective, pivots=10), seconds)


def contest(model, ours, **peers):
    return Contest(model, {OURS: ours, **peers}, LIMIT)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (Answer("optimal", 1e9), Answer("optimal", 1e9 + 1), True),
        (Answer("optimal", 1), Answer("optimal", 1.001), False),
        (Answer("optimal", 0), Answer(NO_OPTIMUM, 0), False),
        (Answer("infeasible"), Answer("unbounded"), False),
        (Answer("infeasible"), Answer(NO_OPTIMUM), True),
    ],
)
def test_agreement(first, second, expected):
    assert agree(first, second) == agree(second, first) == expected


def test_a_wrong_peer_is_left_out_and_a_time_out_counts():
    contests = [
        contest("a", optimal(5), highs=optimal(5, 2.0), clp=optimal(6)),
        contest("b", optimal(5), highs=Run(Answer("time_limit"), LIMIT), clp=optimal(5, 0.5)),
    ]
    text = "\n".join(report.summary(contests))
    assert "a: clp says optimal 6, but cysimplex says optimal 5; left out of the means" in text
    assert "0.250 over 2 models" in text
    assert "2.000 over 1 models" in text
    assert not any(each.we_failed() for each in contests)


@pytest.mark.parametrize("status", [UNPROVED, CRASHED, "numerical_trouble"])
def test_our_failure_costs_the_whole_limit(status):
    lost = contest("a", Run(Answer(status), 0.1), highs=optimal(5))
    assert lost.time_ratio(OURS, "highs") == LIMIT
    assert lost.we_failed()


def test_an_answer_that_every_peer_contradicts_is_a_failure():
    assert contest("a", optimal(5), highs=optimal(6), clp=optimal(6)).we_failed()


def test_a_dead_worker_is_replaced():
    problem = cs.Problem([1], [[1]], row_lower=2)
    worker = Worker("highs", Settings())
    try:
        worker.start()
        worker.process.kill()
        assert worker.run(problem).answer.status == CRASHED
        assert worker.run(problem).answer.objective == 2
    finally:
        worker.stop()


def test_a_whole_run(tmp_path, capsys):
    path = tmp_path / "runs.csv"
    flags = ["--solvers=cysimplex,highs", "--only=juice,ray,farkas", f"--csv={path}"]
    assert compare.main([str(TEXTBOOK), "--no-presolve", *flags]) == 0
    out = capsys.readouterr().out
    assert "cysimplex solved 3 of 3" in out
    assert "highs solved 3 of 3" in out
    rows = csv.DictReader(path.read_text().splitlines())
    statuses = [row["status"] for row in rows if row["solver"] == OURS]
    assert statuses == ["infeasible", "optimal", "unbounded"]
