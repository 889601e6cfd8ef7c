import numpy as np
import pytest

import metaopt
from metaopt import Budget

CENTRE = np.array([1.2345, -3.3, 4.999])
BOWL = metaopt.define("bowl", metaopt.RealVector(3, -5, 5), lambda x: (((x - CENTRE) * [1, 10, 100]) ** 2).sum())


@pytest.mark.parametrize("algorithm", ["de", "aco-r", "auto"])
def test_a_narrow_bowl_is_solved_to_many_digits(algorithm):
    result = metaopt.solve(BOWL, algorithm, Budget(evaluations=15_000, target=1e-12), seed=1, workers=1)
    assert result.solution == pytest.approx(CENTRE, abs=1e-5)


@pytest.mark.parametrize("algorithm", ["de", "aco-r"])
def test_mixed_variables_meet_a_constraint_on_its_boundary(algorithm):
    def plate(width, layers, material):
        return width[0] * layers[0] * (3, 2)[material], 12 - width[0] * layers[0] ** 2 * (2, 1)[material]

    space = metaopt.Combined(
        width=metaopt.RealVector(1, 0.1, 9),
        layers=metaopt.IntegerVector(1, 1, 4),
        material=metaopt.Choice(["steel", "oak"]),
    )
    problem = metaopt.define("plate", space, plate, constraints=["strength"])
    result = metaopt.solve(problem, algorithm, Budget(evaluations=20_000), seed=1)
    assert result.solution == {"width": [pytest.approx(0.375, rel=1e-3)], "layers": [4], "material": "steel"}


@pytest.mark.parametrize("algorithm", ["de", "aco-r"])
def test_an_ordering_is_refused(algorithm):
    with pytest.raises(metaopt.InputError, match="needs a space of vectors"):
        metaopt.solve("qap", algorithm)
