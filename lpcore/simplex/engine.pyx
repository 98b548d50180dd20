"""The handle by which Python drives a workspace."""

from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset
from numpy cimport import_array, ndarray

from lpcore.arrays cimport checked_flags, new_reals, reals_of
from lpcore.check cimport Answer
from lpcore.editable cimport restart_history
from lpcore.editor cimport Editor
from lpcore.memory cimport out_of_memory
from lpcore.pulse cimport Pulse, Watch, poll, renew_limits, seconds_spent
from lpcore.simplex.answer cimport read_duals, read_point, read_statuses
from lpcore.simplex.driver cimport settle
from lpcore.simplex.follow cimport follow_data, follow_model
from lpcore.simplex.huge_bounds cimport optimize_lazily
from lpcore.simplex.proof cimport solve_with_proof
from lpcore.simplex.ranging cimport Report, find_ranges, is_degenerate
from lpcore.simplex.start cimport take_basis
from lpcore.simplex.tableau cimport read_tableau_col, read_tableau_row
from lpcore.simplex.workspace cimport free_workspace, load_model
from lpcore.types cimport INTERRUPTED, RUNNING, History, Lp, Tolerances
from lpcore.variants cimport Variants
from lpcore.vertex cimport Vertex

import_array()


cdef struct Scenario:
    const Lp* lp
    Answer* answer
    long long iterations
    double seconds
    bint in_doubt


cdef int solve_next(Workspace* ws, const Lp* lp, const Lp* before, int method, Pulse* pulse,
                    Answer* answer) except -1 nogil:
    """Solve one of a series of models, with limits of its own. False if it was not begun."""
    renew_limits(pulse)
    if poll(pulse) == INTERRUPTED:
        return False
    follow_data(ws, lp, before)
    solve_with_proof(ws, lp, method, pulse, answer)
    return True


cdef Py_ssize_t run_scenarios(Workspace* ws, Scenario* scenario, Py_ssize_t count, int method,
                              Pulse* pulse) except -1 nogil:
    """Return how many were begun."""
    cdef Py_ssize_t k
    for k in range(count):
        if not solve_next(ws, scenario[k].lp, scenario[k - 1].lp if k else NULL, method, pulse,
                          scenario[k].answer):
            return k
        scenario[k].iterations = pulse.iterations
        scenario[k].seconds = seconds_spent(pulse)
        scenario[k].in_doubt = pulse.in_doubt
    return count


cdef int run_variants(Workspace* ws, Variants variants, int method, Pulse* pulse) except -1 nogil:
    """Return whether all were begun."""
    cdef Lp lp, before
    cdef Answer answer
    cdef Py_ssize_t k
    for k in range(variants.count):
        variants.select(k, &lp, &answer)
        if not solve_next(ws, &lp, &before if k else NULL, method, pulse, &answer):
            return False
        variants.record(k, &answer)
        before = lp
    return True


cdef class Engine:
    """The simplex method on one model, whose bounds must not cross. It starts from the slack basis.

    A plain one neither scales nor perturbs. The methods release the GIL, and must not overlap.
    """

    def __cinit__(self, Model model not None, int pricing=0, unsigned long long seed=0,
                  bint is_plain=False):
        self.model = model
        self.ws.is_plain = is_plain
        self.ws.pricing = pricing
        self.ws.random_state = seed
        with nogil:
            load_model(&self.ws, &model.lp)

    def __dealloc__(self):
        free_workspace(&self.ws)

    def configure(self, int pricing, double primal_tolerance, double dual_tolerance):
        self.ws.pricing = pricing
        self.ws.asked = Tolerances(primal_tolerance, dual_tolerance)

    def optimize(self, Watch watch not None, int method):
        """Go on from the present basis, and return how that ended, unchecked."""
        cdef int outcome
        with nogil:
            outcome = optimize_lazily(&self.ws, &self.model.lp, method, self.ws.asked, &watch.pulse)
        return outcome

    def solve(self, Watch watch not None, int method):
        """Go on from the present basis to a proved answer, a limit, or the end of the repairs."""
        cdef Vertex vertex = Vertex(self.model)
        with nogil:
            solve_with_proof(&self.ws, &self.model.lp, method, &watch.pulse, &vertex.answer)
        return vertex

    def solve_each(self, models, Watch watch not None, int method):
        """Solve models that share this one's matrix, each from the basis of the one before.

        Each gets the watch's limits in full. Return the vertex, iterations, seconds and doubt of
        each, as far as the solves went before an interrupt.
        """
        cdef list vertices = [Vertex(model) for model in models]
        cdef Py_ssize_t count = len(vertices), k
        cdef Scenario* scenario = <Scenario*>malloc((count + 1) * sizeof(Scenario))
        cdef Vertex vertex
        if scenario == NULL:
            out_of_memory()
        try:
            for k, vertex in enumerate(vertices):
                if vertex.model.lp.col_start != self.model.lp.col_start:
                    raise ValueError("the models must share the engine's matrix")
                scenario[k] = Scenario(&vertex.model.lp, &vertex.answer, 0, 0, False)
            with nogil:
                count = run_scenarios(&self.ws, scenario, count, method, &watch.pulse)
            return [(vertices[k], scenario[k].iterations, scenario[k].seconds, scenario[k].in_doubt)
                    for k in range(count)]
        finally:
            free(scenario)
            follow_data(&self.ws, &self.model.lp, NULL)

    def solve_variants(self, Variants variants not None, Watch watch not None, int method):
        """As solve_each(), but the answers stay in the arrays. False if some were not begun."""
        cdef bint is_complete
        if variants.template is not self.model:
            raise ValueError("the variants must be of the engine's model")
        try:
            with nogil:
                is_complete = run_variants(&self.ws, variants, method, &watch.pulse)
            return is_complete
        finally:
            follow_data(&self.ws, &self.model.lp, NULL)

    def follow(self, Editor editor not None, Watch watch not None):
        """Take on the edits made since the editor's history began, with this engine's model."""
        cdef Model model = editor.model()
        cdef const History* history = &editor.editable.history
        if model is self.model:
            return
        if history.n_rows != self.ws.n_rows or history.n_cols != self.ws.n_cols:
            raise ValueError("the editor's history does not begin with the engine's model")
        if history.reshaped:
            with nogil:
                follow_model(&self.ws, &model.lp, history, &watch.pulse)
        else:
            follow_data(&self.ws, &model.lp, &self.model.lp)
        self.model = model
        restart_history(&editor.editable)

    def start_from(self, ndarray col_status not None, ndarray row_status not None):
        """Move to the basis with these statuses, repaired if it is not one."""
        take_basis(&self.ws, checked_flags(col_status, self.ws.n_cols),
                   checked_flags(row_status, self.ws.n_rows))

    def vertex(self):
        """Return the x, duals and statuses of the present basis."""
        cdef Vertex vertex = Vertex(self.model)
        read_point(&self.ws, vertex.answer.x)
        read_duals(&self.ws, vertex.answer.duals)
        read_statuses(&self.ws, vertex.answer.col_status, vertex.answer.row_status)
        return vertex

    def settle(self, Watch watch not None):
        """Factorize the basis, with repairs if it is singular, and compute its solution."""
        self.ws.pulse = &watch.pulse
        with nogil:
            settle(&self.ws, False)

    def tableau_line(self, int var, bint is_row):
        """After settle(), return a line as tableau.pxd has it; None for a nonbasic var's row."""
        if not (self.ws.has_factor and 0 <= var < self.ws.n_vars):
            raise ValueError("the engine has no factors, or no such var")
        if is_row and not self.ws.is_basic[var]:
            return None
        cdef ndarray line = new_reals(self.ws.n_vars)
        memset(reals_of(line), 0, self.ws.n_vars * sizeof(double))
        if is_row:
            read_tableau_row(&self.ws, var, reals_of(line))
        else:
            read_tableau_col(&self.ws, var, reals_of(line))
        return line

    def units(self):
        """Return what 1 in the scaled model is worth: of each var, and of the objective."""
        cdef ndarray scale = new_reals(self.ws.n_vars)
        memcpy(reals_of(scale), self.ws.scale, self.ws.n_vars * sizeof(double))
        return scale, 1 / abs(self.ws.cost_scale)

    def ranges(self, Watch watch not None):
        """At an optimum, return a Report of ranging.pxd for each var, and if it is degenerate.

        The reports are the rows of an array, which is undefined if the watch stops the work.
        """
        cdef Py_ssize_t width = sizeof(Report) // sizeof(double)
        cdef ndarray reports = new_reals(width * self.ws.n_vars)
        cdef Report* report = <Report*>reals_of(reports)
        self.ws.pulse = &watch.pulse
        with nogil:
            if settle(&self.ws, False) == RUNNING:
                find_ranges(&self.ws, report)
        return reports.reshape(-1, width), is_degenerate(&self.ws)
