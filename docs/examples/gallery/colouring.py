"""Give each radio mast one of a few channels, so that no two within range of each other share one."""

import matplotlib.pyplot as plt
import numpy as np

import metaopt

masts, channels = 60, 7
places = np.random.default_rng(1).random((masts, 2)) * (2, 1)
apart = np.linalg.norm(places[:, None] - places, axis=2)
edges = np.argwhere(np.triu(apart < 0.3, 1))


@metaopt.compiled
def clash(edge, channel):
    return channel[edges[edge, 0]] == channel[edges[edge, 1]]


space = metaopt.IntegerVector(masts, 0, channels - 1)
problem = metaopt.define("channels", space, metaopt.by_term(clash, reads=edges))
result = metaopt.solve(problem, budget=metaopt.Budget(seconds=2, target=0), seed=1)
print(result.objective, result.solution)

figure, axes = plt.subplots(figsize=(7, 3.8), layout="constrained")
axes.plot(*places[edges].T, color="lightgrey", linewidth=0.8, zorder=0)
axes.scatter(*places.T, c=[f"C{channel}" for channel in result.solution], s=70)
axes.set(title=f"{channels} channels, {result.objective:.0f} clashes", aspect="equal", xticks=[], yticks=[])
figure.savefig("colouring.png")
