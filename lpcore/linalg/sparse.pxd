"""Sparse vectors and matrices."""

from lpcore.base.intrinsics cimport Pair, first_of, pair_of, pair_plus, pair_product, second_of
from lpcore.base.memory cimport Pool, discard, resize_ints, resize_reals


cdef extern from *:
    """
    #define LPCORE_TINY 1e-14
    """
    const double TINY "LPCORE_TINY"  # a computed magnitude up to this is zero


cdef struct Vector:
    # The nonzeros alone, in no order. Being packed, a vector never needs clearing.
    int count
    int* index
    double* value


cdef struct Lines:
    # A matrix by rows or by columns: line i is entries start[i] to start[i + 1].
    int* start
    int* index
    double* value


cdef inline int size_vector(Pool* pool, Vector* vector, int capacity) except -1 nogil:
    # Loops write an item before they decide to keep it, hence the spare one.
    vector.count = 0
    resize_ints(pool, &vector.index, <size_t>capacity + 1)
    return resize_reals(pool, &vector.value, <size_t>capacity + 1)


cdef inline Vector line_of(const Lines* lines, int line) noexcept nogil:
    cdef int start = lines.start[line]
    return Vector(lines.start[line + 1] - start, lines.index + start, lines.value + start)


cdef inline double line_dot(const Lines* lines, int line, const double* dense) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t k
    for k in range(lines.start[line], lines.start[line + 1]):
        total += lines.value[k] * dense[lines.index[k]]
    return total


cdef inline void add_line(const Lines* lines, int line, double times, double* dense) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(lines.start[line], lines.start[line + 1]):
        dense[lines.index[k]] += times * lines.value[k]


cdef inline double squared_norm(const Vector* vector) noexcept nogil:
    cdef double even = 0, odd = 0
    cdef Py_ssize_t k
    for k in range(vector.count >> 1):
        even += vector.value[2 * k] * vector.value[2 * k]
        odd += vector.value[2 * k + 1] * vector.value[2 * k + 1]
    if vector.count & 1:
        even += vector.value[vector.count - 1] * vector.value[vector.count - 1]
    return even + odd


cdef inline double value_at(const Vector* vector, int index) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(vector.count):
        if vector.index[k] == index:
            return vector.value[k]
    return 0


cdef inline void scatter(const Vector* vector, double* dense) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(vector.count):
        dense[vector.index[k]] = vector.value[k]


cdef inline void unscatter(const Vector* vector, double* dense) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(vector.count):
        dense[vector.index[k]] = 0


cdef inline void drain(double* dense, int size, Vector* out) noexcept nogil:
    """Move the nonzeros of a dense array into a vector, and leave the array zero."""
    cdef int* index = out.index
    cdef double* value = out.value
    cdef Py_ssize_t count = 0
    cdef double x
    cdef int i
    for i in range(size):
        x = dense[i]
        dense[i] = 0
        index[count] = i
        value[count] = x
        count += abs(x) > TINY
    out.count = count


cdef inline double dot(Vector vector, const double* dense) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(vector.count):
        total += vector.value[k] * dense[vector.index[k]]
    return total


cdef inline double dense_dot(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    cdef Pair even = pair_of(0, 0), odd = even
    cdef double rest = 0
    cdef Py_ssize_t k
    for k in range(count >> 2):
        even = pair_plus(even, pair_product((<const Pair*>a)[2 * k], (<const Pair*>b)[2 * k]))
        odd = pair_plus(odd, pair_product((<const Pair*>a)[2 * k + 1], (<const Pair*>b)[2 * k + 1]))
    for k in range(count & ~3, count):
        rest += a[k] * b[k]
    even = pair_plus(even, odd)
    return first_of(even) + second_of(even) + rest


cdef inline int size_lines(Pool* pool, Lines* lines, int n_lines, size_t n_entries) except -1 nogil:
    resize_ints(pool, &lines.start, n_lines + <size_t>1)
    resize_ints(pool, &lines.index, n_entries)
    return resize_reals(pool, &lines.value, n_entries)


cdef inline void discard_lines(Pool* pool, Lines* lines) noexcept nogil:
    discard(pool, &lines.start)
    discard(pool, &lines.index)
    discard(pool, &lines.value)


cdef inline void transpose(const Lines* lines, int n_lines, Lines* out, int width) noexcept nogil:
    """`out` has room, with width + 2 starts."""
    cdef int line, at, k
    for k in range(width + 2):
        out.start[k] = 0
    for k in range(lines.start[n_lines]):
        out.start[lines.index[k] + 2] += 1
    for k in range(width):
        out.start[k + 2] += out.start[k + 1]
    for line in range(n_lines):
        for k in range(lines.start[line], lines.start[line + 1]):
            at = out.start[lines.index[k] + 1]
            out.start[lines.index[k] + 1] = at + 1
            out.index[at] = line
            out.value[at] = lines.value[k]
