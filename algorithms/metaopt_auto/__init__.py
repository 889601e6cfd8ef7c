"""The algorithm that runs where none is named. It knows the others only by their names."""

import metaopt
from metaopt_auto._auto import Auto

#: The conformance suite covers this package's compiled code, so it runs without checks.
METAOPT_UNCHECKED = True


@metaopt.hookimpl
def metaopt_algorithms() -> list[type[metaopt.Algorithm]]:
    return [Auto]
