"""The clock, signals and the listener: all that a kernel hears from outside."""

from cpython.exc cimport PyErr_CheckSignals
from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from lpcore.types cimport INTERRUPTED, RUNNING, TIME_LIMIT

import threading

cdef long long POLL_WORK = 50000  # about 0.1 ms
cdef double SIGNAL_INTERVAL = 0.02


cdef double now() noexcept nogil:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


cdef void start_pulse(Pulse* pulse, double time_limit, long long iteration_limit) noexcept nogil:
    cdef double start = now()
    pulse[0] = Pulse(
        work=0, next_poll=0, iterations=0, iteration_limit=iteration_limit,
        start=start, time_limit=time_limit, next_signal_check=start + SIGNAL_INTERVAL,
        next_report=INFINITY, report_interval=INFINITY, report_due=False, in_doubt=False,
        interrupted=False, watch=NULL)


cdef void renew_limits(Pulse* pulse) noexcept nogil:
    pulse.start = now()
    pulse.iterations = 0
    pulse.in_doubt = False


cdef double seconds_spent(const Pulse* pulse) noexcept nogil:
    return now() - pulse.start


cdef int check_signals(Pulse* pulse) except -1 with gil:
    try:
        # Only the main thread runs signal handlers, so no other need queue for the GIL again.
        if threading.get_ident() != threading.main_thread().ident:
            pulse.next_signal_check = INFINITY
        PyErr_CheckSignals()
    except BaseException as error:
        if pulse.watch == NULL:
            raise
        (<Watch>pulse.watch).interrupt(error)
    return 0


cdef int poll(Pulse* pulse) except -1 nogil:
    cdef double time = now()
    if pulse.interrupted:
        return INTERRUPTED
    if time - pulse.start >= pulse.time_limit:
        return TIME_LIMIT
    pulse.next_poll = pulse.work + POLL_WORK
    if time >= pulse.next_report:
        pulse.report_due = True
    if time >= pulse.next_signal_check:
        pulse.next_signal_check = time + SIGNAL_INTERVAL
        check_signals(pulse)
    return INTERRUPTED if pulse.interrupted else RUNNING


cdef int report(Pulse* pulse, int phase, double objective, double infeasibility) except -1 nogil:
    with gil:
        (<Watch>pulse.watch).tell((phase, pulse.iterations, objective, infeasibility))
    pulse.report_due = pulse.report_interval == 0
    pulse.next_report = now() + pulse.report_interval
    return INTERRUPTED if pulse.interrupted else RUNNING


cdef class Watch:
    """The limits and the listener of one solve, shared by all its phases.

    An exception from the listener or a signal handler stops the solve in good order, and waits for
    `raise_error()`.
    """

    def __cinit__(self, time_limit=None, iteration_limit=None, listener=None, double interval=1):
        start_pulse(&self.pulse, INFINITY if time_limit is None else time_limit,
                    LLONG_MAX if iteration_limit is None else iteration_limit)
        self.pulse.watch = <void*>self
        if listener is not None:
            self.listener = listener
            self.pulse.report_interval = interval
            self.pulse.report_due = True

    @property
    def iterations(self):
        return self.pulse.iterations

    @property
    def work(self):
        return self.pulse.work

    @property
    def in_doubt(self):
        return self.pulse.in_doubt

    @property
    def seconds(self):
        return seconds_spent(&self.pulse)

    def renew_limits(self):
        renew_limits(&self.pulse)

    def clear_doubt(self):
        self.pulse.in_doubt = False

    def outcome(self):
        """RUNNING, or the reason to stop."""
        self.pulse.next_poll = 0
        return is_stopped(&self.pulse)

    def interrupt(self, error=None):
        self.pulse.interrupted = True
        self.pulse.next_poll = 0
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
