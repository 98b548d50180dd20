"""Callbacks that fail on a marked problem, in a module that worker processes can import."""

import os

import cysimplex as cs

MARK = 1e12


class StubbornError(Exception):
    """Pickles, but cannot be unpickled."""

    def __init__(self, left, right):
        super().__init__(f"{left} and {right}")


def marked_problem():
    """A callback knows it by its objective."""
    return cs.Problem([1, 2], [[1, 1], [1, 3]], row_lower=[1, 2], offset=2 * MARK)


def run_out_of_memory(progress):
    if progress.objective > MARK:
        raise MemoryError("no room")


def raise_stubbornly(progress):
    if progress.objective > MARK:
        raise StubbornError("this", "that")


def kill_the_worker(progress):
    if progress.objective > MARK:
        os._exit(1)
