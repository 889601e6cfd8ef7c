"""This release beside an earlier one: starting up, and the searches' speeds. Each is in an environment of its own."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import bench

#: Many short turns, since a shared machine's speed drifts within seconds.
TURNS = 13
COMMAND = ["run", "--problem", "sep", "--algo", "acs", "--evaluations", "10"]
EXAMPLE = """
import logging, time, numpy as np, metaopt
compiled = []
logging.getLogger("metaopt.compile").setLevel(logging.INFO)
logging.getLogger("metaopt.compile").addFilter(lambda record: compiled.append(record))
for seed in range(3):
    began = time.perf_counter()
    duration, weight, due = np.random.default_rng(seed).integers(1, [100, 10, 2000], (50 + seed, 3)).T
    @metaopt.compiled
    def tardiness(order):
        return (weight[order] * np.maximum(duration[order].cumsum() - due[order], 0)).sum()
    problem = metaopt.define("tardiness", metaopt.Permutation(50 + seed), tardiness)
    metaopt.solve(problem, "mmas", metaopt.Budget(evaluations=10), seed=1)
print(len(compiled), time.perf_counter() - began)
"""
SPEED = """
import json, runpy, sys, metaopt
name, instance, algorithm, parameters = json.loads(sys.argv[1])
problem = runpy.run_path(instance)["problem"] if name is None else metaopt.load_problem(name, instance)
algorithm = metaopt.load_algorithm(algorithm, **parameters)
for seed in sys.stdin:
    result = metaopt.solve(problem, algorithm, metaopt.Budget(seconds=0.3), seed=int(seed))
    print(result.evaluations / result.seconds, flush=True)
"""


def run(environment, program, arguments, cache):
    """Seconds, the most megabytes of any one of its processes, and the output."""
    began = time.perf_counter()
    settings = {
        "env": os.environ | {"METAOPT_CACHE_DIR": cache},
        "stdout": subprocess.PIPE,
        "stderr": subprocess.DEVNULL,
    }
    with subprocess.Popen([Path(environment, "bin", program), *arguments], cwd=cache, **settings) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - began, usage.ru_maxrss / 1000, output


def start(options):
    turns = []
    for _ in range(options.turns):
        for environment in (options.new, options.old):
            with tempfile.TemporaryDirectory() as cache:
                turns.append([run(environment, "metaopt", COMMAND, cache)[:2] for _ in range(4)])
    bench.header(f"`metaopt {' '.join(COMMAND)}`", "Cache", "Seconds", "Before", "Ratio", "MB", "Before")
    for title, which in (("Empty", slice(1)), ("Warm", slice(1, None))):
        new, old = ([each for turn in turns[side::2] for each in turn[which]] for side in (0, 1))
        ratio = median(mine[0] / theirs[0] for mine, theirs in zip(new, old, strict=True))
        seconds = (f"{median(seconds for seconds, _ in side):.2f}" for side in (new, old))
        bench.row(title, *seconds, f"**{ratio:.2f}**", *(f"{max(size for _, size in side):.0f}" for side in (new, old)))
    with tempfile.TemporaryDirectory() as cache:
        count, seconds = [run(options.new, "python", ["-c", EXAMPLE], cache)[2] for _ in range(2)][-1].split()
    print(f"\nA script's second run compiles {int(count)} routines; a new instance in it takes {float(seconds):.3f} s.")


def speed(options):
    tutorial, plain = (
        str(Path(__file__).parents[2] / "docs" / "examples" / "tardiness_step2.py"),
        {"local_search": "none"},
    )
    cases = [("tsp", str(bench.tsplib(name)), ants, plain) for name, ants in (("kroA100", "acs"), ("rat783", "mmas"))]
    cases += [("tsp", str(bench.tsplib("lin318")), "ga", plain), ("tsp", str(bench.tsplib("rat783")), "ils", {})]
    cases += [("sep", "paper1", "acs-elevator", {}), ("qap", None, "mmas", {})]
    cases += [(None, tutorial, name, plain if name == "ga" else {}) for name in ("random", "ga", "sa", "ils", "mmas")]
    bench.header(f"Evaluations a second over the earlier release's, median of {TURNS}", "Problem", "Algorithm", "Ratio")
    for case in cases:
        with searcher(options.new, case) as new, searcher(options.old, case) as old:
            ratio = median(rate(new, seed) / rate(old, seed) for seed in range(TURNS))
        bench.row(Path(case[1] or case[0]).stem, f"`{case[2]}`", f"{ratio:.2f}")


def searcher(environment, case):
    command = [Path(environment, "bin", "python"), "-c", SPEED, json.dumps(case)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=environment)


def rate(process, seed):
    print(seed, file=process.stdin, flush=True)
    return float(process.stdout.readline())


if __name__ == "__main__":
    folders = {
        name: {"required": True, "help": f"a virtual environment with the {name} release's wheel"}
        for name in ("new", "old")
    }
    bench.main(__doc__, [start, speed], **folders, turns={"type": int, "default": 3})
