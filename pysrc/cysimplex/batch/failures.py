"""Put any exception into words, or into a form that can cross to another process."""

import pickle

from cysimplex.errors import Error


def describe(error: BaseException) -> str:
    """Return the type and the first line of the message."""
    name, text = type(error).__name__, str(error).partition("\n")[0]
    return f"{name}: {text}" if text else name


def portable(error: BaseException) -> BaseException:
    """Return the exception if it survives pickling, or else one that describes it."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return Error(describe(error))
    return error
