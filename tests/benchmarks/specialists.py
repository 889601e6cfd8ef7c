"""Short models under `auto`, beside the specialists: the same two cores and seconds, in turns. Needs pyvrp, ortools."""

import math
import resource
import tracemalloc
from statistics import mean, median

import bench
import short_models as models
import specialist_peers as peers

import metaopt
from metaopt import Budget, load_algorithm, solve

NAMED = ("lns", "ils", "sa", "tabu", "mmas", "acs", "ga", "beam")
OWN = ("sep", "mep")


def ours(name, seconds, seed, algorithm="auto", workers=2, parameters=None):
    """The gap; for the elevators, which have no best known value, the objective."""
    problem, best = (metaopt.load_problem(name), None) if name in OWN else models.load(name)
    try:
        chosen = load_algorithm(algorithm, **parameters or {})
        objective = solve(problem, chosen, Budget(seconds=seconds, target=best), seed=seed, workers=workers).objective
    except metaopt.RunError:
        return math.inf
    return objective if best is None else models.gap(objective, name)


def table(title, names, options, rivals):
    bench.header(f"{title}: % over the best known value, mean of {options.seeds} seeds", "Instance", "metaopt", *rivals)
    means = []
    for name in names:
        turns = [
            [ours(name, options.seconds, seed), *(models.gap(rival(name, seed), name) for rival in rivals.values())]
            for seed in range(1, options.seeds + 1)
        ]
        means.append([mean(column) for column in zip(*turns, strict=True)])
        bench.row(name, *(f"{value:.2f}" for value in means[-1]))
    if rivals:
        bench.row("Mean", *(f"**{mean(column):.2f}**" for column in zip(*means, strict=True)))


def routing(options):
    def pyvrp(name, seed):
        return min(bench.side_by_side(peers.pyvrp, [(name, options.seconds, 2 * seed + twin) for twin in (0, 1)]))

    once = {}

    def or_tools(name, _):
        """It has no seed and one thread, so one run stands for all."""
        return once.get(name) or once.setdefault(name, bench.side_by_side(peers.or_tools, [(name, options.seconds)])[0])

    table("Routing", models.ROUTING, options, {"PyVRP": pyvrp, "OR-Tools": or_tools})


def _cp_sat(options):
    return {"CP-SAT": lambda name, seed: bench.side_by_side(peers.cp_sat, [(name, options.seconds, seed)])[0]}


def job_shop(options):
    table("Job shop", models.JOB_SHOPS, options, _cp_sat(options))


def assignment(options):
    table("Assignment", models.ASSIGNMENTS, options, _cp_sat(options))


def flow_shop(options):
    table("Flow shop", models.FLOW_SHOPS, options, {})


def colouring(options):
    bench.header(f"{models.COLOURING} with {models.COLOURS} colours", "Seed", "Clashes left")
    for seed in range(1, options.seeds + 1):
        bench.row(seed, f"{ours(models.COLOURING, options.seconds, seed):.0f}")


def _on_one_worker(name, seconds, seeds, forms):
    """The mean for each algorithm and its parameters."""
    calls = [(name, seconds, seed, algorithm, 1, given) for seed in range(1, seeds + 1) for algorithm, given in forms]
    found = bench.side_by_side(ours, calls)
    return [mean(found[turn :: len(forms)]) for turn in range(len(forms))]


def choice(options):
    bench.header(f"One worker, {options.short:g} s, mean of 2 seeds", "Instance", "`auto`", "The best named", "Its gap")
    for name in (*OWN, "pr2392", "tai100b", "5.100-04", "X-n200-k36", "ta21", "d10100", "Ta081", models.COLOURING):
        problem = metaopt.load_problem(name) if name in OWN else models.load(name)[0]
        named = [each for each in NAMED if isinstance(problem, metaopt.algorithms()[each].needs)]
        auto, *others = _on_one_worker(name, options.short, 2, [(each, None) for each in ("auto", *named)])
        if name in OWN:  # over the best of all
            auto, *others = (100 * (value / min(auto, *others) - 1) for value in (auto, *others))
        bench.row(name, f"{auto:.2f}", f"`{named[others.index(min(others))]}`", f"{min(others):.2f}")


def ants(options):
    forms = [(name, given) for name in ("acs", "mmas") for given in (None, {"alpha": 0})]
    bench.header(
        f"Ants, one worker, {options.seconds:g} s, mean of 3 seeds", "Instance", "`acs`", "α = 0", "`mmas`", "α = 0"
    )
    for name in ("X-n200-k36", "d10100"):
        bench.row(name, *(f"{value:.2f}" for value in _on_one_worker(name, options.seconds, 3, forms)))


def workers(options):
    bench.header("Evaluations a second on d10100, two workers over one, median of 3 turns", "Objective", "Ratio")
    for title, decorate in (("Compiled", metaopt.compiled), ("Plain Python", lambda function: function)):
        problem, budget = models.assignment("d10100", decorate), Budget(seconds=options.short)
        turns = [[solve(problem, budget=budget, seed=seed, workers=count) for count in (1, 2)] for seed in range(3)]
        bench.row(
            title,
            f"{median(two.evaluations / two.seconds / (one.evaluations / one.seconds) for one, two in turns):.2f}",
        )


def _process_megabytes(name):
    ours(name, 1, 1, workers=1)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def memory(_):
    bench.header("Memory", "What", "Measured")
    peaks = []
    for customers in (1000, 1000, 10_000):  # the first loads the code
        tracemalloc.start()
        solve(metaopt.load_problem("cvrp", customers=customers), budget=Budget(evaluations=1000), workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    bench.row("Allocated for `cvrp`, 10,000 customers over 1,000", f"{peaks[2] / peaks[1]:.1f}×")
    bench.row("A process on X-n1001", f"{bench.side_by_side(_process_megabytes, [(models.ROUTING[-1],)])[0]:.0f} MB")


if __name__ == "__main__":
    bench.main(
        __doc__,
        [routing, job_shop, assignment, flow_shop, colouring, choice, ants, workers, memory],
        seconds={"type": float, "default": 10},
        short={"type": float, "default": 2, "help": "seconds, for the parts that make many runs"},
        seeds={"type": int, "default": 5},
    )
