import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import CLEAN, ROOT

from bench import profile
from bench.instances import Answer, Instance, faults, mean_seconds

MAXIMUM_10 = Instance("m", Path("m.nl"), -1, True, "optimal", 10)


@pytest.mark.parametrize(
    "answer, expected",
    [
        (Answer("optimal", 1, 9.9995, 10.0004), []),
        (Answer("time_limit", 1, 7, 12), []),
        (Answer("time_limit", 1, 7, 9.9), ["bound past the reference"]),
        (Answer("optimal", 1, 9.9, 10), ["false optimal"]),
        (Answer("time_limit", 1, 10.1, 12), ["better than the optimum"]),
        (Answer("infeasible", 1), ["false infeasible"]),
    ],
)
def test_answers_are_judged_against_the_reference(answer, expected):
    assert faults(MAXIMUM_10, answer, 1e-4) == expected


def test_unsolved_and_wrong_count_as_the_limit():
    answers = [Answer("optimal", 0), Answer("time_limit", 1), Answer("optimal", 1, faults=["false optimal"])]
    assert mean_seconds(answers, 7) == pytest.approx(3)


def test_the_profile_compares_with_the_fastest_that_solves():
    first, second = [Answer("optimal", 1), Answer("time_limit", 1)], [Answer("optimal", 4), Answer("optimal", 9)]
    assert profile.ratios({"a": first, "b": second}) == {"a": [1], "b": [1, 4]}
    assert len(ElementTree.fromstring(profile.svg({"a": first, "b": second})).findall("*[@stroke-width]")) == 2


@pytest.mark.parametrize(
    "flags, count",
    [
        ([], 38),
        (["--set", "lp_engine=highs"], 38),
        (["--set", "cuts=st,bestlin,gubsbc,mixsbc,ssbc,sbcglp,cglp,hull"], 38),
        (["--convex", "--set", "algorithm=esh"], 20),
    ],
)
def test_the_smoke_instances_are_right(shared, flags, count):
    command = [sys.executable, "-m", "bench", "check", "smoke", "--data", shared, *flags]
    run = subprocess.run(command, cwd=ROOT, env=CLEAN, capture_output=True, text=True, check=False)
    assert run.returncode == 0 and f"{count} of {count} solved" in run.stdout, run.stdout + run.stderr
