"""Solution files keep a result and its proof, and damaged ones are refused with the cause."""

import io
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import cysimplex as cs
from models import random_problem

PLAN = cs.Problem(
    [3, 2],
    [[1, 2], [3, -1]],
    row_upper=[14, 7],
    sense="max",
    row_names=["wood", "labour"],
    col_names=["tables", "café"],
)
VERSION_1 = (Path(__file__).parent / "data" / "plan_v1.sol").read_text("utf-8")
FIELDS = "status message objective x row_activity duals reduced_costs farkas ray bound gap nodes"
AWKWARD_NAMES = ["a b", "a_b", "", "#", "#1", "end", "rows", "a_b", "é\n", "x[1,2]", "a\u2212b"]


def text_of(result):
    cs.write_solution(result, file := io.StringIO())
    return file.getvalue()


def assert_round_trip(result):
    again = cs.read_solution(result.problem, text_of(result))
    assert (again.basis, again.iterations) == (result.basis, result.iterations)
    for field in FIELDS.split():
        before, after = getattr(result, field), getattr(again, field)
        if not isinstance(before, np.ndarray):
            assert before == after, field
        elif before.dtype == object:
            assert before.tolist() == after.tolist(), field
            assert {*map(type, after)} <= {Fraction}
        else:
            assert before.tobytes() == after.tobytes(), field
            assert not after.flags.writeable
    return again


@pytest.mark.parametrize("exact", [False, True])
def test_proofs_of_all_three_kinds_survive(exact):
    statuses = set()
    for problem in map(random_problem, range(60)):
        result = assert_round_trip(cs.solve(problem, exact=exact))
        verdict = cs.verify(problem, result)
        assert verdict.ok
        assert ("exactly" in verdict.message) == exact
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("exact", [False, True])
def test_integer_model_keeps_its_bound_and_gap(exact):
    problem = replace(PLAN, integrality=1, row_upper=[14, 8])
    result = assert_round_trip(cs.solve(problem, exact=exact))
    assert (result.objective, result.bound, result.gap) == (22, 22, 0)
    assert cs.verify(problem, result)


def test_every_float_keeps_its_bits():
    x = np.random.default_rng(0).integers(-(2**63), 2**63, 3000).view(float)
    x = np.append(x[~np.isnan(x)], [0.0, -0.0, 5e-324, 1e16, 2.0**53, np.inf, -np.inf, np.nan])
    problem = cs.Problem(np.zeros(len(x)), np.zeros((0, len(x))))
    status, message = cs.Status.NUMERICAL_TROUBLE, 'a "b" # c\n\u2264'
    assert_round_trip(cs.Result(problem=problem, status=status, message=message, x=x, gap=np.inf))


def test_fractions_longer_than_python_converts():
    x = np.array([Fraction(-(7**9000), 3**11000), Fraction(10**5000)])
    assert_round_trip(cs.Result(problem=PLAN, status=cs.Status.TIME_LIMIT, x=x, bound=-np.inf))


def test_empty_problem_and_result_with_no_vectors():
    assert_round_trip(cs.solve(cs.Problem([], np.zeros((0, 0)))))
    assert_round_trip(cs.Result(problem=PLAN, status=cs.Status.TIME_LIMIT))


def test_version_1_stays_readable():
    result = cs.read_solution(PLAN, VERSION_1)
    assert result.duals.tolist() == [Fraction(9, 7), Fraction(4, 7)]
    assert cs.verify(PLAN, result)
    assert not cs.verify(PLAN, cs.read_solution(PLAN, VERSION_1.replace("9/7", "8/7")))


def test_lines_are_matched_by_name():
    swapped = replace(PLAN, c=[2, 3], A=[[2, 1], [-1, 3]], col_names=["café", "tables"])
    assert cs.read_solution(swapped, VERSION_1).x.tolist() == [5, 4]


def test_ways_to_save(saved):
    assert cs.verify(PLAN, cs.read_solution(PLAN, saved(VERSION_1)))
    assert cs.read_solution(PLAN, saved("# plan\ntables 4\ncafé -5\n")).x.tolist() == [4, -5]


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
@pytest.mark.parametrize("through", [None, "model.mps", "model.lp"])
def test_replaced_names_are_found_again(tmp_path, encoding, through):
    count, path = len(AWKWARD_NAMES), tmp_path / "plan.sol"
    names = {"row_names": AWKWARD_NAMES, "col_names": AWKWARD_NAMES}
    problem = cs.Problem(np.ones(count), np.eye(count), row_lower=range(count), **names)
    with pytest.warns(cs.FormatWarning, match="replaced"), path.open("w", encoding=encoding) as f:
        cs.write_solution(cs.solve(problem), f)
    if through:
        with pytest.warns(cs.FormatWarning):
            cs.write(problem, tmp_path / through)
        problem = cs.read(tmp_path / through)
    assert cs.read_solution(problem, path).x.tolist() == [*range(count)]


def test_every_truncation_is_refused():
    for length in range(len(VERSION_1.rstrip())):
        with pytest.raises(cs.FormatError, match=r"line \d+"):
            cs.read_solution(PLAN, io.StringIO(VERSION_1[:length]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("solution 1", "solution 2", "line 1: the file has format version 2"),
        ("status optimal", "status optimum", "line 2: unknown status .* 'optimal'"),
        ("status optimal", "", "line 8: no status"),
        ('"optimal:', "optimal:", "line 3: the message must be a string"),
        ("objective 22", "objective 22,5", "line 5: '22,5' has a comma"),
        ("objective 22", "objective 1e99999999", "line 5: an exponent is beyond"),
        ("objective 22", "objective", "line 5: 'objective' needs one value"),
        ("iterations 2", "objective 2", "line 6: 'objective' is given twice"),
        ("iterations 2", "iterations -2", "line 6: expected a whole number"),
        ("columns 2", "columns 3", "line 8: the solution has 3 columns, but the model has 2"),
        ("reduced_costs", "x", "line 8: a heading is given twice"),
        ("reduced_costs", "duals", "line 8: unknown heading 'duals'"),
        ("tables", "Tables", r"line 9: the model has no column 'Tables' \(but it has 'tables'\)"),
        ("café", "tables", "line 10: column 'tables' is already on line 9"),
        ("9/7", "9/0", "line 13: '9/0' is not a number"),
        ("9/7", "", "line 13: each of the 2 rows needs a line with a name, row_activity"),
        ("4/7    upper", "4/7 top", "line 14: unknown basis status 'top'"),
        ("\nend", "glue 1 1 basic\nend", "line 15: 'end' must follow"),
        ("\nend", "\nend\nmore", "line 17: text follows 'end'"),
    ],
)
def test_damage_is_named(old, new, message):
    with pytest.raises(cs.FormatError, match=f"^<string>, {message}"):
        cs.read_solution(PLAN, VERSION_1.replace(old, new))


@pytest.mark.parametrize(
    "change", [{"x": [1, 2, 3]}, {"x": ["a", "b"]}, {"status": "good"}, {"basis": cs.Basis([], [])}]
)
def test_malformed_result_leaves_the_old_file(tmp_path, change):
    path, result = tmp_path / "plan.sol.gz", cs.solve(PLAN)
    cs.write_solution(result, path)
    with pytest.raises(cs.Error):
        cs.write_solution(replace(result, **change), path)
    assert cs.verify(PLAN, cs.read_solution(PLAN, path))


@pytest.mark.parametrize(
    "text",
    [
        "# Solution for model plan\n# Objective value = 9\ncafé 4.5\ntables 0\n",
        "=obj= 9\ncafé 4.5e0\n",
        "solution status: optimal solution found\nobjective value: 9\ncafé   4.5 \t(obj:2)\n",
        *(f"{line}\n" for line in ["café = 4.5", "café=9/2;", "café: +4.5  # a guess", "café,4.5"]),
        *(f"{line}\n" for line in ['"café",4.5', "café;4.5", "café, 45D-1"]),
    ],
)
def test_lists_of_values(text):
    result = cs.read_solution(PLAN, text)
    assert (result.status, result.objective) == ("interrupted", 9)
    assert (result.x.tolist(), result.row_activity.tolist()) == ([0, 4.5], [9, -4.5])


def test_list_keeps_a_stated_objective_even_if_it_is_wrong():
    assert cs.read_solution(PLAN, "=obj= 1\n").objective == 1


@pytest.mark.parametrize("names", [("a b", "x[1, 2]", "#3"), ("a_b", "x(1,_2)", "#3")])
def test_list_may_have_the_given_names_or_those_of_a_written_file(names):
    problem = cs.Problem([1, 1, 1], [[1, 1, 1]], col_names=["a b", "x[1, 2]", "#3"], offset=4)
    result = cs.read_solution(problem, "{} 1\n{} 2\n{} 3\nconstant 1\n".format(*names))
    assert (result.x.tolist(), result.objective) == ([1, 2, 3], 10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", "line 1: the file is empty"),
        ("# nothing\n", "line 1: the file holds no values"),
        ("tables 1\ncafé\n", "line 2: expected a name and a value"),
        ("tables 1\nchairs 2\n", "line 2: the model has no column 'chairs'"),
        ("tables 1\ntables 2\n", "line 2: column 'tables' is already on line 1"),
        ("tables 1,5\n", "line 1: '1,5' has a comma"),
        ("tables;1,5\n", "line 1: '1,5' has a comma"),
        ("tables 1 000\n", "line 1: the model has no column 'tables 1'"),
        ("tables 1_000\n", "line 1: '1_000' is not a number"),
        ("tables nan\n", "line 1: a value must be finite"),
        ("=obj= 1\n=obj= 2\n", "line 2: the objective is given twice"),
        ("=infeas=\n", "line 1: the file calls the model infeasible"),
    ],
)
def test_faulty_lists(text, message):
    with pytest.raises(cs.FormatError, match=f"^<string>, {message}"):
        cs.read_solution(PLAN, text)


def test_an_exact_number_cannot_be_nan():
    text = "cysimplex solution 1\nstatus optimal\nnumbers exact\nobjective nan\ncolumns 1\n"
    with pytest.raises(cs.FormatError, match="line 4: an exact number cannot be 'nan'"):
        cs.read_solution(cs.Problem([1], [[1]]), text)
