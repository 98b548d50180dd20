"""Check an installed cysimplex, with only NumPy beside it. Run it outside the checkout."""

import importlib.metadata
import importlib.util
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import cysimplex as cs
import lpcore

SOURCE = Path(__file__).resolve().parents[2]
SHIPPED = {
    "lpcore": ("lpcore", "*.pxd *.pyi *.h *.py"),
    "cysimplex": ("pysrc/cysimplex", "*.py py.typed"),
}


def check_files():
    site = Path(lpcore.__file__).parents[1]
    assert site != SOURCE, "this is the checkout"
    for package, (folder, patterns) in SHIPPED.items():
        for pattern in patterns.split():
            for path in (SOURCE / folder).rglob(pattern):
                assert (site / package / path.relative_to(SOURCE / folder)).exists(), path
    for kernel in (SOURCE / "lpcore").rglob("*.pyx"):
        importlib.import_module(".".join(kernel.relative_to(SOURCE).with_suffix("").parts))
    assert (site / "lpcore" / "py.typed").exists()
    assert (Path(cs.get_include()) / "lpcore" / "api.pxd").exists()
    assert any(file.name == "LICENSE" for file in importlib.metadata.files("cysimplex"))


def check_solves():
    assert not any(map(importlib.util.find_spec, ["scipy", "Cython", "gmpy2", "matplotlib"]))
    assert all(getattr(cs, name) for name in cs.__all__)
    problem = cs.Problem([3, 2], [[1, 3], [2, 1]], row_upper=[6, 4], sense="max")
    assert cs.verify(problem, cs.solve(problem)).ok
    assert cs.solve(problem, exact=True).objective == Fraction(34, 5)
    assert cs.milp([-3, -2], integrality=1, constraints=([[1, 3], [2, 1]], 0, [6, 4])).fun == -6
    command = [
        Path(sys.executable).with_name("cysimplex"),
        "solve",
        SOURCE / "docs/examples/bakery.lp",
    ]
    assert "optimal" in subprocess.check_output(command, text=True)


if __name__ == "__main__":
    check_files()
    check_solves()
    print(f"cysimplex {cs.__version__} works on Python {sys.version.split()[0]}")
