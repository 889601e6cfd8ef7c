"""The shortest routes that overload no van and reach each customer in time. An early van waits."""

import matplotlib.pyplot as plt
import numpy as np

import metaopt

rng = np.random.default_rng(1)
customers, vans, capacity, service = 30, 8, 40, 10
places = np.vstack([rng.uniform(-50, 50, (customers, 2)), [0, 0]])  # the depot is last
travel = np.linalg.norm(places[:, None] - places, axis=2)
demand, opens = rng.integers(1, 10, customers), rng.uniform(30, 300, customers)
closes = opens + 60


@metaopt.compiled
def route(van, stops):
    length, time, late, load, at = 0.0, 0.0, 0.0, 0, customers
    for stop in stops:
        length += travel[at, stop]
        time = max(time + travel[at, stop], opens[stop])
        late += max(time - closes[stop], 0.0)
        time = min(time, closes[stop]) + service  # so that one delay counts once, not at every later stop
        load += demand[stop]
        at = stop
    return length + travel[at, customers], load - capacity, late


space = metaopt.Groups(customers, vans, ordered=True)
problem = metaopt.define("deliveries", space, metaopt.by_group(route), constraints=["capacity", "lateness"])
result = metaopt.solve(problem, budget=metaopt.Budget(seconds=2), seed=1)
print(result.objective, result.solution)

figure, axes = plt.subplots(figsize=(6, 5), layout="constrained")
for stops in filter(None, result.solution):
    axes.plot(*places[[customers, *stops, customers]].T, "-o")
for place, time in zip(places, opens, strict=False):
    axes.annotate(f"{time:.0f}", place, (4, 4), textcoords="offset points", fontsize="small")
axes.plot(0, 0, "ks", markersize=9)
axes.set(title=f"Length {result.objective:.1f}; each stop shows when it opens", aspect="equal")
figure.savefig("time_windows.png")
