"""The AMPL protocol, spoken by a real caller."""

import math

import pyomo.environ as pyo
import pytest
from conftest import PROGRAM


def solve(model, **options):
    result = pyo.SolverFactory("asl", solver="hullcut", executable=str(PROGRAM)).solve(
        model, options=options, load_solutions=False
    )
    if result.solver.termination_condition == "optimal":
        model.solutions.load_from(result)
    return result.solver.termination_condition


@pytest.fixture
def model():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0.5, 4), initialize=1)
    m.n = pyo.Var(within=pyo.NonNegativeIntegers)
    m.reach = pyo.Expression(expr=m.x**2 + m.n**2)  # written as a defined variable
    m.inside = pyo.Constraint(expr=m.reach <= 11)
    m.band = pyo.Constraint(expr=(0, m.n - m.x, 5))
    m.gain = pyo.Objective(expr=7 + m.n + pyo.log(m.x) - 0.01 * m.reach, sense=pyo.maximize)
    return m


def test_values_come_back(model):
    assert solve(model, gap=1e-7, cuts="st,mt") == "optimal"
    assert (model.n.value, model.x.value) == (3, pytest.approx(math.sqrt(2), abs=1e-5))


def test_result_codes_are_understood(model):
    assert solve(model, node_limit=0) == "maxIterations"
    model.free = pyo.Var()
    model.gain.expr += model.free
    assert solve(model) == "unbounded"
    model.n.setlb(4)
    assert solve(model) == "infeasible"
