"""The MPS scanner, for the free and the fixed format. docs/reference/formats.md states the rules.

Each line is cut into `record`, and then opens a section or is read by the current one. The two
formats differ only in the cutting.

A row's name is in `draft.row_names` or, for an N row, in `free_rows`, and never in both.
`draft.rows[row]` always equals `bounds_of(cards[row])`. A column's entries arrive together, so a
second one in a row shows as `cards[row].last_col == col`, with no search.
"""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite

from lpcore.base.constants cimport INTEGER, SEMICONTINUOUS
from lpcore.base.memory cimport resize
from lpcore.formats.draft cimport (HAS_COST, HAS_LOWER, HAS_UPPER, IS_BINARY, Column, DraftRow,
                                   add_column, add_entry, add_row)
from lpcore.formats.mps_fields cimport MpsRecord, split_fixed, split_free
from lpcore.formats.names cimport NOT_FOUND, Names, add_name, find_name
from lpcore.formats.numbers cimport as_bound, scan_number, spells_infinity
from lpcore.formats.scanner cimport (COL_LOWER, COL_UPPER, COST, ENTRY, OFFSET, ROW_LOWER,
                                     ROW_UPPER, ExactTerm, Scanner)
from lpcore.formats.text cimport (Span, is_digit, is_word, line_end, lowered, same_text,
                                  skip_blanks, span_between)


cdef enum Section:
    NO_SECTION, NAME, OBJSENSE, OBJNAME, ROWS, COLUMNS, RHS, RANGES, BOUNDS, ENDATA, EXTENSION


cdef enum BoundType:
    UNKNOWN_BOUND, LO, UP, FX, LI, UI, SC, SI, FR, MI, PL, BV  # from SC on, the value is optional


cdef enum:
    # The N rows are not rows of the model, and have these in place of an index.
    OBJECTIVE = -2
    DISCARDED = -3


cdef struct RowCard:
    # What the file says of a row. Its bounds follow from this.
    double rhs
    double range
    int last_col  # the newest column with an entry here
    char kind     # l, g or e
    char has_rhs
    char has_range


cdef struct SetChoice:
    # RHS, RANGES and BOUNDS may each hold several named sets, of which the first is read.
    Span first    # NULL before the section's first record
    bint skipping


cdef Section section_named(Span word) noexcept nogil:
    if is_word(word, "name"):
        return NAME
    if is_word(word, "objsense objsen"):
        return OBJSENSE
    if is_word(word, "objname"):
        return OBJNAME
    if is_word(word, "rows"):
        return ROWS
    if is_word(word, "columns"):
        return COLUMNS
    if is_word(word, "rhs"):
        return RHS
    if is_word(word, "ranges"):
        return RANGES
    if is_word(word, "bounds"):
        return BOUNDS
    if is_word(word, "endata"):
        return ENDATA
    return NO_SECTION if refusal_of(word) == NULL else EXTENSION


cdef const char* refusal_of(Span section) noexcept nogil:
    if is_word(section, "quadobj qmatrix qsection qcmatrix"):
        return "quadratic terms (section {}) are not supported"
    if is_word(section, "csection"):
        return "conic constraints (section {}) are not supported"
    if is_word(section, "sos sets"):
        return "SOS constraints (section {}) are not supported"
    if is_word(section, "indicators"):
        return "indicator constraints (section {}) are not supported"
    if is_word(section, "lazycons usercuts gencons pwlobj"):
        return "section {} is not supported"
    return NULL


cdef BoundType bound_type(Span word) noexcept nogil:
    cdef const char* codes = "loupfxliuiscsifrmiplbv"  # in the order of BoundType
    cdef int i
    if word.length == 2:
        for i in range(<int>BV):
            if lowered(word.start[0]) == codes[2 * i] and (
                lowered(word.start[1]) == codes[2 * i + 1]
            ):
                return <BoundType>(i + 1)
    return UNKNOWN_BOUND


cdef inline bint parse_number(Span field, double* value) noexcept nogil:
    """Whether the whole field is a number or an infinity."""
    cdef const char* end = field.start + field.length
    cdef bint negative = field.start[0] == c'-'
    cdef const char* digits = field.start + (negative or field.start[0] == c'+')
    if digits >= end:
        return False
    if scan_number(digits, True, value) != end:
        if not spells_infinity(span_between(digits, end)):
            return False
        value[0] = INFINITY
    if negative:
        value[0] = 0.0 - value[0]
    return True


cdef inline ExactTerm term_of(Span field, double sign) noexcept nogil:
    cdef bint negative = field.start[0] == c'-'
    return ExactTerm(field.start + (negative or field.start[0] == c'+'),
                     -sign if negative else sign)


cdef bint has_decimal_comma(Span field) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(field.length - 1):
        if field.start[i] == c',' and is_digit(field.start[i + 1]):
            return True
    return False


cdef DraftRow bounds_of(const RowCard* card) noexcept nogil:
    cdef double width = fabs(card.range) if card.has_range or card.kind == c'e' else INFINITY
    if card.kind == c'l' or (card.kind == c'e' and card.range < 0):
        return DraftRow(lower=-INFINITY if width == INFINITY else card.rhs - width, upper=card.rhs)
    return DraftRow(lower=card.rhs, upper=INFINITY if width == INFINITY else card.rhs + width)


@cython.final
cdef class MpsScanner(Scanner):
    """MpsScanner(text, fixed=False, exact=False)"""

    cdef bint fixed
    cdef Section section
    cdef MpsRecord record
    cdef RowCard* cards      # parallel to draft.rows
    cdef Names free_rows     # the N rows
    cdef Span objective      # the name of the objective, or NULL until it is known
    cdef Span sense_comment  # a comment that asks to maximize, or NULL
    cdef bint has_sense
    cdef bint has_offset
    cdef bint in_integer_block
    cdef int col             # the column that COLUMNS is filling, or NOT_FOUND
    cdef SetChoice sets[3]   # for RHS, RANGES and BOUNDS

    def __init__(self, text, *, bint fixed=False, exact=False):
        self.reads_fortran = True
        self.fixed = fixed
        self.col = NOT_FOUND
        self.free_rows.seed = self.draft.row_names.seed

    cdef int scan(self) except -1 nogil:
        cdef const char* p = self.start
        cdef const char* line
        while self.section != ENDATA:
            if p >= self.next_poll:
                self.poll(p)
            while p[0] == c'\n' or p[0] == c'\r':
                p += 1
            line = p
            if line[0] == 0:
                self.fail(span_between(p, p), "the file ends before ENDATA; it may be cut short")
            elif line[0] == c'*':
                p = line_end(line)
                if is_word(span_between(line, p), "*sense:maximize"):
                    self.sense_comment = span_between(line, p)
            elif self.fixed:
                p = line_end(line)
                self.read_fixed_line(span_between(line, p))
            else:
                p = split_free(line, &self.record)
                if self.record.count > 0 and not self.read_header():
                    self.read_record()
        self.check_trailer(p)
        self.check_objective()
        if self.sense_comment.start != NULL and not self.has_sense:
            self.warn(self.sense_comment, "{} is only a comment; add OBJSENSE MAX to maximize")
        self.finish_columns()
        return 0

    # Lines

    cdef int check_trailer(self, const char* p) except -1 nogil:
        """Text after ENDATA is ignored, but some writers put a quadratic objective there."""
        while p[0] != 0:
            if p >= self.next_poll:
                self.poll(p)
            p = split_free(p + 1, &self.record)
            if self.record.count > 0 and not self.record.indented and (
                refusal_of(self.record.fields[0]) != NULL
            ):
                self.fail(self.record.fields[0], refusal_of(self.record.fields[0]))
        return 0

    cdef int read_fixed_line(self, Span line) except -1 nogil:
        if line.start[0] == c' ' and self.section >= ROWS:
            split_fixed(line, &self.record)
            if self.record.count > 1:  # never a header
                return self.read_record()
        split_free(line.start, &self.record)
        if self.record.count == 0 or self.read_header():
            return 0
        split_fixed(line, &self.record)
        return self.read_record()

    cdef inline bint read_header(self) except -1 nogil:
        """Open the section that this line names, if any. A keyword may be a name in a record."""
        cdef Span word = self.record.fields[0]
        cdef bint started = self.section >= ROWS
        if self.record.indented and self.record.count > 1 and started:
            return False
        cdef Section section = section_named(word)
        self.drop_comment(1)
        if section == NO_SECTION or (self.section == OBJNAME and self.objective.start == NULL):
            return False
        if started and self.record.count > 2 and not is_word(word, "csection"):
            return False

        if section == EXTENSION:
            self.fail(word, refusal_of(word))
        if section == OBJNAME and self.free_rows.count > 0:
            self.fail(word, "{} must come before ROWS")
        if section == COLUMNS:
            self.check_objective()
        self.section = section
        if section == OBJSENSE and self.record.count > 1:
            self.read_sense(self.record.fields[1])
        elif section == OBJNAME and self.record.count > 1:
            self.objective = self.record.fields[1]
        return True

    cdef inline int read_record(self) except -1 nogil:
        cdef Span first = self.record.fields[0]
        cdef int i
        self.drop_comment(2 if self.section == ROWS or self.section == BOUNDS else 1)
        if self.record.count == 0:
            return 0
        if first.start[0] == c'*' and self.section not in (OBJNAME, COLUMNS, RHS, RANGES):
            return 0  # an indented comment, where no line opens with a name
        for i in range(self.record.count):
            self.check_length(self.record.fields[i])
        if self.section == OBJSENSE:
            return self.read_sense(first)
        if self.section == OBJNAME and self.objective.start == NULL:
            self.objective = first
            return 0
        if self.section < ROWS:
            self.fail(first, "expected an MPS section such as NAME or ROWS, not {}")
        if self.record.count == 1 and not self.record.indented:
            self.fail(first, "unknown section {}")

        if self.section == COLUMNS:
            return self.read_column()
        if self.section == ROWS:
            return self.read_row()
        if self.section == BOUNDS:
            return self.read_bound()
        return self.read_sides()

    cdef inline void drop_comment(self, int first) noexcept nogil:
        """From field `first` on, a leading $ or * opens a comment, unless it is in a known name."""
        cdef Span field
        cdef int i
        for i in range(first, self.record.count):
            field = self.record.fields[i]
            if (field.start[0] == c'$' or field.start[0] == c'*') and not self.is_name(field):
                self.record.count = i
                return

    cdef bint is_name(self, Span field) noexcept nogil:
        if self.section == BOUNDS:
            # Or the name of a set, since those may follow the bound type.
            return field.start == self.record.fields[1].start or (
                find_name(&self.draft.col_names, field) != NOT_FOUND
            )
        if self.section < COLUMNS:
            return field.start == self.record.fields[1].start and field.length > 1
        return self.find_row(field) != NOT_FOUND

    cdef inline int expect_fields(self, bint fits, const char* cause) except -1 nogil:
        return 0 if fits else self.fail(self.record.fields[self.record.count - 1], cause)

    cdef inline int read_number(self, Span field, double* value) except -1 nogil:
        if parse_number(field, value):
            return 0
        if has_decimal_comma(field):
            self.fail(field, "{} has a comma; write a decimal point, and no thousands separator")
        return self.fail(field, "expected a number, not {}")

    # The objective and the rows

    cdef int read_sense(self, Span word) except -1 nogil:
        self.draft.maximize = is_word(word, "max maximize maximise")
        if not self.draft.maximize and not is_word(word, "min minimize minimise"):
            self.fail(word, "OBJSENSE must be MAX or MIN, not {}")
        self.has_sense = True
        return 0

    cdef int check_objective(self) except -1 nogil:
        if self.objective.start != NULL and self.find_row(self.objective) != OBJECTIVE:
            self.fail(self.objective, "OBJNAME names {}, which is not an N row")
        return 0

    cdef inline int find_row(self, Span name) noexcept nogil:
        cdef int row = find_name(&self.draft.row_names, name)
        if row != NOT_FOUND or find_name(&self.free_rows, name) == NOT_FOUND:
            return row
        return OBJECTIVE if same_text(name, self.objective) else DISCARDED

    cdef inline int known_row(self, Span name) except -1 nogil:
        cdef int row = self.find_row(name)
        return row if row != NOT_FOUND else self.fail(name, "row {} is not in the ROWS section")

    cdef int read_row(self) except -1 nogil:
        self.expect_fields(
            self.record.count == 2 and self.record.fields[1].length > 0,
            "a line of ROWS holds a type and a name",
        )
        cdef Span word = self.record.fields[0], name = self.record.fields[1]
        cdef char kind = lowered(word.start[0])
        if not is_word(word, "e l g n"):
            self.fail(word, "the type of a row is N, L, G or E, not {}")
        if self.find_row(name) != NOT_FOUND:
            self.fail(name, "row {} is declared twice")
        if kind == c'n':
            if self.objective.start == NULL:
                self.objective = name
            return add_name(&self.draft.pool, &self.free_rows, name)

        cdef int capacity = self.draft.row_names.capacity
        cdef int row = add_row(&self.draft, name)
        if row == capacity:
            resize(&self.draft.pool, &self.cards, self.draft.row_names.capacity, sizeof(RowCard))
        self.cards[row] = RowCard(
            rhs=0.0, range=0.0, last_col=-1, kind=kind, has_rhs=False, has_range=False
        )
        self.draft.rows[row] = bounds_of(&self.cards[row])
        return 0

    # COLUMNS

    cdef inline int read_column(self) except -1 nogil:
        cdef const Span* fields = self.record.fields
        cdef int i, count = self.record.count
        for i in range(1, min(count, 3)):
            if fields[i].start[0] == c"'" and is_word(fields[i], "'marker'"):
                return self.read_marker(fields[count - 1])
        self.expect_fields(
            count == 3 or count == 5 or (count == 1 and self.has_comment()),
            "a line of COLUMNS holds a column, then one or two pairs of row and value",
        )
        self.choose_column(fields[0])
        for i in range(1, count, 2):
            self.read_entry(fields[i], fields[i + 1])
        return 0

    cdef bint has_comment(self) noexcept nogil:
        cdef Span last = self.record.fields[self.record.count - 1]
        return skip_blanks(last.start + last.length)[0] == c'$'

    cdef int read_marker(self, Span keyword) except -1 nogil:
        if is_word(keyword, "'sosorg' 'sosend'"):
            self.fail(keyword, "SOS constraints (marker {}) are not supported")
        if not is_word(keyword, "'intorg' 'intend'"):
            self.fail(keyword, "a marker is 'INTORG' or 'INTEND', not {}")
        self.in_integer_block = is_word(keyword, "'intorg'")
        return 0

    cdef inline int choose_column(self, Span name) except -1 nogil:
        if self.col != NOT_FOUND and (
            name.length == 0 or same_text(name, self.draft.col_names.items[self.col].text)
        ):
            return 0
        if name.length == 0:
            self.fail(name, "the first column has no name")
        if find_name(&self.draft.col_names, name) != NOT_FOUND:
            self.fail(name, "column {} appears again; the lines of a column must be together")
        self.col = add_column(&self.draft, name)
        self.draft.cols[self.col].integrality = INTEGER if self.in_integer_block else 0
        return 0

    cdef inline int read_entry(self, Span row_name, Span number) except -1 nogil:
        cdef int row = self.known_row(row_name)
        cdef Column* column = &self.draft.cols[self.col]
        cdef double value = 0
        self.read_number(number, &value)
        if not isfinite(value):
            self.fail(number, "a coefficient must be finite, not {}")
        if row >= 0 and self.cards[row].last_col != self.col:
            self.cards[row].last_col = self.col
            add_entry(&self.draft, row, self.col, value)
            if self.is_exact:
                self.note(ENTRY, row, self.col, term_of(number, 1))
        elif row == OBJECTIVE and not column.stated & HAS_COST:
            column.stated |= HAS_COST
            column.cost = value
            self.note(COST, 0, self.col, term_of(number, 1))
        elif row != DISCARDED:
            self.fail(row_name, "this column already has an entry in row {}")
        return 0

    # RHS and RANGES

    cdef bint in_first_set(self, Span name) noexcept nogil:
        """An empty name continues the set of the line before."""
        cdef SetChoice* choice = &self.sets[<int>self.section - <int>RHS]
        if choice.first.start == NULL:
            choice.first = name
        elif name.length > 0:
            choice.skipping = not same_text(name, choice.first)
            if choice.skipping:
                self.warn(name, "set {} is ignored: only a section's first set is read")
        return not choice.skipping

    cdef int read_sides(self) except -1 nogil:
        cdef const Span* fields = self.record.fields
        cdef int i, row, count = self.record.count
        cdef int first_pair = count % 2
        cdef double value = 0
        self.expect_fields(
            2 <= count <= 5,
            "a line of RHS or RANGES holds a set, then one or two pairs of row and value",
        )
        cdef bint wanted = self.in_first_set(span_between(
            fields[0].start, fields[0].start + first_pair * fields[0].length
        ))
        for i in range(first_pair, count, 2):
            row = self.known_row(fields[i])
            self.read_number(fields[i + 1], &value)
            if not wanted:
                continue
            if row >= 0:
                self.set_side(row, fields[i], as_bound(value))
                self.note_side(row, fields[i + 1])
            elif self.section == RANGES:
                self.warn(fields[i], "the range on the N row {} is ignored")
            elif row == OBJECTIVE:
                self.set_offset(fields[i], value)
                self.note(OFFSET, 0, 0, term_of(fields[i + 1], -1))
        return 0

    cdef int set_side(self, int row, Span name, double value) except -1 nogil:
        cdef RowCard* card = &self.cards[row]
        if self.section == RHS:
            if card.has_rhs:
                self.fail(name, "row {} already has a right-hand side")
            card.rhs, card.has_rhs = value, True
        else:
            if card.has_range:
                self.fail(name, "row {} already has a range")
            card.range, card.has_range = value, True
        self.draft.rows[row] = bounds_of(card)
        return self.check_bounds(name, self.draft.rows[row].lower, self.draft.rows[row].upper)

    cdef int note_side(self, int row, Span number) except -1 nogil:
        cdef ExactTerm term = term_of(number, 1)
        cdef char kind = self.cards[row].kind
        if self.section == RHS:
            self.note(ROW_LOWER, row, 0, term)
            return self.note(ROW_UPPER, row, 0, term)
        if kind == c'l' or (kind == c'e' and term.sign < 0):
            return self.note(ROW_LOWER, row, 0, ExactTerm(term.text, -1))
        return self.note(ROW_UPPER, row, 0, ExactTerm(term.text, 1))

    cdef int set_offset(self, Span name, double rhs) except -1 nogil:
        if self.has_offset:
            self.fail(name, "row {} already has a right-hand side")
        if not isfinite(rhs):
            self.fail(name, "the right-hand side of the objective {} must be finite")
        if rhs != 0:
            self.warn(
                name,
                "the right-hand side of {} is subtracted from the objective; some solvers add it",
            )
        self.draft.offset = 0.0 - rhs
        self.has_offset = True
        return 0

    # BOUNDS

    cdef int read_bound(self) except -1 nogil:
        cdef const Span* fields = self.record.fields
        cdef int count = self.record.count
        cdef BoundType kind = bound_type(fields[0])
        cdef double value = INFINITY
        if kind == UNKNOWN_BOUND:
            self.fail(fields[0], "unknown bound type {}")
        self.expect_fields(
            (2 if kind >= SC else 3) <= count <= 4,
            "a line of BOUNDS holds a type, a set, a column and a value",
        )
        cdef bint has_value = count == 4 or kind < SC or (count == 3 and self.ends_in_value())
        cdef Span name = fields[count - 1 - has_value]
        cdef Span set_name = fields[1]
        if count - has_value == 2:
            set_name.length = 0
        if has_value:
            self.read_number(fields[count - 1], &value)
        if name.length == 0:
            self.fail(name, "this bound names no column")
        if not self.in_first_set(set_name):
            return 0

        cdef int col = find_name(&self.draft.col_names, name)
        if col == NOT_FOUND:
            self.warn(name, "column {} is not in the COLUMNS section, and is added with no entries")
            col = add_column(&self.draft, name)
        self.apply_bound(&self.draft.cols[col], name, kind, as_bound(value))
        if has_value and kind in (LO, LI, FX):
            self.note(COL_LOWER, 0, col, term_of(fields[count - 1], 1))
        if has_value and kind in (UP, UI, SC, SI, FX):
            self.note(COL_UPPER, 0, col, term_of(fields[count - 1], 1))
        return self.check_bounds(name, self.draft.cols[col].lower, self.draft.cols[col].upper)

    cdef bint ends_in_value(self) noexcept nogil:
        """Whether three fields are type, column and value, rather than type, set and column."""
        cdef Span last = self.record.fields[2]
        cdef double value = 0
        return (
            find_name(&self.draft.col_names, last) == NOT_FOUND
            and find_name(&self.draft.col_names, self.record.fields[1]) != NOT_FOUND
            and parse_number(last, &value)
        )

    cdef int apply_bound(
        self, Column* column, Span name, BoundType kind, double value
    ) except -1 nogil:
        if kind in (LI, UI, SI, BV):
            column.integrality |= INTEGER
        if kind in (SC, SI):
            column.integrality |= SEMICONTINUOUS
        if kind == BV:
            if (column.stated & HAS_LOWER and column.lower != 0) or (
                column.stated & HAS_UPPER and column.upper != 1
            ):
                self.warn(name, "BV replaces the earlier bounds of {}; some solvers keep them")
            column.lower, column.upper = 0, 1
            self.note(COL_LOWER, 0, column - self.draft.cols, ExactTerm("0", 1))
            self.note(COL_UPPER, 0, column - self.draft.cols, ExactTerm("1", 1))
            column.stated |= IS_BINARY
        if kind in (LO, LI, FX, MI, FR):
            if column.stated & HAS_LOWER:
                self.fail(name, "column {} already has a lower bound")
            column.lower = -INFINITY if kind in (MI, FR) else value
            column.stated |= HAS_LOWER
        if kind in (UP, UI, SC, SI, FX, PL, FR):
            if column.stated & HAS_UPPER:
                self.fail(name, "column {} already has an upper bound")
            column.upper = INFINITY if kind in (PL, FR) else value
            column.stated |= HAS_UPPER
        return 0

    cdef void finish_columns(self) noexcept nogil:
        """Fill in the bounds that the file left open, warning where solvers differ on them."""
        cdef Column* column
        cdef Span name
        cdef int col, stated
        for col in range(self.draft.col_names.count):
            column = &self.draft.cols[col]
            name = self.draft.col_names.items[col].text
            stated = column.stated & (HAS_LOWER | HAS_UPPER | IS_BINARY)
            if stated == 0 and column.integrality == INTEGER:
                column.upper = 1
                self.warn(name, "integer column {} has no bounds, and is read as binary")
            elif stated == HAS_UPPER and column.upper < 0:
                column.lower = -INFINITY
                self.warn(name, "{} has only a negative upper bound, so its lower bound is -inf")
            elif stated == HAS_UPPER and column.integrality & SEMICONTINUOUS:
                self.warn(name, "semi-continuous {} has no lower bound: 0 here, 1 in some solvers")
            elif stated == HAS_LOWER and column.integrality == INTEGER:
                self.warn(name, "integer column {} has no upper bound: inf here, 1 in some solvers")
            elif stated == HAS_LOWER and column.lower == -INFINITY:
                self.warn(name, "{} has no upper bound after MI: inf here, 0 in some solvers")
