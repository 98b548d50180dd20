"""How long-running kernels stay answerable: limits, Ctrl-C and progress reports.

Kernels count work, in units of about one multiply-add on a sparse entry. The clock is read once in
many units and only decides when to stop or report, so it never changes a pivot.
"""

from lpcore.base.constants cimport ITERATION_LIMIT, RUNNING


cdef struct StopRules:
    long long next_poll  # the work at which the clock is next read
    long long iteration_limit
    double start
    double time_limit
    double next_signal_check
    bint interrupted     # may be set from another thread


cdef struct ReportSchedule:
    double next_time
    double interval
    bint is_due


cdef struct Forecast:
    # What the engine at work knows of its progress.
    int phase
    int n_infeasible  # vars that the phase has yet to mend


# Returns RUNNING, OVERTAKEN, or a reason to stop. It sets the work at which it is next due.
ctypedef int (*Review)(void* state, Forecast forecast) except -1 nogil


cdef struct Rival:
    # Another engine, which may take over.
    long long due
    Review review
    void* state


cdef struct Control:
    long long work
    long long iterations
    StopRules stop
    ReportSchedule reports
    Rival rival
    void* owner  # the borrowed SolveControl that holds this, or NULL


cdef class SolveControl:
    cdef Control state
    cdef readonly object listener
    cdef object error


cdef void start_control(Control* control, double time_limit,
                        long long iteration_limit) noexcept nogil
cdef void renew_limits(Control* control) noexcept nogil
cdef double seconds_spent(const Control* control) noexcept nogil
cdef int poll(Control* control) except -1 nogil
cdef int report(Control* control, int phase, double objective, double infeasibility) except -1 nogil
cdef int report_iterate(Control* control, double objective, double primal, double dual,
                        double gap) except -1 nogil


cdef inline int is_stopped(Control* control) except -1 nogil:
    """RUNNING, or the reason to stop that has been noticed."""
    if control.iterations >= control.stop.iteration_limit:
        return ITERATION_LIMIT
    return spend(control, 0)


cdef inline int spend(Control* control, long long work) except -1 nogil:
    """Count work, and return RUNNING or the reason to stop. With no owner, Ctrl-C raises."""
    control.work += work
    return poll(control) if control.work >= control.stop.next_poll else RUNNING
