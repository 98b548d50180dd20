"""A basic solution on its way from one kernel to another, or to the user."""

from lpcore.arrays cimport new_flags, new_reals


cdef class Vertex:
    """The values, duals and statuses of a basis of a model. It need not be feasible."""

    def __cinit__(self, Model model not None):
        self.model = model
        self.x = new_reals(model.lp.n_cols)
        self.duals = new_reals(model.lp.n_rows)
        self.col_status = new_flags(model.lp.n_cols)
        self.row_status = new_flags(model.lp.n_rows)
