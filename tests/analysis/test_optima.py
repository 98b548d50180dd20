"""Uniqueness, optimal vertices and rays, against enumeration."""

import itertools

import numpy as np
import pytest

import cysimplex as cs
from models import altered, optimal_results, textbook


def as_set(points):
    return {tuple(np.round(np.round(x, 9), 5) + 0.0) for x in points}  # twice, or noise breaks ties


def optimal_vertices(result):
    problem, n = result.problem, len(result.x)
    normals = np.vstack([np.eye(n), problem.A.toarray()])
    lower = np.append(problem.col_lower, problem.row_lower)
    upper = np.append(problem.col_upper, problem.row_upper)
    planes = [
        (k, side) for k in range(len(lower)) for side in {lower[k], upper[k]} if np.isfinite(side)
    ]
    for chosen in itertools.combinations(planes, n):
        rows, sides = map(list, zip(*chosen, strict=True))
        if abs(np.linalg.det(normals[rows])) > 1e-9:
            x = np.linalg.solve(normals[rows], sides)
            is_feasible = ((lower - 1e-8 <= normals @ x) & (normals @ x <= upper + 1e-8)).all()
            if is_feasible and abs(problem.c @ (x - result.x)) < 1e-8:
                yield x


def test_textbook():
    found = cs.optima(cs.solve(textbook("many_optima")))
    assert not found.is_unique
    assert found.ray is None
    assert as_set(found.vertices()) == {(0, 1 / 8, 0), (0, 5 / 2, 19 / 2)}
    found = cs.optima(cs.solve(textbook("two_vertices")))
    assert as_set(found.vertices()) == {(0, 1, 1), (3, 3, 0)}
    assert cs.optima(cs.solve(textbook("juice"))).is_unique


def test_a_zero_reduced_cost_does_not_prove_another_optimum():
    problem = cs.Problem([1, 0], [[1, 0], [1, 1]], row_upper=1, sense="max")
    result = cs.solve(problem, start=cs.Basis([1, 0], [2, 1]))
    assert result.reduced_costs[1] == 0
    assert cs.optima(result).is_unique


def test_random_models_agree_with_enumeration():
    n_many = n_rays = 0
    for result in optimal_results(range(500), largest=6):
        if len(result.x) % 2:
            result = cs.solve(altered(result.problem, c=0))
        found, expected = cs.optima(result), as_set(optimal_vertices(result))
        listed = list(found.vertices(None))
        if expected:
            assert as_set(listed) == expected
            assert len(listed) == len(expected)
        else:  # the optima hold a whole line
            assert found.ray is not None
        assert found.is_unique == (len(expected) == 1 and found.ray is None)
        if found.ray is not None:
            assert cs.check_optimality(result.problem, result.x + 50 * found.ray)
        else:
            for way in np.vstack([np.eye(len(result.x)), -np.eye(len(result.x))]):
                assert cs.solve(altered(found.face, c=way)).status == "optimal"
        n_many, n_rays = n_many + (len(expected) > 2), n_rays + (found.ray is not None)
    assert min(n_many, n_rays) > 30


def test_vertices_come_lazily_and_up_to_a_limit():
    found = cs.optima(cs.solve(cs.Problem(0, np.ones((1, 60)), row_upper=30, col_upper=1)))
    assert len(as_set(found.vertices(200))) == 200
    assert next(found.vertices(None)).tolist() == [0] * 60
    with pytest.raises(cs.InputError, match="limit"):
        found.vertices(-1)


def test_the_degenerate_assignment_polytope_has_one_vertex_for_each_permutation():
    A = np.vstack([np.kron(np.eye(4), np.ones(4)), np.kron(np.ones(4), np.eye(4))])
    found = cs.optima(cs.solve(cs.Problem(1, A, row_lower=1, row_upper=1)))
    assert len(list(found.vertices())) == 24


def test_an_integer_model_is_refused():
    with pytest.raises(cs.InputError, match="integer model"):
        cs.optima(cs.solve(textbook("knapsack")))
