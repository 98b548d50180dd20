"""Refuse each allocation of a piece of work in turn.

A *trial* is a generator. Up to its first yield it sets up, with allocations granted. It yields the
work, in which they fail, and is sent the work's value, or None after a MemoryError. It then checks
what it can, with allocations granted again.
"""

import ctypes
import gc
import importlib
import pkgutil
from contextlib import suppress

import lpcore

NEVER = 2**62


class Faults:
    def __init__(self, library):
        for module in pkgutil.walk_packages(lpcore.__path__, "lpcore."):
            importlib.import_module(module.name)
        shim = ctypes.CDLL(library)
        shim.intercept(lpcore.__path__[0].encode())
        for name in ("n_calls", "n_refused", "n_live", "first_refused", "last_refused"):
            setattr(self, name, ctypes.c_long.in_dll(shim, name))

    def attempt(self, work, first, last):
        """Return the work's value, or None if it was refused any allocation."""
        self.n_calls.value = self.n_refused.value = 0
        self.first_refused.value, self.last_refused.value = first, last
        try:
            value = work()
        except MemoryError:
            assert self.n_refused.value > 0
            return None
        finally:
            self.first_refused.value = NEVER
        assert self.n_refused.value == 0, "a failure was swallowed"
        return value

    def run(self, trial, first, last):
        """Return whether any allocation was refused."""
        baseline, steps = self.n_live.value, trial()
        with suppress(StopIteration):
            steps.send(self.attempt(next(steps), first, last))
        assert self.n_live.value == baseline, "blocks leaked, or wait for the cycle collector"
        return self.n_refused.value > 0

    def sweep(self, trial):
        """Refuse the k-th allocation, and then all from the k-th on. Return how many there are."""
        gc.disable()
        k = 0
        try:
            while self.run(trial, k, k) and self.run(trial, k, NEVER):
                k += 1
        except BaseException as error:
            error.add_note(f"at allocation {k}")
            raise
        return k
