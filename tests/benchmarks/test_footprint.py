import shutil
from pathlib import Path

import highspy
import numpy as np
import pytest

import growth
import memory
from comparison import footprint
from comparison.footprint import MIB, RIVALS
from comparison.solvers import SOLVERS, Settings
from generators import FAMILIES, staircase

TEXTBOOK = Path(__file__).resolve().parents[1] / "data" / "textbook"

needs_linux = pytest.mark.skipif(not footprint.MEASURABLE, reason="needs Linux and glibc")


def arrays(problem):
    bounds = problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper
    return problem.c, problem.A.data, problem.A.indices, problem.A.indptr, *bounds


def test_we_pay_for_a_whole_copy_of_the_model():
    problem = staircase(3)
    for original, copy in zip(arrays(problem), arrays(footprint.bare_copy(problem)), strict=True):
        assert np.array_equal(original, copy)
        assert not np.shares_memory(original, copy)


@needs_linux
def test_freed_memory_hides_no_allocation():
    def blocks(count):
        return [np.ones(MIB // 128) for _ in range(count)]  # small enough for malloc's heap

    pins = blocks(1024)[15::16]  # the survivors keep the heap from shrinking
    baseline = footprint.reset_peak()
    blocks(256)
    assert 12 * MIB < footprint.read_peak() - baseline < 40 * MIB
    del pins


@needs_linux
def test_a_crash_is_reported():
    with pytest.raises(footprint.MeasurementError, match="crashed"):
        footprint.measure("highs", staircase(2), Settings(time_limit=-1))


@pytest.mark.parametrize("solver", RIVALS)
def test_set_up_makes_no_pivot(solver):
    highspy.Highs.resetGlobalScheduler(True)  # it keeps the thread count of its first solve
    attempt = SOLVERS[solver](staircase(20), Settings(iteration_limit=0))
    attempt.solve()
    assert (attempt.answer().status, attempt.answer().pivots) == ("iteration_limit", 0)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_meets_the_size_asked_for(family):
    assert len(growth.generate(family, 1e5).A.data) == pytest.approx(1e5, rel=0.03)


@needs_linux
def test_memory_takes_the_largest_readable_model(tmp_path, capsys):
    shutil.copy(next(TEXTBOOK.glob("juice.*")), tmp_path)
    (tmp_path / "tiny.lp").write_text("min\n x\nsubject to\n x >= 1\nend\n")
    (tmp_path / "broken.mps").write_text("not a model\n")
    assert memory.main([str(tmp_path), "--largest=1"]) == 1
    complaint, _, _, row = capsys.readouterr().out.splitlines()
    assert complaint.startswith("broken not read")
    assert row.startswith("juice")
    assert row.count("optimal") == 2


@needs_linux
def test_growth_gives_factors_from_the_second_size_on(capsys):
    assert growth.main(["--nonzeros", "700", "2800"]) == 0
    rows = capsys.readouterr().out.splitlines()[1:]
    assert [" x4.04" in row for row in rows] == [False, True, False, True]
    assert all("optimal" in row for row in rows)
