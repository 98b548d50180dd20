"""A polyhedron as its vertices, extreme rays and lines."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING

from cysimplex.analysis.polyhedra.arguments import Limit, polyhedron_of, shape_of
from cysimplex.analysis.polyhedra.cone import Cone
from cysimplex.analysis.polyhedra.constraints import constraints_of, first_crossed
from cysimplex.analysis.polyhedra.vectors import integral_scale, stacked
from cysimplex.core.text import Table
from cysimplex.core.vars import names_of_cols
from cysimplex.pickling import storable

if TYPE_CHECKING:
    from cysimplex.analysis.polyhedra.cone import Row, Vector
    from cysimplex.analysis.polyhedra.constraints import Halfspace
    from cysimplex.core.problem import Problem
    from cysimplex.core.rationals import Exact


@storable()
@dataclass(frozen=True, repr=False, eq=False)
class Generators:
    """What `find_vertices` returns: matrices with one vector to a row. It prints as a table.

    The polyhedron is the convex hull of `points`, plus nonnegative multiples of `rays`, plus any
    multiples of `lines`. None of them can be spared.

    Attributes:
        points: One on each minimal face. There are none only if the polyhedron is empty.
        rays: The extreme rays, in whole numbers.
        lines: A basis of the directions that are unbounded both ways, in whole numbers.
        col_names: The name of each coordinate.
    """

    points: Exact
    rays: Exact
    lines: Exact
    col_names: tuple[str, ...]

    @property
    def vertices(self) -> Exact:
        """The `points`, or none if there are `lines`."""
        return self.points[:0] if len(self.lines) else self.points

    def _table(self) -> Table:
        kinds = ["point" if len(self.lines) else "vertex"] * len(self.points)
        kinds += ["ray"] * len(self.rays) + ["line"] * len(self.lines)
        vectors = [*self.points, *self.rays, *self.lines]
        return Table(["", *self.col_names], [kinds, *zip(*vectors, strict=True)])

    def __str__(self) -> str:
        return self._table().text() if len(self.points) else "empty"

    def _repr_html_(self) -> str | None:
        return self._table().html() if len(self.points) else None

    def __repr__(self) -> str:
        counts = f"{len(self.points)} points, {len(self.rays)} rays, {len(self.lines)} lines"
        return f"<Generators: {counts}>"


def find_vertices(problem: Problem, *, limit: int = 60_000) -> Generators:
    """List the vertices, extreme rays and lines of a problem's rows and bounds.

    The objective and integrality are ignored. `limit` is on the numbers in a table that has one
    more column than the problem, and a row for each constraint or for each vector found so far.

    >>> import cysimplex as cs
    >>> print(cs.find_vertices(cs.Problem(0, [[2, -1]], row_upper=1, col_names=["x", "y"])))
              x  y
    vertex    0  0
    vertex  1/2  0
    ray       0  1
    ray       1  2
    """
    n_rows, n_cols = shape_of(problem)
    budget = Limit(limit, "listing the vertices", "numbers at once")
    budget.check(max(n_rows, n_cols + 1) * (n_cols + 1))
    problem = polyhedron_of(problem)
    points, rays, lines = [], [], []
    if first_crossed(problem) is None:
        cone = _cone_over(constraints_of(problem), n_cols, budget)
        if points := [ray.vector for ray in cone.rays if ray.vector[n_cols]]:
            rays, lines = [ray.vector for ray in cone.rays if not ray.vector[n_cols]], cone.lines
    return Generators(
        _in_order(points, n_cols),
        _in_order(rays, n_cols),
        _in_order(lines, n_cols),
        names_of_cols(problem),
    )


def _cone_over(system: list[Halfspace], n_cols: int, limit: Limit) -> Cone:
    """Return the cone of `(t * x, t)` for `t >= 0`. At `t == 0` it has the rays and lines."""
    cone = Cone(n_cols + 1, [_homogeneous(it, n_cols) for it in system if it.is_equation], limit)
    cone.cut({n_cols: 1})
    # Second bounds wait for the rows, since a box alone has 2 ** n_cols vertices.
    second_bounds = {
        second
        for first, second in pairwise(system)
        if min(first.origin) == min(second.origin) < n_cols
    }
    for constraint in sorted(system, key=second_bounds.__contains__):
        if not constraint.is_equation:
            cone.cut(_homogeneous(constraint, n_cols))
    return cone


def _homogeneous(constraint: Halfspace, n_cols: int) -> Row:
    row = constraint.terms | {n_cols: -constraint.side}
    scale = integral_scale(row.values())
    return {col: int(scale * value) for col, value in row.items()}


def _in_order(vectors: list[Vector], n_cols: int) -> Exact:
    """Divide each vector by its `t`, unless that is zero, and sort them."""
    return stacked(sorted([Fraction(value, t or 1) for value in x] for *x, t in vectors), n_cols)
