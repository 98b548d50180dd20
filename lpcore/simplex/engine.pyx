"""The handle by which Python drives a workspace."""

from libc.string cimport memcpy, memset
from numpy cimport import_array, ndarray

from lpcore.base.arrays cimport checked_flags, new_reals, reals_of
from lpcore.base.constants cimport INTERRUPTED, RUNNING
from lpcore.base.control cimport Control, SolveControl, poll, renew_limits, seconds_spent
from lpcore.base.types cimport Tolerances
from lpcore.model.editable cimport restart_history
from lpcore.model.editor cimport Editor
from lpcore.model.lp cimport History, Lp
from lpcore.model.scenario_batch cimport Effort, ScenarioBatch
from lpcore.model.solution cimport Answer
from lpcore.model.vertex cimport Vertex
from lpcore.simplex.apply_edits cimport apply_data, apply_edits
from lpcore.simplex.crossover cimport cross_over
from lpcore.simplex.driver cimport refresh_solution
from lpcore.simplex.huge_bounds cimport optimize_lazily
from lpcore.simplex.proof cimport solve_with_proof
from lpcore.simplex.ranging cimport Report, find_ranges, is_degenerate
from lpcore.simplex.start cimport take_basis
from lpcore.simplex.tableau cimport read_tableau_col, read_tableau_row
from lpcore.simplex.unscale cimport read_duals, read_point, read_statuses
from lpcore.simplex.workspace cimport free_workspace, load_model

import_array()


cdef Py_ssize_t solve_in_turn(Workspace* ws, ScenarioBatch batch, int method,
                              Control* control) except -1 nogil:
    """Return how many were begun."""
    cdef Lp lp, before
    cdef Answer answer
    cdef Py_ssize_t k
    for k in range(batch.count):
        renew_limits(control)
        if poll(control) == INTERRUPTED:
            return k
        batch.select(k, &lp, &answer)
        apply_data(ws, &lp, &before if k else NULL)
        solve_with_proof(ws, &lp, method, control, &answer)
        batch.record(k, &answer, Effort(control.iterations, seconds_spent(control)))
        before = lp
    return batch.count


cdef class Engine:
    """The simplex method on one model, whose bounds must not cross. It starts from the slack basis.

    A plain one neither scales nor perturbs. The methods release the GIL, and must not overlap.
    """

    def __cinit__(self, LpModel model not None, int pricing=0, unsigned long long seed=0,
                  bint is_plain=False):
        self.model = model
        self.ws.settings.is_plain = is_plain
        self.ws.pricing.rule = pricing
        self.ws.live.random_state = seed
        with nogil:
            load_model(&self.ws, &model.lp)

    def __dealloc__(self):
        free_workspace(&self.ws)

    def configure(self, int pricing, double primal_tolerance, double dual_tolerance):
        self.ws.pricing.rule = pricing
        self.ws.settings.asked = Tolerances(primal_tolerance, dual_tolerance)

    def optimize(self, SolveControl control not None, int method):
        """Go on from the present basis, and return how that ended, unchecked."""
        cdef int outcome
        with nogil:
            outcome = optimize_lazily(&self.ws, &self.model.lp, method, self.ws.settings.asked,
                                      &control.state)
        return outcome

    def solve(self, SolveControl control not None, int method):
        """Go on from the present basis to a proved answer, a limit, or the end of the repairs."""
        cdef Vertex vertex = Vertex(self.model)
        with nogil:
            solve_with_proof(&self.ws, &self.model.lp, method, &control.state, &vertex.answer)
        return vertex

    def solve_batch(self, ScenarioBatch batch not None, SolveControl control not None, int method):
        """Solve each scenario from the basis of the one before, with the limits in full.

        Return how many were begun before any interrupt.
        """
        cdef Py_ssize_t count
        if batch.template is None or batch.template.lp.col_start != self.model.lp.col_start:
            raise ValueError("the scenarios must be of the engine's model")
        try:
            with nogil:
                count = solve_in_turn(&self.ws, batch, method, &control.state)
            return count
        finally:
            apply_data(&self.ws, &self.model.lp, NULL)

    def apply_edits(self, Editor editor not None, SolveControl control not None):
        """Take on the edits made since the editor's history began, with this engine's model."""
        cdef LpModel model = editor.model()
        cdef const History* history = &editor.editable.history
        if model is self.model:
            return
        if history.n_rows != self.ws.n_rows or history.n_cols != self.ws.n_cols:
            raise ValueError("the editor's history does not begin with the engine's model")
        if history.reshaped:
            with nogil:
                apply_edits(&self.ws, &model.lp, history, &control.state)
        else:
            apply_data(&self.ws, &model.lp, &self.model.lp)
        self.model = model
        restart_history(&editor.editable)

    def start_from(self, ndarray col_status not None, ndarray row_status not None):
        """Move to the basis with these statuses, repaired if it is not one."""
        take_basis(&self.ws, checked_flags(col_status, self.ws.n_cols),
                   checked_flags(row_status, self.ws.n_rows))

    def resume(self, Vertex vertex not None):
        """Move to the basis of another engine's vertex, and share any doubt about it."""
        self.start_from(vertex.col_status, vertex.row_status)
        self.ws.stability.in_doubt = vertex.answer.in_doubt

    def cross_over(self, Vertex interior not None, SolveControl control not None):
        """Move to a basis near an interior optimum of a model of this shape."""
        if interior.model.size[:2] != self.model.size[:2]:
            raise ValueError("the point must be of the engine's model")
        with nogil:
            cross_over(&self.ws, interior.answer.x, interior.answer.duals, &control.state)

    def vertex(self):
        """Return the x, duals and statuses of the present basis."""
        cdef Vertex vertex = Vertex(self.model)
        read_point(&self.ws, vertex.answer.x)
        read_duals(&self.ws, vertex.answer.duals)
        read_statuses(&self.ws, vertex.answer.col_status, vertex.answer.row_status)
        vertex.answer.in_doubt, vertex.answer.method = (self.ws.stability.in_doubt,
                                                        self.ws.basis.method)
        return vertex

    def refresh_solution(self, SolveControl control not None):
        """Factorize the basis, with repairs if it is singular, and compute its solution."""
        self.ws.control = &control.state
        with nogil:
            refresh_solution(&self.ws, False)

    def tableau_line(self, int var, bint is_row):
        """After refresh_solution(), a line as in tableau.pxd; None for a nonbasic var's row."""
        if not (self.ws.factor.is_valid and 0 <= var < self.ws.n_vars):
            raise ValueError("the engine has no factors, or no such var")
        if is_row and not self.ws.basis.is_basic[var]:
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
        memcpy(reals_of(scale), self.ws.model.scale, self.ws.n_vars * sizeof(double))
        return scale, 1 / abs(self.ws.model.cost_scale)

    def ranges(self, SolveControl control not None):
        """At an optimum, return a Report of ranging.pxd for each var, and if it is degenerate.

        The reports are the rows of an array, which is undefined if the control stops the work.
        """
        cdef Py_ssize_t width = sizeof(Report) // sizeof(double)
        cdef ndarray reports = new_reals(width * self.ws.n_vars)
        cdef Report* report = <Report*>reals_of(reports)
        self.ws.control = &control.state
        with nogil:
            if refresh_solution(&self.ws, False) == RUNNING:
                find_ranges(&self.ws, report)
        return reports.reshape(-1, width), is_degenerate(&self.ws)
