"""Flow shops and job shops."""

import metaopt
from metaopt_scheduling._flowshop import FlowShop
from metaopt_scheduling._jobshop import JobShop

__all__ = ["FlowShop", "JobShop"]


@metaopt.hookimpl
def metaopt_problems() -> list[type[metaopt.Problem]]:
    return [FlowShop, JobShop]
