import importlib
import subprocess
import sys

import pytest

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
