import json
import shutil
from pathlib import Path

import pytest

from cysimplex.cli import main

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def models(tmp_path, monkeypatch):
    """Work in a folder that holds copies of the small models."""
    shutil.copytree(ROOT / "tests" / "data" / "textbook", tmp_path, dirs_exist_ok=True)
    shutil.copy(ROOT / "docs" / "examples" / "bakery.lp", tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    """Run a command line in this process, and return its exit code, output and errors."""
    return lambda line, *more: (main([*line.split(), *more]), *capsys.readouterr())


@pytest.fixture
def run_json(run):
    """Return the exit code and the object printed, which must be strict JSON."""

    def parsed(line):
        code, out, _ = run(line, "--json")
        return code, json.loads(out, parse_constant=pytest.fail)

    return parsed


@pytest.fixture
def refusal(run):
    """Return the one line with which a command is refused."""

    def message(line, *more):
        code, out, err = run(line, *more)
        assert (code, out, err.count("\n")) == (2, "", 1)
        return err

    return message
