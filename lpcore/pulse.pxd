"""How long-running kernels stay answerable: limits, Ctrl-C and progress reports.

Kernels count work, in units of about one multiply-add on a sparse entry. The clock is read once in
many units and only decides when to stop or report, so it never changes a pivot.
"""

from lpcore.types cimport ITERATION_LIMIT, RUNNING


cdef enum:
    # What a progress report is about.
    DUAL_PHASE_1 = 0
    DUAL_PHASE_2 = 1
    PRIMAL_PHASE_1 = 2
    PRIMAL_PHASE_2 = 3


cdef struct Pulse:
    long long work
    long long next_poll        # the work at which the clock is next read
    long long iterations
    long long iteration_limit
    double start
    double time_limit
    double next_signal_check
    double next_report
    double report_interval
    bint report_due
    bint in_doubt              # rounding or a tolerance may have decided the outcome
    bint interrupted           # may be set from another thread
    void* watch                # the borrowed Watch that holds this, or NULL


cdef class Watch:
    cdef Pulse pulse
    cdef readonly object listener
    cdef object error


cdef void start_pulse(Pulse* pulse, double time_limit, long long iteration_limit) noexcept nogil
cdef void renew_limits(Pulse* pulse) noexcept nogil
cdef double seconds_spent(const Pulse* pulse) noexcept nogil
cdef int poll(Pulse* pulse) except -1 nogil
cdef int report(Pulse* pulse, int phase, double objective, double infeasibility) except -1 nogil


cdef inline int is_stopped(Pulse* pulse) except -1 nogil:
    """RUNNING, or the reason to stop that has been noticed."""
    if pulse.iterations >= pulse.iteration_limit:
        return ITERATION_LIMIT
    return spend(pulse, 0)


cdef inline int spend(Pulse* pulse, long long work) except -1 nogil:
    """Count work, and return RUNNING or the reason to stop. Without a Watch, Ctrl-C raises."""
    pulse.work += work
    return poll(pulse) if pulse.work >= pulse.next_poll else RUNNING
