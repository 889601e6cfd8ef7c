"""Two weeks of shifts: cover each one, give everyone their rest, and refuse as few wishes for a day off as can be."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap

import metaopt

staff, days = 8, 14
OFF, EARLY, LATE, NIGHT = range(4)
needed = np.array([0, 2, 2, 1])
wishes = np.random.default_rng(1).random((staff, days)) < 0.25
cells = np.arange(staff * days).reshape(staff, days)


@metaopt.compiled
def rule(term, shifts):
    if term < days:  # a day's cover
        short = 0
        for shift in (EARLY, LATE, NIGHT):
            short += max(needed[shift] - (shifts[term::days] == shift).sum(), 0)
        return 0, short, 0
    person = term - days  # a person's fortnight: ten shifts at most, and none earlier than the day before's
    own, refused, hurried = shifts[person * days : (person + 1) * days], 0, 0
    for day in range(days):
        refused += wishes[person, day] and own[day] != OFF
        hurried += day > 0 and OFF < own[day] < own[day - 1]
    return refused, 0, hurried + max((own != OFF).sum() - 10, 0)


space = metaopt.IntegerVector(staff * days, OFF, NIGHT)
problem = metaopt.define(
    "roster", space, metaopt.by_term(rule, reads=[*cells.T, *cells]), constraints=["cover", "rest"]
)
result = metaopt.solve(problem, budget=metaopt.Budget(seconds=2), seed=1)
roster = np.reshape(result.solution, (staff, days))
print(result.objective, roster, sep="\n")

figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
axes.imshow(roster, cmap=ListedColormap(["white", "khaki", "lightsalmon", "lightsteelblue"]), vmin=OFF, vmax=NIGHT)
for (person, day), shift in np.ndenumerate(roster):
    axes.text(day, person, " ELN"[shift], ha="center", va="center")
axes.scatter(*np.nonzero(wishes)[::-1], s=330, facecolors="none", edgecolors="grey")
axes.set(xlabel="day", ylabel="person", title=f"Wishes for a day off (circled) refused: {result.objective:.0f}")
figure.savefig("roster.png")
