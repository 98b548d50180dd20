"""The public API is what public_api.txt promises, follows its own rules, and is in the manual."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import cysimplex as cs
import public_api
from public_api import CONSTRUCTED, HOSTS, ROOT, STORED

# An edit names its target and its new values, and the other two follow SciPy.
ALL_POSITIONAL = re.compile(
    r"cs\.(Solver\.(add|set)_|Model\.set_coefficient\(|linprog\(|SparseMatrix\()"
)


@pytest.fixture(scope="module")
def listing():
    return public_api.listing()


def test_the_api_is_the_one_promised(listing):
    breaks, additions = public_api.differences(STORED.read_text("utf-8").splitlines(), listing)
    report = []
    if breaks:
        report += ["BREAKS. Released names are kept for good, so restore these:", *breaks]
    if additions:
        advice = "If they are meant to stay for good, run `python tests/support/public_api.py`:"
        report += [f"ADDITIONS. {advice}", *additions]
    if report:
        pytest.fail("\n".join(report), pytrace=False)


@pytest.mark.parametrize(
    ("new", "n_breaks", "n_additions"),
    [
        (["cs.f(a, *, b=1)"], 0, 0),
        (["cs.f(a, *, b=1)", "cs.g()"], 0, 1),
        (["cs.f(a, *, c=inf, b=1)"], 0, 1),
        (["cs.f(a, *, b=1, c)"], 1, 0),
        (["cs.f(a, *, b=2)"], 1, 0),
        (["cs.f(z, *, b=1)"], 1, 0),
        (["cs.f(*, a, b=1)"], 1, 0),
        (["cs.f(a)"], 1, 0),
        (["cs.f"], 1, 0),
        (["cs.g(a, *, b=1)"], 1, 1),
    ],
)
def test_additions_are_told_from_breaks(new, n_breaks, n_additions):
    breaks, additions = public_api.differences(["cs.f(a, *, b=1)"], new)
    assert (len(breaks), len(additions)) == (n_breaks, n_additions)


def test_arguments_after_the_first_two_are_keyword_only(listing):
    offenders = [
        line
        for line in listing
        if (arguments := public_api.arguments_of(line))
        and len(arguments.posonlyargs + arguments.args) > 2
        and not ALL_POSITIONAL.match(line)
    ]
    assert offenders == []


def test_each_entry_point_has_an_example():
    items = {name: getattr(cs, name) for name in cs.__all__}
    docstrings = {
        name: item.__doc__
        for name, item in items.items()
        if item in CONSTRUCTED or not inspect.isclass(item)
    }
    docstrings |= {host: ast.get_docstring(public_api.adapter_class(host)) for host in HOSTS}
    assert [name for name, text in docstrings.items() if ">>> " not in (text or "")] == []


def test_all_is_what_programs_and_type_checkers_can_import():
    tree = ast.parse(Path(cs.__file__).read_text("utf-8"))
    imported = {
        alias.asname or alias.name
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    lazy = {name for names in cs._LAZY_NAMES.values() for name in names}
    assert {name for name in imported | lazy if name[0] != "_"} == set(cs.__all__) <= imported
    assert set(dir(cs)) == {*cs.__all__, "__version__"}


def test_the_index_sends_each_name_to_a_page_that_has_it():
    index = (ROOT / "docs" / "reference" / "api.md").read_text("utf-8").partition("## Index")[2]
    rows = re.findall(r"^\| (`.*?) \|.*\| \[.*\]\(([\w./]+\.md).*\) \|$", index, re.MULTILINE)
    pages = {name: page for names, page in rows for name in re.findall(r"`(\w+)`", names)}
    assert set(pages) == set(cs.__all__)
    texts = {
        page: (ROOT / "docs" / "reference" / page).read_text("utf-8") for page in pages.values()
    }
    assert [
        name for name, page in pages.items() if not re.search(rf"\b{name}\b", texts[page])
    ] == []
