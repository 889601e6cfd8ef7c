"""Times in a table. `parts` finds their columns and `reading` adds them up, from `dates`, `clocks` and `counts`."""

from metaopt._reading.times.parts import find_parts
from metaopt._reading.times.reading import read_times

__all__ = ["find_parts", "read_times"]
