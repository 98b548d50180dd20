"""The state of a pickled object: a format version, and the arguments that rebuild the object."""

from typing import Any

from cysimplex.errors import FormatError

FORMAT = 1

State = tuple[int, dict[str, Any]]


def packed(arguments: dict[str, Any]) -> State:
    """Label arguments with the present format."""
    return FORMAT, arguments


def unpacked(state: State) -> dict[str, Any]:
    """Return the arguments, as the present format has them."""
    version, arguments = state
    if version > FORMAT:
        raise FormatError(
            f"the pickle has format {version}, but this cysimplex reads up to {FORMAT}; upgrade it"
        )
    return dict(arguments)
