"""Give each job to one agent, at the least cost, and keep every agent within its hours."""

import matplotlib.pyplot as plt
import numpy as np

import metaopt

rng = np.random.default_rng(1)
agents, jobs = 5, 40
hours = rng.integers(5, 26, (agents, jobs))
cost = 40 - hours + rng.integers(0, 10, (agents, jobs))  # quick work is dear
available = hours.sum(axis=1) * 4 // (5 * agents)


@metaopt.compiled
def workload(agent, given):
    paid = worked = 0
    for job in given:
        paid += cost[agent, job]
        worked += hours[agent, job]
    return paid, worked - available[agent]


problem = metaopt.define("assignment", metaopt.Groups(jobs, agents), metaopt.by_group(workload), constraints=["hours"])
result = metaopt.solve(problem, budget=metaopt.Budget(seconds=2), seed=1)
print(result.objective, result.solution)

figure, axes = plt.subplots(figsize=(7, 2.8), layout="constrained")
for agent, given in enumerate(result.solution):
    spent = hours[agent, given]
    bars = axes.barh(agent, spent, left=spent.cumsum() - spent, color="lightsteelblue", edgecolor="white")
    axes.bar_label(bars, given, label_type="center")
axes.plot(available, range(agents), "|", color="C3", markersize=26, markeredgewidth=2)
axes.set(xlabel="hours, and each agent's limit", ylabel="agent", title=f"Jobs at a cost of {result.objective:.0f}")
figure.savefig("assignment.png")
