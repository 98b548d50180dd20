"""The search for an input that a reader mishandles, and the shrinking of one."""

import random
import re
import time

from fuzz_mutations import Mutator
from fuzz_targets import TARGETS, outcome

THOROUGH_EVERY = 8  # writing and reading back takes far longer than reading
LARGEST_KEPT = 3000  # bytes of an input that is mutated further
_PARTICULARS = re.compile(r"""'.*'|".*"|`.*`|\(.*\)|[0-9]+""")


def executions(reader, seed, announce=lambda data: None):
    """Try inputs without end, and yield whether each parsed. `announce` sees each beforehand.

    An input is mutated further if it draws a new kind of message, and now and then if it parses.
    """
    rng, target = random.Random(seed), TARGETS[reader]
    seeds = target.seeds()
    corpus, kinds = seeds * 16, set()
    mutator = Mutator(rng, target.keywords, corpus)
    while True:
        announce(data := mutator.mutant(16 * len(seeds)))
        parsed, messages = outcome(reader, data, thorough=rng.randrange(THOROUGH_EVERY) == 0)
        new = {_PARTICULARS.sub("", message) for message in messages} - kinds
        kinds |= new
        if len(data) <= LARGEST_KEPT and new:
            corpus.append(data)
        elif len(data) <= LARGEST_KEPT and parsed and rng.random() < 0.05:
            corpus[rng.randrange(len(seeds), 16 * len(seeds))] = data
        yield parsed


def shrunk(data, still_fails, seconds=60):
    """Drop ever shorter runs of lines, then of words, then of bytes, while the fault remains."""
    deadline = time.monotonic() + seconds
    for unit in rb"[^\n]*\n|[^\n]+", rb"\S+\s*|\s+", rb"(?s).":
        pieces = re.findall(unit, data)
        run = len(pieces)
        while run := run // 2:
            for start in reversed(range(0, len(pieces), run)):
                fewer = pieces[:start] + pieces[start + run :]
                if time.monotonic() < deadline and still_fails(b"".join(fewer)):
                    pieces = fewer
        data = b"".join(pieces)
    return data
