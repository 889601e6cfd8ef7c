"""The travelling salesperson problem: symmetric and asymmetric, tours and open paths."""

import metaopt
from metaopt_tsp._problem import TravellingSalesperson

__all__ = ["TravellingSalesperson"]

#: The conformance suite covers this package's compiled code, so it runs without checks.
METAOPT_UNCHECKED = True


@metaopt.hookimpl
def metaopt_problems() -> list[type[metaopt.Problem]]:
    return [TravellingSalesperson]
