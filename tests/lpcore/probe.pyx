# cython: cdivision=True
"""Python handles on the kernels' insides, so that tests can recompute what they update."""

import numpy as np

from lpcore.base.control cimport SolveControl
from lpcore.base.memory cimport Pool, release
from lpcore.base.types cimport Tolerances
from lpcore.linalg.lu.factor cimport Factor, factorize, free_factor, is_full, size_factor
from lpcore.linalg.lu.solve cimport (btran, btran_leaving, ftran, ftran_entering,
                                     ftran_entering_with, update)
from lpcore.linalg.sparse cimport Lines, Vector, line_of, size_vector, value_at
from lpcore.simplex.basis cimport compute_duals, compute_values, refactorize
from lpcore.simplex.driver cimport begin_solve
from lpcore.simplex.dual cimport run_dual
from lpcore.simplex.engine cimport Engine
from lpcore.simplex.primal cimport run_primal
from lpcore.simplex.ranking cimport Ranking, best_item, set_merit, size_ranking
from lpcore.simplex.ratio cimport Breakpoint, RatioTest, choose_breakpoint, offer, start_test
from lpcore.simplex.workspace cimport Workspace


cdef dense(const Vector* vector, int size):
    out = np.zeros(size)
    for k in range(vector.count):
        assert out[vector.index[k]] == 0
        out[vector.index[k]] = vector.value[k]
    return out


cdef class Factors:
    """The factors of chosen columns of a SciPy CSC matrix that ends in the identity."""

    cdef Factor factor
    cdef Lines matrix
    cdef Vector one, other
    cdef int[::1] basis
    cdef int size, n_cols
    cdef object source

    def __init__(self, matrix, basis):
        cdef int[::1] start = matrix.indptr, index = matrix.indices
        cdef double[::1] value = matrix.data
        self.source = matrix
        self.matrix = Lines(&start[0], &index[0], &value[0])
        self.size = matrix.shape[0]
        self.n_cols = matrix.shape[1] - self.size
        self.basis = np.array(basis, dtype=np.intc)
        size_factor(&self.factor, self.size)
        size_vector(&self.factor.pool, &self.one, self.size)
        size_vector(&self.factor.pool, &self.other, self.size)
        self.factorize()

    def __dealloc__(self):
        free_factor(&self.factor)

    def factorize(self):
        cdef SolveControl control = SolveControl()
        factorize(&self.factor, &self.matrix, self.n_cols, &self.basis[0], &control.state)

    @property
    def vars(self):
        return np.array(self.basis)

    @property
    def n_replaced(self):
        return self.factor.n_replaced

    @property
    def is_full(self):
        return is_full(&self.factor)

    cdef void take(self, rhs):
        self.other.count = 0
        for k in np.flatnonzero(rhs):
            self.other.index[self.other.count] = k
            self.other.value[self.other.count] = rhs[k]
            self.other.count += 1

    def ftran(self, rhs):
        self.take(rhs)
        ftran(&self.factor, &self.other, &self.one)
        return dense(&self.one, self.size)

    def btran(self, rhs):
        self.take(rhs)
        btran(&self.factor, &self.other, &self.one)
        return dense(&self.one, self.size)

    def ftran_pair(self, int var, rhs):
        cdef Vector column = line_of(&self.matrix, var)
        cdef double[::1] second = np.empty(self.size + 1)
        self.take(rhs)
        ftran_entering_with(&self.factor, &column, &self.other, &self.one, &second[0])
        column = Vector(self.one.count, self.one.index, &second[0])
        return dense(&self.one, self.size), dense(&column, self.size)

    def replace(self, int pos, int var):
        cdef Vector column = line_of(&self.matrix, var)
        btran_leaving(&self.factor, pos, &self.one)
        ftran_entering(&self.factor, &column, &self.one)
        update(&self.factor, pos, value_at(&self.one, pos))
        self.basis[pos] = var


def best_after_each(int size, changes):
    """Set merits, a list of (item, merit) at a time, and give the best item after each list."""
    cdef Pool pool = Pool(NULL)
    cdef Ranking ranking
    ranking.merit = NULL
    size_ranking(&pool, &ranking, size)
    best = []
    for batch in changes:
        for item, merit in batch:
            set_merit(ranking, item, merit)
        best.append(best_item(ranking))
    release(&pool)
    return best


def ratio_test(distances, rates, drops, double slope, double tolerance):
    cdef char[::1] memory = np.empty((len(rates) + 1) * sizeof(Breakpoint), np.int8)
    cdef RatioTest test
    cdef Breakpoint* chosen
    test.point = <Breakpoint*>&memory[0]
    start_test(&test, slope, tolerance)
    for k in range(len(rates)):
        if distances[k] <= test.bound * rates[k]:
            offer(&test, k, distances[k], rates[k], drops[k])
    chosen = choose_breakpoint(&test)
    return None if chosen == NULL else chosen.item


def state_after(Engine engine, method, int n_pivots):
    """Stop a method after so many pivots, before anything is cleaned up or recomputed."""
    cdef SolveControl control = SolveControl(None, n_pivots)
    cdef Workspace* ws = &engine.ws
    begin_solve(ws, Tolerances(1e-7, 1e-7), &control.state)
    refactorize(ws)
    compute_values(ws)
    compute_duals(ws)
    if method == "dual":
        run_dual(ws, True)
    else:
        run_primal(ws)

    matrix = np.zeros((ws.n_rows, ws.n_vars))
    for var in range(ws.n_vars):
        for k in range(ws.model.matrix.start[var], ws.model.matrix.start[var + 1]):
            matrix[ws.model.matrix.index[k], var] = ws.model.matrix.value[k]
    priced = np.zeros((ws.n_rows, ws.n_cols))
    for row in range(ws.n_rows):
        for k in range(ws.pricing.rows.lines.start[row], ws.pricing.rows.split[row]):
            priced[row, ws.pricing.rows.lines.index[k]] = ws.pricing.rows.lines.value[k]
    every, positions = range(ws.n_vars), range(ws.n_rows)
    lists = {
        "basis": [ws.basis.var[pos] for pos in positions],
        "basic_value": [ws.basis.at[pos].value for pos in positions],
        "row_weight": [ws.basis.at[pos].weight for pos in positions],
        "value": [ws.basis.value[var] for var in every],
        "cost": [ws.live.cost[var] for var in every],
        "dual": [ws.basis.dual[var] for var in every],
        "can_move": [ws.basis.move[var] != 0 for var in every],
        "in_reference": [ws.pricing.in_reference[var] != 0 for var in every],
        "edge_weight": [ws.pricing.edge_weight[var] for var in every] if ws.pricing.edge_weight else [],
    }
    state = {name: np.array(items) for name, items in lists.items()}
    return state | {"matrix": matrix, "priced": priced, "pivots": control.state.iterations}
