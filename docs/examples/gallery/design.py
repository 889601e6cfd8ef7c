"""The cheapest floor that neither breaks nor sags: its joists' section, their count and their material."""

import matplotlib.pyplot as plt
import numpy as np

import metaopt

span, breadth, load = 4.0, 3.0, 4000.0  # m, m, N/m²
materials = ["spruce", "oak", "glulam"]
price = np.array([500.0, 1400.0, 800.0])  # for 1 m³
strength, stiffness = np.array([9e6, 16e6, 18e6]), np.array([9e9, 12e9, 13e9])  # N/m²


@metaopt.compiled
def floor(section, joists, material):
    width, depth = section
    carried = load * breadth / joists[0]
    stress = carried * span**2 / 8 / (width * depth**2 / 6)
    sag = 5 * carried * span**4 / (384 * stiffness[material] * width * depth**3 / 12)
    cost = joists[0] * (price[material] * width * depth * span + 15)
    return cost, stress - strength[material], sag - span / 300, depth - 4 * width


space = metaopt.Combined(
    section=metaopt.RealVector(2, [0.03, 0.08], [0.15, 0.24]),
    joists=metaopt.IntegerVector(1, 4, 16),
    material=metaopt.Choice(materials),
)
problem = metaopt.define("floor", space, floor, constraints=["stress", "sag", "slenderness"])
result = metaopt.solve(problem, budget=metaopt.Budget(seconds=2), seed=1)
print(result.objective, result.solution)

(width, depth), (count,), material = result.solution.values()
figure, axes = plt.subplots(figsize=(7, 1.7), layout="constrained")
axes.bar((np.arange(count) + 0.5) * breadth / count, depth, width, color="peru")
axes.bar(0, 0.02, breadth, depth, align="edge", color="grey")
axes.set(xlabel="m", aspect="equal", ylim=(0, 0.4))
axes.set_title(f"{count} {material} joists of {1000 * width:.0f} × {1000 * depth:.0f} mm cost {result.objective:.2f}")
figure.savefig("design.png")
