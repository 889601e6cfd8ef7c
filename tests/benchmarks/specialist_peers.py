"""PyVRP, OR-Tools' routing solver and CP-SAT on the same instances. Each gives its best objective."""

import math

import bench
import numpy as np
import short_models


def pyvrp(name, seconds, seed):
    import pyvrp

    data = pyvrp.read(bench.DATA / "cvrp" / f"{name}.vrp", round_func="round")
    return pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, display=False).cost()


def or_tools(name, seconds):
    """Savings and guided local search, with the matrices handed over whole, so that it never calls into Python."""
    import vrplib
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    instance = vrplib.read_instance(bench.DATA / "cvrp" / f"{name}.vrp")
    distance = np.floor(instance["edge_weight"] + 0.5).astype(int)
    model = pywrapcp.RoutingModel(
        pywrapcp.RoutingIndexManager(len(distance), short_models.load(name)[0].space.count, 0)
    )
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(distance.tolist()))
    model.AddDimension(
        model.RegisterUnaryTransitVector(instance["demand"].tolist()), 0, instance["capacity"], True, "load"
    )
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.SAVINGS
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    solution = model.SolveWithParameters(settings)
    return solution.ObjectiveValue() if solution else math.inf


def cp_sat(name, seconds, seed):
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    (_job_shop if name in short_models.JOB_SHOPS else _assignment)(model, name)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers, solver.parameters.random_seed = (
        seconds,
        2,
        seed,
    )
    return solver.objective_value if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else math.inf


def _job_shop(model, name):
    jobs, machines, *rest = short_models.numbers(bench.DATA / "jobshop" / name).tolist()
    steps, horizon = np.reshape(rest, (jobs, machines, 2)).tolist(), sum(rest[1::2])
    makespan, on_machine = model.new_int_var(0, horizon, ""), [[] for _ in range(machines)]
    for job in steps:
        ready = 0
        for machine, duration in job:
            start = model.new_int_var(0, horizon, "")
            on_machine[machine].append(model.new_fixed_size_interval_var(start, duration, ""))
            model.add(start >= ready)
            ready = start + duration
        model.add(makespan >= ready)
    for intervals in on_machine:
        model.add_no_overlap(intervals)
    model.minimize(makespan)


def _assignment(model, name):
    cost, weight, capacity = short_models.assignment_data(name)
    takes = np.array([[model.new_bool_var("") for _ in row] for row in cost])
    for column in takes.T:
        model.add_exactly_one(column)
    for row, weights, most in zip(takes, weight.tolist(), capacity.tolist(), strict=True):
        model.add(sum(size * taken for size, taken in zip(weights, row, strict=True)) <= most)
    model.minimize(sum(price * taken for price, taken in zip(cost.ravel().tolist(), takes.ravel(), strict=True)))
