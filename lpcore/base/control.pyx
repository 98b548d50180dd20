"""The clock, signals and the listener: all that a kernel hears from outside."""

import threading

from cpython.exc cimport PyErr_CheckSignals
from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from lpcore.base.constants cimport BARRIER, INTERRUPTED, TIME_LIMIT

cdef long long POLL_WORK = 50000  # about 0.1 ms
cdef double SIGNAL_INTERVAL = 0.02


cdef double now() noexcept nogil:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


cdef void start_control(Control* control, double time_limit,
                        long long iteration_limit) noexcept nogil:
    cdef double start = now()
    control.work = control.iterations = 0
    control.stop = StopRules(next_poll=0, iteration_limit=iteration_limit, start=start,
                             time_limit=time_limit, next_signal_check=start + SIGNAL_INTERVAL,
                             interrupted=False)
    control.reports = ReportSchedule(next_time=INFINITY, interval=INFINITY, is_due=False)
    control.rival = Rival(LLONG_MAX, NULL, NULL)
    control.owner = NULL


cdef void renew_limits(Control* control) noexcept nogil:
    control.stop.start = now()
    control.iterations = 0


cdef double seconds_spent(const Control* control) noexcept nogil:
    return now() - control.stop.start


cdef int check_signals(Control* control) except -1 with gil:
    try:
        # Only the main thread runs signal handlers, so no other need queue for the GIL again.
        if threading.get_ident() != threading.main_thread().ident:
            control.stop.next_signal_check = INFINITY
        PyErr_CheckSignals()
    except BaseException as error:
        if control.owner == NULL:
            raise
        (<SolveControl>control.owner).interrupt(error)
    return 0


cdef int poll(Control* control) except -1 nogil:
    cdef double time = now()
    if control.stop.interrupted:
        return INTERRUPTED
    if time - control.stop.start >= control.stop.time_limit:
        return TIME_LIMIT
    control.stop.next_poll = control.work + POLL_WORK
    if time >= control.reports.next_time:
        control.reports.is_due = True
    if time >= control.stop.next_signal_check:
        control.stop.next_signal_check = time + SIGNAL_INTERVAL
        check_signals(control)
    return INTERRUPTED if control.stop.interrupted else RUNNING


cdef int report(Control* control, int phase, double objective,
                double infeasibility) except -1 nogil:
    with gil:
        (<SolveControl>control.owner).tell((phase, control.iterations, objective, infeasibility))
    control.reports.is_due = control.reports.interval == 0
    control.reports.next_time = now() + control.reports.interval
    return INTERRUPTED if control.stop.interrupted else RUNNING


cdef int report_iterate(Control* control, double objective, double primal, double dual,
                        double gap) except -1 nogil:
    """Each iteration of the interior-point method is reported, if anyone listens."""
    if control.reports.interval < INFINITY:
        with gil:
            (<SolveControl>control.owner).tell((BARRIER, control.iterations, objective, primal,
                                                dual, gap))
    return INTERRUPTED if control.stop.interrupted else RUNNING


cdef class SolveControl:
    """The limits and the listener of one solve, shared by all its phases.

    An exception from the listener or a signal handler stops the solve in good order, and waits for
    `raise_error()`.
    """

    def __cinit__(self, time_limit=None, iteration_limit=None, listener=None, double interval=1):
        start_control(&self.state, INFINITY if time_limit is None else time_limit,
                      LLONG_MAX if iteration_limit is None else iteration_limit)
        self.state.owner = <void*>self
        if listener is not None:
            self.listener = listener
            self.state.reports.interval = interval
            self.state.reports.is_due = True

    @property
    def iterations(self):
        return self.state.iterations

    @property
    def work(self):
        return self.state.work

    @property
    def seconds(self):
        return seconds_spent(&self.state)

    def renew_limits(self):
        renew_limits(&self.state)

    def take_over(self, SolveControl new not None):
        """Go on under the limits, the clock and the listener of a new control. Work adds up."""
        cdef long long work = self.state.work
        self.state, self.listener, self.error = new.state, new.listener, None
        self.state.work, self.state.owner = work, <void*>self

    def outcome(self):
        """RUNNING, or the reason to stop."""
        self.state.stop.next_poll = 0
        return is_stopped(&self.state)

    def interrupt(self, error=None):
        self.state.stop.interrupted = True
        self.state.stop.next_poll = 0
        if self.error is None:
            self.error = error

    def tell(self, tuple news):
        """Call the listener, which stops the solve by returning a true value."""
        try:
            if self.listener(*news):
                self.interrupt()
        except BaseException as error:
            self.interrupt(error)

    def raise_error(self):
        error, self.error = self.error, None
        if error is not None:
            raise error
