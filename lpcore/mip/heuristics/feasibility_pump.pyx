"""The objective feasibility pump (Achterberg and Berthold, 2007)."""

from libc.math cimport sqrt
from libc.string cimport memcpy

from lpcore.base.constants cimport OPTIMAL
from lpcore.linalg.sparse cimport Vector, squared_norm
from lpcore.mip.domain.propagation cimport backtrack
from lpcore.mip.heuristics.excursion cimport Departure, come_back, depart
from lpcore.mip.heuristics.rounding cimport fix_integers
from lpcore.mip.relaxation cimport Relaxation, model_of
from lpcore.mip.worker cimport list_fractional
from lpcore.model.lp cimport Lp
from lpcore.simplex.node_lp cimport (draw_fraction, edited_costs, load_costs, read_lp_point,
                                     solve_primal)

cdef int MAX_PUMPS = 60


cdef int approach_point(Worker* worker, double cost_share) except -1 nogil:
    """Minimize the distance to worker.point, plus a share of the objective."""
    cdef Relaxation* relaxation = &worker.relaxation
    cdef const Lp* lp = model_of(relaxation)
    cdef double* cost = edited_costs(&relaxation.lp)
    cdef double target
    cdef int col, outcome
    for col in range(lp.n_cols):
        cost[col] = cost_share * worker.shared.lp.cost[col]
        if worker.shared.is_integer[col]:
            target = worker.point[col]
            cost[col] += (1 if target <= lp.col_lower[col] else -1 if target >= lp.col_upper[col]
                          else 0)
    load_costs(&relaxation.lp)
    outcome = solve_primal(&relaxation.lp)
    read_lp_point(&relaxation.lp, relaxation.x)
    return outcome


cdef int pump(Worker* worker, long long budget) except -1 nogil:
    cdef Relaxation* relaxation = &worker.relaxation
    cdef Vector costs = Vector(worker.shared.lp.n_cols, NULL, worker.shared.lp.cost)
    cdef double cost_share = sqrt(worker.shared.n_integers
                                  / (squared_norm(&costs) + 1e-9)), threshold
    cdef long long limit = worker.control.work + budget
    cdef Departure departure
    cdef bint is_integral
    depart(worker, &departure)
    for _ in range(MAX_PUMPS):
        threshold = 0.1 + 0.4 * (draw_fraction(&relaxation.lp) + draw_fraction(&relaxation.lp))
        is_integral = fix_integers(worker, relaxation.x, threshold)
        backtrack(&worker.domain, departure.n_steps)
        if is_integral and worker.shared.n_integers == worker.shared.lp.n_cols:
            worker.submit(worker.owner, worker.point)
            break
        cost_share *= 0.7
        if worker.control.work > limit or approach_point(worker, cost_share) != OPTIMAL:
            break
        if list_fractional(worker) == 0:
            worker.submit(worker.owner, relaxation.x)
            break
    memcpy(edited_costs(&relaxation.lp), worker.shared.lp.cost,
           worker.shared.lp.n_cols * sizeof(double))
    load_costs(&relaxation.lp)
    return come_back(worker, departure)
