"""What a build of another package needs to know."""

import os

import lpcore


def get_include() -> str:
    """Return the folder in which Cython finds `lpcore/api.pxd`, for its `include_path`.

    >>> import cysimplex as cs
    >>> os.path.isfile(os.path.join(cs.get_include(), "lpcore", "api.pxd"))
    True
    """
    return os.path.dirname(os.path.dirname(os.path.abspath(lpcore.__file__)))
