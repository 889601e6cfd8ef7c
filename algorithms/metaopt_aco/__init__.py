"""Ant colony optimisation: one construction loop, and an update rule for each variant.

A new variant subclasses `AntAlgorithm` for its parameters and `UpdateRule` for what it does to the trails.
"""

import metaopt
from metaopt_aco._acs import AntColonySystem, PaperColonySystem
from metaopt_aco._algorithm import AntAlgorithm
from metaopt_aco._ant_system import AntSystem, ElitistAntSystem, RankBasedAntSystem
from metaopt_aco._colony import Colony, UpdateRule
from metaopt_aco._mmas import MaxMinAntSystem
from metaopt_aco._trails import Trails

__all__ = ["AntAlgorithm", "Colony", "Trails", "UpdateRule"]

#: The conformance suite covers this package's compiled code, so it runs without checks.
METAOPT_UNCHECKED = True


@metaopt.hookimpl
def metaopt_algorithms() -> list[type[metaopt.Algorithm]]:
    return [AntSystem, ElitistAntSystem, RankBasedAntSystem, MaxMinAntSystem, AntColonySystem, PaperColonySystem]
