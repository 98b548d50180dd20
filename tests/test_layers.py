"""Imports run one way. Those inside functions, those for the type checker and cimports all count.

A *part* is a module or folder directly in `lpcore` or `cysimplex`. It may import only from the
layers before its own.
"""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = {"lpcore": ROOT / "lpcore", "cysimplex": ROOT / "pysrc" / "cysimplex"}
LAYERS = {
    "lpcore": [
        "__init__ base",
        "model",
        "check linalg formats",
        "simplex ipm presolve",
        "mip",
        "api",
    ],
    "cysimplex": [
        "errors",
        "pickling",
        "core",
        "checking display",
        "formats lp",
        "mip",
        "exact",
        "solver",
        "batch analysis",
        "modeling",
        "adapters",
        "__init__",
        "cli",
        "__main__",
    ],
}
RANKS = {
    f"{package}.{part}": (height, rank)
    for height, (package, layers) in enumerate(LAYERS.items())
    for rank, layer in enumerate(layers)
    for part in layer.split()
}
SOURCES = {
    path: ".".join([package, *path.relative_to(folder).with_suffix("").parts])
    for package, folder in FOLDERS.items()
    for path in sorted(folder.rglob("*"))
    if path.suffix in (".py", ".pyi", ".pyx", ".pxd", ".pxi")
}
MODULES = set(SOURCES.values())
CYTHON_IMPORT = re.compile(r"^ *(from [\w.]+ c?import (?:\([^)]*\)|.*)|c?import .*)", re.MULTILINE)


def imports_in(text, module, *, is_cython=False):
    """Yield each of our modules that is imported, and whether only for the type checker."""
    if is_cython:
        text = re.sub(r"\bcimport\b", "import", "\n".join(CYTHON_IMPORT.findall(text)))
    tree, for_types = ast.parse(text), set()
    for node in ast.walk(tree):  # parents come first
        names = []
        if isinstance(node, ast.If) and ast.unparse(node.test).lstrip("_") == "TYPE_CHECKING":
            for_types.update(inner for statement in node.body for inner in ast.walk(statement))
        elif isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            source = [*module.split(".")[: -node.level], *filter(None, [node.module])]
            names = [".".join([*source, alias.name]) for alias in node.names]
        for name in names:
            if name.partition(".")[0] in FOLDERS:
                yield module_of(name), node in for_types


def module_of(name):
    """Return the module that a dotted name is, or is taken from."""
    while not (known := MODULES & {name, f"{name}.__init__"}):
        name = name[: name.rindex(".")]
    return known.pop()


def part_of(module):
    return ".".join(module.split(".")[:2])


@pytest.fixture(scope="module")
def imports():
    """Each importing module, what it imports, and whether only for the type checker."""
    return {
        (module, *found)
        for path, module in SOURCES.items()
        for found in imports_in(
            path.read_text("utf-8"), module, is_cython=path.suffix not in (".py", ".pyi")
        )
    }


def test_every_part_has_a_layer():
    assert set(map(part_of, MODULES)) == set(RANKS)


def test_no_import_goes_upward(imports):
    upward = [
        f"{module} imports {imported}"
        for module, imported, _ in sorted(imports)
        if part_of(imported) != part_of(module)
        and RANKS[part_of(imported)] >= RANKS[part_of(module)]
    ]
    assert not upward


@pytest.mark.parametrize("folder", FOLDERS.values(), ids=FOLDERS)
def test_few_modules_lie_loose(folder):
    assert len({path.stem for path in SOURCES if path.parent == folder}) <= 4


def unit_at(depth):
    return lambda module: ".".join(module.split(".")[:depth])


@pytest.mark.parametrize("unit", [str, unit_at(3)], ids=["modules", "inner folders"])
def test_there_is_no_circle(imports, unit):
    running = {(module, imported) for module, imported, for_types in imports if not for_types}
    order = TopologicalSorter()
    for module, imported in running:
        if unit(module) != unit(imported):
            order.add(unit(module), unit(imported))
    order.prepare()  # its CycleError names the circle


@pytest.mark.parametrize(
    ("text", "is_cython", "expected"),
    [
        (
            "def f():\n    from cysimplex.solver.persistent import solve",
            False,
            "cysimplex.solver.persistent",
        ),
        ("import numpy, cysimplex as cs", False, "cysimplex.__init__"),
        ("from ..simplex import dual", False, "lpcore.simplex.dual"),
        ("cdef int n\nfrom lpcore.api cimport (\n    lp_x,\n)", True, "lpcore.api"),
        ("cdef f():\n    cimport lpcore.simplex.dual as dual", True, "lpcore.simplex.dual"),
    ],
)
def test_each_kind_of_import_is_seen(text, is_cython, expected):
    assert [*imports_in(text, "lpcore.linalg.dense", is_cython=is_cython)] == [(expected, False)]
