"""The multidimensional knapsack problem."""

import metaopt
from metaopt_knapsack._problem import Knapsack

__all__ = ["Knapsack"]

#: The conformance suite covers this package's compiled code, so it runs without checks.
METAOPT_UNCHECKED = True


@metaopt.hookimpl
def metaopt_problems() -> list[type[metaopt.Problem]]:
    return [Knapsack]
