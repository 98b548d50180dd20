"""Compile a Cython module of the tests against the kernels that are being tested."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import lpcore

SETUP = """
import sys, numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
name, source, include = sys.argv[1:]
module = Extension(name, [source], include_dirs=[include, numpy.get_include()],
                   extra_compile_args=["-O0", "-g0"])
setup(ext_modules=cythonize(module, include_path=[include], language_level=3),
      script_args=["build_ext", "--inplace"])
"""


def compiled(source, folder):
    copy = folder / source.name
    copy.write_text(source.read_text())
    include = str(Path(lpcore.__file__).parents[1])
    command = [sys.executable, "-c", SETUP, source.stem, copy.name, include]
    build = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert build.returncode == 0, build.stdout + build.stderr
    spec = importlib.util.spec_from_file_location(source.stem, next(folder.glob("*.so")))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
