"""The tokens of the CPLEX LP format.

A Token is the whole state of the lexer, so a copy is a point to come back to. Its text lies in the
scanned text and is empty only at END_OF_TEXT, which repeats for ever. Any other token moves `rest`
forward. The lexer never fails: what it cannot place is a STRAY, for the scanner to explain.
"""

from libc.math cimport INFINITY
from libc.string cimport strstr

from lpcore.formats.numbers cimport scan_number, spells_infinity
from lpcore.formats.text cimport (Span, ends_line, is_digit, is_visible, is_word, line_end, lowered,
                                  skip_blanks, span_between)


cdef enum Kind:
    NOTHING  # no token has this kind: it stands for a sense that is absent
    NAME, NUMBER, SIGN, LESS, GREATER, EQUAL, TIMES, QUADRATIC, IMPLIES, DECIMAL_COMMA, STRAY
    LABEL  # a name and its colon; the token's text is the name
    # The kinds from here on end a section.
    MINIMIZE, MAXIMIZE, SUBJECT_TO, BOUNDS, GENERAL, BINARY, SEMI, SOS, EXTENSION, END, END_OF_TEXT


cdef struct Token:
    Kind kind
    Span text
    double value      # of a NUMBER; 1 or -1 for a SIGN
    bint starts_line
    const char* rest  # where the search for the next token begins


cdef inline bint in_name(char c) noexcept nogil:
    return is_visible(c) and c not in b"+-<>=:*^\\"


cdef inline const char* name_end(const char* p) noexcept nogil:
    while in_name(p[0]):
        p += 1
    return p


cdef inline const char* skip_space(const char* p, bint* new_line) noexcept nogil:
    """Pass blanks, line ends and comments. An unclosed /* is left to become a stray token."""
    cdef const char* close
    while p[0] != 0:
        if not is_visible(p[0]):
            new_line[0] |= ends_line(p[0])
            p += 1
        elif p[0] == c'\\':
            p = line_end(p)
        elif p[0] == c'/' and p[1] == c'*':
            close = strstr(p + 2, "*/")
            if close == NULL:
                break
            p = close + 2
        else:
            break
    return p


cdef inline bint take_word(const char** end, const char* words) noexcept nogil:
    """If one of `words` is next on the line, move `end` past it."""
    cdef const char* start = skip_blanks(end[0])
    cdef const char* stop = name_end(start)
    if not is_word(span_between(start, stop), words):
        return False
    end[0] = stop
    return True


cdef inline Kind keyword_kind(Span word, const char** end) noexcept nogil:
    """What a word at the start of a line is. A keyword of two words moves `end`."""
    cdef const char* after = skip_blanks(end[0])
    cdef const char* second = end[0] + 1
    if lowered(word.start[0]) not in b"begilmpsu" or after[0] in b"<>=":
        return NAME
    if is_word(word, "min minimize minimise minimum"):
        return MINIMIZE
    if is_word(word, "max maximize maximise maximum"):
        return MAXIMIZE
    if is_word(word, "st s.t. st. s.t") or (
        is_word(word, "subject such") and take_word(end, "to that")
    ):
        return SUBJECT_TO
    if is_word(word, "bound bounds"):
        return BOUNDS
    if is_word(word, "pwlobj") or (
        is_word(word, "general lazy user") and take_word(end, "constraints cuts")
    ):
        return EXTENSION
    if is_word(word, "gen general generals int integer integers"):
        return GENERAL
    if is_word(word, "bin binary binaries"):
        return BINARY
    if is_word(word, "semi semis"):
        if end[0][0] == c'-' and take_word(&second, "continuous"):
            end[0] = second
        return SEMI
    if is_word(word, "sos"):
        return SOS
    if is_word(word, "end") and (ends_line(after[0]) or after[0] == c'\\'):
        return END
    return NAME


cdef inline const char* lex_word(Token* token, const char* start) noexcept nogil:
    cdef const char* end = name_end(start)
    cdef Span word = span_between(start, end)
    token.kind = NAME
    if skip_blanks(end)[0] == c':':
        token.kind = LABEL
    elif lowered(start[0]) == c'i' and spells_infinity(word):
        token.kind = NUMBER
        token.value = INFINITY
    elif token.starts_line:
        token.kind = keyword_kind(word, &end)
    return end


cdef inline const char* lex_number(Token* token, const char* start) noexcept nogil:
    cdef const char* end
    if token.starts_line and skip_blanks(name_end(start))[0] == c':':
        return lex_word(token, start)  # rows are often labelled by number
    end = scan_number(start, False, &token.value)
    token.kind = NUMBER
    if end == start:
        token.kind = STRAY
    elif end[0] == c',' and is_digit(end[1]):
        token.kind = DECIMAL_COMMA
    return end if token.kind == NUMBER else name_end(start)


cdef inline const char* lex_symbol(Token* token, const char* p) noexcept nogil:
    if (p[0] == c'-' and p[1] == c'>') or (p[0] == c'<' and p[1] == c'-' and p[2] == c'>'):
        token.kind = IMPLIES
        return p + 2 + (p[0] == c'<')
    if p[0] in b"+-":
        token.kind = SIGN
        token.value = 1 if p[0] == c'+' else -1
    elif p[0] in b"<>":
        token.kind = LESS if p[0] == c'<' else GREATER
        return p + 1 + (p[1] == c'=')
    elif p[0] == c'=':
        token.kind = LESS if p[1] == c'<' else GREATER if p[1] == c'>' else EQUAL
        return p + 1 + (p[1] in b"<>=")
    elif p[0] == c'*':
        token.kind = TIMES
    else:
        token.kind = QUADRATIC if p[0] in b"[]^" else STRAY
    return p + 1


cdef inline void next_token(Token* token, bint first) noexcept nogil:
    """Replace the token with the one that follows it."""
    token.starts_line = first
    cdef const char* start = skip_space(token.rest, &token.starts_line)
    cdef const char* end = start
    if start[0] == 0:
        token.kind = END_OF_TEXT
    elif is_digit(start[0]) or start[0] == c'.':
        end = lex_number(token, start)
    elif in_name(start[0]) and start[0] not in b"[]/;,":
        end = lex_word(token, start)
    else:
        end = lex_symbol(token, start)
    token.text = span_between(start, end)
    token.rest = skip_blanks(end) + 1 if token.kind == LABEL else end
