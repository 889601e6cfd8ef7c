"""Fronts beside pymoo's, and `de` beside scipy's. Needs pymoo and ioh."""

import math
import time
from statistics import mean

import bench
import moocore
import numpy as np
import short_models as models

import metaopt
from metaopt import Budget, solve

EVALUATIONS = 25_000
#: BBOB's usual 51 targets, from 100 to 1e-8 above the optimum.
TARGETS = 10.0 ** np.linspace(2, -8, 51)


def share(costs, reference):
    """Per cent of the reference's hypervolume, up to 1.1 after scaling by its range."""
    low, width = reference.min(axis=0), np.ptp(reference, axis=0)
    mine, whole = (moocore.hypervolume((each - low) / width, ref=1.1) for each in (costs, reference))
    return 100 * mine / whole


def costs_of(result):
    return np.array([point.objectives for point in result.front]) * (-1 if result.maximise else 1)


def pymoo_front(name, stop, seed, like_ours=False):
    """Its costs, and evaluations a second. Objectives are vectorised, and a knapsack is repaired unless `like_ours`."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    def problem_of(score, **sizes):
        return type("Model", (Problem,), {"_evaluate": lambda _, x, out, *a, **k: out.update(score(x))})(**sizes)

    if name.startswith("zdt"):
        problem, operators = get_problem(name), {}
    elif name == "randomAB100":
        matrices = models.tour_data()
        problem = problem_of(lambda x: {"F": matrices[:, x, np.roll(x, 1, axis=1)].sum(axis=2).T}, n_var=100, n_obj=2)
        operators = {
            "sampling": PermutationRandomSampling(),
            "crossover": OrderCrossover(),
            "mutation": InversionMutation(),
        }
    else:
        profit, weight, capacity = models.knapsack_data(name)
        worst_first = np.argsort((profit / weight).max(axis=1))

        def drop_until_it_fits(_, problem, x, **options):
            held = x[:, worst_first]
            left = (held[:, :, None] * weight[worst_first])[:, ::-1].cumsum(axis=1)[:, ::-1]
            x[:, worst_first] = held & (left <= capacity).all(axis=2)
            return x

        sizes = {"n_var": len(profit), "n_obj": len(capacity), "n_ieq_constr": len(capacity)}
        problem = problem_of(lambda x: {"F": -(x @ profit), "G": x @ weight - capacity}, **sizes)
        flips = BitflipMutation(prob=0.9, prob_var=1.5 / len(profit))
        operators = {"sampling": BinaryRandomSampling(), "crossover": UniformCrossover(), "mutation": flips}
        repair = {"repair": type("Drop", (Repair,), {"_do": drop_until_it_fits})()}
        operators |= subset_operators(seed) if like_ours else repair
    began = time.perf_counter()
    found = minimize(problem, NSGA2(100, eliminate_duplicates=not like_ours, **operators), stop, seed=seed)
    return found.F, found.algorithm.evaluator.n_eval / (time.perf_counter() - began)


def subset_operators(seed):
    """As a Subset's: samples of every density, and a mutation that flips one or two items."""
    from pymoo.core.mutation import Mutation
    from pymoo.core.sampling import Sampling

    rng = np.random.default_rng(seed)

    def sample(_, problem, count, **options):
        return rng.random((count, problem.n_var)) < rng.random((count, 1))

    def flip(_, problem, x, **options):
        x, rows = x.copy(), np.arange(len(x))
        for chosen in (rows, rows[rng.random(len(x)) < 0.5]):
            x[chosen, rng.integers(problem.n_var, size=len(chosen))] ^= True
        return x

    return {
        "sampling": type("AnyDensity", (Sampling,), {"_do": sample})(),
        "mutation": type("OneOrTwo", (Mutation,), {"_do": flip})(prob=0.9),
    }


def auto(options):
    bench.header(f"% of the reference hypervolume after {options.seconds:g} s", "Instance", "`auto`", "pymoo")
    for problem, reference in (
        models.knapsack("knapsack.250.2"),
        models.two_tours(),
        models.knapsack("knapsack.100.3"),
    ):
        runs = (
            solve(problem, budget=Budget(seconds=options.seconds), seed=seed, workers=2)
            for seed in range(options.seeds)
        )
        mine = mean(share(costs_of(result), reference) for result in runs)
        pair = bench.side_by_side(pymoo_front, [(problem.name, ("time", options.seconds), seed) for seed in (1, 2)])
        bench.row(problem.name, f"{mine:.1f}", f"{share(np.vstack([costs for costs, _ in pair]), reference):.1f}")


def zdt(number):
    from pymoo.problems import get_problem

    @metaopt.compiled
    def both(x):
        far = 1 + 9 * x[1:].sum() / (len(x) - 1)
        ratio = x[0] / far
        ripple = ratio * math.sin(10 * math.pi * x[0]) if number == 3 else 0.0
        return x[0], far * (1 - (ratio**2 if number == 2 else math.sqrt(ratio)) - ripple)

    problem = metaopt.define(f"zdt{number}", metaopt.RealVector(30, 0, 1), both, objectives=["f1", "f2"])
    return problem, get_problem(problem.name).pareto_front()


def nsga2(options):
    title = f"NSGA-II after {EVALUATIONS:,} evaluations, 100 points, mean of {options.seeds} seeds"
    bench.header(title, "Instance", "% of the hypervolume", "pymoo's", "Speed over pymoo's")
    for problem, reference in (*map(zdt, (1, 2, 3)), models.knapsack("knapsack.250.2")):
        turns = []
        for seed in range(options.seeds):
            mine = solve(problem, "nsga2", Budget(evaluations=EVALUATIONS), seed=seed, keep=100)
            theirs, speed = pymoo_front(problem.name, ("n_eval", EVALUATIONS), seed, like_ours=True)
            turns.append(
                (share(costs_of(mine), reference), share(theirs, reference), EVALUATIONS / mine.seconds / speed)
            )
        ours, pymoos, ratio = np.mean(turns, axis=0)
        bench.row(problem.name, f"{ours:.1f}", f"{pymoos:.1f}", f"{ratio:.0f}×")


def scipy_best(function, evaluations, seed):
    """With its defaults, but for the stop: it neither ends early nor spends evaluations on polishing."""
    from scipy.optimize import differential_evolution

    options = {"maxiter": evaluations // 150 - 1, "tol": 0, "polish": False, "rng": seed}
    return differential_evolution(function, [(-5, 5)] * 10, **options)


def targets_reached(number, evaluations):
    import ioh

    function = ioh.get_problem(number, 1, 10)
    problem = metaopt.define("bbob", metaopt.RealVector(10, -5, 5), lambda x: function(x))
    found = solve(problem, "de", Budget(evaluations=evaluations), seed=number).objective
    return [
        int((best - function.optimum.y <= TARGETS).sum())
        for best in (found, scipy_best(function, evaluations, number).fun)
    ]


def bbob(_):
    bench.header("BBOB's 24 functions in 10 dimensions: targets reached, of 1,224", "Evaluations", "`de`", "scipy")
    for evaluations in (9_000, 60_000):
        found = bench.side_by_side(targets_reached, [(number, evaluations) for number in range(1, 25)])
        bench.row(f"{evaluations:,}", *np.sum(found, axis=0))

    def rastrigin(x):
        return (x * x - 10 * np.cos(2 * np.pi * x) + 10).sum()

    import numba

    problem, theirs, ratios = (
        metaopt.define("rastrigin", metaopt.RealVector(10, -5, 5), metaopt.compiled(rastrigin)),
        numba.njit(rastrigin),
        [],
    )
    theirs(np.zeros(10))
    for seed in range(3):
        mine, began = solve(problem, "de", Budget(evaluations=300_000), seed=seed), time.perf_counter()
        count = scipy_best(theirs, 15_000, seed).nfev
        ratios.append(mine.evaluations / mine.seconds / (count / (time.perf_counter() - began)))
    print(
        f"\nWith Rastrigin's function compiled for both, `de` makes {np.median(ratios):.0f}× the evaluations a second."
    )


if __name__ == "__main__":
    bench.main(__doc__, [auto, nsga2, bbob], seconds={"type": float, "default": 10}, seeds={"type": int, "default": 5})
