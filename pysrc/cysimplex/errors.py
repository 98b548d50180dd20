"""What bad input raises. The outcome of a solve is a status, never an exception."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class Error(Exception):
    """The base of every exception that cysimplex defines.

    >>> import cysimplex as cs
    >>> try:
    ...     cs.Problem([1, 2], [[1]])
    ... except cs.Error as error:
    ...     print(error)
    A has 1 columns, but c has 2 items
    """


class InputError(Error, ValueError):
    """An argument has a value or a shape that cannot be used."""


class SizeLimitError(InputError):
    """A computation that grows fast with the model would pass its stated, adjustable limit."""


class InputTypeError(Error, TypeError):
    """An argument has the wrong type, or an option does not exist."""


class BusyError(Error, RuntimeError):
    """A Solver was used while another thread, or its own solve, was using it."""


class NumericalError(Error, ArithmeticError):
    """Rounding errors kept an analysis from proving its answer."""


class FormatError(Error, ValueError):
    """A file or a pickle cannot be understood."""


class ProofError(Exception):
    """The first thing found wrong with an answer. `verify` turns it into a verdict."""


class FormatWarning(UserWarning):
    """A file was read but holds something doubtful, or was written with some names replaced."""


def input_error(refusal: ValueError | TypeError) -> Error:
    """Restate a kernel's refusal, since kernels know only the built-in exceptions."""
    kind = InputTypeError if isinstance(refusal, TypeError) else InputError
    return kind(str(refusal))


@contextmanager
def restated_refusals() -> Iterator[None]:
    """Apply `input_error` to whatever a block refuses."""
    try:
        yield
    except Error:
        raise
    except (ValueError, TypeError) as refusal:
        raise input_error(refusal) from None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """End a message about a misspelt word with the nearest choice, or else with all of them."""
    from difflib import get_close_matches  # slow to import, and rarely needed

    known = list(choices)
    if nearest := get_close_matches(word.lower(), known, n=1, cutoff=0.5):
        return f"did you mean {nearest[0]!r}?"
    return f"choose from {', '.join(map(repr, known))}"
