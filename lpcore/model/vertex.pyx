"""A solution, basic or interior, on its way from one kernel to another, or to the user."""

from lpcore.base.arrays cimport flags_of, new_flags, new_reals, reals_of


cdef class Vertex:
    """An Answer of checker.pxd, with the arrays that hold it. It need not be feasible."""

    def __cinit__(self, LpModel model not None):
        self.model = model
        self.x = new_reals(model.lp.n_cols)
        self.activity = new_reals(model.lp.n_rows)
        self.duals = new_reals(model.lp.n_rows)
        self.reduced_costs = new_reals(model.lp.n_cols)
        self.col_status = new_flags(model.lp.n_cols)
        self.row_status = new_flags(model.lp.n_rows)
        self.answer.x = reals_of(self.x)
        self.answer.activity = reals_of(self.activity)
        self.answer.duals = reals_of(self.duals)
        self.answer.reduced_costs = reals_of(self.reduced_costs)
        self.answer.col_status = flags_of(self.col_status)
        self.answer.row_status = flags_of(self.row_status)

    @property
    def outcome(self):
        return self.answer.outcome

    @outcome.setter
    def outcome(self, int outcome):
        self.answer.outcome = outcome

    @property
    def method(self):
        return self.answer.method

    @method.setter
    def method(self, int method):
        self.answer.method = method

    @property
    def is_interior(self):
        return self.answer.is_interior

    @property
    def objective(self):
        return self.answer.residuals.objective

    @property
    def is_feasible(self):
        return self.answer.is_feasible

    @property
    def in_doubt(self):
        return self.answer.in_doubt

    @property
    def flaw(self):
        """After TROUBLE, the outcome that could not be proved, and its residuals."""
        return self.answer.unproved, self.answer.flaw
