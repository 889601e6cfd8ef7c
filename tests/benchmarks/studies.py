"""How studies scale: speed-up, overhead, memory and the report's time. Prints a Markdown table.

Run it on a quiet machine with at least two cores: python tests/benchmarks/studies.py
"""

import argparse
import itertools
import tempfile
import time
from pathlib import Path

import psutil

import metaopt

PLAIN_GA = metaopt.load_algorithm("ga", local_search="none")
ALGORITHMS = ["acs", PLAIN_GA, "sa", "random"]


@metaopt.compiled
def zigzag(order):
    total = 0.0
    for position in range(1, len(order)):
        total += abs(order[position] - order[position - 1]) * (1 + position % 7)
    return total


PROBLEM = metaopt.define("zigzag", metaopt.Permutation(100), zigzag)


def timed(function, *arguments, **options):
    began = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - began


def evaluations_in(seconds):
    """Runs have a fixed amount of work: ones that stop by the clock would gain from workers that share a core."""
    return metaopt.solve(PROBLEM, PLAIN_GA, metaopt.Budget(seconds=seconds), seed=1).evaluations


def speed_up(folder, runs):
    study = metaopt.Study([PROBLEM], [PLAIN_GA], runs=runs, budget={"evaluations": evaluations_in(0.5)})
    one, two = (timed(metaopt.run_study, study, folder / f"workers-{count}", workers=count) for count in (1, 2))
    each = sum(run.result.seconds for run in metaopt.read_runs(folder / "workers-1")) / runs
    what = f"Two workers against one, {runs} runs of {each:.2f} s, start-up included"
    yield what, f"{one / two:.2f}× ({one:.1f} s, {two:.1f} s)", "at least 1.8×"


def megabytes():
    """Of this process, and of the largest of its children, which is the worker."""
    process = psutil.Process()
    return process.memory_info().rss / 1e6, max(child.memory_info().rss for child in process.children()) / 1e6


def many_short_runs(folder, runs):
    study = metaopt.Study([PROBLEM], ALGORITHMS, runs=runs // len(ALGORITHMS), budget={"evaluations": 100})
    memory = []

    def watch(state):
        if state.computed in (state.total // 10, state.total):
            memory.append(megabytes())

    wall = timed(metaopt.run_study, study, folder, workers=1, progress=watch)
    searching = sum(run.result.seconds for run in metaopt.read_runs(folder))
    yield (
        f"Overhead over {runs:,} short runs, one worker",
        f"{1000 * (wall - searching) / runs:.1f} ms a run",
        "under 10 ms",
    )
    for who, (early, late) in zip(("the study", "its worker"), zip(*memory, strict=True), strict=True):
        yield f"Memory of {who}, after a tenth of the runs and after all", f"{early:.0f} MB, {late:.0f} MB", "flat"
    yield "Resuming that study when it is complete", f"{timed(metaopt.run_study, study, folder):.2f} s", ""
    yield "That study's report", f"{timed(lambda: metaopt.write_report(folder)):.1f} s", "under 30 s"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long-runs", type=int, default=120)
    parser.add_argument("--short-runs", type=int, default=10_000)
    options = parser.parse_args()
    for algorithm in ALGORITHMS:  # compiling is not what is measured
        metaopt.solve(PROBLEM, algorithm, metaopt.Budget(evaluations=100), seed=1)
    print("| Measure | Result | Target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for row in itertools.chain(
            speed_up(folder, options.long_runs), many_short_runs(folder / "short", options.short_runs)
        ):
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
