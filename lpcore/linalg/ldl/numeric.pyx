"""Each panel gathers the updates of earlier ones, in a fixed order, and is then factorized."""

from libc.string cimport memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport Pool, release, resize_ints, resize_reals
from lpcore.linalg.ldl.product cimport (STRIP, Product, best_path, on_cache_line, pack_scaled,
                                        subtract_product)
from lpcore.linalg.ldl.supernodes cimport MAX_WIDTH, Panel, Update
from lpcore.linalg.sparse cimport dense_dot

cdef int ROWS_TOGETHER = 48  # below a panel's diagonal: they stay in the first-level cache
cdef double PRODUCTS_PER_WORK = 30


cdef struct PanelScratch:
    int path          # of product.h
    int* place        # [size] of each row in the panel in hand
    int* row_place    # [size] of an update's rows
    int* counting     # [MAX_WIDTH] 0, 1, 2, ...
    double* packed    # [MAX_WIDTH * MAX_WIDTH]


cdef inline void update_by_items(const Panel* target, const double* left, int depth, const int* row,
                                 int n_rows, int n_cols, const double* pivot,
                                 const PanelScratch* scratch) noexcept nogil:
    """For an update that is too thin to fill a tile."""
    cdef const int* place = scratch.place
    cdef double* scaled = scratch.packed
    cdef double* column
    cdef size_t width = target.width
    cdef Py_ssize_t i, j, k
    cdef double times
    for j in range(n_cols):
        column = target.value + (row[j] - target.first)
        if depth == 1:
            times = left[j] * pivot[0]
            for i in range(j, n_rows):
                column[place[row[i]] * width] -= left[i] * times
            continue
        for k in range(depth):
            scaled[k] = left[j * depth + k] * pivot[k]
        for i in range(j, n_rows):
            column[place[row[i]] * width] -= dense_dot(left + i * depth, scaled, depth)


cdef long long apply_update(const Ldl* ldl, const Panel* target, Update update,
                            const PanelScratch* scratch) noexcept nogil:
    """Return the work."""
    cdef const Panel* source = &ldl.panel[update.source]
    cdef const int* row = source.row + update.start
    cdef int depth = source.width, n_rows = source.height - update.start, i
    cdef const double* left = source.value + <size_t>update.start * depth
    cdef const double* pivot = ldl.pivot + source.first
    cdef long long n_items = <long long>update.count * (n_rows - update.count // 2)
    if update.count == 1 or n_items * depth < 48 or (depth == 1 and update.count < 4):
        update_by_items(target, left, depth, row, n_rows, update.count, pivot, scratch)
        return 6 + n_items * (depth + 3) // 5
    for i in range(n_rows):
        scratch.row_place[i] = scratch.place[row[i]]
    pack_scaled(left, depth, update.count, depth, pivot, scratch.packed)
    cdef Product product = Product(n_rows, update.count, depth, 0, left, depth, scratch.packed,
                                   target.value, target.width, scratch.row_place, scratch.row_place)
    subtract_product(&product, scratch.path)
    return 30 + n_rows + <long long>(n_items * (depth + 8) / PRODUCTS_PER_WORK)


cdef inline void solve_strip(double* items, int count, const double* diagonal, size_t stride,
                             const double* inverse_pivot) noexcept nogil:
    """Turn so many items of a row into those of L, given the strip's own rows of L."""
    cdef double[STRIP] solved
    cdef double total
    cdef Py_ssize_t j, k
    for j in range(count):
        total = items[j]
        for k in range(j):
            total -= solved[k] * diagonal[j * stride + k]
        solved[j] = total
        items[j] = total * inverse_pivot[j]


cdef inline void take_pivot(Ldl* ldl, int col, double pivot) noexcept nogil:
    cdef bint is_usable = pivot / ldl.least_pivot[col] >= 1
    ldl.pivot[col] = pivot if is_usable else 0
    ldl.inverse_pivot[col] = 1 / pivot if is_usable else 0


cdef inline double* packed_strip(const PanelScratch* scratch, int offset) noexcept nogil:
    return scratch.packed + offset * MAX_WIDTH


cdef inline void update_strip(const Panel* panel, int offset, int first_row, int n_rows,
                              const PanelScratch* scratch) noexcept nogil:
    """By the panel's own columns to the left of it."""
    cdef double* rows = panel.value + <size_t>first_row * panel.width
    cdef Product product = Product(n_rows, min(STRIP, panel.width - offset), offset, STRIP, rows,
                                   panel.width, packed_strip(scratch, offset), rows + offset,
                                   panel.width, scratch.counting, scratch.counting)
    if offset > 0:
        subtract_product(&product, scratch.path)


cdef inline void solve_strips(const Ldl* ldl, const Panel* panel, int offset, int first_row,
                              int end_row) noexcept nogil:
    cdef size_t width = panel.width
    cdef const double* diagonal = panel.value + offset * (width + 1)
    cdef const double* inverse = ldl.inverse_pivot + panel.first + offset
    cdef int row
    for row in range(first_row, end_row):
        if offset + STRIP <= panel.width:  # a constant, for the compiler to unroll
            solve_strip(panel.value + row * width + offset, STRIP, diagonal, width, inverse)
        else:
            solve_strip(panel.value + row * width + offset, width - offset, diagonal, width,
                        inverse)


cdef void factorize_diagonal(Ldl* ldl, const Panel* panel,
                             const PanelScratch* scratch) noexcept nogil:
    """The panel's own rows, strip by strip. The strips stay packed for the rows below."""
    cdef size_t width = panel.width
    cdef int offset = 0, count, j, k
    cdef double* diagonal
    cdef double* items
    cdef double pivot
    while offset < panel.width:
        count, diagonal = min(STRIP, panel.width - offset), panel.value + offset * (width + 1)
        if offset > 0:
            pack_scaled(panel.value + offset * width, width, count, offset, ldl.pivot + panel.first,
                        packed_strip(scratch, offset))
            update_strip(panel, offset, offset, panel.width - offset, scratch)
        for j in range(count):
            items = diagonal + j * width
            solve_strip(items, j, diagonal, width, ldl.inverse_pivot + panel.first + offset)
            pivot = items[j]
            for k in range(j):
                pivot -= items[k] * items[k] * ldl.pivot[panel.first + offset + k]
            take_pivot(ldl, panel.first + offset + j, pivot)
        solve_strips(ldl, panel, offset, offset + count, panel.width)
        offset += STRIP


cdef void factorize_below(const Ldl* ldl, const Panel* panel, int first_row, int end_row,
                          const PanelScratch* scratch) noexcept nogil:
    cdef int count, offset
    while first_row < end_row:
        count, offset = min(ROWS_TOGETHER, end_row - first_row), 0
        while offset < panel.width:
            update_strip(panel, offset, first_row, count, scratch)
            solve_strips(ldl, panel, offset, first_row, first_row + count)
            offset += STRIP
        first_row += count


cdef void load_panel(const Ldl* ldl, const Panel* panel, int* place) noexcept nogil:
    cdef size_t width = panel.width
    cdef int col, k
    for k in range(panel.height):
        place[panel.row[k]] = k
    memset(panel.value, 0, width * panel.height * sizeof(double))
    for col in range(panel.width):
        for k in range(ldl.matrix.start[panel.first + col],
                       ldl.matrix.start[panel.first + col + 1]):
            panel.value[place[ldl.matrix.index[k]] * width + col] = ldl.matrix.value[k]


cdef int factorize_panel(Ldl* ldl, const Panel* panel, const PanelScratch* scratch,
                         Control* control) except -1 nogil:
    cdef double n_items = <double>panel.width * panel.height
    cdef int outcome, k
    load_panel(ldl, panel, scratch.place)
    for k in range(panel.first_update, panel[1].first_update):
        outcome = spend(control, apply_update(ldl, panel, ldl.update[k], scratch))
        if outcome != RUNNING:
            return outcome
    if panel.width == 1:
        take_pivot(ldl, panel.first, panel.value[0])
        for k in range(1, panel.height):
            panel.value[k] *= ldl.inverse_pivot[panel.first]
    else:
        factorize_diagonal(ldl, panel, scratch)
        factorize_below(ldl, panel, panel.width, panel.height, scratch)
    return spend(control, 15 + <long long>(n_items * (1 + 0.5 * panel.width / PRODUCTS_PER_WORK)))


cdef int factorize_ldl(Ldl* ldl, Control* control) except -1 nogil:
    cdef Pool pool = Pool(NULL)
    cdef PanelScratch scratch = PanelScratch(best_path(), NULL, NULL, NULL, NULL)
    cdef int outcome = RUNNING, k
    try:
        resize_ints(&pool, &scratch.place, ldl.size)
        resize_ints(&pool, &scratch.row_place, ldl.size)
        resize_ints(&pool, &scratch.counting, MAX_WIDTH)
        resize_reals(&pool, &scratch.packed, MAX_WIDTH * MAX_WIDTH + STRIP)
        scratch.packed = on_cache_line(scratch.packed)
        for k in range(MAX_WIDTH):
            scratch.counting[k] = k
        for k in range(ldl.n_panels):
            outcome = factorize_panel(ldl, &ldl.panel[k], &scratch, control)
            if outcome != RUNNING:
                return outcome
    finally:
        release(&pool)
    ldl.n_dropped = 0
    for k in range(ldl.size):
        ldl.n_dropped += ldl.pivot[k] == 0
    return RUNNING


cdef inline void solve_forward(const Panel* panel, double* x) noexcept nogil:
    cdef const double* value = panel.value
    cdef const int* row = panel.row
    cdef const double* own = x + panel.first
    cdef Py_ssize_t width = panel.width, i
    cdef double first = own[0], second
    if width == 1:
        for i in range(1, panel.height):
            x[row[i]] -= value[i] * first
    elif width == 2:
        second = x[panel.first + 1] = own[1] - value[2] * first
        for i in range(2, panel.height):
            x[row[i]] -= value[2 * i] * first + value[2 * i + 1] * second
    else:
        for i in range(1, width):
            x[panel.first + i] -= dense_dot(value + i * width, own, i)
        for i in range(width, panel.height):
            x[row[i]] -= dense_dot(value + i * width, own, width)


cdef inline void solve_backward(const Panel* panel, const double* inverse_pivot,
                                double* x) noexcept nogil:
    cdef const double* value = panel.value
    cdef const int* row = panel.row
    cdef double[MAX_WIDTH] own
    cdef Py_ssize_t width = panel.width, i = width, k
    cdef double first = x[panel.first] * inverse_pivot[panel.first], second, third, fourth
    if width == 1:
        for i in range(1, panel.height):
            first -= value[i] * x[row[i]]
        x[panel.first] = first
        return
    for k in range(width):
        own[k] = x[panel.first + k] * inverse_pivot[panel.first + k]
    while i + 4 <= panel.height:
        first, second, third, fourth = x[row[i]], x[row[i + 1]], x[row[i + 2]], x[row[i + 3]]
        for k in range(i * width, (i + 1) * width):
            own[k - i * width] -= ((value[k] * first + value[k + width] * second)
                                   + (value[k + 2 * width] * third + value[k + 3 * width] * fourth))
        i += 4
    for i in range(i, panel.height):
        for k in range(width):
            own[k] -= value[i * width + k] * x[row[i]]
    for i in range(width - 1, -1, -1):
        first = x[panel.first + i] = own[i]
        for k in range(i):
            own[k] -= value[i * width + k] * first


cdef long long solve_ldl(const Ldl* ldl, double* x) noexcept nogil:
    cdef int k
    for k in range(ldl.n_panels):
        solve_forward(&ldl.panel[k], x)
    for k in range(ldl.n_panels - 1, -1, -1):
        solve_backward(&ldl.panel[k], ldl.inverse_pivot, x)
    return <long long>(0.6 * ldl.n_stored) + 12LL * ldl.n_panels
