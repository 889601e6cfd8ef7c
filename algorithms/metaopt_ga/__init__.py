"""A genetic algorithm over any problem's variation operators."""

import metaopt
from metaopt_ga._algorithm import GeneticAlgorithm

#: The conformance suite covers this package's compiled code, so it runs without checks.
METAOPT_UNCHECKED = True


@metaopt.hookimpl
def metaopt_algorithms() -> list[type[metaopt.Algorithm]]:
    return [GeneticAlgorithm]
