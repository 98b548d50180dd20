"""Mehrotra's predictor-corrector method, with Gondzio's centrality correctors."""

from lpcore.ipm.newton cimport Newton, PrimalDual


cdef struct Barrier:
    # It starts as all zero, and ends with free_newton().
    Newton newton
    PrimalDual step
    PrimalDual other_step
    double* change        # [n_pairs] that `step` asks of each product
    double* other_change
    double* inverse_multiplier
    PrimalDual best       # the iterate with the least error
    double best_error
    double marked_error   # at the last real progress
    int n_idle            # iterations since then
    int n_iterations
    int max_correctors


# Once the form is loaded and its pattern found.
cdef int start_barrier(Barrier* barrier) except -1 nogil

# Go on until the error is within the tolerance. INFEASIBLE and UNBOUNDED are what diverging
# iterates suggest, and TROUBLE is a stall.
cdef int run_barrier(Barrier* barrier, double tolerance) except -1 nogil
