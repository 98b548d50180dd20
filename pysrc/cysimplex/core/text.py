"""Numbers, names, constraints and tables, for people to read."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from numbers import Rational
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

MAX_HTML_ROWS = 200  # a notebook stalls on many more
SIDE_WORDS = ("", "lower", "upper", "both")  # by is_lower + 2 * is_upper


def printable(name: str) -> str:
    """Quote a name if it holds a line break, a terminal's escape or the like."""
    return name if name.isprintable() else repr(name)


def number_text(value: Any) -> str:
    """Write a rational number in full, and any other to ten digits."""
    return str(value) if isinstance(value, Rational) else f"{value + 0.0:.10g}"


def sum_text(terms: Iterable[tuple[Any, str]], constant: Any = 0) -> str:
    """Write (coefficient, name) pairs as in `3 x - y + 2`."""
    parts = [
        (
            value,
            printable(name) if abs(value) == 1 else f"{number_text(abs(value))} {printable(name)}",
        )
        for value, name in terms
        if value
    ]
    if constant or not parts:
        parts.append((constant, number_text(abs(constant))))
    text = "".join(f" {'-' if value < 0 else '+'} {part}" for value, part in parts)
    return ("-" if parts[0][0] < 0 else "") + text[3:]


def bounded_text(body: str, lower: Any, upper: Any) -> str:
    """Put an expression between its bounds, leaving out those that are missing."""
    if lower == upper:
        return f"{body} = {number_text(lower)}"
    if upper == inf:
        return f"{body} free" if lower == -inf else f"{body} >= {number_text(lower)}"
    text = f"{body} <= {number_text(upper)}"
    return text if lower == -inf else f"{number_text(lower)} <= {text}"


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Add underscores to made-up names until they differ from each other and from those taken."""
    seen, result = set(taken), []
    for name in names:
        while name in seen:
            name += "_"
        seen.add(name)
        result.append(name)
    return result


@dataclass(frozen=True)
class Table:
    """Columns of equal length under their headings. A cell is a string or a number."""

    headings: Sequence[str]
    columns: Sequence[Sequence[Any]]

    def text(self) -> str:
        """Align strings to the left and numbers to the right."""
        aligned = []
        for heading, column in zip(self.headings, self.columns, strict=True):
            cells = [printable(heading), *map(_cell, column)]
            width = max(map(len, cells))
            pad = str.ljust if len(column) and isinstance(column[0], str) else str.rjust
            aligned.append([pad(cell, width) for cell in cells])
        return "\n".join("  ".join(line).rstrip() for line in zip(*aligned, strict=True))

    def html(self) -> str:
        """Show the first rows, and say how many more there are."""
        shown = zip(*(column[:MAX_HTML_ROWS] for column in self.columns), strict=True)
        head = _html_row("th", self.headings)
        body = "".join(_html_row("td", row) for row in shown)
        n_hidden = len(self.columns[0]) - MAX_HTML_ROWS
        note = html_paragraph(f"and {n_hidden} more rows") if n_hidden > 0 else ""
        return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{note}"

    def to_pandas(self) -> Any:
        """Return a DataFrame whose index is the first column."""
        import pandas  # optional

        frame = pandas.DataFrame(dict(zip(self.headings, self.columns, strict=True)))
        return frame.set_index(self.headings[0])


def html_paragraph(text: str) -> str:
    """Wrap plain text as a paragraph."""
    return f"<p>{_html_text(text)}</p>"


def html_lines(lines: Sequence[str]) -> str:
    """Keep the layout of the first lines of plain text, and say how many more there are."""
    n_hidden = len(lines) - MAX_HTML_ROWS
    shown = [*lines[:MAX_HTML_ROWS], *[f"and {n_hidden} more lines"] * (n_hidden > 0)]
    return "<pre>" + "\n".join(map(_html_text, shown)) + "</pre>"


def _cell(value: Any) -> str:
    return printable(value) if isinstance(value, str) else number_text(value)


def _html_row(tag: str, cells: Iterable[Any]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_html_text(_cell(cell))}</{tag}>' for cell in cells)}</tr>"


def _html_text(text: str) -> str:
    """Escape markup. A notebook typesets what lies between dollar signs, but not across tags."""
    from html import escape  # slow to import

    return escape(text).replace("$", "<span>$</span>")
