"""Names that a file can hold, for our readers and for those of other solvers."""

from __future__ import annotations

import re
import unicodedata
import warnings
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from cysimplex.core.vars import names_of_cols, names_of_rows
from cysimplex.errors import FormatWarning
from cysimplex.formats.source import plain_text

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from cysimplex.core.problem import Problem
    from cysimplex.formats.destination import Output

_SUFFIX_ROOM = 12  # for the underscore and number that set equal names apart
_QUOTED_CHARACTERS = 40
_QUOTED_NAMES = 3
_BRACKETS = str.maketrans("[]", "()")


@dataclass(frozen=True)
class NameRule:
    """What a format takes as a name. An underscore in front must cure a bad start or a keyword."""

    most_bytes: int
    bad_character: re.Pattern[str]  # in ASCII
    bad_start: re.Pattern[str]
    keywords: frozenset[str]  # in lower case
    unicode: bool  # whether printable characters beyond ASCII are allowed

    def allows(self, *names: str) -> bool:
        """Whether the format takes every one of these. Many at once cost far less apiece."""
        if (text := "".join(names)).isascii():
            sizes = set(map(len, names))
        elif self.unicode and text.isprintable() and plain_text(text) == text.encode():
            sizes = {len(name.encode()) for name in names}
        else:
            return False
        return not (
            0 in sizes
            or max(sizes, default=0) > self.most_bytes
            or self.bad_character.search(text)
            or any(map(self.bad_start.match, names))
            or not self.keywords.isdisjoint(map(str.lower, names))
        )

    def repaired(self, name: str) -> str:
        """Return an allowed name that resembles this one, and leaves room for a suffix."""
        room = self.most_bytes - _SUFFIX_ROOM - 1
        name = name[:room]
        if not name.isascii():
            name = "".join(map(self._plain_character, name))
            name = name.encode()[:room].decode(errors="ignore")
        if self.bad_character.match("["):
            name = name.translate(_BRACKETS)
        name = self.bad_character.sub("_", name)
        return name if self.allows(name) else "_" + name

    def _plain_character(self, character: str) -> str:
        if character.isascii() or self.allows(character):
            return character
        return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "_"


MPS_NAMES = NameRule(
    most_bytes=159,  # Cbc's buffer
    bad_character=re.compile(r"[\0- \x7f]"),
    # Comments, markers, and a lone sign, which Cbc joins to the next field.
    bad_start=re.compile(r"[$*]|'marker'|[+-]$", re.IGNORECASE),
    # HiGHS takes these for a heading even if more follows on the line.
    keywords=frozenset(["name", "objsense", "qsection", "qcmatrix", "csection"]),
    unicode=True,
)

_LP_KEYWORDS = """
    min minimize minimise minimum max maximize maximise maximum subject such st st. s.t s.t.
    bound bounds free gen general generals int integer integers bin binary binaries semi semis
    sos pwlobj end
"""
LP_NAMES = NameRule(
    most_bytes=255,
    bad_character=re.compile(r"""[^A-Za-z0-9!"#$%&(),.?@_`'{}~]"""),
    # Numbers, exponents, what strtod takes for a number, and a stray parenthesis.
    bad_start=re.compile(r"[0-9.,]|e([0-9e]|$)|inf|nan|\([^)]*$", re.IGNORECASE),
    keywords=frozenset(_LP_KEYWORDS.split()),
    unicode=False,
)


# A solution file counts the lines of its tables, so any word can be a name.
SOLUTION_NAMES = replace(MPS_NAMES, bad_start=re.compile("(?!)"), keywords=frozenset())


class Namespace:
    """The names of the rows, or of the columns, in one file.

    A given name is kept if the rule allows it and it is the first of its kind. Replacements depend
    only on the given names and the rule, so every file of one problem has the same ones.
    """

    def __init__(self, given: Sequence[str], rule: NameRule) -> None:
        self._rule = rule
        self._taken = set(given)
        self._last_suffix: dict[str, int] = {}
        self.names = list(given)
        self.replaced: list[int] = []
        if len(self._taken) == len(given) and rule.allows(*given):
            return
        self._taken.clear()
        for index, name in enumerate(given):
            if name not in self._taken and rule.allows(name):
                self._taken.add(name)
            else:
                self.replaced.append(index)
        for index in self.replaced:
            self.names[index] = self.unused(given[index])

    def unused(self, wish: str) -> str:
        """Reserve a new name that resembles `wish`."""
        name = stem = self._rule.repaired(wish)
        while name in self._taken:
            self._last_suffix[stem] = self._last_suffix.get(stem, 1) + 1
            name = f"{stem}_{self._last_suffix[stem]}"
        self._taken.add(name)
        return name


class FileNames:
    """The names by which a file calls the rows and columns of a problem."""

    def __init__(self, problem: Problem, rule: NameRule) -> None:
        self._given = names_of_rows(problem), names_of_cols(problem)
        self.rows, self.cols = (Namespace(given, rule) for given in self._given)

    def complaint(self) -> str | None:
        """Say which names were replaced, if any."""
        count = len(self.rows.replaced) + len(self.cols.replaced)
        if not count:
            return None
        shown = list(self._examples())[:_QUOTED_NAMES]
        others = f" (and {count - len(shown)} more)" if count > len(shown) else ""
        return f"names that the file cannot hold are replaced: {', '.join(shown)}{others}"

    def _examples(self) -> Iterable[str]:
        spaces = zip(("row", "column"), self._given, (self.rows, self.cols), strict=True)
        for kind, given, space in spaces:
            for index in space.replaced[:_QUOTED_NAMES]:
                yield f"{kind} {_quoted(given[index])} by {_quoted(space.names[index])}"


def names_for(problem: Problem, rule: NameRule, output: Output) -> FileNames:
    """Choose the names for a file, and warn the caller of its writer if any are replaced."""
    names = FileNames(problem, rule if output.holds_unicode else replace(rule, unicode=False))
    if complaint := names.complaint():
        warnings.warn(f"{output.name}: {complaint}", FormatWarning, stacklevel=3)
    return names


def namings(given: Sequence[str]) -> Iterator[dict[str, int]]:
    """Yield each way in which a file may call these rows or columns, as the index of each name."""
    yield dict(zip(given[::-1], reversed(range(len(given))), strict=True))  # the first of equals
    rules = MPS_NAMES, SOLUTION_NAMES
    for rule in *rules, LP_NAMES, *(replace(rule, unicode=False) for rule in rules):
        yield {name: index for index, name in enumerate(Namespace(given, rule).names)}


def _quoted(name: str) -> str:
    return repr(name[:_QUOTED_CHARACTERS] + "..." * (len(name) > _QUOTED_CHARACTERS))
