"""The tutorial problem through its three steps: what the decorator gains, and what a heuristic and moves add."""

import argparse
import runpy
import statistics
from pathlib import Path

import numpy as np
from bench import header, row

import metaopt

EXAMPLES = Path(__file__).resolve().parents[2] / "docs" / "examples"
ALGORITHMS = ("random", "ga", "sa", "ils", "tabu", "mmas", "acs")


def steps():
    """Step 1 as the tutorial has it, step 1 as quick as numpy makes it, step 2 and step 3."""
    one, two, three = (runpy.run_path(str(EXAMPLES / f"tardiness_step{step}.py")) for step in (1, 2, 3))
    duration, weight, due = one["duration"], one["weight"], one["due"]

    def vectorised(order):
        return weight[order] @ np.maximum(duration[order].cumsum() - due[order], 0)

    space = one["problem"].space
    return one["problem"], metaopt.define("tardiness", space, vectorised), two["problem"], three["Tardiness"]()


def interleaved(problems, algorithm, seconds, runs):
    """For each problem its results. They take turns, so that a busy moment falls on all alike."""
    budget = metaopt.Budget(seconds=seconds)
    if algorithm == "ga":  # the plain one, whose every evaluation is a call to the objective
        algorithm = metaopt.load_algorithm("ga", local_search="none")
    rounds = [[metaopt.solve(each, algorithm, budget, seed=seed) for each in problems] for seed in range(runs)]
    return list(zip(*rounds, strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("algorithms", nargs="*", default=ALGORITHMS)
    parser.add_argument("--seconds", type=float, default=0.5, help="for each run")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    problems = steps()
    results = {name: interleaved(problems, name, options.seconds, options.runs) for name in options.algorithms}

    columns = "step 1", "step 1 in numpy", "step 2", "step 2 ÷ step 1", "step 2 ÷ numpy"
    header(f"Evaluations a second, median of {options.runs} runs", "algorithm", *columns)
    for name, found in results.items():
        one, numpy, two = (statistics.median(r.evaluations / r.seconds for r in runs) for runs in found[:3])
        row(name, f"{one:,.0f}", f"{numpy:,.0f}", f"{two:,.0f}", f"{two / one:.0f}×", f"{two / numpy:.0f}×")

    header(f"Mean tardiness after {options.seconds:g} s", "algorithm", "step 1", "step 2", "step 3")
    for name, (one, _, two, three) in results.items():
        row(name, *(f"{statistics.mean(r.objective for r in runs):,.0f}" for runs in (one, two, three)))


if __name__ == "__main__":
    main()
