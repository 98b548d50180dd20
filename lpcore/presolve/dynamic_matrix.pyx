"""Fill a matrix, and grow its lines."""

from lpcore.base.memory cimport next_capacity, renew, resize


cdef int allocate(DynamicMatrix* matrix, CellFile* file, int n_lines,
                  int n_entries) except -1 nogil:
    file.used = n_entries
    file.capacity = next_capacity(n_entries)
    renew(&matrix.pool, &file.line, n_lines, sizeof(Extent))
    return resize(&matrix.pool, &file.cell, file.capacity, sizeof(Cell))


cdef int load_matrix(DynamicMatrix* matrix, const Lp* lp) except -1 nogil:
    cdef int n_entries = lp.col_start[lp.n_cols], start = 0, row, col, at, k
    allocate(matrix, &matrix.rows, lp.n_rows, n_entries)
    allocate(matrix, &matrix.cols, lp.n_cols, n_entries)
    cdef CellFile rows = matrix.rows, cols = matrix.cols
    for k in range(n_entries):
        rows.line[lp.row_index[k]].room += 1
    for row in range(lp.n_rows):
        rows.line[row].start = start
        start += rows.line[row].room
    for col in range(lp.n_cols):
        start = lp.col_start[col]
        cols.line[col] = Extent(start, lp.col_start[col + 1] - start, lp.col_start[col + 1] - start)
        for k in range(start, lp.col_start[col + 1]):
            row = lp.row_index[k]
            at = rows.line[row].start + rows.line[row].length
            rows.line[row].length += 1
            rows.cell[at] = Cell(col, k, lp.value[k])
            cols.cell[k] = Cell(row, at, lp.value[k])
    return 0


cdef int open_cell(DynamicMatrix* matrix, CellFile* file, CellFile* other,
                   int line) except -1 nogil:
    """Lengthen a line by one, and return the new cell's place."""
    cdef Extent* extent = &file.line[line]
    cdef int room = 2 * extent.length + 2, capacity, k
    if extent.length == extent.room:
        if <long long>file.used + room > file.capacity:
            capacity = next_capacity(<long long>file.used + room)
            resize(&matrix.pool, &file.cell, capacity, sizeof(Cell))
            file.capacity = capacity
        for k in range(extent.length):
            file.cell[file.used + k] = file.cell[extent.start + k]
            other.cell[file.cell[file.used + k].mate].mate = file.used + k
        extent[0] = Extent(file.used, extent.length, room)
        file.used += room
    extent.length += 1
    return extent.start + extent.length - 1


cdef int insert_entry(DynamicMatrix* matrix, int row, int col, double value) except -1 nogil:
    cdef int in_row = open_cell(matrix, &matrix.rows, &matrix.cols, row)
    cdef int in_col = open_cell(matrix, &matrix.cols, &matrix.rows, col)
    matrix.rows.cell[in_row] = Cell(col, in_col, value)
    matrix.cols.cell[in_col] = Cell(row, in_row, value)
    return 0
