"""List the public API, one promise to a line. `python tests/support/public_api.py` stores the list.

What differs between Pythons stays out: annotations, and what the standard library adds to a class.
"""

import argparse
import ast
import contextlib
import dataclasses
import enum
import inspect
import io
import re
from pathlib import Path
from typing import get_args

import cysimplex as cs
from cysimplex.cli import app, terminal
from cysimplex.core import options

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests" / "public_api.txt"
HOSTS = ("cvxpy", "pulp", "pyomo")
# The other classes are only ever returned or raised, so their constructors are private.
CONSTRUCTED = (
    cs.Basis,
    cs.Model,
    cs.Problem,
    cs.Result,
    cs.ScenarioTree,
    cs.Solver,
    cs.SparseMatrix,
    cs.TwoStage,
)
_OPERATOR = re.compile(
    "__(r?(add|sub|mul|matmul|truediv)|neg|pos|abs|le|ge|eq|bool|call|contains|getitem|iter|len)__"
)
_PUBLIC = {name: getattr(cs, name) for name in cs.__all__}


def listing():
    """Return the lines, with a heading before each kind."""
    sections = {
        "Functions and classes": _names(),
        "Options of a solve": _options(),
        "Adapters": _adapters(),
        "The command": _command(),
        "lpcore/api.pxd": _declarations(),
    }
    return [line for title, lines in sections.items() for line in ("", f"# {title}", *lines)][1:]


def differences(old, new):
    """Return the old lines that are broken, and the new ones that only add to the old."""
    gone, come = sorted(set(old) - set(new)), sorted(set(new) - set(old))
    now = {_subject(line): line for line in come}
    breaks = []
    for line in gone:
        if (successor := now.get(_subject(line))) is None:
            breaks.append(f"{line}\n    is gone")
        elif not _takes_every_call(line, successor):
            breaks.append(f"{line}\n    has become {successor}")
            come.remove(successor)
    return breaks, come


def arguments_of(line):
    """Return the `ast.arguments` of a line that shows a Python signature, or else None."""
    found = re.fullmatch(r"(?:cs|cysimplex)\.[\w.]+(\(.*\))", line)
    return found and ast.parse(f"def f{found[1]}: pass").body[0].args


def _subject(line):
    return re.split(r"\(| = ", line)[0]


def _takes_every_call(old, new):
    """Whether a signature differs only by new keywords that have defaults."""
    before, after = arguments_of(old), arguments_of(new)
    if not (before and after):
        return False
    had, has = _pop_keywords(before), _pop_keywords(after)
    has = {name: default for name, default in has.items() if name in had or default is None}
    return had == has and ast.dump(before) == ast.dump(after)


def _pop_keywords(arguments):
    """Take out the keyword-only arguments, whose order is no promise, and return their defaults."""
    pairs = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    arguments.kwonlyargs, arguments.kw_defaults = [], []
    return {keyword.arg: default and ast.dump(default) for keyword, default in pairs}


def _names():
    yield "cs.__version__"
    for name, item in sorted(_PUBLIC.items()):
        is_called = item in CONSTRUCTED or not inspect.isclass(item)
        yield f"cs.{name}{_signature(item) if is_called else ''}"
        if inspect.isclass(item):
            yield from (f"cs.{name} is a kind of {base}" for base in _bases(item))
            yield from (f"cs.{name}.{member}" for member in sorted(set(_members(item))))


def _signature(function):
    given = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in given if each.name != "self"]
    return str(inspect.Signature(bare))


def _bases(cls):
    for base in cls.__mro__[1:]:
        if base in _PUBLIC.values():
            yield f"cs.{base.__name__}"
        elif issubclass(base, Exception) or base.__name__ in ("int", "str", "Mapping"):
            yield base.__name__
        elif base is tuple and not hasattr(cls, "_fields"):  # a record may gain fields
            yield "tuple"


def _members(cls):
    """Yield what a class has besides the members of its public bases."""
    if issubclass(cls, enum.Enum):
        yield from (f"{member.name} = {member.value!r}" for member in cls)
        return
    for owner in cls.__mro__:
        if owner is not cls and owner in _PUBLIC.values():
            return
        if owner.__module__.startswith("cysimplex."):
            for name in {*vars(owner), *inspect.get_annotations(owner), *_assigned(owner)}:
                if not name.startswith("_") or _OPERATOR.fullmatch(name):
                    yield from _member(cls, name)


def _member(cls, name):
    item = getattr(cls, name, None)
    if name.startswith("_"):
        if item and getattr(item, "__annotations__", {}).get("return") != "NoReturn":
            yield name
    elif inspect.isfunction(item) or inspect.ismethod(item):
        yield name + _signature(item)
    else:
        yield name
        if isinstance(item, property) and item.fset:
            yield f"{name} can be set"


def _assigned(cls):
    """Return the attributes that a class's methods assign to `self`."""
    return {
        node.attr
        for node in ast.walk(_class_in(inspect.getfile(cls), cls.__name__))
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value) == "self"
    }


def _class_in(path, name):
    tree = ast.parse(Path(path).read_text("utf-8"))
    return next(node for node in tree.body if getattr(node, "name", "") == name)


def _options():
    for field in sorted(dataclasses.fields(options.Options), key=lambda field: field.name):
        yield f"option {field.name} = {field.default!r}"
        choices = get_args(getattr(options, field.type, None))
        yield from (f"option {field.name} can be {choice!r}" for choice in sorted(choices))


def adapter_class(host):
    """Return an adapter's syntax tree, which can be had without its host."""
    return _class_in(Path(cs.__file__).parent / "adapters" / f"{host}.py", "CySimplex")


def _adapters():
    """Their methods are those that the hosts ask for, and follow the hosts."""
    for host in HOSTS:
        name, cls = f"cysimplex.adapters.{host}.CySimplex", adapter_class(host)
        made = [node.args for node in cls.body if getattr(node, "name", "") == "__init__"]
        for arguments in made:
            del arguments.args[0]
            for node in ast.walk(arguments):
                node.annotation = None
        yield name + "".join(f"({ast.unparse(arguments)})" for arguments in made)
        yield from (f"{name} is a kind of {ast.unparse(base)}" for base in cls.bases)
        for node in ast.walk(cls):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "CONFIG.declare":
                yield f"{name} has the setting {node.args[0].value}"


def _command():
    with contextlib.redirect_stderr(io.StringIO()):  # --log is on by default at a terminal
        parser = app._parser()
    yield from _flags(parser)
    yield from (f"exit code {code.name.lower()} = {code.value}" for code in terminal.ExitCode)


def _flags(parser):
    actions = sorted(parser._actions, key=lambda action: action.option_strings[-1:])
    yield " ".join([parser.prog, *(each.metavar for each in actions if not each.option_strings)])
    for action in actions:
        default = "" if action.default in (None, argparse.SUPPRESS) else f" = {action.default!r}"
        for flag in (f"{parser.prog} {flag}" for flag in action.option_strings):
            if action.nargs == 0:
                yield flag + default * flag.endswith(f"--{action.dest}".replace("_", "-"))
            else:
                yield f"{flag} VALUE{default}"
                yield from (f"{flag} {choice}" for choice in sorted(action.choices or ()))
    for action in actions:
        if isinstance(action, argparse._SubParsersAction):
            for _, command in sorted(action.choices.items()):
                yield from _flags(command)


def _declarations():
    text = re.sub(r'(?s:""".*?""")|#.*', "", (ROOT / "lpcore" / "api.pxd").read_text("utf-8"))
    text = re.sub(r"\([^)]*\)", lambda found: " ".join(found[0].split()), text)
    return [line.strip() for line in text.splitlines() if line.strip()]


if __name__ == "__main__":
    STORED.write_text("".join(f"{line}\n" for line in listing()), "utf-8")
