"""What a solve has found, and how far that is from right."""

from lpcore.base.memory cimport Pool, resize_flags, resize_reals
from lpcore.base.types cimport flag
from lpcore.model.lp cimport Lp


cdef struct Residuals:
    # Infinite (never NaN) where the answer is not finite.
    double primal     # the worst miss of a bound or side, beyond its rounding, in its unit
    double dual       # the worst multiplier that points at no bound, relative to its cost
    double gap        # complementary slackness, summed, relative to the objective
    double objective  # cost @ x + offset
    # The var that adds most to each residual, or -1 where that is zero.
    int worst_primal
    int worst_dual
    int worst_gap
    # These prove nothing. They tell conditioning.pxd how well the arithmetic has gone.
    double noise           # the worst of the three, each relative to the numbers in it
    double objective_size  # abs(cost) @ abs(x)
    double price_size      # the largest abs(column) @ abs(duals) that has cancelled its cost


cdef struct Answer:
    # How a solve ended, in the user's units and signs. The arrays belong to the caller.
    int outcome
    int method             # that found it
    bint is_interior       # the statuses make no basis
    double* x
    double* activity
    double* duals          # at an optimum; the Farkas vector if the model is infeasible
    double* reduced_costs  # at an optimum; the ray if the model is unbounded
    flag* col_status
    flag* row_status
    Residuals residuals
    bint is_feasible       # x is, within the tolerance asked for
    bint in_doubt          # rounding may have decided it, and more precision has not said
    int unproved           # after TROUBLE, the first outcome that failed its check
    Residuals flaw         # and its residuals


cdef inline int size_answer(Pool* pool, Answer* answer, const Lp* lp) except -1 nogil:
    resize_reals(pool, &answer.x, lp.n_cols)
    resize_reals(pool, &answer.reduced_costs, lp.n_cols)
    resize_flags(pool, &answer.col_status, lp.n_cols)
    resize_reals(pool, &answer.activity, lp.n_rows)
    resize_reals(pool, &answer.duals, lp.n_rows)
    return resize_flags(pool, &answer.row_status, lp.n_rows)


cdef inline void inherit_standing(Answer* answer, const Answer* of_smaller) noexcept nogil:
    answer.outcome, answer.method = of_smaller.outcome, of_smaller.method
    answer.is_interior, answer.in_doubt = of_smaller.is_interior, of_smaller.in_doubt
