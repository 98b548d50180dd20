"""Compile the kernels: every .pyx file under lpcore/ becomes one extension module.

Set CYSIMPLEX_DEBUG=1 for bounds checks, AddressSanitizer and UBSan. CYSIMPLEX_CFLAGS holds
compiler flags that come after ours, and so override them.
"""

import os
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

DEBUG = os.environ.get("CYSIMPLEX_DEBUG", "0") not in ("", "0")
JOBS = os.cpu_count() or 1

SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
# Fused multiply-adds stay off so that every processor takes the same pivots.
COMMON_FLAGS = ["-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-fvisibility=hidden"]
# A module's set-up runs once, and optimizing it would take a third of the build.
UNOPTIMIZED_SET_UP = ["-DCYTHON_SMALL_CODE=__attribute__((optimize(0)))", "-Wno-unknown-attributes"]
RELEASE_FLAGS = ["-O3", "-g0", "-fno-wrapv", *UNOPTIMIZED_SET_UP]
DEBUG_FLAGS = ["-Og", "-g1", "-fno-wrapv", "-fno-omit-frame-pointer", *SANITIZERS]
FLAGS = (DEBUG_FLAGS if DEBUG else RELEASE_FLAGS) + os.environ.get("CYSIMPLEX_CFLAGS", "").split()


def headers_of(source: Path) -> list[str]:
    """Those of its own folder, and the ones that all may use."""
    return [
        str(path) for folder in (source.parent, Path("lpcore/base")) for path in folder.glob("*.h")
    ]


def extensions(sources: list[Path]) -> list[Extension]:
    """Translate the given .pyx files to C, and describe how to compile them."""
    modules = [
        Extension(
            ".".join(source.with_suffix("").parts),
            [str(source)],
            depends=headers_of(source),
            include_dirs=[".", numpy.get_include()],
            define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_23_API_VERSION")],
            extra_compile_args=COMMON_FLAGS + FLAGS,
            extra_link_args=SANITIZERS if DEBUG else [],
        )
        for source in sources
    ]
    return cythonize(
        modules,
        build_dir="build/c-debug" if DEBUG else "build/c",
        nthreads=JOBS,
        compiler_directives={
            "language_level": 3,
            "boundscheck": DEBUG,
            "initializedcheck": DEBUG,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,
        },
    )


if __name__ == "__main__":
    setup(
        ext_modules=extensions(sorted(Path("lpcore").rglob("*.pyx"))),
        options={
            "build": {"build_base": "build/debug" if DEBUG else "build/release"},
            "build_ext": {"parallel": JOBS},
        },
    )
