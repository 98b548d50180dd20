"""Checked copies of the caller's arrays.

A *frozen* array is a contiguous vector whose memory belongs to a bytes object, so that NumPy will
never make it writeable. Kernels can therefore trust what was checked when it was filled.
"""

from libc.string cimport memcpy
from numpy cimport PyArray_DATA, ndarray

from lpcore.base.types cimport flag


# A frozen array of undefined contents, to be filled through its pointer before anyone sees it.
cdef ndarray new_reals(Py_ssize_t count)
cdef ndarray new_ints(Py_ssize_t count)
cdef ndarray new_flags(Py_ssize_t count)

# `value` as a C-contiguous float64 array of any shape. It may be the caller's own array.
cpdef ndarray as_reals(str name, object value)

# Frozen copies. Scalars broadcast to `count` items; indices lie in range(limit).
cpdef ndarray finite_vector(str name, object value, Py_ssize_t count)
cpdef ndarray bound_vector(str name, object value, Py_ssize_t count)
cpdef ndarray index_vector(str name, object value, long long limit)


# The items of an array that another part of the package made. ValueError unless it is just so.
cdef const double* checked_reals(ndarray array, Py_ssize_t count) except NULL
cdef const flag* checked_flags(ndarray array, Py_ssize_t count) except NULL


cdef inline double* reals_of(ndarray array) noexcept:
    return <double*>PyArray_DATA(array)


cdef inline int* ints_of(ndarray array) noexcept:
    return <int*>PyArray_DATA(array)


cdef inline flag* flags_of(ndarray array) noexcept:
    return <flag*>PyArray_DATA(array)


cdef inline ndarray frozen_reals(const double* items, Py_ssize_t count):
    cdef ndarray array = new_reals(count)
    memcpy(PyArray_DATA(array), items, count * sizeof(double))
    return array
