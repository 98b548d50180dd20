"""We read what HiGHS, GLPK, Cbc, PuLP and Pyomo write, and find the same optimum."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest

import cysimplex as cs
from models import optimal_results

pytestmark = [
    pytest.mark.filterwarnings("ignore::cysimplex.FormatWarning"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),  # PuLP's, about its next version
]


def saved_beside(problem, path):
    cs.write(problem, original := path.with_name("original.mps"))
    return str(original)


def highs(problem, path):
    solver = pytest.importorskip("highspy").Highs()
    solver.silent()
    solver.readModel(saved_beside(problem, path))
    solver.writeModel(str(path))


def glpk(problem, path):
    glp = pytest.importorskip("swiglpk")
    glp.glp_term_out(glp.GLP_OFF)
    model = glp.glp_create_prob()
    glp.glp_read_mps(model, glp.GLP_MPS_FILE, None, saved_beside(problem, path))
    if path.suffix == ".lp":
        glp.glp_write_lp(model, None, str(path))
    else:
        glp.glp_write_mps(model, glp.GLP_MPS_FILE, None, str(path))
    glp.glp_delete_prob(model)


def cbc(problem, path):
    program = pytest.importorskip("pulp").PULP_CBC_CMD.pulp_cbc_path
    command = [program, saved_beside(problem, path), "presolve", "off", "export", path]
    subprocess.run(command, capture_output=True, timeout=60, check=True)
    if (packed := path.with_name(path.name + ".gz")).exists():
        packed.replace(path)


def finite(bounds):
    return [None if np.isinf(bound) else bound for bound in bounds.tolist()]


def columns_of(problem):
    return zip(
        finite(problem.col_lower), finite(problem.col_upper), problem.integrality, strict=True
    )


def rows_of(problem, x):
    for row, *sides in zip(
        problem.A.toarray().tolist(),
        finite(problem.row_lower),
        finite(problem.row_upper),
        strict=True,
    ):
        if any(row) and sides != [None, None]:
            yield sides[0], sum(a * v for a, v in zip(row, x, strict=True) if a), sides[1]


def pulp(problem, path):
    host = pytest.importorskip("pulp")
    model = host.LpProblem("plan", host.LpMaximize if problem.sense == "max" else host.LpMinimize)
    x = [
        host.LpVariable(f"x_({col},a)", lower, upper, "Integer" if code else "Continuous")
        for col, (lower, upper, code) in enumerate(columns_of(problem))
    ]
    model += host.lpDot(problem.c.tolist(), x)
    for lower, body, upper in rows_of(problem, x):
        if lower is not None:
            model += body >= lower
        if upper is not None:
            model += body <= upper
    (model.writeLP if path.suffix == ".lp" else model.writeMPS)(str(path))


def pyomo(problem, path):
    host = pytest.importorskip("pyomo.environ")
    model = host.ConcreteModel()
    model.x = host.Var(range(len(problem.c)))
    x = list(model.x.values())
    for var, (lower, upper, code) in zip(x, columns_of(problem), strict=True):
        var.domain, var.bounds = host.Integers if code else host.Reals, (lower, upper)
    cost = sum(c * v for c, v in zip(problem.c.tolist(), x, strict=True)) + problem.offset
    sense = host.maximize if problem.sense == "max" else host.minimize
    model.cost = host.Objective(expr=cost, sense=sense)
    model.rows = host.ConstraintList()
    for row in rows_of(problem, x):
        model.rows.add(row)
    model.write(str(path), io_options={"symbolic_solver_labels": True})


@pytest.fixture(scope="module")
def cases():
    """Minimizations with some integer columns and every kind of bound, and their optima."""
    results = []
    for result in optimal_results(range(30)):
        problem = result.problem
        c = problem.c if problem.sense == "min" else -problem.c
        codes = np.arange(len(c)) % 3 == 0
        if c.any() and len(problem.A.data):
            results.append(
                cs.solve(replace(problem, c=c, sense="min", offset=0, integrality=codes))
            )
    assert len(results) > 10
    return results


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("peer", [highs, glpk, cbc, pulp, pyomo])
def test_random_models(cases, tmp_path, peer, suffix):
    path = tmp_path / f"model.{suffix}"
    for case in cases:
        path.unlink(missing_ok=True)
        peer(case.problem, path)
        objective = cs.solve(cs.read(path)).objective
        assert objective == pytest.approx(case.objective, rel=2e-4, abs=1e-6), path.read_bytes()


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("peer", [highs, pyomo])
def test_maximization_with_a_constant(tmp_path, peer, suffix):
    problem = cs.Problem([3, 2], [[2, 4]], row_upper=9, integrality=[1, 0], sense="max", offset=5)
    peer(problem, path := tmp_path / f"model.{suffix}")
    assert cs.solve(cs.read(path)).objective == pytest.approx(17.5)


def test_pulp_states_a_maximization_in_lp_and_only_remarks_on_it_in_mps(tmp_path):
    problem = cs.Problem([3], [[2]], row_upper=9, integrality=1, sense="max")
    pulp(problem, tmp_path / "model.lp")
    assert cs.read(tmp_path / "model.lp").sense == "max"
    pulp(problem, tmp_path / "model.mps")
    with pytest.warns(cs.FormatWarning) as doubts:
        cs.read(tmp_path / "model.mps")
    assert any("add OBJSENSE MAX" in str(doubt.message) for doubt in doubts)
