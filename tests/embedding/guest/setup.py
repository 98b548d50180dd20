from Cython.Build import cythonize
from setuptools import Extension, setup

import cysimplex

setup(
    name="guest",
    ext_modules=cythonize(
        [Extension("guest", ["guest.pyx"], extra_compile_args=["-O0"])],
        include_path=[cysimplex.get_include()],
        compiler_directives={"language_level": 3, "boundscheck": False},
    ),
)
