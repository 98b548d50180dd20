"""A heuristic leaves a solved relaxation, and comes back to find it as it was."""

from lpcore.mip.relaxation cimport return_to_bookmark
from lpcore.mip.worker cimport Worker, list_fractional
from lpcore.simplex.node_lp cimport mark_basis, read_lp_point


cdef struct Departure:
    int n_steps
    double objective


cdef inline int depart(Worker* worker, Departure* departure) except -1 nogil:
    departure[0] = Departure(worker.domain.n_steps, worker.relaxation.objective)
    return mark_basis(&worker.relaxation.lp)


cdef inline int come_back(Worker* worker, Departure departure) noexcept nogil:
    return_to_bookmark(&worker.relaxation, &worker.domain, departure.n_steps)
    read_lp_point(&worker.relaxation.lp, worker.relaxation.x)
    worker.relaxation.objective = departure.objective
    list_fractional(worker)
    return 0
