"""Install the project into new environments, and check it there: routes.py wheel sdist git.

The wheel is built from the sdist. The git route installs the last commit. Needs `build`.
"""

import subprocess
import sys
import tempfile
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parents[1]


def requirement(route, folder):
    if route == "git":
        return f"git+{SOURCE.as_uri()}"
    flags, pattern = {"wheel": ([], "*.whl"), "sdist": (["--sdist"], "*.tar.gz")}[route]
    command = [sys.executable, "-m", "build", *flags, "--outdir", folder, SOURCE]
    build = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert build.returncode == 0, build.stdout + build.stderr
    return next(folder.glob(pattern))


def check(route, folder):
    venv.create(folder / "env", with_pip=True)
    python = folder / "env" / "bin" / "python"
    install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*install, requirement(route, folder)], cwd=folder, check=True)
    subprocess.run([python, "-I", HERE / "installed.py"], cwd=folder, check=True)


if __name__ == "__main__":
    for route in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            check(route, Path(scratch))
