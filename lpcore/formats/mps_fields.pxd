"""Cutting a line of MPS into fields.

A MpsRecord holds `count <= MAX_FIELDS` spans of one line, from left to right, with no blank at
either end. Only the fixed format gives a field with blanks inside, or an empty one, which is its
field 2. Columns of a line count from 1.
"""

from lpcore.formats.text cimport Span, ends_line, is_visible, line_end, skip_blanks, span_between


cdef enum:
    MAX_FIELDS = 6        # one more than any record has, so that a surplus shows
    SEQUENCE_COLUMN = 73  # a fixed-format card may be numbered from here on
    CARD_WIDTH = 80


cdef struct MpsRecord:
    bint indented
    int count
    Span fields[MAX_FIELDS]


cdef inline const char* word_end(const char* p) noexcept nogil:
    while is_visible(p[0]):
        p += 1
    return p


cdef inline const char* split_free(const char* p, MpsRecord* record) noexcept nogil:
    """Take each word of the line at `p` as a field, and return the end of the line."""
    cdef const char* word
    cdef int count = 0
    record.indented = not is_visible(p[0])
    p = skip_blanks(p)
    while not ends_line(p[0]) and count < MAX_FIELDS:
        word = p
        p = word_end(word)
        record.fields[count] = span_between(word, p)
        count += 1
        p = skip_blanks(p)
    record.count = count
    return line_end(p)


cdef inline Py_ssize_t column_after(Py_ssize_t column, Span text) noexcept nogil:
    """Columns count characters, not bytes, with a tab stop every 8."""
    cdef Py_ssize_t i
    for i in range(text.length):
        if text.start[i] == c'\t':
            column += 8 - (column - 1) % 8
        elif text.start[i] & 0xC0 != 0x80:
            column += 1
    return column


cdef inline Py_ssize_t name_field_end(Py_ssize_t column) noexcept nogil:
    """The last column of the name field that holds `column`, or 0 outside those fields."""
    if 5 <= column <= 12:
        return 12
    if 15 <= column <= 22:
        return 22
    return 47 if 40 <= column <= 47 else 0


cdef inline bint is_plain(Span line) noexcept nogil:
    """Whether each byte of the line takes one column."""
    cdef unsigned char odd = 0
    cdef Py_ssize_t i
    for i in range(line.length):
        odd |= <unsigned char>(line.start[i] - c' ') >= 0x60
    return not odd


cdef inline void split_fixed(Span line, MpsRecord* record) noexcept nogil:
    """Regroup the line's words: those in one name field are one name, and field 2 may be empty."""
    cdef const char* p = line.start
    cdef Span word = span_between(p, p), gap
    cdef Span* last = NULL
    cdef Py_ssize_t column, next_column = 1, field_end = -1
    cdef bint plain = is_plain(line)
    cdef bint before_field_2 = True
    record.count = 0
    while record.count < MAX_FIELDS:
        p = skip_blanks(word.start + word.length)
        if ends_line(p[0]):
            return
        gap = span_between(word.start + word.length, p)
        word = span_between(p, word_end(p))
        column = next_column + gap.length if plain else column_after(next_column, gap)
        next_column = column + word.length if plain else column_after(column, word)
        # Only a lone last word is a card number. Anything more is data, and must not be lost.
        if column >= SEQUENCE_COLUMN and next_column - 1 <= CARD_WIDTH and (
            ends_line(skip_blanks(word.start + word.length)[0])
        ):
            return
        if next_column - 1 <= field_end:
            last.length = word.start + word.length - last.start
            continue
        if before_field_2 and column >= 15:
            record.fields[record.count] = span_between(p, p)
            record.count += 1
        before_field_2 = column < 4
        last = &record.fields[record.count]
        last[0] = word
        record.count += 1
        field_end = name_field_end(column)
