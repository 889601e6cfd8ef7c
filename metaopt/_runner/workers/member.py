"""A worker process, and how it is started."""

from __future__ import annotations

import contextlib
import logging
import multiprocessing
import os
import re
import signal
import sys
import threading
import time
import warnings
from pathlib import Path
from typing import Any

from metaopt._errors import InputError, MetaoptError
from metaopt._runner.session import Session, Task
from metaopt._runner.workers.link import FINAL, NEWS, READY, Link, Report
from metaopt._runner.workers.trade import Trade

#: A gain reaches the leader within this time, so that little is lost with a worker.
_NEWS_SECONDS = 0.1
#: Libraries whose threads a copy of the process would wait for in vain.
_UNFORKABLE = re.compile(rb"lib(gomp|iomp|omp|cuda|tbb|jvm|arrow)[\w-]*\.so|_polars|xla")
#: True in a worker, where a run inside the objective should not take every core again.
is_worker = False


def can_fork() -> bool:
    """A copy of this process starts at once, and sees every object as it is here; but it inherits no thread."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return False
    with contextlib.suppress(OSError):
        return not _UNFORKABLE.search(Path("/proc/self/maps").read_bytes())
    return False


def packed(task: Task) -> bytes:
    """For a process that is started afresh."""
    import cloudpickle

    try:
        payload: bytes = cloudpickle.dumps(task)
    except Exception as error:
        raise InputError(f"'{task.problem.name}' cannot be sent to another process ({error})") from None
    return payload


class Member:
    """The leader's hold on one worker. `others` are its connections to those before, which a copy must close."""

    def __init__(self, task: Task | bytes, others: list[Any]) -> None:
        self.connection, theirs = multiprocessing.Pipe()
        self._process: Any = None
        if isinstance(task, bytes):
            from loky.backend import get_context

            arguments = task, theirs, sys.stdout is sys.stderr
            self._process = get_context("loky").Process(target=_begin_afresh, args=arguments)
            self._process.start()
        else:
            for stream in (sys.stdout, sys.stderr):
                with contextlib.suppress(Exception):
                    stream.flush()
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of numpy's own threads
                self._pid = os.fork()
            if self._pid == 0:
                for connection in (self.connection, *others):
                    connection.close()
                _work(task, theirs)
        theirs.close()
        self.link = Link(self.connection)

    def end(self) -> None:
        with contextlib.suppress(OSError):
            if self._process is None:
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)
            else:
                os.kill(self._process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
                self._process.join()
        self.link.close()


def _begin_afresh(payload: bytes, connection: Any, keep_output_clear: bool) -> None:
    import cloudpickle

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if keep_output_clear:
        sys.stdout = sys.stderr
    _work(cloudpickle.loads(payload), connection)


def _work(task: Task, connection: Any) -> None:
    """It never returns. Signals to the whole group are for the leader, which tells the workers and saves their work."""
    global is_worker
    try:
        is_worker = True
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        warnings.simplefilter("ignore")  # the leader gives the same ones
        logging.getLogger("metaopt").setLevel(logging.ERROR)
        link = Link(connection, on_loss=lambda: os._exit(0))
        link.open()
        _search(task, link)
    finally:
        os._exit(0)


def _search(task: Task, link: Link) -> None:
    session = Session(task, None, link.send)
    runner, ledger = session.runner, session.runner.ledger
    told_at, told = 0.0, 0

    def keep_in_touch() -> None:
        nonlocal told_at, told
        if link.must_stop:
            ledger.stop("told")
        elif (now := time.monotonic()) > told_at + _NEWS_SECONDS and (
            len(ledger.history) != told or now > told_at + 0.5
        ):
            link.send(Report.of(runner, NEWS))
            told_at, told = time.monotonic() + 20 * (time.monotonic() - now), len(ledger.history)

    ledger.on_poll, error = keep_in_touch, None
    link.send(READY)
    try:
        session.spend(Trade(runner, [link]))
        session.close(finished=ledger.stop_reason() != "told")
    except Exception as failure:
        message = (
            str(failure)
            if isinstance(failure, MetaoptError)
            else f"a worker raised {type(failure).__name__}: {failure}"
        )
        error = message, isinstance(failure, InputError)
    with contextlib.suppress(Exception):
        sys.stdout.flush()
    link.send(Report.of(runner, FINAL, error))
