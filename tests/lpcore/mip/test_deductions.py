"""Each separator and propagator by itself, on models with big Ms, judged with no tolerance."""

import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import cysimplex as cs
from lpcore.base.control import SolveControl
from lpcore.presolve.presolver import Presolver

inf = np.inf
OPTIMAL, INFEASIBLE = 1, 2
N_BINARIES = 5


def big_m_model(seed):
    """Binaries that switch rows on, and start times. Tenths make every sum inexact."""
    rng, n_times = np.random.default_rng(seed), 4
    M, rows, sides = 10.0 ** rng.integers(2, 13), [], []
    for binary in range(N_BINARIES):
        one, other = N_BINARIES + rng.choice(n_times, 2, replace=False)
        for sign, side in ((1, M), (-1, 0)):
            rows.append(row := np.zeros(N_BINARIES + n_times))
            row[[binary, one, other]] = sign * M, sign * rng.integers(5, 20) / 10, -sign
            sides.append(side - rng.integers(10, 90) / 10)
    rows.append(np.append(rng.integers(10, 60, N_BINARIES) / 10, np.zeros(n_times)))
    sides.append(0.6 * rows[-1].sum())
    is_binary = np.arange(N_BINARIES + n_times) < N_BINARIES
    upper = np.where(is_binary, 1, rng.choice([inf, 40.1, 300.7], len(is_binary)))
    c = np.where(is_binary, rng.integers(-30, 10, len(is_binary)), rng.integers(5, 30)) / 10
    return cs.Problem(c, rows, row_upper=sides, col_upper=upper, integrality=is_binary)


def packing_model(seed):
    """Pairs of binaries that exclude one another, which give cliques and odd cycles."""
    rng = np.random.default_rng(seed)
    pairs = [pair for pair in itertools.combinations(range(7), 2) if rng.random() < 0.5]
    A = [np.isin(range(7), pair) * 1.0 for pair in pairs]
    return cs.Problem(-rng.integers(8, 12, 7) / 10, A, row_upper=1, col_upper=1, integrality=1)


def flow_model(seed):
    """Demands in tenths, met over arcs that a big M opens."""
    rng, tails, heads = np.random.default_rng(seed), [0, 0, 1, 1, 2, 3], [1, 2, 2, 3, 3, 2]
    balance = (np.eye(4)[:, heads] - np.eye(4)[:, tails])[1:] * rng.choice([1, 1, 0.7], 6)
    demand, M = rng.integers(0, 40, 3) / 10, 10.0 ** rng.integers(2, 6)
    A = np.block([[balance, 0 * balance], [np.eye(6), -M * np.eye(6)]])
    is_gate = np.arange(12) >= 6
    return cs.Problem(
        rng.integers(1, 30, 12) / np.where(is_gate, 1, 10),
        A,
        row_lower=np.append(demand, [-inf] * 6),
        row_upper=np.append(demand, [0] * 6),
        col_upper=np.where(is_gate, 1, inf),
        integrality=is_gate,
    )


def node_of(search_probe, problem):
    return search_probe.LoneWorker(problem._model, problem.integrality)


def exact_least(problem, c=None, **changes):
    """The optimum as a Fraction, or an infinity."""
    changed = replace(problem, c=problem.c if c is None else c, **changes)
    result = cs.solve(changed, exact=True, gap=0, absolute_gap=0)
    return {"infeasible": inf, "unbounded": -inf}.get(result.status, result.objective)


def assert_holds_every_solution(problem, lower, upper):
    for col, unit in enumerate(np.eye(len(lower))):
        if lower[col] > problem.col_lower[col]:
            assert exact_least(problem, unit) >= lower[col]
        if upper[col] < problem.col_upper[col]:
            assert exact_least(problem, -unit) >= -upper[col]


def with_fixed(problem, fixed):
    lower, upper = problem.col_lower.copy(), problem.col_upper.copy()
    lower[list(fixed)] = upper[list(fixed)] = list(fixed.values())
    return replace(problem, col_lower=lower, col_upper=upper)


def no_worse_than(problem, objective):
    A, sides = np.vstack([problem.A.toarray(), problem.c]), np.append(problem.row_upper, objective)
    return replace(problem, A=A, row_lower=-inf, row_upper=sides)


def test_directed_roundings_enclose_the_exact_value(search_probe):
    rng = np.random.default_rng(0)
    for _ in range(500):
        firsts, seconds = rng.normal(size=(2, 6)) * 10.0 ** rng.integers(-3, 7, (2, 6))
        firsts[-1], seconds[-1], divisor = -firsts[0], seconds[0], rng.uniform(0.1, 9)
        exact = sum(Fraction(a) * Fraction(b) for a, b in zip(firsts, seconds, strict=True))
        down, up, share_down, share_up = search_probe.enclosures(firsts, seconds, divisor)
        assert down <= exact <= up
        assert share_down <= exact / Fraction(divisor) <= share_up
        assert up - down <= 1e-15 * abs(exact)
    assert search_probe.enclosures([1e17, 3, -1e17], [1, 2, 1], 3) == (6, 6, 2, 2)


@pytest.mark.parametrize("kind", ["rounding", "flow cover", "knapsack cover"])
def test_a_knapsack_cut_holds_at_every_point(search_probe, kind):
    n_cuts = 0
    for seed in range(400):
        rng = np.random.default_rng(seed)
        weights = rng.integers(-30, 90, 5) / 10
        weights[0] *= 10.0 ** rng.choice([0, 0, 6, 12])
        weights[1] = weights[2] if rng.random() < 0.3 else weights[1]
        uppers = rng.choice([1, 1, 1, 3], 5)
        levels = uppers * np.where(rng.random(5) < 0.4, rng.random(5), rng.integers(0, 2, 5))
        s_level = 0 if kind == "knapsack cover" else rng.choice([0, 0.3])
        side = weights @ levels - s_level
        if cut := search_probe.knapsack_cut(kind, weights, uppers, levels, side, s_level):
            n_cuts, (items, cut_side, cut_s) = n_cuts + 1, cut
            for z in itertools.product(*map(range, uppers + 1)):
                s = max(
                    0,
                    sum(Fraction(w) * v for w, v in zip(weights, z, strict=True)) - Fraction(side),
                )
                terms = (
                    Fraction(entry) * int(sign * (value - origin))
                    for (sign, origin, entry), value in zip(items, z, strict=True)
                )
                if s == 0 or s_level or kind != "knapsack cover":
                    assert sum(terms) <= Fraction(cut_side) + Fraction(cut_s) * s, seed
    assert n_cuts > 40


@pytest.mark.parametrize(
    ("kind", "model"),
    [
        ("tableau", big_m_model),
        ("paths", big_m_model),
        ("implied bound", big_m_model),
        ("flows", flow_model),
        ("zero-half", packing_model),
        ("clique", packing_model),
    ],
)
def test_a_separator_removes_no_solution(search_probe, kind, model):
    n_cuts = 0
    for seed in range(25):
        node = node_of(search_probe, problem := model(seed))
        if kind in ("implied bound", "clique") and (not node.propagate() or node.probe()):
            continue
        for row, side in node.separate(kind)[:3] if node.solve()[0] == OPTIMAL else ():
            assert exact_least(problem, -row) >= -side, seed
            n_cuts += 1
    assert n_cuts >= 10


def test_propagation_removes_no_solution(search_probe):
    n_tightened = 0
    for seed in range(40):
        node = node_of(search_probe, problem := big_m_model(seed))
        fixed = dict(enumerate(np.random.default_rng(seed).integers(0, 2, 3)))
        assert all(itertools.starmap(node.decide, fixed.items()))
        problem = with_fixed(problem, fixed)
        if node.propagate():
            assert_holds_every_solution(problem, *node.bounds())
            n_tightened += (node.bounds()[0] > problem.col_lower).any()
        else:
            assert exact_least(problem) == inf
    assert n_tightened > 10


def test_probing_removes_no_solution(search_probe):
    n_tightened = 0
    for seed in range(40):
        node = node_of(search_probe, problem := big_m_model(seed))
        if node.probe() == INFEASIBLE:
            assert exact_least(problem) == inf
        else:
            assert_holds_every_solution(problem, *node.bounds())
            n_tightened += (node.bounds()[1] < problem.col_upper).any()
    assert n_tightened > 10


def test_the_multipliers_prove_a_true_bound_and_a_close_one(search_probe):
    n_close = 0
    for seed in range(60):
        node = node_of(search_probe, problem := big_m_model(seed))
        fixed = dict(enumerate(np.random.default_rng(seed).integers(0, 2, seed % 6)))
        assert all(itertools.starmap(node.decide, fixed.items()))
        (outcome, bound), least = node.solve(), exact_least(with_fixed(problem, fixed).relaxed())
        assert least == inf if outcome == INFEASIBLE else bound <= least
        n_close += outcome == OPTIMAL and bound > least - 1e-6
    assert n_close > 25


def test_reduced_costs_fix_only_what_cannot_improve(search_probe):
    n_fixed = 0
    for seed in range(80):
        node = node_of(search_probe, problem := (big_m_model, packing_model)[seed % 2](seed))
        value = float(exact_least(problem.relaxed())) + 0.5
        node.set_incumbent(value)
        assert node.solve()[0] == OPTIMAL
        node.fix_by_reduced_costs()
        assert_holds_every_solution(no_worse_than(problem, value - 0.11), *node.bounds())
        n_fixed += np.equal(*node.bounds()).any()
    assert n_fixed > 5


@pytest.mark.parametrize("source", ["propagation", "relaxation"])
def test_a_conflict_forbids_no_better_solution(search_probe, source):
    n_conflicts = 0
    for seed in range(20):
        node = node_of(search_probe, problem := big_m_model(seed))
        if (value := float(exact_least(problem)) + 1) == inf:
            continue
        node.set_incumbent(value)
        for values in np.random.default_rng(seed).integers(0, 2, (6, N_BINARIES)):
            if all(itertools.starmap(node.decide, enumerate(values))):
                node.propagate() if source == "propagation" else node.solve()
            node.undo()
        for limits in node.conflicts():
            fixed = {end // 2: abs(limit) for end, limit in limits}
            assert exact_least(with_fixed(problem, fixed)) > value - 1e-6
            n_conflicts += 1
    assert n_conflicts > 20


def test_presolve_keeps_the_optimum():
    """Coefficient tightening among the rest. Rounding may only lower it, and by little."""
    n_tightened = 0
    for seed in range(80):
        problem = big_m_model(seed)
        problem = with_fixed(problem, {0: 1} if seed % 2 else {})
        model, least = (
            (presolver := Presolver(problem._model, SolveControl(), problem.integrality)).model,
            exact_least(problem),
        )
        if model is None:
            assert least == inf
            continue
        data, indices, starts, c, *bounds = model.arrays
        names = "col_lower", "col_upper", "row_lower", "row_upper"
        A = cs.SparseMatrix(data, indices, starts, model.size[:2])
        reduced = cs.Problem(c, A, **dict(zip(names, bounds, strict=True)), offset=model.offset)
        kept = exact_least(reduced, integrality=presolver.codes != 0)
        assert kept == least or least - 1e-2 <= kept <= least + 1e-12, seed
        n_tightened += (abs(data) > 1e3).sum() < (abs(problem.A.data) > 1e3).sum() - 2
    assert n_tightened > 20
