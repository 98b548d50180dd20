"""Do each kind of work under ever higher caps on the address space, until it fits."""

import resource
import threading
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import cysimplex as cs

SMALL = cs.Problem([3, 2], [[1, 2]], row_upper=14, col_upper=4, integrality=[1, 0], sense="max")


@contextmanager
def room_for(n_bytes):
    before = resource.getrlimit(resource.RLIMIT_AS)
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + n_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


def sweep(work, growth=1.6):
    """Return the number of caps under which the work ran out of memory."""
    expected, room, n_failures = work(), 2**18, 0
    while True:
        with room_for(room):
            try:
                assert work() == expected
                return n_failures
            except MemoryError:
                n_failures += 1
            assert cs.solve(SMALL).objective == 20
        room = int(room * growth)


def path_packing(size, *, integer=False):
    """Choose weighted nodes of a path, no two of them neighbours."""
    model = cs.Model()
    x = model.add_vars(size, upper=1, integer=integer)
    model.add(x[:-1] + x[1:] <= 1)
    model.maximize((1 + np.arange(size) % 7) @ x)
    return model.to_problem()


def kinds_of_work(folder, size):
    lp, milp = path_packing(size), path_packing(size // 2, integer=True)
    yield "build", lambda: repr(path_packing(size))
    for name in ("path.mps", "path.lp"):
        cs.write(lp, folder / name)
        yield f"read {name}", lambda name=name: repr(cs.read(folder / name))

    def objective(problem, **options):
        return cs.solve(problem, **options).objective

    yield "presolve", partial(objective, lp)
    yield "simplex", partial(objective, lp, presolve=False)
    yield "search", partial(objective, milp, gap=0)


def start_threads_without_room():
    """Return what came of a batch whose threads' stacks did not fit."""
    threading.stack_size(2**26)
    with room_for(2**26 + 2**25):
        try:
            outcome = [result.objective for result in cs.solve_many([SMALL] * 4, threads=4)]
        except (MemoryError, RuntimeError) as error:
            outcome = type(error).__name__
        assert threading.active_count() == 1
        assert cs.solve(SMALL).objective == 20
    return outcome


if __name__ == "__main__":
    cs.solve(SMALL)  # a module that cannot be mapped is an ImportError
    with TemporaryDirectory() as folder:
        for name, work in kinds_of_work(Path(folder), 8000):
            print(f"{name}: {sweep(work)}", flush=True)  # noqa: T201
    print(f"threads: {start_threads_without_room()}")  # noqa: T201
