import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metaopt_elevator import ElevatorGroup
from metaopt_elevator._group.instance.building import commit_time, flight_time

STEP = 1e-3


def jerks(distance, v, a, j):
    """The quickest motion over a distance, as the jerk in each millisecond. It is found by search, not by formula."""

    def phases(peak):
        ramp = min(a / j, np.sqrt(peak / j))
        return ramp, peak / (j * ramp) - ramp

    def covered(peak):
        ramp, steady = phases(peak)
        return peak * (2 * ramp + steady)

    low, high = 1e-9, v
    for _ in range(60):
        low, high = ((low + high) / 2, high) if covered((low + high) / 2) < distance else (low, (low + high) / 2)
    ramp, steady = phases(high)
    ends = np.cumsum([ramp, steady, ramp, max(distance - covered(high), 0) / high, ramp, steady, ramp])
    return np.array([j, 0, -j, 0, -j, 0, j])[ends.searchsorted(np.arange(0, ends[-1], STEP))]


@given(st.floats(0.1, 80), st.floats(2, 8), st.floats(0.6, 1.2), st.floats(0.8, 2))
def test_flights_and_their_last_moment_of_choice_agree_with_the_motion(distance, v, a, j):
    short, long = jerks(distance, v, a, j), jerks(distance + 200, v, a, j)
    assert flight_time(distance, v, a, j) == pytest.approx(len(short) * STEP, abs=3 * STEP)
    differing = np.flatnonzero(short != long[: len(short)])
    assert commit_time(distance, v, a, j) == pytest.approx(differing[0] * STEP, abs=3 * STEP)


def test_a_car_too_slow_to_reach_its_acceleration_is_timed_by_its_jerk():
    building = ElevatorGroup(floors=3, floor_height=4, speed=0.5, acceleration=1, jerk=1)._data.building
    assert building.flight(0, 0, 2) == pytest.approx(len(jerks(8, 0.5, 1, 1)) * STEP, abs=3 * STEP)
