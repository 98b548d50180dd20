"""Run tests that ship inside the installed SciPy, with our functions in place of its own.

They get a process of their own, since they need other marks and warning filters than ours.
"""

import json
import subprocess
import sys
from pathlib import Path

import pytest


def run_scipy_tests(folder, module, keywords=""):
    """Return the names of the tests that passed, and the error of each one that failed."""
    pytest.importorskip("scipy.optimize.tests")
    (folder / "pytest.ini").write_text("[pytest]\n")
    command = [sys.executable, __file__, module, keywords]
    run = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=300, check=False
    )
    assert run.returncode in (0, 1), run.stdout + run.stderr
    return json.loads((folder / "outcomes.json").read_text())


def unexplained(failed, differences):
    """Return the failures that are not listed, or that fail for another reason than the listed."""
    return {
        name: error
        for name, error in failed.items()
        if not any(
            name.rpartition("::")[2] in tests and evidence in error
            for evidence, tests in differences
        )
    }


class Recorder:
    def __init__(self):
        self.passed, self.failed = [], {}

    def pytest_runtest_logreport(self, report):
        name = report.nodeid.partition("::")[2]
        if report.failed:
            self.failed[name] = report.longreprtext
        elif report.passed and report.when == "call":
            self.passed.append(name)


def main(module, keywords):
    import scipy.optimize

    import cysimplex as cs

    scipy.optimize.linprog, scipy.optimize.milp = cs.linprog, cs.milp
    recorder = Recorder()
    path = Path(scipy.optimize.__file__).parent / "tests" / f"{module}.py"
    arguments = [str(path), "-k", keywords, "-m", "not slow and not xslow", "-c", "pytest.ini"]
    arguments += ["--noconftest", "--assert=plain", "--tb=native", "-p", "no:cacheprovider"]
    code = pytest.main(arguments, plugins=[recorder])
    Path("outcomes.json").write_text(json.dumps([recorder.passed, recorder.failed]))
    return code


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
