import pytest

import profile_plot

RUNS = """\
model,solver,status,objective,seconds,pivots,fault
a,cysimplex,optimal,5,1.0,10,
a,highs,optimal,5,3.0,10,
a,clp,optimal,6,0.1,10,clp disagrees
b,cysimplex,infeasible,,4.0,10,
b,highs,infeasible,,2.0,10,
b,clp,time_limit,,60.0,,
c,cysimplex,time_limit,,60.0,,
c,highs,time_limit,,60.0,,
c,clp,time_limit,,60.0,,
"""


@pytest.fixture
def runs(tmp_path):
    path = tmp_path / "runs.csv"
    path.write_text(RUNS)
    return path


def test_faults_and_time_outs_are_unsolved(runs):
    ratios = profile_plot.ratios_to_best(profile_plot.read_times(runs))
    assert ratios == {"cysimplex": [1, 2], "highs": [1, 3], "clp": []}


def test_the_plot_is_repeatable_and_keeps_its_text(runs, tmp_path):
    first, second = tmp_path / "first.svg", tmp_path / "second.svg"
    for output in (first, second):
        profile_plot.main([str(runs), str(runs), f"--output={output}"])
    svg = first.read_text()
    assert svg == second.read_text()
    assert svg.count(">runs, 3 models</text>") == 2
    assert "<metadata" not in svg


@pytest.mark.parametrize("text", ["", "a,b\n1,2\n", RUNS.splitlines()[0]])
def test_a_file_without_runs_is_refused(runs, tmp_path, capsys, text):
    runs.write_text(text)
    with pytest.raises(SystemExit):
        profile_plot.main([str(runs), f"--output={tmp_path / 'plot.svg'}"])
    assert "runs.csv: no" in capsys.readouterr().err
