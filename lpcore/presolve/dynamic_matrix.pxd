"""A sparse matrix that can be edited, held by rows and by columns at once.

Each entry has a cell in both files, and each cell knows where its mate is, so removing an entry
takes constant time. A line's cells are contiguous and in no order; a line moves to the end to grow.
"""

from lpcore.base.memory cimport Pool
from lpcore.model.lp cimport Lp


cdef struct Cell:
    int index
    int mate
    double value


cdef struct Extent:
    int start
    int length
    int room


cdef struct CellFile:
    Extent* line
    Cell* cell
    int used
    int capacity


cdef struct DynamicMatrix:
    Pool pool
    CellFile rows
    CellFile cols


cdef struct Cells:
    # A view of one line. It is stale once the matrix is edited.
    int count
    Cell* cell


cdef int load_matrix(DynamicMatrix* matrix, const Lp* lp) except -1 nogil
cdef int insert_entry(DynamicMatrix* matrix, int row, int col, double value) except -1 nogil


cdef inline Cells cells_of(const CellFile* file, int line) noexcept nogil:
    return Cells(file.line[line].length, file.cell + file.line[line].start)


cdef inline void drop_cell(CellFile* file, CellFile* other, int line, int at) noexcept nogil:
    """Fill a cell's place with its line's last cell. The dropped cell's mate is left behind."""
    cdef Extent* extent = &file.line[line]
    cdef int last = extent.start + extent.length - 1
    extent.length -= 1
    if at != last:
        file.cell[at] = file.cell[last]
        other.cell[file.cell[at].mate].mate = at


cdef inline int find_entry(const DynamicMatrix* matrix, int row, int col) noexcept nogil:
    """Where an entry is in the row file, or -1. The shorter of its two lines is searched."""
    cdef Extent in_row = matrix.rows.line[row], in_col = matrix.cols.line[col]
    cdef int k
    if in_row.length < in_col.length:
        for k in range(in_row.start, in_row.start + in_row.length):
            if matrix.rows.cell[k].index == col:
                return k
    else:
        for k in range(in_col.start, in_col.start + in_col.length):
            if matrix.cols.cell[k].index == row:
                return matrix.cols.cell[k].mate
    return -1
