"""When the interior-point method should take over from a simplex method that is under way.

It does once the simplex method has spent what it would need in all; or a tenth of that, if the
pivots still to come look dearer. The constants are fitted to two thirds of the public LPs.
"""

from libc.math cimport sqrt

from lpcore.base.control cimport Control, Forecast
from lpcore.model.lp cimport Lp


cdef struct Pace:
    # Of the simplex method. Its work is raised by what sparse pivots lose to cache misses.
    long long first_work
    long long first_iteration
    double work
    double n_pivots
    double work_ahead


cdef inline double size_of(const Lp* lp) noexcept nogil:
    return lp.col_start[lp.n_cols] + 2.0 * lp.n_rows + 2.0 * lp.n_cols


cdef inline double whole_work(const Lp* lp, double iteration_work) noexcept nogil:
    """Of the interior-point method with crossover. Larger models take more iterations.

    A dense factor runs faster than its work suggests, and conjugate gradients may replace it.
    """
    iteration_work = min(iteration_work, sqrt(100 * size_of(lp) * iteration_work))
    return (45 * iteration_work + 450 * size_of(lp)) * sqrt(sqrt(sqrt(size_of(lp) / 1e5)))


cdef inline void follow_pace(Pace* pace, const Lp* lp, const Control* control,
                             Forecast forecast) noexcept nogil:
    cdef double n_pivots = control.iterations - pace.first_iteration
    cdef double work = control.work - pace.first_work + 60 * n_pivots * sqrt(lp.n_rows)
    cdef double per_pivot = (work - pace.work) / max(1.0, n_pivots - pace.n_pivots)
    # Dense pivots undo one another's gains, so each infeasibility takes more of them.
    pace.work_ahead = (forecast.n_infeasible * per_pivot
                       * min(1 + 7 * sqrt(per_pivot / size_of(lp)), 10.0))
    pace.work, pace.n_pivots = work, n_pivots


cdef inline bint is_outpaced(const Pace* pace, double rival_work) noexcept nogil:
    """On a small model the simplex method seldom runs away, so it gets the benefit of the doubt."""
    cdef double doubt = 1.5 if rival_work < 5e8 else 1
    return pace.work >= doubt * rival_work or (pace.work >= 0.1 * doubt * doubt * rival_work
                                               and pace.work_ahead >= doubt * rival_work)
