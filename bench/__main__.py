"""Benchmarks on public instances. Every answer is checked; the exit code is 1 if one of Hullcut's is wrong."""

import argparse
import sys
from pathlib import Path

from bench import experiments, instances, profile
from bench.runner import ROOT, Runner, build_checker, default_data

EXPERIMENTS = {
    run.__name__: run
    for run in (
        experiments.check,
        experiments.scip,
        experiments.cuts,
        experiments.speed,
        experiments.threads,
        experiments.hosts,
        experiments.esh,
        experiments.families,
        experiments.variants,
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    summaries = " ".join(f"{name}: {run.__doc__}" for name, run in EXPERIMENTS.items())
    parser.add_argument("experiment", choices=EXPERIMENTS, help=summaries)
    parser.add_argument("suite", help="the name of a suite, a file of instance names, or all")
    parser.add_argument("patterns", nargs="*", help="keep the names that match one of these, as in 'clay*'")
    parser.add_argument("--data", type=Path, default=default_data())
    parser.add_argument("--convex", action="store_true", help="keep the convex instances")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--gap", type=float, default=1e-4)
    parser.add_argument("--jobs", type=int, default=2, help="solves at a time")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="an option for Hullcut")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "bin" / "hullcut")
    parser.add_argument("--save", type=Path, help="write all answers to this JSON file")
    parser.add_argument("--profile", type=Path, help="draw a performance profile to this SVG file")
    args = parser.parse_args()
    data = args.data.resolve()
    try:
        chosen = [i for i in instances.load(data, args.suite, args.patterns) if i.convex or not args.convex]
    except (OSError, ValueError) as error:
        parser.error(f"{error}; docs/benchmarks.md describes the folder that --data names")
    if not chosen:
        parser.error("no instance matches")
    if not args.program.exists():
        parser.error(f"{args.program} does not exist; run make build")
    runner = Runner(args.program.resolve(), build_checker(data), args.time_limit, args.gap, args.jobs)
    options = {key: value for key, _, value in (setting.partition("=") for setting in args.set)}
    results = EXPERIMENTS[args.experiment](runner, chosen, options)
    if args.save:
        experiments.save(args.save, chosen, results)
    if args.profile:
        args.profile.write_text(profile.svg(results))
    wrong = False
    for label, answers in results.items():
        for instance, answer in zip(chosen, answers, strict=True):
            if answer.faults:
                print(f"- {label} on {instance.name}: {'; '.join(answer.faults)}")
                wrong = wrong or label not in ("SCIP", "Bonmin")
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main())
