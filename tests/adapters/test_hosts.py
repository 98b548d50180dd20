import importlib
import subprocess
import sys

import pytest

import cysimplex as cs
from hosted import troubled_solve

HOSTS = ["pulp", "pyomo", "cvxpy"]


def test_the_package_loads_no_host():
    code = (
        "import sys, cysimplex, cysimplex.adapters; cysimplex.linprog([1]);"
        f"print(sorted(set({HOSTS}) & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize("host", HOSTS)
def test_a_missing_host_names_its_extra(host, monkeypatch):
    for name in [host, *sys.modules]:
        if name.partition(".")[0] == host:
            monkeypatch.setitem(sys.modules, name, None)
        elif name.startswith(f"cysimplex.adapters.{host}"):
            monkeypatch.delitem(sys.modules, name)
    with pytest.raises(ImportError, match=rf"pip install 'cysimplex\[{host}\]'"):
        importlib.import_module(f"cysimplex.adapters.{host}")


@pytest.mark.parametrize("keeps_point", [False, True])
@pytest.mark.parametrize("function", [cs.linprog, cs.milp])
def test_numerical_trouble_is_scipys_status_4(function, keeps_point, monkeypatch):
    monkeypatch.setattr(f"{function.__module__}.solve", troubled_solve(keeps_point=keeps_point))
    answer = function([1, 2])
    assert (answer.status, answer.success, answer.x, answer.fun) == (4, False, None, None)
    assert answer.message == "Numerical difficulties encountered. (no stable pivots)"
