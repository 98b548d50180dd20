"""The table, the summary and the CSV rows. A ratio is the first solver's figure over a peer's."""

from __future__ import annotations

from statistics import geometric_mean
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from comparison.judge import Contest

WORST_COUNT = 10
CSV_HEADER = ("model", "solver", "status", "objective", "seconds", "pivots", "fault")


def heading(solvers: Sequence[str], name_width: int) -> str:
    names = "".join(f" | {solver:^27}" for solver in solvers)
    units = f" | {'ms':>10} {'pivots':>7} {'us/pivot':>8}" * len(solvers)
    ratios = "".join(f" {'/' + peer:>7}" for peer in solvers[1:])
    return f"{'':{name_width + 11}}{names} |\n{'model':{name_width}} {'status':10}{units} |{ratios}"


def table_row(contest: Contest, name_width: int) -> str:
    first, *peers = contest.runs
    line = f"{contest.model:{name_width}} {contest.runs[first].answer.status:10.10}"
    for solver, run in contest.runs.items():
        mark = "!" if contest.fault(solver) else ">" if run.answer.status == "time_limit" else ""
        pivots = run.answer.pivots
        milliseconds = mark + _figure(1e3 * run.seconds)
        each = _figure(1e6 * run.seconds / pivots if pivots else None)
        line += f" | {milliseconds:>10} {'-' if pivots is None else pivots:>7} {each:>8}"
    ratios = (_figure(contest.time_ratio(first, peer)) for peer in peers)
    return line + " |" + "".join(f" {ratio:>7}" for ratio in ratios)


def summary(contests: Sequence[Contest]) -> Iterator[str]:
    first, *peers = solvers = list(contests[0].runs)
    yield ""
    for solver in solvers:
        solved = sum(solver in c.concluded() and not c.fault(solver) for c in contests)
        total = sum(c.runs[solver].seconds for c in contests)
        yield f"{solver} solved {solved} of {len(contests)}, in {total:.3f} s"
    for contest in contests:
        for solver in solvers:
            if fault := contest.fault(solver):
                left_out = contest.seconds(solver) is None
                effect = "left out of the means" if left_out else "counted as the time limit"
                yield f"! {contest.model}: {fault}; {effect}"
    for peer in peers:
        yield ""
        yield from _against(contests, first, peer)
    worst_ratios = (
        max((contest.time_ratio(first, peer) or 0 for peer in peers), default=0)
        for contest in contests
    )
    if len(peers) > 1 and (ratios := [ratio for ratio in worst_ratios if ratio]):
        yield ""
        yield f"{first} / the fastest other on each model: {geometric_mean(ratios):.3f}"


def _against(contests: Sequence[Contest], solver: str, peer: str) -> Iterator[str]:
    times, pivots, pivot_times = [], [], []
    for contest in contests:
        if time_ratio := contest.time_ratio(solver, peer):
            times.append((time_ratio, contest.model))
            if pivot_ratio := contest.pivot_ratio(solver, peer):
                pivots.append(pivot_ratio)
                pivot_times.append(time_ratio / pivot_ratio)
    yield f"{solver} / {peer}, geometric mean of the ratios:"
    measures = {"time": [r for r, _ in times], "pivots": pivots, "time per pivot": pivot_times}
    for label, ratios in measures.items():
        mean = f"{geometric_mean(ratios):.3f}" if ratios else "-"
        yield f"  {label:15} {mean} over {len(ratios)} models"
    worst = sorted(times, reverse=True)[:WORST_COUNT]
    yield f"  {'worst times':15} " + ", ".join(f"{model} {ratio:.2f}" for ratio, model in worst)


def csv_rows(contest: Contest) -> Iterator[tuple[object, ...]]:
    for solver, run in contest.runs.items():
        answer, fault = run.answer, contest.fault(solver)
        objective = answer.objective if answer.status == "optimal" else None
        yield contest.model, solver, answer.status, objective, run.seconds, answer.pivots, fault


def _figure(number: float | None) -> str:
    if number is None:
        return "-"
    return f"{number:.{0 if number >= 1000 else 1 if number >= 100 else 2 if number >= 1 else 3}f}"
