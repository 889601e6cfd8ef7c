"""The public instances as the short models that a user would write, each with its best known value."""

import csv
import functools
import re

import bench
import numpy as np

import metaopt

ROUTING = ("X-n101-k25", "X-n200-k36", "X-n502-k39", "X-n1001-k43")
JOB_SHOPS, ASSIGNMENTS, FLOW_SHOPS = ("ta01", "ta21", "ta41"), ("d10100", "d20200", "e10100"), ("Ta051", "Ta081")
COLOURING, COLOURS = "DSJC250.5", 29


def numbers(path):
    lines = (line for line in path.read_text().splitlines() if not line.startswith("#"))
    return np.array(" ".join(lines).split(), int)


def best_known(folder, name):
    return float(dict(csv.reader((bench.DATA / folder / "best.csv").read_text().splitlines()))[name])


def assignment_data(name):
    """Costs and weights by agent and job, and capacities."""
    agents, jobs, *rest = numbers(bench.DATA / "gap" / name)
    cost, weight = np.reshape(rest[:-agents], (2, agents, jobs))
    return cost, weight, np.array(rest[-agents:])


def assignment(name, decorate=metaopt.compiled):
    cost, weight, capacity = assignment_data(name)

    @decorate
    def workload(agent, jobs):
        total = load = 0
        for job in jobs:
            total += cost[agent, job]
            load += weight[agent, job]
        return total, load - capacity[agent]

    space = metaopt.Groups(cost.shape[1], len(cost))
    return metaopt.define(name, space, metaopt.by_group(workload), constraints=["capacity"])


def colouring():
    lines = (bench.DATA / "colouring" / f"{COLOURING}.col").read_text().splitlines()
    edges = np.array([line.split()[1:3] for line in lines if line.startswith("e")], int) - 1

    @metaopt.compiled
    def clash(edge, colour):
        return colour[edges[edge, 0]] == colour[edges[edge, 1]]

    space = metaopt.IntegerVector(edges.max() + 1, 0, COLOURS - 1)
    return metaopt.define(COLOURING, space, metaopt.by_term(clash, reads=edges))


@functools.cache
def load(name):
    """The problem, and its best known value."""
    if name in ROUTING:
        cost = float((bench.DATA / "cvrp" / f"{name}.sol").read_text().split()[-1])
        return metaopt.load_problem("cvrp", bench.DATA / "cvrp" / f"{name}.vrp"), cost
    if name in JOB_SHOPS:
        return metaopt.load_problem("jobshop", bench.DATA / "jobshop" / name), best_known("jobshop", name)
    if name in FLOW_SHOPS:
        path = bench.DATA / "flowshop" / f"{name}.txt"
        return metaopt.load_problem("flowshop", path), numbers(path)[3]
    if name in ASSIGNMENTS:
        return assignment(name), best_known("gap", name)
    return (colouring(), 0) if name == COLOURING else (bench.load(name), bench.optimum(name))


def gap(objective, name):
    """Per cent from the best known value; for the colouring, the clashes that are left."""
    best = load(name)[1]
    return 100 * abs(objective / best - 1) if best else objective


def knapsack_data(name):
    """Profits and weights by item and knapsack, and capacities."""
    blocks = (bench.DATA / "fronts" / name).read_text().split("knapsack ")[2:]
    words = ("profit", "weight", "capacity")
    profit, weight, capacity = (
        np.array([re.findall(rf"{word}: \+(\d+)", block) for block in blocks], int).T for word in words
    )
    return profit, weight, capacity[0]


def knapsack(name):
    """The problem, and the costs of its reference front."""
    profit, weight, capacity = knapsack_data(name)

    @metaopt.compiled
    def two(chosen):
        p0 = p1 = w0 = w1 = 0
        for item in chosen:
            p0, p1, w0, w1 = p0 + profit[item, 0], p1 + profit[item, 1], w0 + weight[item, 0], w1 + weight[item, 1]
        return p0, p1, w0 - capacity[0], w1 - capacity[1]

    @metaopt.compiled
    def three(chosen):
        p0, p1, over0, over1 = two(chosen)
        p2 = w2 = 0
        for item in chosen:
            p2, w2 = p2 + profit[item, 2], w2 + weight[item, 2]
        return p0, p1, p2, over0, over1, w2 - capacity[2]

    names = {kind: [f"{kind} {k}" for k in range(len(capacity))] for kind in ("objectives", "constraints")}
    problem = metaopt.define(name, metaopt.Subset(len(profit)), (two, three)[len(capacity) - 2], maximise=True, **names)
    return problem, -np.loadtxt(bench.DATA / "fronts" / f"{name}.pareto")


def tour_data():
    matrices = np.zeros((2, 100, 100), int)
    for matrix, letter in zip(matrices, "AB", strict=True):
        matrix[np.triu_indices(100)] = numbers(bench.DATA / "fronts" / f"random{letter}100.tsp")
    return matrices + matrices.transpose(0, 2, 1)


def two_tours():
    first, second = tour_data()

    @metaopt.compiled
    def lengths(tour):
        one = other = 0
        at = tour[-1]
        for city in tour:
            one, other, at = one + first[at, city], other + second[at, city], city
        return one, other

    problem = metaopt.define("randomAB100", metaopt.Permutation(100), lengths, objectives=["A", "B"])
    return problem, np.loadtxt(bench.DATA / "fronts" / "best.randomAB100.tsp")
