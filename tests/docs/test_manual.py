"""The manual's code blocks and the docstrings' examples run, and print what they say."""

import argparse
import doctest
import importlib
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cysimplex as cs

ROOT = Path(__file__).parents[2]
MANUAL = {
    page: page.read_text("utf-8")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
PAGES = [page for page, text in MANUAL.items() if "```python" in text]
PACKAGE = Path(cs.__file__).parent
MODULES = [
    ".".join(["cysimplex", *path.relative_to(PACKAGE).with_suffix("").parts]).removesuffix(
        ".__init__"
    )
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>>" in path.read_text()
]


def blocks(language):
    pattern = rf"^```{language}\n(.*?)^```"
    return [
        block
        for text in MANUAL.values()
        for block in re.findall(pattern, text, re.DOTALL | re.MULTILINE)
    ]


def commands(program):
    lines = {line for block in blocks("sh") for line in block.splitlines()}
    return sorted(line for line in lines if line.startswith(f"{program} "))


def run(*command, **keywords):
    return subprocess.run(command, capture_output=True, text=True, check=False, **keywords)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_code_blocks(page, capsys):
    names = {"cs": cs, "np": np, "__name__": "__main__"}
    for code, shown in re.findall(
        r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", MANUAL[page], re.DOTALL
    ):
        exec(compile(code, page.name, "exec"), names)
        printed = " ".join(capsys.readouterr().out.split())
        for claim in [*re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE), shown]:
            assert " ".join(claim.split()) in printed


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    outcome = doctest.testmod(importlib.import_module(name))
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


def test_every_block_is_of_a_kind_that_is_tested():
    fences = [
        fence for text in MANUAL.values() for fence in re.findall("^```(.*)", text, re.MULTILINE)
    ]
    assert set(fences[::2]) == {"python", "text", "console", "sh", "py", "cython", "lp"}
    assert {line.split()[0] for block in blocks("sh") for line in block.splitlines()} == {
        *("make", "pip", "python")
    }
    assert [shlex.split(line, comments=True) for line in commands("pip")] == [
        ["pip", "install", "."]  # which `make test-dist` does
    ]


@pytest.mark.parametrize("block", blocks("console"), ids=lambda block: block.split("\n")[0])
def test_console_sessions(block):
    command, *shown = block.removeprefix("$ ").splitlines()
    alias = f'cysimplex() {{ {shlex.quote(sys.executable)} -m cysimplex "$@"; }}; '
    printed = run("sh", "-c", alias + command, cwd=ROOT).stdout.splitlines()
    printed, shown = (
        [re.sub(r"^Seconds: \S+$", "Seconds", line) for line in lines] for lines in (printed, shown)
    )
    assert printed == shown


@pytest.mark.parametrize("line", commands("make"))
def test_make_knows_the_targets(line):
    """A dry run, since the real one would run these tests."""
    done = run("make", "--dry-run", *shlex.split(line, comments=True)[1:], cwd=ROOT)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("line", commands("python"))
def test_scripts_take_the_arguments(line, monkeypatch):
    """They would run for minutes, so each stops once it has read its arguments."""
    parse = argparse.ArgumentParser.parse_args

    def parse_and_stop(*arguments):
        parse(*arguments)
        sys.exit("accepted")

    script, *arguments = shlex.split(line, comments=True)[1:]
    monkeypatch.setattr(argparse.ArgumentParser, "parse_args", parse_and_stop)
    monkeypatch.setattr(sys, "argv", [script, *arguments])
    with pytest.raises(SystemExit, match="accepted"):
        runpy.run_path(str(ROOT / script), run_name="__main__")


@pytest.mark.parametrize("block", blocks("lp"), ids=lambda block: block.split("\n")[0])
def test_model_files(block):
    assert cs.solve(cs.read(block)).status == "optimal"


def test_the_cython_example():
    for block in (*blocks("py"), *blocks("cython")):
        Path(block.split()[1]).write_text(block)
    build = run(sys.executable, "setup.py", "build_ext", "--inplace")
    assert build.returncode == 0, build.stdout + build.stderr
    program = "import sys; sys.path.insert(0, ''); import cover"
    assert f"# {run(sys.executable, '-c', program).stdout}" == blocks("cython")[0][-7:]


def test_the_solution_file_shown_is_the_one_written():
    code, shown = re.search(
        r"```python\n((?:(?!```).)*)```\n\nThe file `plan.sol` holds:\n\n```text\n(.*?)```",
        MANUAL[ROOT / "docs" / "reference" / "solution_files.md"],
        re.DOTALL,
    ).groups()
    exec(code, {"cs": cs})
    assert Path("plan.sol").read_text() == shown


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", MANUAL[page], flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall("^#+ (.*)", MANUAL[target], re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "index.md"
    listed = re.findall(r"^\| \[.*?\]\((.*?)\)", MANUAL[index], re.MULTILINE)
    assert {index.parent / name for name in listed} == set(MANUAL) - {ROOT / "README.md", index}
