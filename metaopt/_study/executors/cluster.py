"""The workers of a Dask cluster."""

from __future__ import annotations

import contextlib
import dataclasses
import logging
import queue
import threading
import time
import uuid
import warnings
from collections.abc import Iterator
from typing import Any

import dask.config
import distributed

from metaopt._errors import InputError, MetaoptError, MetaoptWarning
from metaopt._study.executors.executor import Executor, IncidentHandler
from metaopt._study.executors.job import Job, JobResult, perform
from metaopt._study.executors.payload import Payload, pack
from metaopt._study.provenance.fingerprint import Fingerprint

_POLL_SECONDS = 0.5
_log = logging.getLogger("metaopt.study")
# Runs in one process would share its interpreter, and so each other's seconds.
_one_at_a_time = threading.Lock()


def _perform(job: Job, problem: Payload) -> JobResult:
    with _one_at_a_time:
        return perform(dataclasses.replace(job, problem=problem))


def _hold(payload: Payload) -> Payload:
    return payload


class ClusterExecutor(Executor):
    def __init__(self, address: str) -> None:
        self._address = address
        self._threads: dict[str, int] | None = None
        self._called = 0.0
        self._held: tuple[Payload, Any] | None = None
        try:
            self._client: Any = distributed.Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def pack(self, value: Any, fingerprint: Fingerprint) -> Payload:
        return pack(value, fingerprint)

    def run(self, jobs: Iterator[Job], on_incident: IncidentHandler) -> Iterator[JobResult]:
        running: dict[Any, Job] = {}
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        upcoming = next(jobs, None)
        while upcoming is not None or running:
            # Twice the threads, so that none waits for the round trip.
            room = 2 * max(1, sum(self._poll_workers(on_incident).values()))
            while upcoming is not None and len(running) < room:
                future = self._submit(upcoming)
                running[future], upcoming = upcoming, next(jobs, None)
                future.add_done_callback(ended.put)
            with contextlib.suppress(queue.Empty):
                future = ended.get(timeout=_POLL_SECONDS)
                yield self._answer(future, running.pop(future))
        self._called = 0.0
        self._poll_workers(on_incident)

    def _submit(self, job: Job) -> Any:
        # The instance goes as a task, once: scattered data would be lost with the worker that held it.
        if self._held is None or self._held[0] != job.problem:
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
                self._held = job.problem, self._client.submit(_hold, job.problem, key=f"instance-{job.problem.key}")
        light = dataclasses.replace(job, problem=None)
        return self._client.submit(_perform, light, self._held[1], key=f"run-{uuid.uuid4().hex}")

    def _answer(self, future: Any, job: Job) -> JobResult:
        try:
            answer: JobResult = future.result()
        except distributed.KilledWorker:
            return job.failed("each worker that was given this run died")
        except Exception as error:
            if future.status != "error":
                raise self._lost() from error
            return job.failed(f"the worker could not take the run: {type(error).__name__}: {error}")
        return answer

    def _poll_workers(self, on_incident: IncidentHandler) -> dict[str, int]:
        """The threads of each worker. Workers may come and go at any time."""
        if self._threads is not None and time.monotonic() - self._called < _POLL_SECONDS:
            return self._threads
        try:
            present: dict[str, int] = self._client.nthreads()
        except Exception as error:
            raise self._lost() from error
        for address in sorted((self._threads or {}).keys() - present.keys()):
            on_incident(f"the worker at {address} died or left; its runs were given to others")
        if not present and self._threads != {}:
            _log.info("The cluster has no workers. Waiting for one to join.")
        if not self._threads and any(threads > 1 for threads in present.values()):
            advice = "a Dask worker does one run at a time: start one for each core, with --nworkers N --nthreads 1"
            warnings.warn(advice, MetaoptWarning, stacklevel=1)
        self._threads, self._called = present, time.monotonic()
        return present

    def _lost(self) -> MetaoptError:
        return MetaoptError(f"the scheduler at {self._address} was lost; finished runs are kept, so run this again")

    def close(self) -> None:
        self._held = None
        self._client.close()
