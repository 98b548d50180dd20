"""Columns are taken by falling magnitude of cost."""

from libc.math cimport INFINITY, fabs, floor, rint
from libc.string cimport memcpy

from lpcore.base.memory cimport discard, resize, resize_reals
from lpcore.base.sorting cimport Keyed, sort_keyed
from lpcore.base.tolerances cimport FEASIBLE
from lpcore.linalg.sparse cimport dot, line_of
from lpcore.model.lp cimport Lp


cdef double room_to_move(const Lp* lp, int col, double way, const double* x,
                         const double* activity) noexcept nogil:
    cdef double room = lp.col_upper[col] - x[col] if way > 0 else x[col] - lp.col_lower[col], rate
    cdef int row, k
    for k in range(lp.col_start[col], lp.col_start[col + 1]):
        row = lp.row_index[k]
        rate = way * lp.value[k]
        room = min(room,
                   ((lp.row_upper[row] if rate > 0 else lp.row_lower[row]) - activity[row]) / rate)
    return floor(room + 0.01 * FEASIBLE)


cdef int shift_incumbent(Worker* worker) except -1 nogil:
    cdef const Lp* lp = worker.shared.lp
    cdef double* x = worker.point
    cdef double* activity = NULL
    cdef Keyed* order = NULL
    cdef double way, room
    cdef int count = 0, row, col, i, k
    memcpy(x, worker.guide, lp.n_cols * sizeof(double))
    resize_reals(&worker.pool, &activity, lp.n_rows)
    resize(&worker.pool, &order, worker.shared.n_integers, sizeof(Keyed))
    for row in range(lp.n_rows):
        activity[row] = dot(line_of(&worker.relaxation.rows.lines, row), x)
    for k in range(worker.shared.n_integers):
        col = worker.shared.integers[k]
        if lp.cost[col] != 0 and room_to_move(lp, col, -lp.cost[col] / fabs(lp.cost[col]), x,
                                              activity) > 0:
            order[count] = Keyed(-fabs(lp.cost[col]), col)
            count += 1
    sort_keyed(order, count)
    for i in range(count):
        col = order[i].item
        way = 1 if lp.cost[col] < 0 else -1
        room = room_to_move(lp, col, way, x, activity)
        if 0 < room < INFINITY:
            x[col] = rint(x[col] + way * room)
            for k in range(lp.col_start[col], lp.col_start[col + 1]):
                activity[lp.row_index[k]] += way * room * lp.value[k]
    discard(&worker.pool, &activity)
    discard(&worker.pool, &order)
    return worker.submit(worker.owner, x) if count > 0 else 0
