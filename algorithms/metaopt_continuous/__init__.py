"""Searches for real variables, which also run on whole numbers and choices."""

import metaopt
from metaopt_continuous._ants import ContinuousAnts
from metaopt_continuous._evolution import DifferentialEvolution

#: The conformance suite covers this package's compiled code, so it runs without checks.
METAOPT_UNCHECKED = True


@metaopt.hookimpl
def metaopt_algorithms() -> list[type[metaopt.Algorithm]]:
    return [DifferentialEvolution, ContinuousAnts]
