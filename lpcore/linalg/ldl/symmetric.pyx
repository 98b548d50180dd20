"""The handle by which Python factorizes a symmetric matrix."""

import numpy as np

from libc.string cimport memcpy, memset
from numpy cimport import_array, ndarray

from lpcore.base.arrays cimport checked_reals, ints_of, new_ints, new_reals, reals_of
from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport SolveControl
from lpcore.base.memory cimport Pool, release, resize_ints, zeroed_ints
from lpcore.linalg.ldl.graph cimport Graph
from lpcore.linalg.ldl.numeric cimport factorize_ldl, solve_ldl
from lpcore.linalg.ldl.ordering cimport (Ordering, count_columns, try_min_degree,
                                         try_nested_dissection)
from lpcore.linalg.ldl.product cimport (STRIP, Product, best_path, on_cache_line, pack_scaled,
                                        subtract_product)
from lpcore.linalg.ldl.supernodes cimport Ldl, lay_out_factor
from lpcore.linalg.sparse cimport Lines
from lpcore.model.handle cimport LpModel
from lpcore.model.lp cimport Lp

import_array()


cdef class SymmetricFactor:
    """Of a square model's matrix, which has both triangles. It is ordered at once."""

    cdef Pool pool
    cdef LpModel model
    cdef Graph graph
    cdef Ordering ordering
    cdef Ldl ldl
    cdef bint is_laid_out, is_factorized

    def __cinit__(self, LpModel model not None, SolveControl control not None,
                  bint by_min_degree=True, bint by_dissection=False):
        cdef const Lp* lp = &model.lp
        cdef int count = 0, col, k
        if lp.n_rows != lp.n_cols or not (by_min_degree or by_dissection):
            raise ValueError("the matrix must be square, and be ordered in some way")
        self.model, self.graph.size = model, lp.n_cols
        zeroed_ints(&self.pool, &self.graph.start, lp.n_cols + 1)
        resize_ints(&self.pool, &self.graph.neighbour, lp.col_start[lp.n_cols] + 1)
        with nogil:
            for col in range(lp.n_cols):
                for k in range(lp.col_start[col], lp.col_start[col + 1]):
                    self.graph.neighbour[count] = lp.row_index[k]
                    count += lp.row_index[k] != col
                self.graph.start[col + 1] = count
            if by_min_degree:
                try_min_degree(&self.graph, &self.ordering, &control.state)
            if by_dissection:
                try_nested_dissection(&self.graph, &self.ordering, &control.state)

    def __dealloc__(self):
        release(&self.ldl.pool)
        release(&self.ordering.pool)
        release(&self.pool)

    @property
    def order(self):
        """The row at each place. None if the control stopped the ordering."""
        if self.ordering.vertex == NULL:
            return None
        cdef ndarray order = new_ints(self.graph.size)
        memcpy(ints_of(order), self.ordering.vertex, self.graph.size * sizeof(int))
        return order

    @property
    def cost(self):
        """The entries of L, and the multiply-adds that it takes."""
        return self.ordering.n_entries, self.ordering.n_products

    def products_in(self, const int[::1] order not None):
        """The multiply-adds that another order would take."""
        cdef Ordering other
        if sorted(order) != list(range(self.graph.size)):
            raise ValueError("the order must have each row once")
        memset(&other, 0, sizeof(Ordering))
        try:
            resize_ints(&other.pool, &other.vertex, self.graph.size)
            for place, row in enumerate(order):
                other.vertex[place] = row
            count_columns(&self.graph, &other)
            return other.n_products
        finally:
            release(&other.pool)

    cdef void load_values(self, const double* least_pivot, double* by_place) noexcept nogil:
        cdef const Lp* lp = &self.model.lp
        cdef Lines matrix = self.ldl.matrix
        cdef int place, col, k
        for place in range(lp.n_cols):
            col, by_place[place] = self.ordering.vertex[place], 0
            self.ldl.least_pivot[place] = least_pivot[col]
            for k in range(lp.col_start[col], lp.col_start[col + 1]):
                by_place[self.ordering.place[lp.row_index[k]]] = lp.value[k]
            for k in range(matrix.start[place], matrix.start[place + 1]):
                matrix.value[k] = by_place[matrix.index[k]]

    def factorize(self, least_pivots, SolveControl control not None):
        """Return D by row, with 0 for a pivot short of its least. None after a stop."""
        cdef const double* least = checked_reals(least_pivots, self.graph.size)
        cdef ndarray pivots = new_reals(self.graph.size)
        cdef double* by_row = reals_of(pivots)
        cdef int place
        with nogil:
            if self.ordering.vertex != NULL and self.ldl.size == 0:
                self.is_laid_out = lay_out_factor(&self.ldl, &self.graph, &self.ordering,
                                                  &control.state) == RUNNING
            if self.is_laid_out:
                self.load_values(least, by_row)
                self.is_factorized = factorize_ldl(&self.ldl, &control.state) == RUNNING
        if not self.is_factorized:
            return None
        for place in range(self.graph.size):
            by_row[self.ordering.vertex[place]] = self.ldl.pivot[place]
        return pivots

    def solve(self, rhs):
        cdef const double* given = checked_reals(rhs, self.graph.size)
        cdef ndarray x = new_reals(self.graph.size), by_place = new_reals(self.graph.size)
        cdef int row
        if not self.is_factorized:
            raise ValueError("the matrix has not been factorized")
        for row in range(self.graph.size):
            reals_of(by_place)[self.ordering.place[row]] = given[row]
        solve_ldl(&self.ldl, reals_of(by_place))
        for row in range(self.graph.size):
            reals_of(x)[row] = reals_of(by_place)[self.ordering.place[row]]
        return x


def n_dense_paths():
    """How many forms of the dense kernel this processor can run."""
    return best_path() + 1


def dense_product(const double[:, ::1] left not None, const double[:, ::1] right not None,
                  double[:, ::1] target not None, int path=-1):
    """Subtract `left @ right.T` from the target, by that form of the kernel or else the best."""
    cdef int n_rows = left.shape[0], n_cols = right.shape[0], depth = left.shape[1]
    if (right.shape[1], target.shape[0], target.shape[1]) != (depth, n_rows, n_cols) or not (
            n_rows and n_cols and depth and path <= best_path()):
        raise ValueError("the matrices must agree and not be empty, and the path must exist")
    cdef double[::1] ones = np.ones(depth), packed = np.empty((n_cols + 2 * STRIP) * depth + 8)
    cdef int[::1] counting = np.arange(max(n_rows, n_cols), dtype=np.intc)
    cdef double* strips = on_cache_line(&packed[0])
    pack_scaled(&right[0, 0], depth, n_cols, depth, &ones[0], strips)
    cdef Product product = Product(n_rows, n_cols, depth, n_cols, &left[0, 0], depth, strips,
                                   &target[0, 0], n_cols, &counting[0], &counting[0])
    subtract_product(&product, best_path() if path < 0 else path)
