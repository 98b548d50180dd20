"""Fuzz the readers: every input must parse or raise a FormatError, promptly.

A reader runs in a child process, so that even an input that crashes or hangs it is saved, both as
found and shrunk. The same seed gives the same inputs. Needs a system with fork.
"""

import argparse
import faulthandler
import os
import signal
import sys
import tempfile
import time
import traceback
import zlib
from pathlib import Path

from fuzz_search import executions, shrunk
from fuzz_targets import TARGETS, outcome

PATIENCE = 5  # CPU seconds for one input, after which SIGPROF ends the child


def parse_arguments():
    parser = argparse.ArgumentParser(prog="python tests/fuzz", description=__doc__)
    add = parser.add_argument
    add("--readers", nargs="+", choices=TARGETS, default=list(TARGETS), help="(all)")
    add("--seconds", type=float, default=10, help="of CPU time for each reader (%(default)s)")
    add("--seed", type=int, default=0, help="(%(default)s)")
    add("--failures", type=Path, default=Path("build/fuzz"), help="where they go (%(default)s)")
    add("--replay", type=Path, help="a saved failure, to be read again in this process")
    return parser.parse_args()


def in_child(work, *arguments, quiet=False):
    """Return 0 if the work ends well, or else a number that tells one fault from most others."""
    if child := os.fork():
        return os.waitpid(child, 0)[1]
    code = 1
    try:
        if quiet:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
        faulthandler.register(signal.SIGPROF, sys.__stderr__, chain=True)
        signal.setitimer(signal.ITIMER_PROF, PATIENCE)
        work(*arguments)
        code = 0
    except Exception as fault:
        traceback.print_exc()
        place = traceback.extract_tb(fault.__traceback__)[-1]
        code = 2 + zlib.crc32(f"{type(fault)}{place.name}{place.lineno}".encode()) % 250
    finally:
        os._exit(code)


def fuzz(reader, seed, seconds, journal):
    """Keep the input being read in `journal`, which outlives this process."""

    def announce(data):
        os.pwrite(journal.fileno(), len(data).to_bytes(8) + data, 0)
        signal.setitimer(signal.ITIMER_PROF, PATIENCE)

    count = n_parsed = slowest = 0
    now = time.process_time()
    for parsed in executions(reader, seed, announce):
        before, now = now, time.process_time()
        count, n_parsed = count + 1, n_parsed + parsed
        slowest = max(slowest, now - before) if count > 1 else 0  # the first makes the seeds
        if now >= seconds:
            break
    print(
        f"{reader}: {count} inputs in {now:.0f} CPU seconds, {n_parsed / count:.0%} parsed, "
        f"the slowest in {slowest:.2f} s",
        flush=True,
    )


def save_failure(reader, data, fault, folder):
    folder.mkdir(parents=True, exist_ok=True)
    name = f"{zlib.crc32(data):08x}"
    (folder / f"{name}.{reader}").write_bytes(data)
    small = shrunk(data, lambda fewer: in_child(outcome, reader, fewer, quiet=True) == fault)
    (path := folder / f"{name}-shrunk.{reader}").write_bytes(small)
    if os.WIFSIGNALED(fault):
        print(f"{reader}: ended by {signal.Signals(os.WTERMSIG(fault)).name}")
    print(f"{reader}: FAILED on {small[:300]!r}; see it again with --replay {path}", flush=True)


def main():
    arguments = parse_arguments()
    if path := arguments.replay:
        print(*outcome(path.suffix[1:], path.read_bytes()))
        return 0
    n_failed = 0
    for reader in arguments.readers:
        with tempfile.TemporaryFile() as journal:
            if fault := in_child(fuzz, reader, arguments.seed, arguments.seconds, journal):
                data = journal.read(int.from_bytes(journal.read(8)))
                save_failure(reader, data, fault, arguments.failures)
                n_failed += 1
    return n_failed


if __name__ == "__main__":
    sys.exit(main())
