"""A job shop in which each step can run on any of a few machines: choose the order and the machines together."""

import matplotlib.pyplot as plt
import numpy as np

import metaopt

rng = np.random.default_rng(1)
jobs, steps, machines, options = 8, 4, 5, 2
able = rng.random((jobs * steps, machines)).argsort(axis=1)[:, :options]
takes = rng.integers(3, 20, (jobs * steps, options))


def schedule(order, option):
    done, ready, free = np.zeros(jobs, np.int64), np.zeros(jobs), np.zeros(machines)
    ends = np.zeros(jobs * steps)
    for job in order:
        step = job * steps + done[job]
        machine = able[step, option[step]]
        ends[step] = ready[job] = free[machine] = max(ready[job], free[machine]) + takes[step, option[step]]
        done[job] += 1
    return ends


@metaopt.compiled
def makespan(order, option):
    return schedule(order, option).max()


space = metaopt.Combined(
    order=metaopt.Permutation(jobs, repeats=steps), option=metaopt.IntegerVector(jobs * steps, 0, options - 1)
)
problem = metaopt.define("flexible", space, makespan)
result = metaopt.solve(problem, budget=metaopt.Budget(seconds=2), seed=1)
print(result.objective, result.solution)

figure, axes = plt.subplots(figsize=(7, 2.8), layout="constrained")
for step, (end, option) in enumerate(zip(schedule(**result.solution), result.solution["option"], strict=True)):
    bar = axes.barh(able[step, option], -takes[step, option], left=end, color=f"C{step // steps}", edgecolor="white")
    axes.bar_label(bar, [step // steps], label_type="center", color="white")
axes.set(xlabel="time", ylabel="machine", xlim=(0, 1.02 * result.objective), title=f"Makespan {result.objective:.0f}")
figure.savefig("flexible_job_shop.png")
