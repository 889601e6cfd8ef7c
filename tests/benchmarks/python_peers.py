"""ga beside the GAs of DEAP and pymoo, turn by turn, for 5 s each. Needs `pip install deap pymoo`.

All start from 100 random tours and use tournaments, order crossover and a mutation that reverses a stretch (ga's
also swaps and shifts). The peers get the distances as a numpy table, and pymoo scores a generation in one call.
"""

import importlib.util
import random
import time
from statistics import mean

import bench
import numpy as np

import metaopt

SECONDS, POPULATION, CROSSOVER, MUTATION = 5, 100, 0.8, 0.5


def run_metaopt(problem, table, seed):
    algorithm = metaopt.load_algorithm("ga", population=POPULATION, initial="random", local_search="none")
    result = metaopt.solve(problem, algorithm, metaopt.Budget(seconds=SECONDS), seed=seed)
    return result.evaluations / result.seconds, result.objective


def run_deap(problem, table, seed):
    from deap import algorithms, base, creator, tools

    if not hasattr(creator, "Tour"):
        creator.create("Length", base.Fitness, weights=(-1.0,))
        creator.create("Tour", list, fitness=creator.Length)
    random.seed(seed)
    rows, toolbox = table.tolist(), base.Toolbox()
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutInversion)
    toolbox.register("clone", creator.Tour)  # far quicker than its default, deepcopy
    tours = [creator.Tour(random.sample(range(len(rows)), len(rows))) for _ in range(POPULATION)]
    began, evaluations = time.perf_counter(), 0
    while True:
        for tour in tours:
            if not tour.fitness.valid:
                tour.fitness.values = (sum(rows[a][b] for a, b in zip(tour, tour[1:] + tour[:1], strict=True)),)
                evaluations += 1
        [best] = tools.selBest(tours, 1)
        if (seconds := time.perf_counter() - began) >= SECONDS:
            return evaluations / seconds, best.fitness.values[0]
        tours = [best, *algorithms.varAnd(tools.selTournament(tours, POPULATION - 1, 3), toolbox, CROSSOVER, MUTATION)]


def run_pymoo(problem, table, seed):
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize

    class Tours(Problem):
        def _evaluate(self, tours, out, *_, **__):
            out["F"] = table[tours, np.roll(tours, -1, axis=1)].sum(axis=1)

    operators = {"crossover": OrderCrossover(prob=CROSSOVER), "mutation": InversionMutation(prob=MUTATION)}
    algorithm = GA(POPULATION, PermutationRandomSampling(), **operators, eliminate_duplicates=False)
    result = minimize(Tours(n_var=len(table), xl=0, xu=len(table) - 1), algorithm, ("time", SECONDS), seed=seed)
    return result.algorithm.evaluator.n_eval / result.exec_time, result.F[0]


def genetic(_):
    peers = {name: run for name, run in (("deap", run_deap), ("pymoo", run_pymoo)) if importlib.util.find_spec(name)}
    if len(peers) < 2:
        print("A peer is not installed, and is left out: pip install deap pymoo")
    bench.header(
        "After 5 s, mean of 3 seeds", "Instance", "GA", "Evaluations a second", "metaopt's over it", "% over optimum"
    )
    for name in ("kroA100", "lin318"):
        problem, runners = bench.load(name), {"metaopt": run_metaopt} | peers
        rounds = [
            {peer: run(problem, problem._distances.table, seed) for peer, run in runners.items()} for seed in range(3)
        ]
        for peer in runners:
            speed, length = np.mean([runs[peer] for runs in rounds], axis=0)
            ratio = mean(runs["metaopt"][0] / runs[peer][0] for runs in rounds)
            bench.row(name, peer, f"{speed:,.0f}", f"{ratio:.0f}×", f"{bench.gap(length, name):.1f}")


if __name__ == "__main__":
    bench.main(__doc__, [genetic])
