"""For the tests of SEP: random small instances, and a plain simulator that shares no code with the real one."""

from statistics import mean

from hypothesis import strategies as st

from metaopt_elevator import SingleElevator


@st.composite
def instances(draw, most_calls=12, most_floors=6, clocks=("paced", "continuous"), **fixed):
    lowest = draw(st.integers(-2, 1))
    floors = st.integers(lowest, highest := lowest + draw(st.integers(1, most_floors - 1)))
    call = st.tuples(st.integers(0, 160).map(lambda n: n / 2), floors, floors).filter(lambda c: c[1] != c[2])
    calls = sorted(draw(st.lists(call, min_size=1, max_size=most_calls)), key=lambda call: call[0])
    settings = {
        "clock": draw(st.sampled_from(clocks)),
        "lowest_floor": lowest,
        "highest_floor": highest,
        "start_floor": draw(floors),
        "capacity": draw(st.integers(1, 4)),
        "floor_time": draw(st.sampled_from([1.0, 1.5, 2.0])),
        "stop_time": draw(st.sampled_from([0.0, 0.5, 5.0])),
        "measure": draw(st.sampled_from(["journey", "wait", "ride"])),
        "average": draw(st.sampled_from(["floor", "passenger"])),
    }
    return SingleElevator(calls, **settings | {name: draw(values) for name, values in fixed.items()})


@st.composite
def sequences(draw, problem):
    settings = problem.settings
    floors = range(settings.lowest_floor, settings.highest_floor + 1)
    sequence = [settings.start_floor]
    for _ in range(draw(st.integers(0, settings.length - 1))):
        sequence.append(draw(st.sampled_from([floor for floor in floors if floor != sequence[-1]])))
    return sequence


def plain_run(problem, sequence):
    """The objective, and when each call boards and is delivered, by the rules as the manual words them."""
    s = problem.settings
    time, origin, destination = zip(*problem.calls.rows(), strict=True)
    coming, waiting, riding, boarded, delivered = list(range(len(time))), [], [], {}, {}
    clock, floor, targets = 0.0, s.start_floor, list(sequence[1:])

    def release_due():
        while s.clock == "continuous" and coming and time[coming[0]] <= clock:
            waiting.append(coming.pop(0))

    def serve(only_to=None):
        release_due()
        off = [call for call in riding if destination[call] == floor]
        on = [call for call in waiting if origin[call] == floor and only_to in (None, destination[call])]
        on = on[: s.capacity - len(riding) + len(off)]
        delivered.update(dict.fromkeys(off, clock))
        boarded.update(dict.fromkeys(on, clock))
        riding[:] = [call for call in riding if call not in off] + on
        waiting[:] = [call for call in waiting if call not in on]
        return s.stop_time if off or on else 0.0

    while len(delivered) < len(time):
        release_due()
        if s.clock == "paced" and coming:
            clock = max(clock, time[coming[0]])
            waiting.append(coming.pop(0))
        elif not waiting and not riding:
            clock = time[coming[0]]
        clock += serve()
        target = targets.pop(0) if targets else destination[min(riding)] if riding else origin[min(waiting)]
        while floor != target:
            floor += 1 if target > floor else -1
            clock += s.floor_time
            clock += serve(None if floor == target else target)

    begins, ends = (boarded if s.measure == "ride" else time), (boarded if s.measure == "wait" else delivered)
    groups = {}
    for call in range(len(time)):
        groups.setdefault(origin[call] if s.average == "floor" else 0, []).append(ends[call] - begins[call])
    return mean(map(mean, groups.values())), boarded, delivered
