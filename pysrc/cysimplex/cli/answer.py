"""What `solve` found, in each form that it can be printed or saved in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import cysimplex as cs
from cysimplex.cli.documents import Record, csv_lines, html_page, json_lines, records
from cysimplex.cli.terminal import labelled
from cysimplex.core.text import Table, number_text, printable
from cysimplex.core.vars import names_of_cols, names_of_rows
from cysimplex.formats.destination import Output
from cysimplex.formats.solution_layout import BASIS_WORDS

if TYPE_CHECKING:
    from collections.abc import Iterator

    from numpy.typing import NDArray

FORMATS = ("sol", "bas", "json", "csv", "html")

_WIDEST_ALIGNED_NAME = 40  # one long name should not push every value off the screen
_SUMMARY = ("status", "message", "objective", "bound", "gap", "nodes", "iterations", "seconds")
# The headings of a sensitivity report that have another key in the rest of an answer.
_KEYS = {"column": "name", "row": "name", "activity": "value", "shadow price": "dual"}


@dataclass(frozen=True)
class SolveReport:
    """A result, and its sensitivity report if there is one."""

    result: cs.Result
    sensitivity: cs.Sensitivity | None = None

    def save(self, path: str) -> None:
        """Write the one of the FORMATS that the extension names."""
        output = Output(path)
        if output.extension == "sol":
            cs.write_solution(self.result, path)
        elif output.extension == "bas":
            if self.result.basis is None:
                raise cs.InputError(f"cannot write {path}: the solve ended with no basis")
            cs.write_basis(self.result.problem, path, basis=self.result.basis)
        else:
            lines = {"json": self.json, "csv": self.csv, "html": self.html}[output.extension]()
            output.save(f"{line}\n" for line in lines)

    def text(self) -> Iterator[str]:
        result = self.result
        yield from self._summary()
        if result.x is not None and result.ray is None:
            yield from self._nonzeros("Nonzero variables", result.x)
        if result.ray is not None:
            yield from self._nonzeros("Variables that move along the ray", result.ray)
        for title, table in self._sensitivity_tables().items():
            yield from ("", f"{title}:", *table.text().split("\n"))
        if result.tree is not None:
            yield from ("", *str(result.tree).split("\n"))

    def json(self) -> Iterator[str]:
        result, report = self.result, self.sensitivity
        document = {key: getattr(result, key) for key in _SUMMARY}
        document |= {"sense": result.problem.sense}
        document |= {"columns": records(self._col_fields()), "rows": records(self._row_fields())}
        document |= {"sensitivity": None, "tree": None}
        if report is not None:
            cols, rows = self._sensitivity_fields()
            document["sensitivity"] = {
                "integers_fixed": report.integers_fixed,
                "is_degenerate": report.is_degenerate,
                "columns": records(cols),
                "rows": records(rows),
            }
        if result.tree is not None:
            document["tree"] = [node._asdict() for node in result.tree]
        if len(result.solutions or ()) > 1:
            document["solutions"] = [
                {"objective": each.objective, "x": each.x.tolist()}
                for each in result.solutions or ()
            ]
        yield from json_lines(document)

    def csv(self) -> Iterator[str]:
        result = self.result
        table: list[Record] = [
            {"kind": "objective", "name": None, "value": result.objective, "status": result.status}
        ]
        own = self._col_fields(), self._row_fields()
        parts = zip(("column", "row"), own, self._sensitivity_fields(), strict=True)
        for kind, fields, ranges in parts:
            fields |= {key: vector for key, vector in ranges.items() if fields.get(key) is None}
            table += ({"kind": kind} | record for record in records(fields))
        return csv_lines(table)

    def html(self) -> Iterator[str]:
        tables = {"Columns": _table(self._col_fields()), "Rows": _table(self._row_fields())}
        return html_page(self._summary(), tables | self._sensitivity_tables())

    def _summary(self) -> Iterator[str]:
        result, report = self.result, self.sensitivity
        is_optimal = result.status == cs.Status.OPTIMAL
        yield from labelled(
            {
                "Status": result.status,
                "Reason": None if is_optimal else result.message,
                "Objective": result.objective,
                "Bound": result.bound,
                "Gap": result.gap or None,
                "Nodes": result.nodes,
                "Iterations": result.iterations,
                "Seconds": f"{result.seconds:.3g}",
            }
        )
        if report is not None and report.integers_fixed:
            yield "Note: prices and ranges are for the linear program with the integers fixed."
        if report is not None and report.is_degenerate and report.price_up is None:
            yield "Note: the optimum is degenerate; --one-sided prices a rise and a fall apart."

    def _nonzeros(self, title: str, vector: NDArray[Any]) -> Iterator[str]:
        col_names, cols = names_of_cols(self.result.problem), vector.nonzero()[0]
        names = [printable(col_names[col]) for col in cols.tolist()]
        width = min(max(map(len, names), default=0), _WIDEST_ALIGNED_NAME)
        yield from ("", f"{title} ({len(cols)} of {len(vector)}):")
        for name, value in zip(names, vector[cols].tolist(), strict=True):
            yield f"  {name:{width}}  {number_text(value)}"

    def _col_fields(self) -> Record:
        result = self.result
        return {
            "name": names_of_cols(result.problem),
            "value": result.x,
            "reduced_cost": result.reduced_costs,
            "basis": result.basis and [BASIS_WORDS[code] for code in result.basis.col_status],
            "ray": result.ray,
        }

    def _row_fields(self) -> Record:
        result = self.result
        return {
            "name": names_of_rows(result.problem),
            "value": result.row_activity,
            "dual": result.duals,
            "basis": result.basis and [BASIS_WORDS[code] for code in result.basis.row_status],
            "farkas": result.farkas,
        }

    def _sensitivity_tables(self) -> dict[str, Table]:
        if self.sensitivity is None:
            return {}
        parts = self.sensitivity._tables()
        titles = {"cols": "Cost ranges", "rows": "Side ranges", "bounds": "Bound ranges"}
        return {title: parts[part] for part, title in titles.items()}

    def _sensitivity_fields(self) -> tuple[Record, Record]:
        """Return those of the columns, and those of the rows."""
        if self.sensitivity is None:
            return {}, {}
        costs, sides, bounds = map(_fields, self._sensitivity_tables().values())
        return costs | bounds, sides


def _fields(table: Table) -> Record:
    keys = (_KEYS.get(heading, heading.replace(" ", "_")) for heading in table.headings)
    return dict(zip(keys, table.columns, strict=True))


def _table(fields: Record) -> Table:
    known = {key.replace("_", " "): vector for key, vector in fields.items() if vector is not None}
    return Table([*known], [*known.values()])
