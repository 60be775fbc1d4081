"""Experiments on reformulation: python -m bench.disjunctive generated | recovered."""

import json
import re
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from bench import instances
from bench.experiments import outcome, print_table
from bench.instances import Answer, mean_seconds
from bench.runner import ROOT, Runner, build_checker, default_data

PROGRAM = ROOT / "build" / "bin" / "hullcut"
LIMIT = 20
MODELS = ["synthesis 20 12", "layout 4 3", "jobshop 7 6", "balls 10 5 2"]
METHODS = ["auto", "bigm", "hull"]
SEEDS = [1, 2, 3]


def hullcut(*args: str | Path) -> str:
    return subprocess.run([PROGRAM, *args], capture_output=True, text=True, check=True).stdout


def generated(folder: Path) -> bool:
    """Each reformulation on the project's own models, one solve at a time."""
    rows, agree = [], True
    subprocess.run(["go", "build", "-o", folder / "generate", "./examples/generate"], cwd=ROOT, check=True)
    for model in MODELS:
        answers: dict[str, list[Answer]] = {method: [] for method in METHODS}
        for seed in SEEDS:
            path = folder / "model.json"
            subprocess.run([folder / "generate", "-seed", str(seed), *model.split(), path], check=True)
            optima = []
            for method in METHODS:
                flags = ["--json", "--threads=1", f"--time-limit={LIMIT}", f"--set=reformulation={method}"]
                report = json.loads(hullcut("solve", path, *flags))
                answers[method].append(Answer(report["status"], report["seconds"]))
                optima += [report["objective"]] if report["status"] == "optimal" else []
            agree = agree and all(abs(value - optima[0]) <= 2e-4 * max(1, abs(value)) for value in optima)
        auto, *others = (mean_seconds(answers[method], LIMIT) for method in METHODS)
        rows.append([model, *(f"{s:.2f}" for s in (auto, *others)), f"{auto / min(others):.2f}"])
    print_table(["model", *(f"{method} s" for method in METHODS), "auto / the faster"], rows)
    return agree


def recovered(folder: Path) -> bool:
    """The hull recovered from the big-M files: its relaxation, and SCIP's optimum on it."""
    data = default_data()
    runner, rows, right = Runner(PROGRAM, build_checker(data), LIMIT, 1e-4, 2), [], True
    chosen = instances.load(data, "all", ["syn[0-9]*m", "rsyn*m"])
    for instance in chosen:
        hullcut("reformulate", instance.path, "--to", "hull", "-o", folder / f"{instance.name}.nl")
    hulls = [replace(instance, path=folder / f"{instance.name}.nl") for instance in chosen]
    for instance, answer in zip(chosen, runner.run(hulls, {"SCIP": runner.scip})["SCIP"], strict=True):
        bounds = dict(re.findall(r"(as stated|hull) +bound (\S+)", hullcut("inspect", instance.path)))
        stated, hull = float(bounds["as stated"]), float(bounds["hull"])
        closed = (stated - hull) / (stated - instance.value)
        rows.append([instance.name, *(f"{v:.6g}" for v in (stated, hull, instance.value)), f"{closed:.1%}"])
        rows[-1].append(outcome(answer))
        right = right and not answer.faults
    print_table(["instance", "big-M bound", "hull bound", "optimum", "gap closed", "SCIP s on the hull"], rows)
    return right


if __name__ == "__main__":
    experiment = {"generated": generated, "recovered": recovered}.get(" ".join(sys.argv[1:]))
    if experiment is None:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if experiment(Path(scratch)) else "the optima differ")
