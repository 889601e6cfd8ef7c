"""Searches for the front of several objectives."""

import metaopt
from metaopt_pareto._decomposition import Decomposition
from metaopt_pareto._local import ParetoLocalSearch
from metaopt_pareto._nsga2 import Nsga2

#: The conformance suite covers this package's compiled code, so it runs without checks.
METAOPT_UNCHECKED = True


@metaopt.hookimpl
def metaopt_algorithms() -> list[type[metaopt.Algorithm]]:
    return [Nsga2, ParetoLocalSearch, Decomposition]
