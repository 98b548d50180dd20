"""Whether ten times the input costs about ten times the CPU time to read, build and write."""

from __future__ import annotations

import argparse
import io
import sys
import time
import warnings
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import cysimplex as cs

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    Task = tuple[str, Callable[[], object]]

SUPERLINEAR = 30  # caches alone can double the factor of 10; a quadratic cost gives 100
MIN_SECONDS = 0.1  # a quicker task is repeated


def each(n: int, pattern: str) -> str:
    """The pattern n times, with {0} counting up and {1} a number that differs each time."""
    return "".join(pattern.format(i, (i + 1) / 7) for i in range(n))


def mps(rows: str, columns: str, rest: str = "") -> str:
    return f"ROWS\n N obj\n{rows}COLUMNS\n{columns}{rest}ENDATA\n"


PREFIX = "flow_" * 40
MARKED = " m 'MARKER' 'INTORG'\n x{0} r{0} 1\n m 'MARKER' 'INTEND'\n y{0} r{0} 1\n"
SHAPES: dict[str, Callable[[int], str]] = {
    "many rows": lambda n: "min x\nst\n" + each(n, "x + y >= {1}\n") + "end",
    "many columns": lambda n: mps("", each(n, " x{0} obj {1}\n")),
    "one long row": lambda n: f"min\nst {each(n, '+{1}x{0}')} >= 1\nend",
    "one long column": lambda n: mps(each(n, " L r{0}\n"), each(n, " x r{0} {1}\n")),
    "long names": lambda n: mps(
        each(n, f" L {PREFIX}{{0}}\n"), each(n, f" {PREFIX}{{0}} {PREFIX}{{0}} 1\n")
    ),
    "spaced names": lambda n: mps(
        each(n, " L  r {0:x}\n"), each(n, "    x {0:<6x}  r {0:<6x}  1\n")
    ),
    "bounds, ranges, markers": lambda n: mps(
        each(n, " G r{0}\n"),
        each(n, MARKED),
        "RANGES\n" + each(n, " s r{0} {1}\n") + "BOUNDS\n" + each(n, " UP s x{0} {1}\n"),
    ),
    "duplicates, warnings": lambda n: (
        f"min {each(n, '+ x ')}\nst {each(n, '+ {1} x + 1 ')} >= 0\ngen {each(n, 'y{0} ')}\nend"
    ),
    "stand-in notes": lambda n: (
        each(n, "\\ Stand-in: row r{0} holds the upper side of a\n")
        + each(n, "\\ Stand-in: row b holds the upper side of a\n")
        + f"min\nst a: {each(n, '+x{0}')} > 0\nb: {each(n, '-x{0}')} < 1\n"
        + each(n, "r{0}: x0 < 1\n")
    ),
    "comments": lambda n: "min x\n" + each(n, "\\ café {0}\n/* {1} */\n") + "end",
}


def text_of(write: Callable[..., None], subject: object, **options: Any) -> str:
    write(subject, file := io.StringIO(), **options)
    return file.getvalue()


def file_tasks(text: str, *, exact: bool) -> Iterator[Task]:
    yield "read", partial(cs.read, text, exact=exact)
    problem = cs.read(text, exact=exact)
    for format in "mps", "lp":
        yield f"write {format}", (write := partial(text_of, cs.write, problem, format=format))
        yield f"read {format}", partial(cs.read, write(), exact=exact)


def answer_tasks(problem: cs.Problem, x: Any) -> Iterator[Task]:
    """The problem is square."""
    basis = cs.Basis(np.full(len(x), cs.BasisStatus.BASIC), np.zeros(len(x)))
    result = cs.Result(problem=problem, status=cs.Status.OPTIMAL, x=x, duals=x, basis=basis)
    yield "write basis", (write := partial(text_of, cs.write_basis, problem, basis=basis))
    yield "read basis", partial(cs.read_basis, problem, write())
    yield "write solution", (write := partial(text_of, cs.write_solution, result))
    yield "read solution", partial(cs.read_solution, problem, write())
    values = "".join(f"{name} {v}\n" for name, v in zip(problem.col_names or (), x, strict=True))
    yield "read list", partial(cs.read_solution, problem, values)


def chain(n: int) -> cs.Problem:
    model = cs.Model()
    x = [model.add_var(f"x{i}") for i in range(n)]
    for i in range(n):
        model.add(x[i] + 2 * x[i - 1] >= 1)
    model.minimize(sum(x))
    return model.to_problem()


def tasks(shape: str, n: int, *, exact: bool) -> Iterator[Task]:
    if shape in SHAPES:
        yield from file_tasks(SHAPES[shape](n), exact=exact)
        return
    problem = cs.read(mps(each(n, " L r{0}\n"), each(n, " x{0} obj {1} r{0} 1\n")), exact=exact)
    if shape == "answers":
        yield from answer_tasks(problem, problem.c)
    else:
        yield "Problem", partial(replace, problem, A=problem.A.to_scipy())
        yield "Model", partial(chain, n)


def cpu_seconds(task: Callable[[], object]) -> float:
    """The least of two or more runs, since the first may import modules."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < MIN_SECONDS:
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    return min(times)


def main(argv: list[str] | None = None) -> int:
    shapes = [*SHAPES, "answers", "building"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=shapes, default=shapes, help="(all)")
    parser.add_argument("--size", type=int, default=10_000, help="the smaller one (%(default)s)")
    parser.add_argument("--exact", action="store_true", help="in Fractions")
    arguments = parser.parse_args(argv)
    sizes, worst = (arguments.size, 10 * arguments.size), 0.0
    print(f"{'ms at size':40}{sizes[0]:>10}{sizes[1]:>10}{'factor':>8}")
    with warnings.catch_warnings(action="ignore", category=cs.FormatWarning):
        for shape in arguments.shapes:
            small, large = (
                {name: cpu_seconds(task) for name, task in tasks(shape, n, exact=arguments.exact)}
                for n in sizes
            )
            for name in small:
                worst = max(worst, factor := large[name] / small[name])
                figures = f"{1e3 * small[name]:10.1f}{1e3 * large[name]:10.1f}{factor:8.1f}"
                print(f"{shape:25}{name:15}{figures}", flush=True)
    return int(worst > SUPERLINEAR)


if __name__ == "__main__":
    sys.exit(main())
