"""Vehicle routing."""

import metaopt
from metaopt_routing._problem import VehicleRouting

__all__ = ["VehicleRouting"]


@metaopt.hookimpl
def metaopt_problems() -> list[type[metaopt.Problem]]:
    return [VehicleRouting]
