"""The handle by which Python drives the interior-point method."""

from lpcore.base import machine

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY
from libc.string cimport memset
from numpy cimport import_array

from lpcore.base.constants cimport BASIC, IPM_METHOD, OPTIMAL, OVERTAKEN, RUNNING
from lpcore.base.control cimport Control, Forecast, Rival, SolveControl, is_stopped, spend
from lpcore.ipm.barrier cimport Barrier, run_barrier, start_barrier
from lpcore.ipm.form cimport BarrierForm, load_form, n_entries_of, origin_of
from lpcore.ipm.kkt_pattern cimport KktPattern, find_first_pattern, improve_pattern, least_work
from lpcore.ipm.newton cimport Newton, PrimalDual, free_newton
from lpcore.ipm.takeover cimport Pace, follow_pace, is_outpaced, size_of, whole_work
from lpcore.model.handle cimport LpModel
from lpcore.model.lp cimport Lp
from lpcore.model.solution cimport Answer
from lpcore.model.vertex cimport Vertex

import_array()

cdef double TYPICAL_ITERATIONS = 30
cdef double BYTES_PER_ENTRY = 10  # of the factor, with its padding and indices
cdef double MEMORY_SHARE = 0.75


cdef enum:
    UNSEEN, LOADED, ORDERED, ANALYZED


cdef void read_iterate(const Barrier* barrier, const Lp* lp, Answer* answer) noexcept nogil:
    cdef const BarrierForm* form = &barrier.newton.form
    cdef PrimalDual best = barrier.best
    cdef int var, row, col
    for col in range(lp.n_cols):
        answer.x[col] = origin_of(lp.col_lower[col], lp.col_upper[col])
    for row in range(lp.n_rows):
        answer.duals[row] = best.y[row] * form.cost_unit / form.row_unit[row]
    for var in range(form.n_vars):
        col = form.user_var[var]
        if col < lp.n_cols:
            answer.x[col] = min(max(answer.x[col] + form.unit[var] * best.x[var],
                                    lp.col_lower[col]), lp.col_upper[col])
    memset(answer.col_status, BASIC, lp.n_cols)
    memset(answer.row_status, BASIC, lp.n_rows)
    answer.outcome, answer.method, answer.is_interior = OPTIMAL, IPM_METHOD, True


cdef int review(void* interior, Forecast forecast) except -1 nogil:
    with gil:
        try:
            return (<InteriorPoint>interior).review(forecast)
        except MemoryError:
            (<InteriorPoint>interior).withdraw()
            return RUNNING


cdef class InteriorPoint:
    """On one model, whose bounds must not cross. Its methods must not overlap.

    As a context it stands by, and may end a simplex solve of the model with OVERTAKEN.
    """

    cdef LpModel model
    cdef SolveControl control
    cdef Barrier barrier
    cdef Pace pace
    cdef int stage
    cdef bint has_started

    def __cinit__(self, LpModel model not None, SolveControl control not None):
        self.model, self.control = model, control
        self.barrier.newton.control = &control.state

    def __dealloc__(self):
        free_newton(&self.barrier.newton)

    cdef int analyze(self) except -1:
        """Take the next step towards a pattern. Each costs more, and predicts better."""
        cdef Newton* newton = &self.barrier.newton
        cdef int outcome
        with nogil:
            if self.stage == UNSEEN:
                load_form(&newton.form, &self.model.lp)
                outcome = spend(newton.control, 20LL * n_entries_of(&newton.form))
            elif self.stage == LOADED:
                outcome = find_first_pattern(&newton.kkt.pattern, &newton.form, newton.control)
            else:
                outcome = improve_pattern(&newton.kkt.pattern, &newton.form, TYPICAL_ITERATIONS,
                                          newton.control)
        self.stage += outcome == RUNNING
        return outcome

    cdef int require_memory(self) except -1:
        cdef double needed = BYTES_PER_ENTRY * self.barrier.newton.kkt.pattern.ordering.n_entries
        if needed > MEMORY_SHARE * machine.memory_limit():
            raise MemoryError(f"the interior-point method would need {needed / 2**30:.3g} GiB for "
                              "its factor; use the simplex method")
        return 0

    cdef double hoped_work(self) noexcept:
        """Until the analysis is done, the best that it is likely to show."""
        cdef double size = size_of(&self.model.lp), work = self.barrier.newton.kkt.pattern.work
        if self.stage == UNSEEN:
            work = 10 * size
        elif self.stage == LOADED:
            work = least_work(&self.barrier.newton.form)
        elif self.stage == ORDERED:
            work = max(0.5 * work, min(work, 30 * size))
        return whole_work(&self.model.lp, work)

    cdef int review(self, Forecast forecast) except -1:
        cdef Control* control = &self.control.state
        cdef long long work = control.work
        cdef int outcome
        follow_pace(&self.pace, &self.model.lp, control, forecast)
        while is_outpaced(&self.pace, self.hoped_work()):
            if self.stage == ANALYZED:
                self.require_memory()
                return OVERTAKEN
            outcome = self.analyze()
            if outcome != RUNNING:
                return outcome
        self.pace.first_work += control.work - work
        control.rival.due = control.work + (control.work - self.pace.first_work) // 6
        return RUNNING

    cdef void withdraw(self) noexcept:
        self.control.state.rival = Rival(LLONG_MAX, NULL, NULL)

    def __enter__(self):
        cdef Control* control = &self.control.state
        self.pace = Pace(control.work, control.iterations, 0, 0, 0)
        control.rival = Rival(control.work + <long long>(0.04 * self.hoped_work()), review,
                              <void*>self)

    def __exit__(self, *exception):
        self.withdraw()

    def solve(self, double tolerance):
        """Go on to this relative error, and return how that ended, as in barrier.pxd.

        It cannot go on after a limit.
        """
        cdef Newton* newton = &self.barrier.newton
        cdef int outcome = is_stopped(newton.control)
        while self.stage < ANALYZED and outcome == RUNNING:
            outcome = self.analyze()
        if outcome != RUNNING:
            return outcome
        self.require_memory()
        with nogil:
            if not self.has_started:
                outcome = start_barrier(&self.barrier)
                self.has_started = outcome == RUNNING
            outcome = outcome or run_barrier(&self.barrier, tolerance)
        return outcome

    def release(self):
        """Free the factor and the iterates. It would start again from nothing."""
        free_newton(&self.barrier.newton)
        memset(&self.barrier, 0, sizeof(Barrier))
        self.barrier.newton.control = &self.control.state
        self.stage, self.has_started = UNSEEN, False

    @property
    def error(self):
        """Of the best iterate."""
        return self.barrier.best_error if self.has_started else INFINITY

    @property
    def system(self):
        """The columns that it keeps, the entries of its factor, and the multiply-adds for that."""
        cdef const KktPattern* pattern = &self.barrier.newton.kkt.pattern
        return pattern.n_kept, pattern.ordering.n_entries, pattern.ordering.n_products

    def vertex(self):
        """The x and duals of the best iterate."""
        cdef Vertex vertex = Vertex(self.model)
        if self.error == INFINITY:
            raise ValueError("there is no iterate")
        read_iterate(&self.barrier, &self.model.lp, &vertex.answer)
        return vertex
