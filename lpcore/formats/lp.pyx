"""The CPLEX LP scanner, in one pass and without recursion; see docs/reference/formats.md.

`token` is the first token not yet consumed, and each `read_` method consumes what it names. Only
`has_left_side` looks ahead, over two numbers at most, so the time is linear in the text.

Rows arrive whole and in order. So a column has an entry in the current row only if its newest
entry is there, and that is where a repeated variable is summed. Every sum stays finite.
"""

cimport cython
from libc.math cimport INFINITY, isfinite
from libc.string cimport memchr, strlen, strncmp

from lpcore.base.constants cimport INTEGER, SEMICONTINUOUS
from lpcore.formats.draft cimport (HAS_COST, HAS_LOWER, HAS_UPPER, IS_BINARY, Column, DraftRow,
                                   add_column, add_entry, add_row)
from lpcore.formats.lp_tokens cimport (BINARY, BOUNDS, DECIMAL_COMMA, END, END_OF_TEXT, EQUAL,
                                       EXTENSION, GREATER, IMPLIES, LABEL, LESS, MAXIMIZE, MINIMIZE,
                                       NAME, NOTHING, NUMBER, QUADRATIC, SEMI, SIGN, SOS, STRAY,
                                       SUBJECT_TO, TIMES, Kind, Token, next_token)
from lpcore.formats.names cimport NOT_FOUND, find_name
from lpcore.formats.numbers cimport as_bound
from lpcore.formats.scanner cimport (COL_LOWER, COL_UPPER, COST, ENTRY, OFFSET, ROW_LOWER,
                                     ROW_UPPER, ExactTerm, Part, Scanner)
from lpcore.formats.text cimport Span, is_word, span_between

cdef const char* CBC_OPENING = "\\Problem name:"


cdef enum:
    OBJECTIVE = -1  # in place of a row's index


cdef inline bint is_sense(Kind kind) noexcept nogil:
    return kind in (LESS, GREATER, EQUAL)


cdef inline bint ends_section(Kind kind) noexcept nogil:
    return kind >= MINIMIZE


cdef inline Kind mirrored(Kind sense) noexcept nogil:
    """The sense that says the same when the two sides change places."""
    return LESS if sense == GREATER else GREATER if sense == LESS else EQUAL


cdef inline void limit(double* lower, double* upper, Kind sense, double value) noexcept nogil:
    if sense != LESS:
        lower[0] = value
    if sense != GREATER:
        upper[0] = value


cdef bint holds_punctuation(Span name) noexcept nogil:
    """Whether a legal name looks like a misplaced piece of syntax: `y;` or `(x`."""
    return name.start[name.length - 1] == c';' or (
        name.start[0] == c'(' and memchr(name.start, c')', name.length) == NULL
    )


@cython.final
cdef class LpScanner(Scanner):
    """LpScanner(text, exact=False)"""

    cdef Token token  # the first one not yet consumed
    cdef ExactTerm constant  # the last that take_constant() consumed

    cdef int scan(self) except -1 nogil:
        self.token.rest = self.start
        next_token(&self.token, True)
        self.read_objective()
        while self.token.kind != END and self.token.kind != END_OF_TEXT:
            self.read_section()
        if self.token.kind == END_OF_TEXT:
            self.warn(self.token.text, "the file has no End line; it may be cut short")
        else:
            self.advance()
            if self.token.kind != END_OF_TEXT:
                self.warn(self.token.text, "the text after End is ignored")
        self.finish_columns()
        return 0

    cdef int read_section(self) except -1 nogil:
        cdef Token heading = self.token
        if heading.kind == EXTENSION:
            self.fail(heading.text, "section {} is not supported")
        if heading.kind in (MINIMIZE, MAXIMIZE):
            self.fail(heading.text, "{} opens a second objective")
        if find_name(&self.draft.col_names, heading.text) != NOT_FOUND:
            self.warn(heading.text, "{} starts a line, so it is a keyword and not the variable")
        self.advance()
        while not ends_section(self.token.kind):
            if heading.kind == SUBJECT_TO:
                self.read_row()
            elif heading.kind == BOUNDS:
                self.read_bound()
            elif heading.kind == SOS:
                self.fail(heading.text, "SOS constraints (section {}) are not supported")
            else:
                self.read_declaration(heading.kind)
        return 0

    # Tokens

    cdef int advance(self) except -1 nogil:
        next_token(&self.token, False)
        self.check_length(self.token.text)
        return self.poll(self.token.rest) if self.token.rest > self.next_poll else 0

    cdef int reject(self, const char* cause) except -1 nogil:
        """Fail at the current token, with `cause` unless the token tells a better story."""
        cdef Span text = self.token.text
        cdef Kind kind = self.token.kind
        if kind == QUADRATIC:
            cause = "quadratic terms are not supported, found {}"
        elif kind == IMPLIES:
            cause = "indicator constraints are not supported, found {}"
        elif kind == DECIMAL_COMMA:
            cause = "{} has a comma; write a decimal point, and no thousands separator"
        elif kind == LABEL and is_word(text, "min max minimize maximize minimise maximise"):
            cause = "{} with a colon is lp_solve's LP format; only the CPLEX LP format is read"
        elif kind == STRAY and (text.start[0] == c';' or text.start[0] == text.start[1] == c'/'):
            cause = "{} belongs to lp_solve's LP format; only the CPLEX LP format is read"
        return self.fail(text, cause)

    cdef inline double read_signs(self) except 0 nogil:
        cdef double sign = 1
        while self.token.kind == SIGN:
            sign *= self.token.value
            self.advance()
        return sign

    cdef bint take_constant(self, double* value) except -1 nogil:
        """Consume any signs; then, if a number follows, consume it too."""
        cdef double sign = self.read_signs()
        if self.token.kind != NUMBER:
            return False
        self.constant = ExactTerm(self.token.text.start, sign)
        value[0] = as_bound(sign * self.token.value + 0.0)  # adding zero turns -0 into 0
        self.advance()
        return True

    cdef Kind read_sense(self) except NOTHING nogil:
        cdef Kind sense = self.token.kind
        if not is_sense(sense):
            self.reject("expected <=, >= or =, not {}")
        self.advance()
        return sense

    cdef inline int read_column(self) except -1 nogil:
        """Consume a variable's name, and return its column, which may be new."""
        cdef Span name = self.token.text
        if self.token.kind != NAME:
            self.reject("expected a variable, not {}")
        cdef int col = find_name(&self.draft.col_names, name)
        if col == NOT_FOUND:
            col = add_column(&self.draft, name)
            if holds_punctuation(name):
                self.warn(name, "{} is read as one name, punctuation included")
        self.advance()
        return col

    # Expressions

    cdef int read_expression(self, int row, double* constant) except -1 nogil:
        """Add the terms, if any, to `row`, and the bare numbers to `constant`."""
        if self.token.kind == NAME or self.token.kind == NUMBER:
            self.read_term(row, constant)
        while self.token.kind == SIGN:
            self.read_term(row, constant)
        if self.token.kind == NAME or self.token.kind == NUMBER:
            self.fail(self.token.text, "expected +, -, a sense or a section before {}")
        return 0

    cdef inline int read_term(self, int row, double* constant) except -1 nogil:
        cdef double value = self.read_signs()
        cdef Span text = self.token.text
        cdef ExactTerm term = ExactTerm("1", value)
        if self.token.kind == NUMBER:
            term.text = text.start
            value *= self.token.value
            self.advance()
            if self.token.kind == TIMES:
                self.advance()
            elif self.token.kind != NAME:
                self.note_constant(row, term)
                return self.accumulate(constant, value, text)

        cdef Span name = self.token.text
        cdef int col = self.read_column()
        if self.token.kind == TIMES:
            self.advance()
            if self.token.kind == NAME:
                self.fail(self.token.text, "quadratic terms are not supported, found * {}")
            self.fail(name, "a coefficient must come before its variable {}")
        if self.is_exact:
            self.note(COST if row == OBJECTIVE else ENTRY, max(row, 0), col, term)
        return self.accumulate(self.coefficient(row, col, name), value, text)

    cdef int note_constant(self, int row, ExactTerm term) except -1 nogil:
        if row == OBJECTIVE:
            return self.note(OFFSET, 0, 0, term)
        self.note(ROW_LOWER, row, 0, ExactTerm(term.text, -term.sign))
        return self.note(ROW_UPPER, row, 0, ExactTerm(term.text, -term.sign))

    cdef int note_limit(self, Part lower, int row, int col, Kind sense) except -1 nogil:
        """Note the last constant as a row's or column's lower bound, its upper, or both."""
        if sense in (GREATER, EQUAL):
            self.note(lower, row, col, self.constant)
        if sense in (LESS, EQUAL):
            self.note(ROW_UPPER if lower == ROW_LOWER else COL_UPPER, row, col, self.constant)
        return 0

    cdef inline double* coefficient(self, int row, int col, Span name) except NULL nogil:
        """Where the column's coefficient in the row being read is summed."""
        cdef Column* column = &self.draft.cols[col]
        if row == OBJECTIVE:
            if column.stated & HAS_COST:
                self.warn(name, "the costs of {} are summed; some solvers keep only the last")
            column.stated |= HAS_COST
            return &column.cost
        if column.last_entry < 0 or self.draft.entries[column.last_entry].row != row:
            add_entry(&self.draft, row, col, 0.0)
        return &self.draft.entries[column.last_entry].value

    cdef inline int accumulate(self, double* total, double value, Span text) except -1 nogil:
        total[0] += value
        return 0 if isfinite(total[0]) else self.fail(text, "the term at {} is not finite")

    # The objective and the rows

    cdef int read_objective(self) except -1 nogil:
        if self.token.kind != MINIMIZE and self.token.kind != MAXIMIZE:
            self.reject("expected Minimize or Maximize, not {}")
        self.draft.maximize = self.token.kind == MAXIMIZE
        self.advance()
        if self.token.kind == LABEL:
            self.advance()
        self.read_expression(OBJECTIVE, &self.draft.offset)
        if not ends_section(self.token.kind):
            self.reject("expected Subject To, with no colon, after the objective, not {}")
        return 0

    cdef int read_row(self) except -1 nogil:
        """[label:] [number sense] expression [sense number]"""
        cdef Span first = self.token.text
        cdef int row = self.open_row()
        cdef DraftRow* bounds = &self.draft.rows[row]
        cdef double side = 0, constant = 0
        cdef Kind sense = NOTHING
        if self.has_left_side():
            self.take_constant(&side)
            sense = mirrored(self.read_sense())
            limit(&bounds.lower, &bounds.upper, sense, side)
            self.note_limit(ROW_LOWER, row, 0, sense)
        self.read_expression(row, &constant)
        if sense == NOTHING or not (self.token.kind == LABEL or ends_section(self.token.kind)):
            sense = self.read_right_side(&bounds.lower, &bounds.upper, sense)
            self.note_limit(ROW_LOWER, row, 0, sense)
        if not self.at_end_of_row():
            self.reject("the right-hand side must be one number, but {} follows it")

        if constant != 0:
            self.warn(first, "a row's constant is moved to the right; some solvers drop it")
            bounds.lower -= constant
            bounds.upper -= constant
        return self.check_bounds(first, bounds.lower, bounds.upper)

    cdef int open_row(self) except -1 nogil:
        cdef Span name = span_between(self.start, self.start)
        if self.token.kind == LABEL:
            name = self.token.text
            if find_name(&self.draft.row_names, name) != NOT_FOUND:
                self.fail(name, "row {} is declared twice")
            self.advance()
        return add_row(&self.draft, name)

    cdef inline bint at_end_of_row(self) noexcept nogil:
        return self.token.starts_line or self.token.kind in (LABEL, END_OF_TEXT)

    cdef bint has_left_side(self) except -1 nogil:
        """Look ahead for `number sense expression`. A row like `0 >= -1` has none."""
        cdef Token start = self.token
        cdef double value = 0
        cdef bint found = self.take_constant(&value) and is_sense(self.token.kind)
        if found:
            self.advance()
            found = not self.take_constant(&value) or not self.at_end_of_row()
        self.token = start
        return found

    cdef Kind read_right_side(self, double* lower, double* upper, Kind left) except NOTHING nogil:
        """Apply `sense number`. `left` is the sense already applied from the left, if any."""
        cdef Span text = self.token.text
        cdef Kind sense = self.read_sense()
        cdef double side = 0
        if left != NOTHING and (sense == EQUAL or sense != mirrored(left)):
            self.fail(text, "the two senses of a range must both be <= or both be >=")
        if not self.take_constant(&side):
            self.reject("expected a number on the right-hand side, not {}")
        limit(lower, upper, sense, side)
        return sense

    # Bounds and types

    cdef int read_bound(self) except -1 nogil:
        """[number sense] variable [sense number], or: variable free"""
        cdef double side = 0
        cdef Kind left = NOTHING, right = NOTHING
        if self.token.kind != NAME:
            if not self.take_constant(&side):
                self.reject("expected a bound, not {}")
            left = mirrored(self.read_sense())
        cdef Span name = self.token.text
        cdef int col = self.read_column()
        cdef Column* column = &self.draft.cols[col]

        if left != NOTHING:
            limit(&column.lower, &column.upper, left, side)
            self.note_limit(COL_LOWER, 0, col, left)
        if left == NOTHING and self.token.kind == NAME and is_word(self.token.text, "free"):
            right = self.set_free(column, name)
            self.advance()
        elif left == NOTHING or is_sense(self.token.kind):
            right = self.read_right_side(&column.lower, &column.upper, left)
            self.note_limit(COL_LOWER, 0, col, right)

        if left in (GREATER, EQUAL) or right in (GREATER, EQUAL):
            column.stated |= HAS_LOWER
        if left in (LESS, EQUAL) or right in (LESS, EQUAL):
            column.stated |= HAS_UPPER
        return self.check_bounds(name, column.lower, column.upper)

    cdef Kind set_free(self, Column* column, Span name) noexcept nogil:
        """Return the sense of what was stated. Cbc writes (-inf, u] as `x <= u`, then `x Free`."""
        column.lower = -INFINITY
        if column.upper < INFINITY:
            if strncmp(self.start, CBC_OPENING, strlen(CBC_OPENING)) == 0:
                return GREATER
            self.warn(name, "'free' removes the upper bound of {} as well; Cbc keeps it")
        column.upper = INFINITY
        return EQUAL

    cdef int read_declaration(self, Kind section) except -1 nogil:
        cdef Span name = self.token.text
        cdef int n_cols = self.draft.col_names.count
        cdef int col = self.read_column()
        cdef Column* column = &self.draft.cols[col]
        if col == n_cols:
            self.warn(name, "{} is not used before this section, and is added as a new variable")
        column.integrality |= SEMICONTINUOUS if section == SEMI else INTEGER
        if section == BINARY:
            column.stated |= IS_BINARY
        return 0

    cdef int finish_columns(self) except -1 nogil:
        cdef Column* column
        cdef Span name
        cdef int col
        for col in range(self.draft.col_names.count):
            column = &self.draft.cols[col]
            name = self.draft.col_names.items[col].text
            if column.upper < 0 and not column.stated & HAS_LOWER:
                self.warn(name, "{} has a negative upper bound, and its lower bound is still 0")
            if column.stated & IS_BINARY:
                if column.lower != 0 or (column.stated & HAS_UPPER and column.upper != 1):
                    self.warn(name, "the bounds of binary {} are intersected with [0, 1]")
                if column.lower < 0:
                    column.lower = 0
                    self.note(COL_LOWER, 0, col, ExactTerm("0", 1))
                if column.upper > 1:
                    column.upper = 1
                    self.note(COL_UPPER, 0, col, ExactTerm("1", 1))
        return 0
