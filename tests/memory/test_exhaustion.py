"""Running out of memory, in child processes: a MemoryError, no leak, and right answers after it."""

import os
import platform
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

HERE = Path(__file__).parent
IS_SANITIZED = "asan" in os.environ.get("LD_PRELOAD", "")

pytestmark = pytest.mark.skipif(
    platform.libc_ver()[0] != "glibc" or sys.maxsize < 2**32, reason="needs 64-bit Linux with glibc"
)


def report_of(script, *arguments, **variables):
    """Run a script that prints lines of `name: outcome`."""
    paths = [HERE, HERE.parent / "support", *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | variables | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
    command = [sys.executable, "-X", "faulthandler", "-W", "error", HERE / script, *arguments]
    child = subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=600, check=False
    )
    assert (child.returncode, child.stderr) == (0, ""), child.stdout + child.stderr
    return dict(line.split(": ") for line in child.stdout.splitlines())


def test_every_allocation_of_the_kernels_may_fail(tmp_path):
    library, include = tmp_path / "faults.so", sysconfig.get_path("include")
    compiler = shlex.split(sysconfig.get_config_var("CC"))
    subprocess.run(
        [*compiler, "-shared", "-fPIC", f"-I{include}", HERE / "faults.c", "-o", library],
        check=True,
    )
    counts = {name: int(count) for name, count in report_of("trials.py", library).items()}
    assert min(counts.values()) > 0
    assert counts["optimal, dual"] > 50  # more than its arrays: the pools were intercepted


@pytest.mark.skipif(IS_SANITIZED, reason="the sanitizer cannot work within a cap")
def test_work_under_a_cap_gives_the_answer_or_a_memory_error():
    # With a fixed threshold, glibc gives large blocks back at once, so no cap has hidden room.
    report = report_of("capped.py", MALLOC_MMAP_THRESHOLD_="16384")
    assert report.pop("threads") in ("RuntimeError", "[20.0, 20.0, 20.0, 20.0]")
    assert min(map(int, report.values())) >= 2, report
