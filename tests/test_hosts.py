"""The cuts in other solvers: the plugin in Cbc and Bonmin, and strengthened files in SCIP."""

import json

import pyscipopt
import pytest
from conftest import PROGRAM, generate, hullcut, solved
from pytest import approx


def host(name, *args):
    run = hullcut(*args, "threads=1", program=PROGRAM.with_name(f"hullcut_{name}"))
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout.splitlines()[-1])


def by_scip(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParam("misc/catchctrlc", False)
    scip.readProblem(str(path))
    scip.optimize()
    return scip.getObjVal() if scip.getNSols() else scip.getStatus()


@pytest.fixture(scope="module")
def balls(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("balls") / "balls.nl", "balls-bigm", 5, 2, 5)


@pytest.mark.parametrize("name", ["cbc", "bonmin"])
def test_the_plugin_keeps_the_optimum_and_saves_nodes(name, balls):
    alone, helped = host(name, balls, "--no-plugin"), host(name, balls)
    assert [alone["objective"], helped["objective"]] == approx([solved(balls)["objective"]] * 2, rel=2e-4)
    assert helped["cuts"]["mt"] > 0 and not alone["cuts"] and helped["nodes"] < alone["nodes"]


@pytest.mark.parametrize("name", ["syn10m02m", "slay04m", "clay0203m"])
def test_bonmin_with_either_sense_and_a_nonlinear_objective(name, shared):
    path = shared / "instances" / f"{name}.nl"
    assert host("bonmin", path)["objective"] == approx(solved(path)["objective"], rel=2e-4)


def report_of(*args):
    run = hullcut("strengthen", *args, "--threads", 1)
    assert run.returncode == 0, run.stderr
    return {line[:14].strip(): line[14:] for line in run.stdout.splitlines()}


def test_strengthen_keeps_names_order_and_optimum(balls, tmp_path):
    out = tmp_path / "with cuts.nl"
    report = report_of(balls, "-o", out)
    optimum = by_scip(balls)
    assert float(report["bound before"]) <= float(report["bound after"]) <= optimum + 1e-5 and "mt" in report["cuts"]
    assert out.with_suffix(".col").read_text() == balls.with_suffix(".col").read_text()
    assert set(balls.with_suffix(".row").read_text().split()) < set(out.with_suffix(".row").read_text().split())
    assert by_scip(out) == approx(optimum, rel=1e-5)
    again = tmp_path / "again.nl"
    report_of(out, "-o", again, "--time-limit", 0)
    assert solved(again)["objective"] == approx(optimum, rel=2e-4)


def test_strengthen_takes_disjunctions(tmp_path):
    layout = generate(tmp_path / "layout.json", "layout", 3, 2)
    for name in ("out.nl", "out.json"):
        report_of(layout, "-o", tmp_path / name)
        assert solved(tmp_path / name)["objective"] == approx(solved(layout)["objective"], rel=2e-4)


@pytest.mark.parametrize(
    ("args", "words"), [([], "-o"), (["-o", "out.txt"], ".nl or .json"), (["-o", "/no/such/folder.nl"], "folder")]
)
def test_strengthen_refuses(balls, args, words):
    for given, expected in ((args, words), (["-o", balls], "overwrite")):
        run = hullcut("strengthen", balls, *given)
        assert run.returncode == 2 and expected in run.stderr
