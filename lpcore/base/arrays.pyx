"""Turn what a caller passes into frozen vectors, or raise ValueError or TypeError saying why not.

`name` is the argument's name in those messages.
"""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.object cimport PyObject, PyTypeObject
from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite, isnan
from libc.stdint cimport int64_t
cimport numpy as cnp
import numpy as np

from lpcore.base.limits cimport MAX_ITEMS
from lpcore.base.tolerances cimport INFINITE_BOUND

cnp.import_array()

cdef long long EXACT_INTEGER = 1LL << 53


cdef extern from "numpy/arrayobject.h":
    PyTypeObject PyArray_Type
    ndarray new_view "PyArray_New"(
        PyTypeObject* kind, int ndim, cnp.npy_intp* shape, int item_type, cnp.npy_intp* strides,
        void* data, int item_size, int flags, PyObject* parent)


cdef ndarray new_frozen(cnp.npy_intp count, int item_type, Py_ssize_t item_size):
    cdef bytes memory = PyBytes_FromStringAndSize(NULL, count * item_size)
    cdef ndarray array = new_view(&PyArray_Type, 1, &count, item_type, NULL,
                                  PyBytes_AS_STRING(memory), 0, cnp.NPY_ARRAY_CARRAY_RO, NULL)
    cnp.set_array_base(array, memory)
    return array


cdef ndarray new_reals(Py_ssize_t count):
    return new_frozen(count, cnp.NPY_DOUBLE, sizeof(double))


cdef ndarray new_ints(Py_ssize_t count):
    return new_frozen(count, cnp.NPY_INT, sizeof(int))


cdef ndarray new_flags(Py_ssize_t count):
    return new_frozen(count, cnp.NPY_INT8, sizeof(flag))


cdef inline bint is_plain(object value, int item_type) noexcept:
    return (cnp.PyArray_CheckExact(value) and cnp.PyArray_TYPE(<ndarray>value) == item_type
            and cnp.PyArray_ISCARRAY_RO(<ndarray>value))


cdef const void* checked_items(ndarray array, int item_type, Py_ssize_t count) except NULL:
    if not (is_plain(array, item_type) and array.ndim == 1 and array.shape[0] == count):
        raise ValueError("an array is not of the model's shape, or not of the right type")
    return PyArray_DATA(array)


cdef const double* checked_reals(ndarray array, Py_ssize_t count) except NULL:
    return <const double*>checked_items(array, cnp.NPY_DOUBLE, count)


cdef const flag* checked_flags(ndarray array, Py_ssize_t count) except NULL:
    return <const flag*>checked_items(array, cnp.NPY_INT8, count)


cdef ndarray as_array(str name, object value):
    """`value` as an array, once it is known that a copy of every item would not be too large."""
    if (cnp.PyArray_SIZE(<ndarray>value) > MAX_ITEMS if isinstance(value, ndarray)
            else type(value) is range and value[MAX_ITEMS:]):
        raise ValueError(f"{name} is too large: an array may have at most {MAX_ITEMS:,} items, "
                         "zeros included")
    if cnp.PyArray_CheckExact(value):
        return <ndarray>value
    if isinstance(value, ndarray) and np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill them first")
    try:
        return np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} is ragged: its items differ in length") from None


cdef double real_number(object item) except? -1:
    if isinstance(item, (str, bytes, np.complexfloating)) or not hasattr(item, "__float__"):
        raise TypeError
    try:
        return float(item)
    except OverflowError:
        return INFINITY if item > 0 else -INFINITY
    except ValueError:  # a signalling NaN
        return NAN


cdef ndarray convert_objects(str name, ndarray objects):
    """Convert fractions, decimals and long integers. NumPy would take None and strings too."""
    cdef list items = objects.ravel().tolist()
    cdef ndarray converted = np.empty(np.shape(objects))
    cdef dict known = {}  # by identity, since a Fraction is slow to convert and to hash
    cdef Py_ssize_t k
    for k, item in enumerate(items):
        if (number := known.get(id(item))) is None:
            try:
                number = known[id(item)] = real_number(item)
            except TypeError:
                index = [*map(int, np.unravel_index(k, np.shape(objects)))]
                found = "None" if item is None else f"a {type(item).__name__}"
                raise TypeError(f"{name}{index or ''} is {found}, but real numbers are needed"
                                ) from None
        reals_of(converted)[k] = number
    return converted


cpdef ndarray as_reals(str name, object value):
    cdef ndarray array = as_array(name, value)
    if is_plain(array, cnp.NPY_DOUBLE):
        return array
    if cnp.PyArray_ISOBJECT(array):
        return convert_objects(name, array)
    if not (cnp.PyArray_ISFLOAT(array) or cnp.PyArray_ISINTEGER(array)
            or cnp.PyArray_ISBOOL(array)):
        found = "text" if cnp.PyArray_ISSTRING(array) else array.dtype.name
        raise TypeError(f"{name} must hold real numbers, not {found}")
    return cnp.PyArray_FROM_OTF(array, cnp.NPY_DOUBLE,
                                cnp.NPY_ARRAY_CARRAY_RO | cnp.NPY_ARRAY_FORCECAST)


cdef bint is_surely_float(object value, int depth) except -1:
    cdef long long whole
    cdef int overflow
    if type(value) is int:
        whole = PyLong_AsLongLongAndOverflow(value, &overflow)
        return not overflow and -EXACT_INTEGER <= whole <= EXACT_INTEGER
    if isinstance(value, float) or value is None or isinstance(value, (str, range, bool)):
        return True
    if type(value) is list or type(value) is tuple:
        for item in value if depth < 2 else ():
            if not is_surely_float(item, depth + 1):
                return False
        return depth < 2
    if not isinstance(value, ndarray):
        if isinstance(getattr(value, "data", None), ndarray):  # a sparse matrix
            return is_surely_float(value.data, depth)
        return hasattr(value, "__array__") and is_surely_float(np.asarray(value), depth)
    cdef ndarray array = <ndarray>value
    if cnp.PyArray_ISINTEGER(array) and cnp.PyArray_SIZE(array) > 0:
        return -EXACT_INTEGER <= int(array.min()) and int(array.max()) <= EXACT_INTEGER
    return not cnp.PyArray_ISOBJECT(array) and cnp.PyArray_TYPE(array) != cnp.NPY_LONGDOUBLE


def may_round(*values):
    """Whether as_reals could change any number in these scalars, vectors and matrices."""
    for value in values:
        if not is_surely_float(value, 0):
            return True
    return False


cdef ndarray broadcast(str name, object value, Py_ssize_t count):
    """A frozen copy of a vector of `count` numbers, or of one number `count` times."""
    cdef ndarray source, vector
    cdef double scalar
    cdef Py_ssize_t k
    if type(value) is float:
        scalar = value
    else:
        source = as_reals(name, value)
        if source.ndim == 1 and source.shape[0] == count:
            vector = new_reals(count)
            memcpy(reals_of(vector), reals_of(source), count * sizeof(double))
            return vector
        if source.ndim != 0:
            raise ValueError(f"{name} has shape {np.shape(source)}, but ({count},) is needed")
        scalar = reals_of(source)[0]
    vector = new_reals(count)
    cdef double* items = reals_of(vector)
    for k in range(count):
        items[k] = scalar
    return vector


cpdef ndarray finite_vector(str name, object value, Py_ssize_t count):
    cdef ndarray vector = broadcast(name, value, count)
    cdef const double* items = reals_of(vector)
    cdef Py_ssize_t k
    for k in range(count):
        if not isfinite(items[k]):
            raise ValueError(f"{name}[{k}] is {items[k]}, but must be finite")
    return vector


cpdef ndarray bound_vector(str name, object value, Py_ssize_t count):
    """A frozen vector of bounds, in which huge magnitudes have become infinities."""
    cdef ndarray vector = broadcast(name, value, count)
    cdef double* items = reals_of(vector)
    cdef Py_ssize_t k
    for k in range(count):
        if isnan(items[k]):
            raise ValueError(f"{name}[{k}] is nan; write -inf or inf for a missing bound")
        if fabs(items[k]) >= INFINITE_BOUND:
            items[k] = copysign(INFINITY, items[k])
    return vector


def code_vector(str name, value, Py_ssize_t count, int n_codes):
    """A frozen int8 vector of whole numbers in range(n_codes)."""
    cdef ndarray source = broadcast(name, value, count)
    cdef ndarray vector = new_flags(count)
    cdef const double* items = reals_of(source)
    cdef flag* codes = flags_of(vector)
    cdef Py_ssize_t k
    for k in range(count):
        if not (0 <= items[k] < n_codes and items[k] == <int>items[k]):
            raise ValueError(
                f"{name}[{k}] is {items[k]:g}, but must be a code from 0 to {n_codes - 1}")
        codes[k] = <flag>items[k]
    return vector


cpdef ndarray index_vector(str name, object value, long long limit):
    cdef ndarray given = as_array(name, value)
    if given.ndim != 1:
        raise ValueError(f"{name} has shape {np.shape(given)}, but must be one-dimensional")
    cdef Py_ssize_t k, count = given.shape[0]
    if count > 0 and not cnp.PyArray_ISINTEGER(given):
        raise TypeError(f"{name} must hold integers, not {given.dtype.name}")

    # Other types go through int64, where an unsigned index that wraps round turns negative.
    cdef bint narrow = is_plain(given, cnp.NPY_INT)
    cdef ndarray source = given if narrow else cnp.PyArray_FROM_OTF(
        given, cnp.NPY_INT64, cnp.NPY_ARRAY_CARRAY_RO | cnp.NPY_ARRAY_FORCECAST)
    cdef const void* items = PyArray_DATA(source)
    cdef ndarray vector = new_ints(count)
    cdef int* indices = ints_of(vector)
    cdef int64_t index
    for k in range(count):
        index = (<const int*>items)[k] if narrow else (<const int64_t*>items)[k]
        if not 0 <= index < limit:
            raise ValueError(f"{name}[{k}] is {given[k]}, outside the range 0 to {limit - 1}")
        indices[k] = <int>index
    return vector
