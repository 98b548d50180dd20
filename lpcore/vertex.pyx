"""A basic solution on its way from one kernel to another, or to the user."""

from lpcore.arrays cimport flags_of, new_flags, new_reals, reals_of
from lpcore.check cimport SCRATCH_PER_ROW, measure_optimum, measure_point, optimum_holds
from lpcore.conditioning cimport has_wide_row, is_doubtful
from lpcore.types cimport OPTIMAL, Lp, Tolerances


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
        return self.answer.is_feasible

    @property
    def flaw(self):
        """After TROUBLE, the outcome that could not be proved, and its residuals."""
        return self.answer.unproved, self.answer.flaw

    def measure(self, Model model not None, int outcome, double primal_tolerance,
                double dual_tolerance, double noise):
        """Complete a vertex of which x, duals and statuses are known, for a model of its shape.

        True for a proved optimum with no more than that noise, and no sign of ill-conditioning.
        """
        cdef const Lp* lp = &model.lp
        if model.size[:2] != self.model.size[:2]:
            raise ValueError("the model must have the vertex's shape")
        cdef ndarray scratch = new_reals(SCRATCH_PER_ROW * <Py_ssize_t>lp.n_rows)
        cdef double* work = reals_of(scratch)
        cdef Answer* answer = &self.answer
        cdef bint is_settled = False, is_wide
        self.model = model
        answer.outcome = outcome
        with nogil:
            if outcome == OPTIMAL:
                measure_optimum(lp, answer.x, answer.duals, answer.activity, answer.reduced_costs,
                                work, &answer.residuals)
                is_wide = answer.residuals.dual > 0 and has_wide_row(lp, work)
                is_settled = (
                    optimum_holds(&answer.residuals, Tolerances(primal_tolerance, dual_tolerance))
                    and answer.residuals.noise <= noise
                    and not is_doubtful(lp, answer, is_wide, work))
            else:
                measure_point(lp, answer.x, answer.activity, work, &answer.residuals)
        answer.is_feasible = answer.residuals.primal <= primal_tolerance
        return is_settled
