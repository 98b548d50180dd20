"""Pickles name only what is kept for good, and a damaged one is refused."""

import copy
import copyreg
import multiprocessing
import pickle
import random
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest

import cysimplex as cs
from cysimplex import pickling
from released import LATEST, PICKLES, RELEASES, globals_in, layouts_in, load_through, opened, stored

ALLOWED = {"cysimplex.pickling.restore", "fractions.Fraction", "builtins.frozenset", "builtins.set"}
CLONES = [copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]


@pytest.mark.parametrize("name", PICKLES)
def test_pickles_keep_their_globals_and_fields(name, monkeypatch):
    for error in opened("errors").values():  # once imported, Dask pickles errors in its own way
        monkeypatch.delitem(copyreg.dispatch_table, type(error), raising=False)
    assert globals_in(opened(name)) <= ALLOWED
    layouts = {*layouts_in(stored(name, LATEST))}
    for release in RELEASES:
        assert {*layouts_in(pickle.dumps(opened(name, release)))} == layouts


def test_every_public_class_is_in_a_stored_pickle_or_refuses_to_be():
    problem = opened("core")["float"].problem
    refusing = cs.optima(cs.solve(problem)), cs.project(problem, [0]), problem.standard_form()
    for thing in refusing:
        assert copy.deepcopy(thing) is thing
        with pytest.raises(cs.InputTypeError, match="cannot be pickled; store"):
            pickle.dumps(thing)
    kinds = {kind for name in PICKLES for kind, _, _ in layouts_in(stored(name))}
    classes = {name for name in cs.__all__ if isinstance(getattr(cs, name), type)}
    assert classes - kinds == {type(thing).__name__ for thing in refusing}


def test_errors_stay_in_the_modules_that_dasks_pickles_name():
    homes = {name: type(error).__module__ for name, error in opened("errors").items()}
    assert homes.pop("BatchError") == "cysimplex.batch.many"
    assert pickle.loads(b"ccysimplex.batch\nBatchError\n.") is cs.BatchError
    assert set(homes.values()) == {"cysimplex.errors"}


def test_fresh_objects_name_nothing_more():
    model = cs.Model()
    x = model.add_vars(np.array(["a", "b"]), "x", upper=np.float64(3), integer=True)
    model.maximize(sum(x.values()) - abs(x["a"] - np.float32(1)))
    result = model.solve(record_tree=True)
    solver = cs.Solver(result.problem, start={np.int64(0): np.float64(1)})
    flow = cs.assignment(np.eye(2))
    assert globals_in([model, x, x["a"] <= np.float64(2), result, solver, flow]) <= ALLOWED


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_every_protocol_keeps_identity(protocol):
    it = pickle.loads(pickle.dumps(opened("models"), protocol))
    assert it["model"].variables[0] is it["x"]
    assert it["result"][it["x"]] == 4


def test_a_deep_copy_is_whole_and_apart():
    it = opened("models")
    twin = copy.deepcopy(it)
    twin["x"].upper = 1
    assert [each["model"].solve()[each["x"]] for each in (it, twin)] == [4, 1]
    with pytest.raises(cs.InputError, match="another model"):
        twin["result"][it["x"]]


def test_a_model_crosses_to_a_new_process_and_back():
    model = opened("models")["model"]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(model.solve).result()["ship"] == {("a", 1): 1, ("b", 2): 5}


def test_a_result_keeps_the_names_of_its_time():
    model = cs.Model()
    x = model.add_var("x")
    model.maximize(x)
    first = model.add(x <= 1, "cap")
    result = model.solve()
    model.remove(first)
    model.add(2 * abs(x) <= 8, "cap")
    model, result = pickle.loads(pickle.dumps((model, result)))
    assert (result["cap"], model.solve()["cap"]) == (1, 8)


class Plant(cs.Model):
    def __init__(self, size):
        super().__init__()
        self.output = self.add_var(upper=size)
        self.maximize(self.output)


@pytest.mark.parametrize("clone", CLONES)
def test_a_subclass_keeps_its_type_and_attributes(clone):
    twin = clone(Plant(7))
    assert type(twin) is Plant
    assert twin.solve()[twin.output] == 7


@pytest.mark.parametrize("clone", CLONES)
def test_a_deep_tree_keeps_its_data_as_given(clone):
    data = [np.float32(2)]
    root, *others = clone(cs.ScenarioTree.independent(data, [[(1, data)]] * 900))
    assert (len(others), type(root.data[0])) == (900, np.float32)
    assert others[-1].data is root.data


def test_what_would_not_open_is_not_stored():
    with pytest.raises(cs.InputError, match=r"x has shape \(1,\)"):
        pickle.dumps(replace(opened("core")["float"], x=np.ones(1)))
    with pytest.raises(cs.InputError, match="only a part"):
        cs.ScenarioTree().solve(lambda model, node, parent: pickle.dumps(model))


def test_arrays_open_in_either_byte_order():
    fields = {"dtype": ">i2", "shape": (1, 2), "items": b"\1\0\0\2", "is_writable": False}
    array = pickling.restore("array", 1, fields)
    assert (array.tolist(), array.dtype.isnative) == ([[256, 2]], True)


@pytest.mark.parametrize(
    ("kind", "version", "cause"),
    [
        ("Basis", 99, "format 99.*upgrade"),
        *(("Basis", version, "its format is") for version in ("1", 1.0, True, 0, None)),
        *((kind, 1, "no such kind") for kind in ("solve", "Nothing")),
    ],
)
def test_a_wrong_label_is_refused(kind, version, cause):
    with pytest.raises(cs.FormatError, match=cause):
        pickling.restore(kind, version, {"col_status": [1], "row_status": [0]})


@pytest.mark.parametrize(
    ("thing", "change", "cause"),
    [
        ("matrix", {"indices": np.array([1, 0, 0, 1])}, "out of order"),
        ("matrix", {"indices": np.array([0, 2, 0, 1])}, "indices"),
        ("matrix", {"indptr": np.array([0, 4, 2])}, "indptr"),
        ("every", {"row_upper": ...}, "'row_upper' is missing"),
        ("every", {"colour": 1}, "'colour' is unknown"),
        ("every", {"c": np.full(8, nan)}, "nan"),
        ("float", {"duals": np.ones(3)}, "duals has shape"),
        ("float", {"x": np.array([1, nan])}, r"x\[1\] is nan"),
        ("float", {"basis": cs.Basis([1], [1])}, "does not fit"),
        ("float", {"problem": None}, "problem cannot be"),
        ("solver", {"basis": cs.Basis([1], [1])}, "basis"),
        ("solver", {"result": 3}, "result cannot be"),
        ("solver", {"options": {"threads": -1}}, "threads"),
    ],
)
def test_damage_is_named(thing, change, cause):
    thing = opened("core")[thing]

    def restore(kind, version, fields):
        if kind == type(thing).__name__:
            fields = {name: part for name, part in (fields | change).items() if part is not ...}
        return pickling.restore(kind, version, fields)

    with pytest.raises(cs.FormatError, match=cause):
        load_through(restore, pickle.dumps(thing))


NUMBERS = [0, 1, -1, 2, 7, 2**31 - 1, -(2**31), 0.5, 1e300, inf, -inf, nan]
STRANGERS = [*NUMBERS, None, True, "x", b"x", (), [], {}, [1], Fraction(1, 3), 10**400]


def damaged_array(rng, array):
    flat = array.ravel().tolist()
    if flat and rng.random() < 0.5:
        flat[rng.randrange(len(flat))] = rng.choice(NUMBERS)
        return np.array(flat, dtype=object if array.dtype == object else None).reshape(array.shape)
    others = [flat[1:], flat * 2, flat[::-1], [flat], [*map(str, flat)], [None] * len(flat), 1]
    kind = rng.choice([bool, complex, object])
    return rng.choice([array.astype(kind), *map(np.array, others)])


def damaged(rng, value):
    """The same with one fault, at any depth."""
    if isinstance(value, np.ndarray) and rng.random() < 0.9:
        return damaged_array(rng, value)
    if type(value) is dict and value:
        key, luck = rng.choice([*value]), rng.random()
        if luck < 0.05:
            return {name: part for name, part in value.items() if name != key}
        return value | ({"extra": 1} if luck < 0.1 else {key: damaged(rng, value[key])})
    if type(value) in (list, tuple) and value and rng.random() < 0.9:
        k = rng.randrange(len(value))
        middle = rng.choice([[], [value[k]] * 2, *[[damaged(rng, value[k])]] * 4])
        return type(value)([*value[:k], *middle, *value[k + 1 :]])
    return rng.choice(STRANGERS)


def use(thing):
    """Put an object through whatever hands it to a kernel."""
    if isinstance(thing, (cs.Solver, cs.Model, cs.TwoStage)):
        use(thing.solve(iteration_limit=50))
    elif isinstance(thing, cs.Problem):
        use(cs.solve(thing, iteration_limit=50))
    elif isinstance(thing, cs.TwoStageResult):
        use(thing.scenario(0))
    elif isinstance(thing, cs.Result):
        cs.verify(thing.problem, thing)
        if thing.basis is not None:
            cs.solve(thing.problem, start=thing.basis, iteration_limit=50)
        if isinstance(thing, cs.ModelResult):
            thing[thing.problem.col_names or []]
        cs.sensitivity(thing)


N_TRIALS = 100
SUBJECTS = {
    "core": ["every", "fractions", "float", "exact", "unbounded", "integer", "solver"],
    "models": ["model", "result", "forms", "forms_result"],
    "uncertainty": ["program", "result"],
}


def is_refused(rng, data, n_objects):
    """Damage one of the objects in a pickle, and use what opens."""
    countdown = rng.randrange(n_objects)

    def restore(kind, version, fields):
        nonlocal countdown
        countdown -= kind != "array" or rng.random() < 0.02
        if countdown == -1:
            fields, countdown = damaged(rng, fields), -2
        return pickling.restore(kind, version, fields)

    try:
        thing = load_through(restore, data)
    except cs.FormatError:
        return True
    with suppress(cs.Error):
        use(thing)
    return False


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # NumPy's, of sums with 1e300 or inf
@pytest.mark.parametrize(("name", "key"), [(n, key) for n in SUBJECTS for key in SUBJECTS[n]])
def test_damage_is_refused_or_harmless(name, key):
    data = pickle.dumps(opened(name)[key])
    n_objects = sum(kind != "array" for kind, _, _ in layouts_in(data))
    rng = random.Random(key)
    assert N_TRIALS / 3 < sum(is_refused(rng, data, n_objects) for _ in range(N_TRIALS)) < N_TRIALS
