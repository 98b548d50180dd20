"""The sparse LDL' beside its peers: the dense kernel against NumPy, orders against AMD and METIS.

See docs/internals/benchmarks.md.
"""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import Any

# Before NumPy loads its BLAS: one thread, and the processor's own kernels.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.pop("OPENBLAS_L2_SIZE", None)

import numpy as np
import scipy.sparse as sp

import cysimplex as cs
from lpcore.base.control import SolveControl
from lpcore.linalg.ldl.symmetric import SymmetricFactor, dense_product
from lpcore.model.handle import LpModel

DENSE_SIZE = 3000
PANEL = 128
MIN_ROWS = 500
MAX_PRODUCTS = 5e7  # in forming A @ A.T


def model_of(matrix: Any) -> LpModel:
    return cs.Problem(np.zeros(matrix.shape[1]), matrix)._model


def time_dense(repeats: int = 7) -> None:
    rng = np.random.default_rng(0)
    square = rng.random((DENSE_SIZE, DENSE_SIZE))
    left, right = square[:, :PANEL].copy(), square[:PANEL, :PANEL].copy()
    target, least = np.zeros_like(left), np.ones(DENSE_SIZE)
    factor = SymmetricFactor(model_of(square @ square.T + np.eye(DENSE_SIZE)), SolveControl())
    tasks: dict[str, tuple[float, Callable[[], object]]] = {
        "NumPy, square": (DENSE_SIZE**3, lambda: square @ square),
        "NumPy, one update": (left.size * PANEL, lambda: np.matmul(left, right.T, out=target)),
        "ours, one update": (left.size * PANEL, lambda: dense_product(left, right, target)),
        "ours, a whole dense factor": (
            factor.cost[1],
            lambda: factor.factorize(least, SolveControl()),
        ),
    }
    best = dict.fromkeys(tasks, 0.0)
    for _ in range(repeats):
        for name, (n_products, task) in tasks.items():
            for _ in range(1 if n_products > 1e9 else 20):
                start = perf_counter()
                task()
                best[name] = max(best[name], 2e-9 * n_products / (perf_counter() - start))
    fastest = max(rate for name, rate in best.items() if name.startswith("NumPy"))
    for name, rate in best.items():
        print(f"{name:28} {rate:6.1f} GFLOP/s {rate / fastest:5.0%}")


def peer_orders(pattern: Any) -> tuple[Any, Any]:
    import pymetis
    from cvxopt import amd, spmatrix

    lower = sp.tril(pattern).tocoo()
    by_amd = amd.order(spmatrix(1.0, lower.row.tolist(), lower.col.tolist(), pattern.shape))
    graph = sp.csr_array(pattern - sp.diags_array(pattern.diagonal()))
    graph.eliminate_zeros()
    by_metis, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))
    return np.array(by_amd).ravel(), np.array(by_metis)


def compare_orders(folders: list[Path]) -> None:
    ratios = []
    print(f"{'multiply-adds':16} {'ours':>9} {'AMD':>9} {'METIS':>9}  ours / better")
    for path in sorted(path for folder in folders for path in folder.iterdir()):
        with warnings.catch_warnings(action="ignore"):
            A = abs(cs.read(path).A.to_scipy())
        if A.shape[0] < MIN_ROWS or (np.diff(A.indptr) ** 2.0).sum() > MAX_PRODUCTS:
            continue
        pattern = sp.csc_array(A @ A.T + sp.eye_array(A.shape[0]))
        factor = SymmetricFactor(model_of(pattern), SolveControl(), by_dissection=True)
        costs = [factor.cost[1]]
        costs += [factor.products_in(order.astype(np.int32)) for order in peer_orders(pattern)]
        ratios.append(costs[0] / min(costs[1:]))
        name = path.name.split(".")[0]
        print(f"{name:16.16}", *(f"{cost:9.2e}" for cost in costs), f" {ratios[-1]:.2f}")
    if ratios:
        print(f"geometric mean {geometric_mean(ratios):.2f}, worst {max(ratios):.2f}", end="")
        print(f", over {len(ratios)} models")


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*", help="of models, whose A @ A.T is ordered")
    folders = parser.parse_args(argv).folders
    time_dense()
    compare_orders(folders)
    return 0


if __name__ == "__main__":
    sys.exit(main())
