"""The quadratic assignment problem."""

import metaopt
from metaopt_qap._problem import QuadraticAssignment

__all__ = ["QuadraticAssignment"]

#: The conformance suite covers this package's compiled code, so it runs without checks.
METAOPT_UNCHECKED = True


@metaopt.hookimpl
def metaopt_problems() -> list[type[metaopt.Problem]]:
    return [QuadraticAssignment]
