"""What a package that embeds the solver might do."""

from libc.math cimport INFINITY, NAN

from lpcore.api cimport (LP_OPTIMAL, LpSolver, lp_add_col, lp_add_row, lp_create, lp_delete_cols,
                         lp_delete_rows, lp_duals, lp_farkas, lp_free, lp_iterations, lp_load,
                         lp_n_cols, lp_n_rows, lp_objective, lp_ray, lp_reduced_costs,
                         lp_row_activity, lp_set_coefficient, lp_set_col_bounds, lp_set_cost,
                         lp_set_limits, lp_set_row_bounds, lp_solve, lp_x)


cdef object listed(const double* items, int count):
    return None if items == NULL else [items[k] for k in range(count)]


cdef class Lp:
    cdef LpSolver* solver

    def __cinit__(self):
        self.solver = lp_create()

    def __dealloc__(self):
        lp_free(self.solver)

    def load(self, const double[::1] c, const int[::1] start, const int[::1] index,
             const double[::1] value, const double[::1] col_lower, const double[::1] col_upper,
             const double[::1] row_lower, const double[::1] row_upper, bint maximize):
        with nogil:
            lp_load(self.solver, row_lower.shape[0], c.shape[0], &c[0], &start[0], &index[0],
                    &value[0], &col_lower[0], &col_upper[0], &row_lower[0], &row_upper[0], maximize)

    def set_cost(self, col, cost):
        lp_set_cost(self.solver, col, cost)

    def set_col_bounds(self, col, lower, upper):
        lp_set_col_bounds(self.solver, col, lower, upper)

    def set_row_bounds(self, row, lower, upper):
        lp_set_row_bounds(self.solver, row, lower, upper)

    def set_coefficient(self, row, col, value):
        lp_set_coefficient(self.solver, row, col, value)

    def set_limits(self, seconds, iterations):
        lp_set_limits(self.solver, seconds, iterations)

    def add_row(self, lower, upper, const int[::1] cols, const double[::1] values):
        return lp_add_row(self.solver, lower, upper, cols.shape[0], &cols[0], &values[0])

    def add_col(self, cost, lower, upper, const int[::1] rows, const double[::1] values):
        return lp_add_col(self.solver, cost, lower, upper, rows.shape[0], &rows[0], &values[0])

    def delete_row(self, int row):
        lp_delete_rows(self.solver, 1, &row)

    def delete_col(self, int col):
        lp_delete_cols(self.solver, 1, &col)

    def solve(self):
        return lp_solve(self.solver)

    def answer(self):
        n_rows, n_cols = lp_n_rows(self.solver), lp_n_cols(self.solver)
        return {
            "objective": lp_objective(self.solver),
            "iterations": lp_iterations(self.solver),
            "x": listed(lp_x(self.solver), n_cols),
            "row_activity": listed(lp_row_activity(self.solver), n_rows),
            "duals": listed(lp_duals(self.solver), n_rows),
            "reduced_costs": listed(lp_reduced_costs(self.solver), n_cols),
            "farkas": listed(lp_farkas(self.solver), n_rows),
            "ray": listed(lp_ray(self.solver), n_cols),
        }


cdef double least_cover(double demand) except? -1 nogil:
    """Minimize 2 x + 3 y subject to x + y >= demand and x <= 4."""
    cdef LpSolver* solver = lp_create()
    cdef double one = 1
    cdef int row
    try:
        row = lp_add_row(solver, demand, INFINITY, 0, NULL, NULL)
        lp_add_col(solver, 2, 0, 4, 1, &row, &one)
        lp_add_col(solver, 3, 0, INFINITY, 1, &row, &one)
        return lp_objective(solver) if lp_solve(solver) == LP_OPTIMAL else NAN
    finally:
        lp_free(solver)


def cover(double demand):
    with nogil:
        demand = least_cover(demand)
    return demand
