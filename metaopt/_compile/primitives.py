"""The operations that Python and machine code must spell differently. `backend.intrinsics` has the twins."""

import ctypes
from typing import Any, SupportsInt

GOLDEN_GAMMA = 0x9E3779B97F4A7C15
MIX_ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))


def mix(key: int, value: int) -> int:
    """Hash an integer into a 64-bit key: output number `value` of SplitMix64 seeded with `key`."""
    bits = (int(key) + int(value) * GOLDEN_GAMMA) % 2**64
    for shift, factor in MIX_ROUNDS:
        bits = (bits ^ bits >> shift) * factor % 2**64
    return bits - 2**64 if bits >= 2**63 else bits


def copy_bytes(target: SupportsInt, source: SupportsInt, count: SupportsInt) -> None:
    """Copy between two addresses."""
    ctypes.memmove(int(target), int(source), int(count))


def prefetch(array: object, index: int) -> None:
    """Have the processor fetch `array[index]` while other work goes on. Any index is harmless."""


def spread(value: Any, rest: Any) -> float:
    """The first of the numbers that a function returned; the others go into the array `rest`, which they must fill."""
    first, *others = value if len(rest) or isinstance(value, tuple) else (value,)
    if len(others) != len(rest):
        raise ValueError("the wrong count of numbers")
    rest[:] = others
    return float(first)


def frozen(array: Any) -> Any:
    """A view that cannot be written to."""
    view = array.view()
    view.flags.writeable = False
    return view


ALL = (mix, copy_bytes, prefetch, spread, frozen)
