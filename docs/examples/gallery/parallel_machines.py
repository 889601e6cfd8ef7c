"""Share jobs out among machines of different speeds, with set-up times between jobs, to finish soonest."""

import matplotlib.pyplot as plt
import numpy as np

import metaopt

rng = np.random.default_rng(1)
jobs, speed = 24, np.array([1.0, 1.0, 1.5, 2.0])
work, family = rng.integers(10, 60, jobs), rng.integers(0, 5, jobs)
setup = 12.0 * (family[:, None] != family)


@metaopt.compiled
def finish(machine, queue):
    time = 0.0
    for place, job in enumerate(queue):
        time += work[job] / speed[machine] + (setup[queue[place - 1], job] if place else 0.0)
    return time


space = metaopt.Groups(jobs, len(speed), ordered=True)
problem = metaopt.define("machines", space, metaopt.by_group(finish, total="max"))
result = metaopt.solve(problem, budget=metaopt.Budget(seconds=2), seed=1)
print(result.objective, result.solution)

figure, axes = plt.subplots(figsize=(7, 2.6), layout="constrained")
for machine, queue in enumerate(result.solution):
    for place, job in enumerate(queue):
        end = finish(machine, queue[: place + 1])
        bar = axes.barh(machine, -work[job] / speed[machine], left=end, color=f"C{family[job]}", edgecolor="white")
        axes.bar_label(bar, [job], label_type="center", color="white")
axes.set(xlabel="time", ylabel="machine", yticks=range(len(speed)), xlim=(0, 1.02 * result.objective))
axes.set_title(f"Makespan {result.objective:.1f}; a colour is a family, and a gap a set-up")
figure.savefig("parallel_machines.png")
