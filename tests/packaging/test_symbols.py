"""The compiled modules cannot clash with another solver in the same process."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lpcore

IS_SANITIZED = "asan" in os.environ.get("LD_PRELOAD", "")


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("nm"), reason="needs GNU nm")
@pytest.mark.skipif(IS_SANITIZED, reason="the sanitizer exports symbols of its own")
def test_only_init_symbols_are_exported():
    modules = list(Path(lpcore.__file__).parent.rglob("*.so"))
    assert len(modules) > 50
    for module in modules:
        listing = subprocess.check_output(["nm", "-D", "--defined-only", module], text=True)
        names = {line.split()[-1] for line in listing.splitlines()} - {"_init", "_fini"}
        assert names == {f"PyInit_{module.name.partition('.')[0]}"}


@pytest.mark.parametrize(
    "imports", ["highspy, scipy.optimize, cysimplex", "cysimplex, highspy, scipy.optimize"]
)
def test_it_loads_beside_highspy_and_scipy(imports):
    code = f"""import {imports}
highs = highspy.Highs()
highs.silent()
highs.minimize(highs.addVariable(lb=2))
solvers = cysimplex.linprog, scipy.optimize.linprog
print(highs.getObjectiveValue(), *(solve([1], bounds=(2, None)).fun for solve in solvers))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "2.0 2.0 2.0\n"
