import pickle
from math import inf, nan

import numpy as np
import pytest
from scipy import sparse

import cysimplex as cs

FORMATS = ("bsr", "coo", "csc", "csr", "dia", "dok", "lil")
DENSE = np.array([[1.0, 0, 2, 0], [0, 3, 4, 0]])


def converted(A):
    return cs.Problem(0, A).A


def assert_holds(matrix, dense):
    """Require the one tidy form of the matrix: sorted, with no repeats and no zeros."""
    expected = sparse.csc_array(np.asarray(dense, dtype=float))
    assert matrix.shape == expected.shape
    for part, dtype in (("data", np.float64), ("indices", np.int32), ("indptr", np.int32)):
        array = getattr(matrix, part)
        assert array.tolist() == getattr(expected, part).tolist()
        assert array.dtype == dtype
        assert not array.flags.writeable


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int8, np.int64, bool])
@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("layout", FORMATS)
def test_every_scipy_type_gives_the_same_matrix(layout, kind, dtype):
    rng = np.random.default_rng(0)
    for shape in [(1, 1), (6, 4), (4, 9)]:
        dense = (rng.integers(-5, 6, shape) * (rng.random(shape) < 0.4)).astype(dtype)
        assert_holds(converted(getattr(sparse, f"{layout}_{kind}")(dense)), dense)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (3, 2)])
@pytest.mark.parametrize("layout", FORMATS)
def test_a_sparse_matrix_may_be_empty(layout, shape):
    assert_holds(converted(sparse.coo_array(shape).asformat(layout)), np.zeros(shape))


@pytest.mark.parametrize(
    "A",
    [
        DENSE.tolist(),
        DENSE.astype(np.float32),
        DENSE.astype(np.int16),
        DENSE.astype(object),
        np.asfortranarray(DENSE),
        DENSE.repeat(2, axis=1)[:, ::2],
        DENSE.view(np.matrix),
        sparse.bsr_array(DENSE, blocksize=(2, 2)),
    ],
)
def test_the_layout_in_memory_does_not_matter(A):
    assert_holds(converted(A), DENSE)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("layout", ["coo", "csc", "csr"])
def test_untidy_entries_are_tidied_in_a_copy(layout, seed):
    rng = np.random.default_rng(seed)
    major, minor = np.sort(rng.integers(0, 5, 60)), rng.integers(0, 5, 60)
    values = rng.integers(-2, 3, 60).astype(float)
    rows, cols = (minor, major) if layout == "csc" else (major, minor)
    dense = np.zeros((5, 5))
    np.add.at(dense, (rows, cols), values)
    if layout == "coo":
        A = sparse.coo_array((values, (rows, cols)), shape=(5, 5))
    else:
        starts = np.searchsorted(major, np.arange(6))
        A = getattr(sparse, f"{layout}_array")((values, minor, starts), shape=(5, 5))
    before = pickle.dumps(A)
    assert_holds(converted(A), dense)
    assert pickle.dumps(A) == before


def test_small_integers_are_added_without_overflow():
    A = sparse.coo_array((np.int8([100, 100]), ([0, 0], [0, 0])), shape=(1, 1))
    assert_holds(converted(A), [[200]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"indices": [0, 2]}, "A.indices[1] is 2, outside the range 0 to 1"),
        ({"indices": [-1, 0]}, "A.indices[0] is -1"),
        ({"indices": [0, 2**32]}, "A.indices[1] is 4294967296"),
        ({"indices": np.uint64([0, 2**64 - 1])}, "A.indices[1] is 18446744073709551615"),
        ({"indices": [0.0, 1.0]}, "A.indices must hold integers, not float64"),
        ({"indices": [[0, 1]]}, "A.indices has shape (1, 2)"),
        ({"indptr": [0, 2]}, "A.indptr has 2 items, but 4 are needed"),
        ({"indptr": [1, 1, 2, 2]}, "A.indptr runs from 1 to 2"),
        ({"indptr": [0, 1, 1, 1]}, "A.indptr runs from 0 to 1"),
        ({"indptr": [0, 2, 1, 2]}, "A.indptr[2] is less than the item before it"),
        ({"indptr": [0, 9, 2, 2]}, "A.indptr[1] is 9"),
        ({"data": [1]}, "A.data has shape (1,), but (2,) is needed"),
        ({"data": 1}, "A.data is a single number"),
        ({"data": [1, nan]}, "A.data[1] is nan"),
        ({"data": [inf, 1]}, "A.data[0] is inf"),
        ({"data": [1e308] * 2, "indices": [0, 0], "indptr": [0, 2, 2, 2]}, "A[0, 0] add up to inf"),
        ({"shape": (2, -3)}, "each size must be from 0"),
        ({"shape": (2**31 - 2, 3)}, "rows and columns together"),
        ({"shape": (2, 3, 1)}, "must be two-dimensional"),
        ({"shape": (2.0, 3)}, "the shape of A must be two integers"),
    ],
)
def test_bad_compressed_columns_are_refused(changes, message):
    good = {"data": [1, 2], "indices": [0, 1], "indptr": [0, 1, 2, 2], "shape": (2, 3)}
    with pytest.raises(cs.Error) as refusal:
        cs.SparseMatrix(**good | changes)
    assert message in str(refusal.value)


@pytest.mark.parametrize("value", [-1, 99])
@pytest.mark.parametrize(
    ("layout", "part"),
    [("coo", "row"), ("coo", "col")]
    + [(layout, part) for layout in ("bsr", "csc", "csr") for part in ("indices", "indptr")],
)
def test_a_corrupt_scipy_index_is_never_followed(layout, part, value):
    A = sparse.coo_array(DENSE).asformat(layout)
    getattr(A, part)[0] = value
    with pytest.raises(cs.InputError, match=rf"A\.{part}\[0\] is {value}"):
        converted(A)


@pytest.mark.parametrize("layout", FORMATS)
def test_a_sparse_nan_is_refused(layout):
    with pytest.raises(cs.InputError, match="is nan, but must be finite"):
        converted(sparse.coo_array([[1, nan]]).asformat(layout))


def test_a_sparse_matrix_must_be_real_and_of_the_right_shape():
    with pytest.raises(cs.InputTypeError, match="complex"):
        converted(sparse.csr_array([[1j]]))
    with pytest.raises(cs.InputError, match="two-dimensional"):
        converted(sparse.coo_array(np.ones(3)))
    with pytest.raises(cs.InputError, match="A has 4 columns, but c has 2 items"):
        cs.Problem([1, 2], sparse.csr_array(DENSE))


def test_exports_are_copies():
    matrix = converted(DENSE)
    dense, exported = matrix.toarray(), matrix.to_scipy()
    assert dense.tolist() == exported.toarray().tolist() == DENSE.tolist()
    dense[:] = exported.data[:] = exported.indices[:] = 0
    assert_holds(matrix, DENSE)
    assert_holds(pickle.loads(pickle.dumps(matrix)), DENSE)
