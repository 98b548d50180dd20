import os
import shutil
import subprocess
import sys

import lpcore


def test_an_unbuilt_checkout_says_what_it_hides_and_what_to_do(tmp_path):
    (tmp_path / "lpcore").mkdir()
    shutil.copy(lpcore.__file__, tmp_path / "lpcore")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}

    def import_cysimplex(*flags):
        command = [sys.executable, *flags, "-c", "import cysimplex"]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )

    error = import_cysimplex().stderr
    assert f"ImportError: lpcore was found in {tmp_path / 'lpcore'}" in error
    assert "hides an installed cysimplex" in error
    assert "pip install -e ." in error
    assert "python -P" in error
    assert import_cysimplex("-P").returncode == 0
