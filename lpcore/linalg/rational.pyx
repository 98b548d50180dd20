"""Sparse products and LU factors over any exact number type. Vectors are dense lists.

The arithmetic costs far more than the bookkeeping, so pivots are chosen for sparsity alone and no
zero is ever multiplied. Each long loop calls `poll()`, which raises to stop the work.
"""

cimport cython
import numpy as np

cdef Py_ssize_t POLL_WORK = 500  # operations on short numbers
cdef int CANDIDATES = 4          # rows and columns that a Markowitz search looks at
cdef int GONE = 2**31 - 1        # the count of a row or column that has had its pivot


@cython.final
cdef class Columns:
    """A matrix as a list of (rows, values) for each column."""

    cdef readonly list lines
    cdef readonly Py_ssize_t n_rows
    cdef readonly object zero
    cdef object poll
    cdef Py_ssize_t work

    def __init__(self, list lines not None, Py_ssize_t n_rows, zero, poll):
        self.lines, self.n_rows, self.zero, self.poll = lines, n_rows, zero, poll

    cdef inline int spend(self, Py_ssize_t work, object sample=None) except -1:
        """Count operations on numbers like the sample, whose cost grows with their length."""
        cdef Py_ssize_t length = 0 if sample is None else sample.denominator.bit_length() >> 9
        self.work += (work + 1) * (1 + length + length * length // 8)
        while self.work > POLL_WORK:
            self.work -= POLL_WORK
            self.poll()
        return 0

    def times(self, list x not None):
        """Multiply the first columns by x."""
        cdef list totals = [self.zero] * self.n_rows, rows, values
        cdef Py_ssize_t col, row, k
        for col in range(len(x)):
            if weight := x[col]:
                rows, values = self.lines[col]
                for k in range(len(rows)):
                    row = rows[k]
                    totals[row] += values[k] * weight
                self.spend(len(rows), weight)
        return totals

    def reduced(self, list costs not None, list y not None):
        """Return costs - y @ matrix."""
        cdef list totals = costs.copy(), rows, values
        cdef list used = [weight if weight else None for weight in y]
        cdef Py_ssize_t col, k
        for col in range(len(costs)):
            rows, values = self.lines[col]
            total = totals[col]
            for k in range(len(rows)):
                if (weight := used[rows[k]]) is not None:
                    total -= values[k] * weight
            totals[col] = total
            self.spend(len(rows), total)
        return totals


@cython.final
cdef class RationalFactor:
    """L U of some columns, and the exchanges since in product form. A *pos* indexes `basic`.

    If the columns are dependent, `left_rows` and `left_positions` list what got no pivot, and
    nothing can be solved.
    """

    cdef Columns matrix
    cdef list upper  # (row, pos, pivot, {pos: value}) in pivot order
    cdef list lower  # (row, [(other row, multiple of it to subtract)])
    cdef list etas   # (pos, pivot, [(other pos, value)])
    cdef readonly list left_rows, left_positions

    # The part not yet eliminated.
    cdef list row_entries  # {pos: value}
    cdef list col_rows     # {row}
    cdef int[::1] row_count, col_count
    cdef list singletons   # rows, and ~pos for columns, that may have one entry

    def __init__(self, Columns matrix not None, list basic not None):
        cdef Py_ssize_t size = matrix.n_rows, row, pos
        if len(basic) != size:
            raise ValueError("a basis needs one column for each row")
        self.matrix, self.upper, self.lower, self.etas = matrix, [], [], []
        self.row_entries = [{} for _ in range(size)]
        self.col_rows = [set(matrix.lines[var][0]) for var in basic]
        for pos in range(size):
            for row, value in zip(*matrix.lines[basic[pos]]):
                self.row_entries[row][pos] = value
        self.row_count = np.array([*map(len, self.row_entries), GONE], dtype=np.intc)
        self.col_count = np.array([*map(len, self.col_rows), GONE], dtype=np.intc)
        self.singletons = [row for row in range(size) if self.row_count[row] == 1]
        self.singletons += [~pos for pos in range(size) if self.col_count[pos] == 1]
        while (place := self.next_singleton() or self.markowitz()) is not None:
            self.eliminate(place[0], place[1])
        self.left_rows = [row for row in range(size) if self.row_count[row] != GONE]
        self.left_positions = [pos for pos in range(size) if self.col_count[pos] != GONE]
        self.row_entries = self.col_rows = None

    cdef tuple next_singleton(self):
        cdef Py_ssize_t line
        while self.singletons:
            line = self.singletons.pop()
            if line >= 0 and self.row_count[line] == 1:
                return line, next(iter(self.row_entries[line]))
            if line < 0 and self.col_count[~line] == 1:
                return next(iter(self.col_rows[~line])), ~line
        return None

    cdef tuple markowitz(self):
        """The entry of least fill in the shortest rows and columns."""
        cdef Py_ssize_t row, pos
        cdef long long fill, least = -1
        cdef list places = [(row, pos) for pos in shortest(self.col_count)
                            for row in self.col_rows[pos]]
        places += [(row, pos) for row in shortest(self.row_count) for pos in self.row_entries[row]]
        best = None
        for place in places:
            row, pos = place
            fill = (self.row_count[row] - 1LL) * (self.col_count[pos] - 1)
            if least < 0 or fill < least:
                best, least = place, fill
        return best

    cdef int eliminate(self, Py_ssize_t row, Py_ssize_t pos) except -1:
        cdef dict entries = self.row_entries[row], target
        cdef list multiples = []
        cdef Py_ssize_t other, col
        pivot = entries.pop(pos)
        for other in <set>self.col_rows[pos]:
            if other != row:
                target = self.row_entries[other]
                multiples.append((other, target.pop(pos) / pivot))
                self.subtract(other, target, multiples[len(multiples) - 1][1], entries)
        for col in entries:
            (<set>self.col_rows[col]).discard(row)
            self.col_count[col] = len(self.col_rows[col])
            if self.col_count[col] == 1:
                self.singletons.append(~col)
        self.row_count[row] = self.col_count[pos] = GONE
        self.upper.append((row, pos, pivot, entries))
        if multiples:
            self.lower.append((row, multiples))
        return self.matrix.spend(len(entries), pivot)

    cdef int subtract(self, Py_ssize_t row, dict target, object multiple, dict entries) except -1:
        for pos, value in entries.items():
            if (old := target.get(pos)) is None:
                target[pos] = -multiple * value
                (<set>self.col_rows[pos]).add(row)
            elif new := old - multiple * value:
                target[pos] = new
            else:
                del target[pos]
                (<set>self.col_rows[pos]).discard(row)
        self.row_count[row] = len(target)
        if len(target) == 1:
            self.singletons.append(row)
        return self.matrix.spend(len(entries), multiple)

    def ftran(self, list rhs not None):
        """Solve B @ x == rhs, from rows to positions."""
        cdef list work = rhs.copy(), x = [None] * len(rhs), line
        cdef dict entries
        for row, line in self.lower:
            if weight := work[row]:
                for other, multiple in line:
                    work[other] -= multiple * weight
                self.matrix.spend(len(line), weight)
        for row, pos, pivot, entries in reversed(self.upper):
            total = work[row]
            for other, value in entries.items():
                if (weight := x[other]) is not None:
                    total -= value * weight
            if total:
                x[pos] = total / pivot
            self.matrix.spend(len(entries), total)
        x = [self.matrix.zero if item is None else item for item in x]
        for pos, pivot, line in self.etas:
            if x[pos]:
                weight = x[pos] = x[pos] / pivot
                for other, value in line:
                    x[other] -= value * weight
                self.matrix.spend(len(line), weight)
        return x

    def btran(self, list rhs not None):
        """Solve y @ B == rhs, from positions to rows."""
        cdef list work = rhs.copy(), y = [self.matrix.zero] * len(rhs), line
        cdef dict entries
        for pos, pivot, line in reversed(self.etas):
            work[pos] = self.less_dot(work[pos], line, work) / pivot
        for row, pos, pivot, entries in self.upper:
            if work[pos]:
                weight = y[row] = work[pos] / pivot
                for other, value in entries.items():
                    work[other] -= value * weight
                self.matrix.spend(len(entries), weight)
        for row, line in reversed(self.lower):
            y[row] = self.less_dot(y[row], line, y)
        return y

    cdef object less_dot(self, object total, list line, list dense):
        for index, value in line:
            if weight := dense[index]:
                total -= value * weight
        self.matrix.spend(len(line), total)
        return total

    def exchange(self, Py_ssize_t pos, list column not None):
        """Put at `pos` the column whose FTRAN this is."""
        others = [(other, value) for other, value in enumerate(column) if value and other != pos]
        self.etas.append((pos, column[pos], others))

    @property
    def n_exchanges(self):
        return len(self.etas)


cdef list shortest(const int[::1] count):
    """A few of the lines with the fewest entries, but some."""
    cdef int least = GONE
    cdef Py_ssize_t line
    cdef list found = []
    for line in range(count.shape[0]):
        if 0 < count[line] < least:
            least = count[line]
    for line in range(count.shape[0] if least < GONE else 0):
        if count[line] == least:
            found.append(line)
            if len(found) == CANDIDATES:
                break
    return found
