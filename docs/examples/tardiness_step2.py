import numpy as np

import metaopt

rng = np.random.default_rng(1)
duration, weight, due = rng.integers(1, 101, 100), rng.integers(1, 11, 100), rng.integers(500, 3500, 100)


@metaopt.compiled
def tardiness(order):
    """The weighted tardiness of jobs on one machine."""
    time = total = 0
    for job in order:
        time += duration[job]
        total += weight[job] * max(time - due[job], 0)
    return total


problem = metaopt.define("tardiness", metaopt.Permutation(100, first=1), tardiness)

if __name__ == "__main__":
    print(metaopt.solve(problem, budget=metaopt.Budget(evaluations=20_000), seed=1).objective)
