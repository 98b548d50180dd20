import copy
import dataclasses
import pickle

import numpy as np
import pytest

import cysimplex as cs

PROBLEM = cs.Problem([1, 2], [[1, 1]])


def test_a_status_is_its_own_name_as_a_string():
    assert [str(status) for status in cs.Status] == [status.name.lower() for status in cs.Status]


def test_what_does_not_exist_is_none():
    result = cs.Result(problem=PROBLEM, status=cs.Status.TIME_LIMIT)
    assert list(vars(result)) == [field.name for field in dataclasses.fields(result)]
    present = {name for name, value in vars(result).items() if value is not None}
    assert present == {"problem", "status", "message", "iterations", "seconds"}
    assert repr(result) == "<Result time_limit: 0 iterations>"


def test_a_result_changes_only_by_replacement():
    result = cs.Result(problem=PROBLEM, status=cs.Status.OPTIMAL, objective=1.0, iterations=3)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.objective = 2.0
    altered = dataclasses.replace(result, objective=2.0)
    assert repr(altered) == "<Result optimal: objective 2.0, 3 iterations>"
    assert result.objective == 1


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))])
def test_a_copy_is_read_only(clone):
    basis = cs.Basis([1, 0], [2])
    result = clone(cs.Result(problem=PROBLEM, status=cs.Status.OPTIMAL, x=np.ones(2), basis=basis))
    assert result.status is cs.Status.OPTIMAL
    assert (result.x.tolist(), result.basis) == ([1, 1], basis)
    assert not result.x.flags.writeable
    assert not result.basis.col_status.flags.writeable


def test_bases_compare_by_value():
    basis = cs.Basis([cs.BasisStatus.BASIC, cs.BasisStatus.AT_LOWER], [cs.BasisStatus.AT_UPPER])
    assert {basis} == {cs.Basis(np.array([1, 0]), (2,))}
    assert basis not in (cs.Basis([1], [0, 2]), cs.Basis([0, 1], [2]), None)
    assert repr(basis) == "<Basis of 1/2 columns and 0/1 rows>"


@pytest.mark.parametrize("statuses", [[4], [-1], [0.5], [[1]], 1, ["basic"]])
def test_a_bad_basis_status_is_named(statuses):
    with pytest.raises(cs.Error, match="row_status"):
        cs.Basis([1], statuses)
