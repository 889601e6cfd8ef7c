"""Small problems and algorithms for the tests of studies. They share one space, and so their compiled code."""

import contextlib
import sys
from dataclasses import dataclass

import numpy as np

import metaopt
from metaopt._plugins.registry import registry

SPACE = metaopt.Permutation(8)
BUDGET = {"evaluations": 30}

PLUGIN = """
import metaopt
import kit_weights


class Jobs(metaopt.Problem):
    name = "kit-jobs"
    space = metaopt.Permutation(8)

    class Settings(metaopt.Parameters):
        scale: int = metaopt.parameter(1, "A factor.")

    def __init__(self, times, scale):
        self.times, self.scale = times, scale

    @classmethod
    def load(cls, instance, settings):
        times = range(8) if instance == "default" else metaopt.read_text(instance).split()
        return cls([int(time) for time in times], settings.scale)

    def objective(self, order):
        import kit_offset

        costs = (kit_weights.weight(place) * self.times[job] for place, job in enumerate(order))
        return self.scale * sum(costs) + kit_offset.OFFSET
"""
FILES = {
    "jobs.py": PLUGIN,
    "kit_weights.py": "WEIGHTS = {place: place + 1 for place in range(8)}\nweight = lambda place: WEIGHTS[place]\n",
    "kit_offset.py": "OFFSET = 5\n",
    "a.txt": "3 1 4 1 5 9 2 6",
    "b.txt": "2 7 1 8 2 8 1 8",
    "study.toml": """runs = 3
plugins = ["jobs.py"]

[budget]
evaluations = 30

[[instances]]
problem = "kit-jobs"
instance = "*.txt"

[[algorithms]]
algo = "random"
parameters = { samples = [2, 5] }
""",
}


def write_project(folder):
    """A study file with a plugin, its helpers and its instances."""
    folder.mkdir(exist_ok=True)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder / "study.toml"


@contextlib.contextmanager
def own_plugins():
    """Whatever plugin files are loaded meanwhile, and their helpers, are forgotten afterwards."""
    known, path = registry(), list(sys.path)
    saved = dict(known.problems), dict(known.algorithms), dict(known.files)
    try:
        yield
    finally:
        known.problems, known.algorithms, known.files = saved
        sys.path[:] = path
        for name in [name for name in sys.modules if name.startswith("kit_")]:
            del sys.modules[name]


def weighted(order):
    return float(order @ np.arange(1, 9) ** 2)


def small(name="small", objective=weighted, maximise=False):
    return metaopt.define(name, SPACE, objective, maximise=maximise)


def outcomes(folder):
    """All of each run that must not depend on where or when it ran."""
    return {
        (run.instance, run.algorithm, run.repetition): (
            run.seed,
            run.result and (run.result.objective, run.result.solution, [entry[::2] for entry in run.result.history]),
        )
        for run in metaopt.read_runs(folder)
    }


class Line(metaopt.Problem):
    """Its objective is its solution's one value."""

    name = "line"
    space = metaopt.IntegerVector(1, 0, 10**6)

    def objective(self, values):
        return float(values[0])

    def metrics(self, values):
        return {"double": 2 * int(values[0]), "undefined": float("nan"), "kind": "=plain", "parts": [[1, 2], ["é"]]}


class Aim(metaopt.Algorithm):
    """Finds a value from `low` to `low + spread` on a Line."""

    name = "aim"
    low: int = metaopt.parameter(100, "The least that it finds.", tune=(10, 200))
    spread: int = metaopt.parameter(10, "How much more it may find.")
    failing: float = metaopt.parameter(0.0, "The chance that a run raises an error.")

    def start(self, problem, run):
        return _Aiming(self, run)


class _Aiming(metaopt.Search):
    def __init__(self, aim, run):
        self.aim, self.run, self.solution = aim, run, run.new_solution()

    def step(self):
        if self.run.rng.uniform() < self.aim.failing:
            raise ZeroDivisionError("no luck")
        value = self.aim.low + self.run.rng.below(self.aim.spread + 1)
        for shortfall in (50, 5, 0):
            self.solution.assign(np.array([value + shortfall]))
            self.run.evaluate(self.solution)
        self.run.conclude()


@dataclass(frozen=True)
class Arrival:
    time: float
    size: int


class Arrivals(metaopt.Problem, metaopt.Dynamic):
    """Random arrivals, whose sizes dwarf what any plan can change."""

    name = "arrivals"
    space = Line.space
    scenario = "draw"

    class Settings(metaopt.Parameters):
        draw: int = metaopt.parameter(0, "Seeds the arrivals.")

    def __init__(self, draw=0):
        self.settings = self.Settings(draw=draw)
        self.sizes = np.random.default_rng(draw).integers(10**5, size=2)

    def objective(self, values):
        return float(self.sizes.sum() + values[0])

    def metrics(self, values):
        return {"load": int(self.sizes.sum())}

    def events(self):
        return [Arrival(float(time), int(size)) for time, size in enumerate(self.sizes)]

    def world(self):
        return _Queue()


class _Queue(metaopt.World):
    def __init__(self):
        self.load, self.plans, self.due = 0, [], False

    def advance(self, until):
        return metaopt.Snapshot(until, Line()) if self.due else None

    def receive(self, event):
        self.load, self.due = self.load + event.size, True

    def follow(self, plan):
        self.plans.append(int(plan[0]))
        self.due = False

    def outcome(self):
        return metaopt.Outcome(self.load + sum(self.plans), self.plans, {"load": self.load})


class Learner(metaopt.Algorithm):
    """On a Line it samples below a ceiling, which learning lowers. Each iteration takes `batch` evaluations."""

    name = "learner"
    rate: float = metaopt.parameter(0.1, "The share by which each iteration lowers the ceiling.")
    polish: int = metaopt.parameter(50, "What its local search takes off.")
    hint: int = metaopt.parameter(0, "What its heuristic adds.")
    batch: int = metaopt.parameter(3, "Evaluations in an iteration.")

    def start(self, problem, run):
        return _Learning(self, run)

    def ablations(self, problem):
        switches = {"learning": "rate", "local search": "polish", "heuristic": "hint"}
        return {component: {name: 0} for component, name in switches.items() if getattr(self, name)}


class _Learning(metaopt.Search):
    def __init__(self, learner, run):
        self.learner, self.run, self.solution = learner, run, run.new_solution()
        self.ceiling, self.steps = 1000.0, 0

    def step(self):
        for _ in range(self.learner.batch):
            value = 100 + int(self.ceiling) + self.run.rng.below(20) - self.learner.polish + self.learner.hint
            self.solution.assign(np.array([value]))
            self.run.evaluate(self.solution)
        self.ceiling *= 1 - self.learner.rate * (0.9 + 0.2 * self.run.rng.uniform())
        self.steps += 1

    def report_behaviour(self):
        return {"diversity": self.ceiling / 1000, "restarts": self.steps // 4}
