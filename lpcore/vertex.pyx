"""A basic solution on its way from one kernel to another, or to the user."""

from lpcore.arrays cimport flags_of, new_flags, new_reals, reals_of
from lpcore.check cimport PROOF_TOLERANCE, measure_optimum, measure_point, optimum_holds
from lpcore.doubt cimport is_fragile
from lpcore.types cimport OPTIMAL


cdef class Vertex:
    """An Answer of check.pxd, with the arrays that hold it. It need not be feasible."""

    def __cinit__(self, Model model not None):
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

    @property
    def objective(self):
        return self.answer.residuals.objective

    @property
    def is_feasible(self):
        return self.answer.residuals.primal <= PROOF_TOLERANCE

    @property
    def is_fragile(self):
        return is_fragile(&self.model.lp, &self.answer)

    @property
    def flaw(self):
        """After TROUBLE, the outcome that could not be proved, and its residuals."""
        return self.answer.unproved, self.answer.flaw

    def measure(self, int outcome, double tolerance):
        """Complete a vertex of which x, duals and statuses are known. True for a proved optimum."""
        cdef ndarray scratch = new_reals(self.model.lp.n_rows)
        cdef double* work = reals_of(scratch)
        cdef Answer* answer = &self.answer
        answer.outcome = outcome
        with nogil:
            if outcome == OPTIMAL:
                measure_optimum(&self.model.lp, answer.x, answer.duals, answer.activity,
                                answer.reduced_costs, work, &answer.residuals)
            else:
                measure_point(&self.model.lp, answer.x, answer.activity, work, &answer.residuals)
        return outcome == OPTIMAL and optimum_holds(&answer.residuals, tolerance)
