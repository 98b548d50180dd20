"""What a build of another package needs to know."""

import os

import lpcore


def get_include() -> str:
    """Return the folder in which Cython finds `lpcore/api.pxd`, for its `include_path`."""
    return os.path.dirname(os.path.dirname(os.path.abspath(lpcore.__file__)))
