"""A clock for budgets, which leaves out the time that its own thread spends on setting up."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Iterator


class _Pauses(threading.local):
    seconds = 0.0


_pauses = _Pauses()


def run_clock() -> float:
    """Seconds. It stands still while this thread compiles or loads code."""
    return time.perf_counter() - _pauses.seconds


@contextlib.contextmanager
def off_the_clock() -> Iterator[None]:
    began = run_clock()
    try:
        yield
    finally:
        _pauses.seconds += run_clock() - began
