"""What product.h offers, and the packing that it needs."""

from libc.string cimport memset


cdef extern from "lpcore/linalg/ldl/product.h" nogil:
    enum:
        STRIP "LP_STRIP"

    ctypedef struct Product "lp_product":
        int n_rows
        int n_cols
        int depth
        int overhang
        const double* left
        size_t left_stride
        const double* right
        double* target
        size_t target_stride
        const int* row_place
        const int* col_place

    int best_path "lp_best_path" ()  # the processor has every lower one too
    void subtract_product "lp_subtract_product" (const Product* product, int path)


cdef inline void pack_scaled(const double* rows, size_t stride, int n_rows, int depth,
                             const double* pivot, double* packed) noexcept nogil:
    """Rows of L times D, in the strips of a Product."""
    cdef double* strip
    cdef Py_ssize_t row, k
    if n_rows % STRIP != 0:
        memset(packed + (n_rows - n_rows % STRIP) * depth, 0, STRIP * depth * sizeof(double))
    for row in range(n_rows):
        strip = packed + (row - row % STRIP) * depth + row % STRIP
        for k in range(depth):
            strip[k * STRIP] = rows[row * stride + k] * pivot[k]


cdef inline double* on_cache_line(double* items) noexcept nogil:
    """Skip up to seven items."""
    return items + (-<size_t>items & 63) // sizeof(double)
