"""The manual's code blocks and the docstrings' examples run, and print what they say."""

import doctest
import importlib
import re
from pathlib import Path

import numpy as np
import pytest

import cysimplex as cs

ROOT = Path(__file__).parents[1]
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if "```python" in page.read_text()
]
PACKAGE = Path(cs.__file__).parent
MODULES = [
    ".".join(["cysimplex", *path.relative_to(PACKAGE).with_suffix("").parts]).removesuffix(
        ".__init__"
    )
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>>" in path.read_text()
]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_code_blocks(page, capsys):
    names = {"cs": cs, "np": np, "__name__": "__main__"}
    for code, shown in re.findall(
        r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", page.read_text(), re.DOTALL
    ):
        exec(compile(code, page.name, "exec"), names)
        printed = " ".join(capsys.readouterr().out.split())
        for claim in [*re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE), shown]:
            assert " ".join(claim.split()) in printed


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    outcome = doctest.testmod(importlib.import_module(name))
    assert (outcome.failed, outcome.attempted > 0) == (0, True)
