"""Time reading the MPS files of a folder, beside HiGHS's readModel.

Usage: python benchmarks/reading.py FOLDER

Each model is read in two forms, plain and gzipped, from temporary copies. Each reader's best of
a few readings in a row counts. A model on whose size they disagree is left out.
"""

from __future__ import annotations

import argparse
import gzip
import tempfile
import warnings
from math import inf
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

import highspy

from cysimplex import FormatError, FormatWarning
from cysimplex.formats import read

FORMS = ("plain", "gzip")


def time_ours(path: str, repeats: int) -> tuple[float, tuple[int, int]]:
    best = inf
    for _ in range(repeats):
        start = perf_counter()
        problem = read(path)
        best = min(best, perf_counter() - start)
        shape = problem.A.shape
        del problem  # neither reader is timed freeing its last model
    return best, shape


def time_highs(path: str, repeats: int) -> tuple[float, tuple[int, int]]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    best = inf
    for _ in range(repeats):
        highs.clearModel()
        start = perf_counter()
        highs.readModel(path)
        best = min(best, perf_counter() - start)
    return best, (highs.getNumRow(), highs.getNumCol())


def best_times(path: Path, repeats: int) -> tuple[float, float]:
    """Our best time and HiGHS's, in seconds."""
    ours, our_shape = time_ours(str(path), repeats)
    theirs, their_shape = time_highs(str(path), repeats)
    if our_shape != their_shape:
        raise FormatError(f"we read the size {our_shape}, and HiGHS {their_shape}")
    return ours, theirs


def copy_in_both_forms(path: Path, folder: Path) -> tuple[Path, Path]:
    content = path.read_bytes()
    is_packed = path.suffix.lower() == ".gz"
    plain, packed = folder / "model.mps", folder / "model.mps.gz"
    plain.write_bytes(gzip.decompress(content) if is_packed else content)
    packed.write_bytes(content if is_packed else gzip.compress(content, 6))
    return plain, packed


def compare(paths: list[Path], repeats: int, scratch: Path) -> list[list[float]]:
    """Print a line for each model, and return for each its time ratio in each form."""
    print(f"{'model':24}{'kB':>8}" + "".join(f"{f + ' ms':>11}  HiGHS ms  ratio" for f in FORMS))
    ratios = []
    for path in paths:
        copies = copy_in_both_forms(path, scratch)
        try:
            times = [best_times(copy, repeats) for copy in copies]
        except FormatError as error:
            print(f"{path.name:24} left out: {error}")
            continue
        cells = "".join(f"{1e3 * a:11.3f}{1e3 * b:10.3f}{a / b:7.2f}" for a, b in times)
        print(f"{path.name:24}{copies[0].stat().st_size / 1e3:8.1f}{cells}")
        ratios.append([ours / theirs for ours, theirs in times])
    return ratios


def main() -> None:
    parser = argparse.ArgumentParser(description="Time reading MPS files, beside HiGHS.")
    parser.add_argument("folder", type=Path, help="searched, with its subfolders, for MPS files")
    parser.add_argument("--repeats", type=int, default=5, help="readings of each file (5)")
    arguments = parser.parse_args()
    files = sorted(arguments.folder.rglob("*"))
    paths = [path for path in files if path.name.lower().endswith((".mps", ".mps.gz"))]

    warnings.simplefilter("ignore", FormatWarning)
    with tempfile.TemporaryDirectory() as scratch:
        ratios = compare(paths, max(arguments.repeats, 1), Path(scratch))
    if not ratios:
        parser.error(f"{arguments.folder} holds no MPS file that both readers take")
    print(f"\nOur time over HiGHS's, on {len(ratios)} models:")
    for form, column in zip(FORMS, zip(*ratios, strict=True), strict=True):
        print(f"  {form:5}  geometric mean {geometric_mean(column):.3f}, worst {max(column):.3f}")


if __name__ == "__main__":
    main()
