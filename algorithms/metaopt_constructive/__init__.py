"""Searches that build solutions: the two baselines, beam search, Beam-ACO and exact search."""

import metaopt
from metaopt_constructive._baselines import Greedy, RandomSearch
from metaopt_constructive._beam_aco import BeamAco
from metaopt_constructive._widening import BeamSearch, ExactSearch

#: The conformance suite covers this package's compiled code, so it runs without checks.
METAOPT_UNCHECKED = True


@metaopt.hookimpl
def metaopt_algorithms() -> list[type[metaopt.Algorithm]]:
    return [Greedy, RandomSearch, BeamSearch, BeamAco, ExactSearch]
