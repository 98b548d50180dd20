"""Expressions behave as NumPy arrays of their values do, and mistakes raise where they are made."""

import copy
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import cysimplex as cs

RNG = np.random.default_rng(0)
A, B, V = RNG.integers(-3, 4, (2, 3)), RNG.random((4, 5)), RNG.random(4)
VALUES = RNG.random((3, 4)), RNG.random(4), RNG.random()
MODULES = {"np": np, "sp": sp, "pd": pd, "cs": cs, "A": A, "B": B, "V": V}

FORMULAS = [
    "2 * X - y + s / 4 + 1",
    "1 - X",
    "-(+s) * np.float64(2)",
    "np.int64(2) * y + np.float32(0.5)",
    "V * X",
    "X * V[:, None].T",
    "V - s",
    "y / (1 + V)",
    "[1, 2, 3, 4] * (y + 1)",
    "X + X.T.T - X[0]",
    "X[1:, ::2]",
    "(X + 1)[[2, 0], -1]",
    "(2 * y)[-1]",
    "y[V > 0.5]",
    "(X + s)[None, ..., 1]",
    "X[1][2]",
    "X.sum()",
    "X.sum(0)",
    "(X + y).sum(axis=-1)",
    "X.reshape(2, 2, 3).sum((0, 2))",
    "np.sum(X + 1, axis=1)",
    "y[:0].sum()",
    "sum(X)",
    "sum(y[k] * k for k in range(4))",
    "A @ X",
    "(X - 1) @ B",
    "A @ X @ B",
    "V @ y",
    "y @ V",
    "X @ V",
    "A[0] @ X",
    "y @ B",
    "np.dot(A, X)",
    "sp.csr_array(A) @ X",
    "sp.csc_matrix(A) @ X[:, 0]",
    "(y + 2) @ sp.coo_array(B)",
    "np.concatenate([y, X[0] + 1, V])",
    "np.stack([y, 2 * y], axis=1)",
    "np.vstack([X, y])",
    "y + [s, 1, 2 * s, 0]",
    "V @ np.array([s, s, y[0], y[1]])",
    "y @ pd.Series(V)",
    "pd.Series(V) * y",
    "X[:, 0] * 0",
]


@pytest.fixture(scope="module")
def fixed():
    model = cs.Model()
    return model, [model.add_vars(np.shape(v), lower=v, upper=v) for v in VALUES]


@pytest.mark.parametrize("formula", FORMULAS)
def test_expressions_follow_numpy(fixed, formula):
    model, variables = fixed
    expression, expected = (
        eval(formula, MODULES | dict(zip("Xys", given, strict=True)))
        for given in (variables, VALUES)
    )
    assert isinstance(expression, cs.Expression)
    assert expression.shape == np.shape(expected)
    assert model.solve()[expression] == pytest.approx(np.asarray(expected))


def test_long_and_shared_sums():
    model = cs.Model()
    x = model.add_vars(20_000, lower=1)
    total, doubled = sum(x), x[0]
    for _ in range(200):
        doubled = 0.5 * (doubled + doubled)
    model.minimize(total + doubled + cs.quicksum([x[1], 2, x[:3]]).sum() + cs.quicksum([]))
    assert model.solve().objective == 20_000 + 1 + 12
    twin, twin_total = pickle.loads(pickle.dumps((model, total)))
    assert twin.solve()[twin_total] == 20_000
    assert copy.deepcopy(model).solve().objective == 20_013


def test_expressions_read_as_algebra():
    model = cs.Model()
    x, y = model.add_var("x"), model.add_vars((2, 20), "y")
    assert repr(3 - x + 0.5 * y[1, 2] - x) == "-2 x + 0.5 y[1,2] + 3"
    assert repr(x + y[0, 0] <= y[0, 1]) == "x + y[0,0] - y[0,1] <= 0"
    assert repr((x / Fraction(3)).between(1, 2)) == "1 <= 1/3 x <= 2"
    assert repr(y.sum()).endswith("and 28 more terms")
    assert (repr(y), repr(y + 1)) == (
        "<Variable of shape (2, 20)>",
        "<Expression of shape (2, 20)>",
    )
    assert {y[1, 2]: "same object"}[y[1][2]] == "same object"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x * y", "product of variables"),
        ("y @ y", "product of variables"),
        ("x ** 2", "power"),
        ("1 / x", "division by a variable"),
        ("x / y", "division by a variable"),
        ("x / 0", "zero"),
        ("x < 1", "strict"),
        ("np.ones(3) > y", "strict"),
        ("max(x, y[0])", "cs.maximum"),
        ("x != 1", "!="),
        ("0 <= x <= 1", "between"),
        ("(x <= 1) <= 2", "between"),
        ("x <= 1 or x >= 2", "add_either"),
        ("bool(x)", "truth value"),
        ("x + (x <= 1)", "not an expression"),
        ("x + other", "different models"),
        ("x <= other", "different models"),
        ("cs.quicksum([x, other])", "different models"),
        ("model.add(other <= 1)", "another model"),
        ("model.minimize(other)", "another model"),
        ("x + np.nan", "nan"),
        ("np.nan * x", "nan"),
        ("x <= np.nan", "nan"),
        ("x == np.nan", "nan"),
        ("y * [1, np.nan, 2]", r"\[1\] is nan"),
        ("np.inf * x", "inf"),
        ("y <= [1, 2, np.nan]", r"\[2\] is nan"),
        ("np.full((2, 3), np.nan) @ y", "nan"),
        ("sp.csr_array([[np.nan, 0, 0]]) @ y", "nan"),
        ("model.add_var(lower=np.nan)", "nan"),
        ("model.add(1e200 * (1e200 * x) <= 1)", "inf"),
        ("model.add_var('x')", "named 'x' already"),
        ("model.add_vars(2, 'y')", "named 'y' already"),
        ("model.add(x <= 2, 'cap')", "named 'cap' already"),
        ("model.add(cap)", "in a model already"),
        ("model.add_vars(['a', 'a'])", "twice"),
        ("model.add_vars(-1)", "shape"),
        ("model.add_vars('name')", "shape"),
        ("model.add_vars((10**6, 10**6))", "at most"),
        ("model.add_vars(2, upper=[1, 2, 3])", "upper has shape"),
        ("model.add_var(3)", "must be a string"),
        ("model.add(sum([]) <= 1)", "quicksum"),
        ("model.add([x <= 1, 3])", "not int"),
        ("model.minimize(y)", "scalar"),
        ("y + np.ones(2)", "broadcast"),
        ("np.ones((2, 2)) @ y", "shapes"),
        ("y.sum(1)", "axis"),
        ("x + 'one'", "real numbers"),
        ("x + None", "None"),
        ("np.mean(y)", "cannot take"),
        ("x[0]", "single"),
    ],
)
def test_mistakes(code, message):
    model = cs.Model()
    x, y = model.add_var("x"), model.add_vars(3, "y")
    names = {
        "model": model,
        "x": x,
        "y": y,
        "cap": model.add(x <= 1, "cap"),
        "other": cs.Model().add_var(),
    }
    before = str(model)
    with pytest.raises(cs.Error, match=message):
        eval(code, MODULES | names)
    assert str(model) == before
