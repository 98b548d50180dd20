"""Show which constraints make a model infeasible."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

import cysimplex as cs
from cysimplex.cli import files
from cysimplex.cli.documents import Record, add_json_flag, json_lines, records
from cysimplex.cli.solve import best_found, exit_code, has_audience
from cysimplex.cli.terminal import ExitCode, Extras, labelled, show
from cysimplex.core.options import parse_options
from cysimplex.core.vars import names_of_cols, names_of_rows

if TYPE_CHECKING:
    import argparse
    from collections.abc import Iterator


def configure(parser: argparse.ArgumentParser) -> None:
    files.add_model_argument(parser)
    add = parser.add_argument
    add("--relax", action="store_true", help="explain the linear relaxation of an integer model")
    add("--repair", action="store_true", help="also find the least change that makes it feasible")
    add("--time-limit", type=float, metavar="SECONDS", help="stop each stage after this long")
    add("-o", "--output", metavar="FILE", help="also save the conflict as a .mps or .lp file")
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    limit = parse_options({"time_limit": arguments.time_limit}).time_limit
    if arguments.output is not None:
        files.output_format(arguments.output, files.MODEL_FORMATS)
        files.require_writable(arguments.output, [arguments.model])
    problem = files.read_model(arguments.model, relax=arguments.relax)
    any_point = replace(problem, c=np.zeros(len(problem.c)))
    result = best_found(any_point, {"time_limit": limit, "log": has_audience()})

    extras, conflict, repair = Extras(), None, None
    if result.status == cs.Status.INFEASIBLE:
        with extras.attempt():
            conflict = cs.find_conflict(problem, time_limit=limit)
            if arguments.output is not None:
                with extras.attempt():
                    cs.write(conflict.problem, arguments.output)
            if arguments.repair:
                repair = _least_repair(problem, limit)

    is_feasible = result.x is not None
    status = "feasible" if is_feasible else result.status
    message = "the model is feasible, so it has no conflict" if is_feasible else result.message
    if arguments.json:
        document: Record = {"status": status, "message": message}
        document["conflict"] = conflict and _conflict_record(problem, conflict)
        show(json_lines(document | {"repair": repair and _repair_record(repair)}))
    else:
        show(labelled({"Status": status, "Reason": None if conflict else message}))
        show(_findings(conflict, repair))
    if is_feasible:
        return ExitCode.REFUTED
    is_cut_short = (conflict and not conflict.is_irreducible) or (
        repair and repair.status != cs.Status.OPTIMAL
    )
    return max(ExitCode.UNFINISHED if is_cut_short else exit_code(result), extras.code)


def _least_repair(problem: cs.Problem, time_limit: float | None) -> cs.Repair:
    """Bounds often say what a column means, so they move only if moving the sides fails."""
    try:
        return cs.find_repair(problem, time_limit=time_limit)
    except cs.InputError:
        return cs.find_repair(problem, col_weights=1, time_limit=time_limit)


def _findings(conflict: cs.Conflict | None, repair: cs.Repair | None) -> Iterator[str]:
    if conflict is not None:
        yield from ("", *str(conflict).split("\n"))
    if repair is not None:
        yield from ("", "These changes make the model feasible.", *str(repair).split("\n"))


def _conflict_record(problem: cs.Problem, conflict: cs.Conflict) -> Record:
    row_names, col_names = names_of_rows(problem), names_of_cols(problem)
    rows = {"name": [row_names[row] for row in conflict.rows], "side": conflict.row_sides}
    cols = {"name": [col_names[col] for col in conflict.cols], "side": conflict.col_sides}
    return {
        "is_irreducible": bool(conflict.is_irreducible),
        "columns": records(cols),
        "rows": records(rows),
    }


def _repair_record(repair: cs.Repair) -> Record:
    keys = "kind", "name", "side", "change", "new_value"
    changes = records(dict(zip(keys, repair._table().columns, strict=True)))
    return {"status": repair.status, "cost": repair.cost, "changes": changes}
