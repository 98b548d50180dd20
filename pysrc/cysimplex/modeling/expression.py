"""Linear expressions of any shape. A scalar has the shape ().

Expressions are immutable. A sum or a multiple only points at its operands, so it takes constant
time and a long sum is linear. Anything else works on the operands' Terms, and holds Terms itself.
"""

from __future__ import annotations

from math import inf, prod
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from cysimplex.core.rationals import as_fraction
from cysimplex.core.text import sum_text
from cysimplex.errors import InputError, InputTypeError
from cysimplex.modeling import arrays
from cysimplex.modeling.constraint import Constraint
from cysimplex.modeling.definitions import Maximum
from cysimplex.modeling.numeric import Shape, common_shape, numbers, scalar, spread
from cysimplex.modeling.terms import Terms
from cysimplex.pickling import Fields, checked_indices, storable

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from cysimplex.modeling.definitions import Form
    from cysimplex.modeling.numeric import Numbers
    from cysimplex.modeling.store import Store

    Parts = tuple[tuple[Any, "Expression"], ...]

SMALL_TREE = 64  # nodes. A larger one may share its branches, and is walked with that in mind.
MAX_PARTS = 16  # up to which adding to a sum copies its parts
MAX_SHOWN = 12  # items or terms in a repr

_PLAIN_NUMBERS = frozenset([int, float, np.float64])


@storable("store", "shape", "items", "cols", "values", "constant")
class Expression:
    """Variables times numbers, plus a constant: one such sum, or an array of them.

    It follows NumPy's rules for `+`, `-`, `*`, `/`, `@`, indexing and broadcasting. A comparison
    with `<=`, `>=` or `==` makes a `Constraint`.

    >>> import cysimplex as cs
    >>> x = cs.Model().add_vars(2, "x")
    >>> ([[1, 2], [3, 4]] @ x + 5)[1]
    3 x[0] + 4 x[1] + 5
    """

    # A node is `_constant` plus its weighted `_parts`, which have its shape. A leaf has none, and
    # is either the one column `_col` or else whatever `_evaluate` returns.
    __slots__ = ("_col", "_constant", "_n_nodes", "_parts", "_store", "_terms", "shape")
    __array_ufunc__ = None  # so that NumPy leaves each operator to this class
    __pandas_priority__ = 5000  # and so does pandas
    __hash__ = object.__hash__

    shape: Shape
    _col: int | None
    _constant: Any
    _n_nodes: int
    _parts: Parts
    _store: Store | None  # None if there are no variables
    _terms: Terms | None

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """The number of items."""
        return prod(self.shape)

    @property
    def T(self) -> Expression:
        """The same with its axes reversed."""
        return self._taken(self._places().T)

    def reshape(self, *shape: Any) -> Expression:
        """Return the same items in another shape."""
        try:
            return self._taken(self._places().reshape(*shape))
        except (ValueError, TypeError) as refusal:
            raise InputError(str(refusal)) from None

    def sum(self, axis: int | tuple[int, ...] | None = None) -> Expression:
        """Add up all the items, or those along some axes."""
        shape, targets = arrays.summed(self.shape, axis)
        return self._mapped(np.arange(self.size), None, targets, shape)

    def between(self, lower: Any, upper: Any) -> Constraint:
        """Return the constraint `lower <= self <= upper`, which Python cannot spell so.

        >>> import cysimplex as cs
        >>> cs.Model().add_var("x").between(1, 2)
        1 <= x <= 2
        """
        lower, upper = (
            numbers("lower", lower, is_bound=True),
            numbers("upper", upper, is_bound=True),
        )
        shape = common_shape("a constraint", self.shape, lower.shape, upper.shape)
        sides = np.broadcast_to(lower, shape), np.broadcast_to(upper, shape)
        return Constraint(
            self._broadcast(shape), *(side if shape else scalar(side) for side in sides)
        )

    # Arithmetic. Each operator first tries the case that a loop over scalars repeats.

    def __add__(self, other: Any, sign: int = 1) -> Expression:
        if not isinstance(other, Expression):
            if type(other) in _PLAIN_NUMBERS and -inf < other < inf:
                return _Sum(self._store, self.shape, ((1, self),), sign * other, self._n_nodes + 1)
            other = as_expression(other)
        left, store, shape = self, self._store, self.shape
        if other.shape != shape or other._store is not store:
            store, shape = common_store((self, other)), common_shape("a sum", shape, other.shape)
            left, other = self._broadcast(shape), other._broadcast(shape)
        # Short sums and plain multiples are absorbed, which leaves fewer nodes to keep and walk.
        parts, constant, last = left._parts, left._constant, (sign, other)
        if not 0 < len(parts) < MAX_PARTS:
            parts, constant = ((1, left),), 0
        if len(other._parts) == 1 and not other._constant:
            last = other._parts[0] if sign > 0 else (-other._parts[0][0], other._parts[0][1])
        return _Sum(store, shape, (*parts, last), constant, left._n_nodes + other._n_nodes + 1)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Expression:
        return self.__add__(other, -1)

    def __rsub__(self, other: Any) -> Expression:
        return (-self).__add__(other)

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __mul__(self, other: Any) -> Expression:
        if not (type(other) in _PLAIN_NUMBERS and -inf < other < inf):
            linear, factors = _linear_and_numbers(self, other)
            if factors.ndim:
                shape = common_shape("a product", linear.shape, factors.shape)
                sources = spread("a factor", linear._places(), shape)
                weights = spread("a factor", factors, shape)
                return linear._mapped(sources, weights, np.arange(len(sources)), shape)
            parts = ((scalar(factors), linear),)
            return _Sum(linear._store, linear.shape, parts, 0, linear._n_nodes + 1)
        return _Sum(self._store, self.shape, ((other, self),), 0, self._n_nodes + 1)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Expression:
        if isinstance(other, Expression):
            self.__rtruediv__(other)
        if not (divisors := numbers("the divisor", other)).all():
            raise InputError("an expression is divided by zero")
        if not isinstance(other, (int, float, np.number)) and not divisors.ndim:
            return self.__mul__(
                1 / as_fraction("the divisor", np.asarray(other, dtype=object).item())
            )
        return self.__mul__(1 / divisors)

    def __matmul__(self, other: Any) -> Expression:
        return self._times_matrix(other, on_left=False)

    def __rmatmul__(self, other: Any) -> Expression:
        return self._times_matrix(other, on_left=True)

    def __abs__(self) -> Expression:
        return as_expression([self, -self])._greatest()

    def _greatest(self) -> Expression:
        """Return the maximum over the first axis."""
        if self._store is None:
            return as_expression(self._evaluated().constant.reshape(self.shape).max(axis=0))
        return self.reshape(len(self), -1)._applied(Maximum, self.shape[1:])

    def _applied(self, kind: type[Form], shape: Shape, *details: Any) -> Expression:
        """Add a form of this argument to its model, and return what stands for the form."""
        store = self._store
        assert store is not None
        name, cols = f"{kind.kind}{len(store.definitions)}", store.add_cols(self.shape[-1])
        store.cols.label(name, shape, is_made_up=True)
        terms = Terms.of_cols(cols)
        store.define(kind(name, cols, of_terms(store, cols.shape, terms), self, *details))
        return of_terms(store, shape, terms)

    def __rtruediv__(self, other: Any) -> NoReturn:
        raise InputTypeError("a division by a variable is not linear")

    def __pow__(self, other: Any) -> NoReturn:
        raise InputTypeError("a power of a variable is not linear; see cs.piecewise_linear")

    # Comparisons.

    def __le__(self, other: Any) -> Constraint:
        if type(other) in _PLAIN_NUMBERS and -inf < other:
            return Constraint(self, -inf, other)
        return (
            Constraint(self - other, -inf, 0)
            if _has_variables(other)
            else self.between(-inf, other)
        )

    def __ge__(self, other: Any) -> Constraint:
        if type(other) in _PLAIN_NUMBERS and other < inf:
            return Constraint(self, other, inf)
        return (
            Constraint(self - other, 0, inf) if _has_variables(other) else self.between(other, inf)
        )

    def __eq__(self, other: object) -> Constraint:  # type: ignore[override]
        if isinstance(other, (int, float)) and -inf < other < inf:
            return Constraint(self, other, other)
        return (
            Constraint(self - other, 0, 0) if _has_variables(other) else self.between(other, other)
        )

    def __lt__(self, other: Any) -> NoReturn:
        raise InputTypeError(
            "a strict inequality cannot be a constraint; write <= or >=, with a margin if need be. "
            "For the greater or lesser of expressions, use cs.maximum or cs.minimum"
        )

    __gt__ = __lt__

    def __ne__(self, other: object) -> NoReturn:
        raise InputTypeError(
            "!= cannot be a constraint; use Model.add_either with two inequalities"
        )

    def __bool__(self) -> NoReturn:
        raise InputTypeError(
            "an expression has no truth value; after a solve, result[x] has its value"
        )

    # As an array.

    def __getitem__(self, key: Any) -> Expression:
        steps = key if type(key) is tuple else (key,)
        if 0 < len(steps) <= self.ndim and all(type(step) is int for step in steps):
            first, rest = 0, self.shape[len(steps) :]  # without numbering all the items
            for step, size in zip(steps, self.shape, strict=False):
                first = first * size + range(size)[step]
            return self._taken(
                np.arange(first * prod(rest), (first + 1) * prod(rest)).reshape(rest)
            )
        return self._taken(np.asarray(self._places()[key]))

    def __len__(self) -> int:
        if not self.shape:
            raise InputTypeError("a scalar expression has no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[Expression]:
        return map(self.__getitem__, range(len(self)))

    def __array__(self, dtype: Any = None, copy: Any = None) -> Numbers:
        """Look like one opaque object, so that SciPy's sparse types leave `@` to this class."""
        box = np.empty((), dtype=object)
        box[()] = self
        return box

    def __array_function__(self, function: Any, types: Any, given: Any, keywords: Any) -> Any:
        match function.__name__:
            case "sum":
                return as_expression(given[0]).sum(*given[1:], **keywords)
            case "dot" if all(
                0 < len(getattr(a, "shape", None) or np.shape(a)) <= 2 for a in given
            ):
                return given[0] @ given[1]
            case "concatenate" | "stack" | "hstack" | "vstack" | "column_stack":
                whole, places = chained([*map(as_expression, given[0])])
                return whole._taken(function(places, *given[1:], **keywords))
            case "shape" | "ndim" | "size":
                return function(self._places(), *given[1:], **keywords)
        raise InputTypeError(f"np.{function.__name__} cannot take an expression")

    def __repr__(self) -> str:
        if self.shape:
            return (
                f"<{'Variable' if hasattr(self, 'index') else 'Expression'} of shape {self.shape}>"
            )
        terms, store = self._evaluated(), self._store
        names = [store.col_name(col) for col in terms.cols[:MAX_SHOWN].tolist()] if store else []
        text = sum_text(zip(terms.values.tolist(), names, strict=False), terms.constant[0])
        return text + f" and {len(terms.cols) - MAX_SHOWN} more terms" * (
            len(terms.cols) > MAX_SHOWN
        )

    def _stored(self) -> Fields:
        terms = self._evaluated()  # a tree of sums may be too deep to pickle
        parts = {name: getattr(terms, name) for name in ("items", "cols", "values", "constant")}
        return {"store": self._store, "shape": self.shape, **parts}

    @classmethod
    def _restored(cls, store: Any, **parts: Any) -> Expression:
        constant = numbers("constant", parts["constant"]).reshape(parts["shape"])
        items = checked_indices("items", parts["items"], constant.size)
        cols = checked_indices("cols", parts["cols"], 0 if store is None else store.cols.count)
        terms = Terms.of(items, cols, numbers("values", parts["values"]), constant.ravel())
        return of_terms(store, constant.shape, terms)

    # Evaluation.

    def _evaluated(self) -> Terms:
        if self._terms is None:
            self._terms = self._evaluate()
        return self._terms

    def _evaluate(self) -> Terms:
        cols, values, constant, blocks = self._leaves()
        parts = [(numbers("a coefficient", weight), leaf._evaluated()) for weight, leaf in blocks]
        constants = np.repeat(numbers("a constant", constant), self.size)
        items, indices = np.zeros(len(cols), dtype=int), np.array(cols, dtype=int)
        own = Terms.of(items, indices, numbers("a coefficient", values), constants)
        return Terms.total([(np.ones(()), own), *parts]) if parts else own

    def _leaves(self) -> tuple[list[int], list[Any], Any, list[tuple[Any, Expression]]]:
        """Return the single columns and their weights, the constant, and the other leaves."""
        cols, values, constant, blocks = [], [], 0, []
        is_small = self._n_nodes <= SMALL_TREE
        pending = [(1, self)] if is_small else _weighted_sums(self)
        for weight, node in pending:
            constant += weight * node._constant
            for factor, part in node._parts or ((1, node),):
                if part._col is not None:
                    cols.append(part._col)
                    values.append(weight * factor)
                elif not part._parts:
                    blocks.append((weight * factor, part))
                elif is_small:
                    pending.append((weight * factor, part))
        return cols, values, constant, blocks

    def _places(self) -> Numbers:
        return np.arange(self.size).reshape(self.shape)

    def _mapped(
        self, sources: Numbers, weights: Numbers | None, targets: Numbers, shape: Shape
    ) -> Expression:
        return of_terms(
            self._store, shape, self._evaluated().mapped(sources, weights, targets, prod(shape))
        )

    def _taken(self, places: Numbers) -> Expression:
        return self._mapped(places.ravel(), None, np.arange(places.size), places.shape)

    def _broadcast(self, shape: Shape) -> Expression:
        return self if shape == self.shape else self._taken(np.broadcast_to(self._places(), shape))

    def _times_matrix(self, other: Any, *, on_left: bool) -> Expression:
        if _has_variables(other):
            linear, factors = _linear_and_numbers(self, other)
            return linear._times_matrix(factors, on_left=on_left == (linear is self))
        return self._mapped(*arrays.matrix_product(other, self.shape, on_left=on_left))


class _Sum(Expression):
    """Not Expression itself: Python lets a subclass on the right turn a comparison round."""

    __slots__ = ()

    def __init__(
        self, store: Store | None, shape: Shape, parts: Parts, constant: Any, n_nodes: int
    ) -> None:
        self._store, self.shape, self._parts = store, shape, parts
        self._constant, self._n_nodes = constant, n_nodes
        self._col = self._terms = None


def of_terms(store: Store | None, shape: Shape, terms: Terms) -> Expression:
    """Return a leaf."""
    leaf = _Sum(store, shape, (), 0, 1)
    leaf._terms = terms
    return leaf


def as_expression(given: Any) -> Expression:
    """Convert numbers, or a list or object array that holds expressions."""
    if isinstance(given, Expression):
        return given
    if isinstance(given, Constraint):
        raise InputTypeError("a constraint is not an expression; are the parentheses right?")
    if not _has_variables(given):
        constant = numbers("the constant", given)
        return of_terms(None, constant.shape, Terms.of_constant(constant.ravel()))
    items = [*map(as_expression, given)]
    if len(shapes := {item.shape for item in items}) > 1:
        raise InputError(f"a list of expressions mixes the shapes {sorted(shapes)}")
    whole = chained(items)[0]
    return of_terms(whole._store, (len(items), *items[0].shape), whole._evaluated())


def chained(parts: list[Expression]) -> tuple[Expression, list[Numbers]]:
    """Return a vector of all the parts' items, and where each part lies in it."""
    terms = Terms.chain([part._evaluated() for part in parts])
    starts = np.cumsum([0, *(part.size for part in parts)])
    places = [part._places() + start for part, start in zip(parts, starts, strict=False)]
    return of_terms(common_store(parts), terms.constant.shape, terms), places


def quicksum(items: Iterable[Any]) -> Expression:
    """Add up expressions and numbers, as the built-in `sum` does but faster. An empty sum is zero.

    >>> import cysimplex as cs
    >>> x = cs.Model().add_vars(3, "x")
    >>> cs.quicksum((k + 1) * x[k] for k in range(3))
    x[0] + 2 x[1] + 3 x[2]
    """
    if not np.iterable(items) or hasattr(items, "keys"):
        raise InputTypeError(
            f"items must be an iterable of expressions, not {type(items).__name__}"
        )
    parts = [item if isinstance(item, Expression) else as_expression(item) for item in items]
    parts = parts or [as_expression(0)]
    shapes = set(map(attrgetter("shape"), parts))
    if len(shapes) > 1:
        shapes = {shape := common_shape("a sum", *shapes)}
        parts = [part._broadcast(shape) for part in parts]
    n_nodes = 1 + sum(map(attrgetter("_n_nodes"), parts))
    return _Sum(common_store(parts), shapes.pop(), tuple([(1, part) for part in parts]), 0, n_nodes)


def common_store(parts: Iterable[Expression]) -> Store | None:
    """Return the one model's store that these draw on."""
    stores = set(map(attrgetter("_store"), parts)) - {None}
    if len(stores) > 1:
        raise InputError("an expression mixes the variables of different models")
    return stores.pop() if stores else None


def _weighted_sums(root: Expression) -> list[tuple[Any, Expression]]:
    """Return each distinct inner node with its total weight. A parent counts more nodes."""
    weights: dict[Expression, Any] = {root: 1}  # by identity: equal hashes mean the same object
    nodes = [root]
    for node in nodes:
        for _, part in node._parts:
            if part._parts and part not in weights:
                weights[part] = 0
                nodes.append(part)
    nodes.sort(key=attrgetter("_n_nodes"), reverse=True)
    for node in nodes:
        for factor, part in node._parts:
            if part._parts:
                weights[part] += weights[node] * factor
    return [(weights[node], node) for node in nodes]


def _has_variables(given: Any, depth: int = 0) -> bool:
    if isinstance(given, (list, tuple)) or (
        isinstance(given, np.ndarray) and given.dtype == object and given.ndim
    ):
        return depth < 32 and any(_has_variables(item, depth + 1) for item in given)
    return isinstance(given, Expression)


def _linear_and_numbers(left: Expression, right: Any) -> tuple[Expression, Numbers]:
    """Sort out the two operands of a product."""
    if not _has_variables(right):
        return left, numbers("the factor", right)
    right = as_expression(right)
    for linear, other in ((left, right), (right, left)):
        if other._store is None:
            return linear, other._evaluated().constant.reshape(other.shape)
    raise InputTypeError(
        "a product of variables is not linear; for a binary factor, see Model.add_implication"
    )
