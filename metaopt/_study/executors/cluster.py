"""The workers of a Dask cluster.

Each run is pinned to one worker, which has no other. Left to itself, Dask queues runs behind one another and blames
them all when their worker dies.
"""

from __future__ import annotations

import dataclasses
import itertools
import logging
import queue
import threading
import time
import uuid
import warnings
from collections import Counter, deque
from collections.abc import Container, Iterator
from typing import Any

import dask.config
import distributed

from metaopt._errors import InputError, MetaoptError, MetaoptWarning
from metaopt._study.executors.executor import Executor, IncidentHandler
from metaopt._study.executors.job import Job, JobResult, RunKey, perform
from metaopt._study.executors.payload import Payload, pack
from metaopt._study.provenance.fingerprint import Fingerprint

_POLL_SECONDS = 0.5
#: More than on one machine, as a cluster's workers also leave for reasons of their own.
_MOST_DEATHS = 3
#: An address that no worker has.
_GONE = ""
_log = logging.getLogger("metaopt.study")
# Runs in one process would share its interpreter, and so each other's seconds.
_one_at_a_time = threading.Lock()


def _perform(job: Job, problem: Payload) -> JobResult:
    with _one_at_a_time:
        return perform(dataclasses.replace(job, problem=problem))


def _hold(payload: Payload) -> Payload:
    return payload


@dataclasses.dataclass(frozen=True)
class _Assignment:
    job: Job
    worker: str
    #: The seconds to wait for its result, which is lost if the worker dies before handing it over.
    patience: float = 1.0


class ClusterExecutor(Executor):
    def __init__(self, address: str) -> None:
        self._address = address
        self._workers: dict[str, int] | None = None
        self._paused: set[str] = set()
        self._polled = 0.0
        self._held: tuple[Payload, Any] | None = None
        self._running: dict[Any, _Assignment] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            self._client: Any = distributed.Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def pack(self, value: Any, fingerprint: Fingerprint) -> Payload:
        return pack(value, fingerprint)

    def run(self, jobs: Iterator[Job], on_incident: IncidentHandler) -> Iterator[JobResult]:
        waiting, deaths = deque(itertools.islice(jobs, 1)), Counter[RunKey]()
        while waiting or self._running:
            workers = self._poll_workers(on_incident)
            for job in self._orphans(workers):
                deaths[job.key] += 1
                if deaths[job.key] < _MOST_DEATHS:
                    waiting.appendleft(job)
                else:
                    yield job.failed(f"each of the {_MOST_DEATHS} workers that were given this run died")
            busy = {assignment.worker for assignment in self._running.values()}
            for worker in workers:
                if waiting and worker not in busy and worker not in self._paused:
                    self._submit(waiting.popleft(), worker)
                    waiting.extend(() if waiting else itertools.islice(jobs, 1))
            yield from self._collect()
        self._polled = 0.0
        self._poll_workers(on_incident)

    def _submit(self, job: Job, worker: str) -> None:
        # The instance goes as a task, once: scattered data would be lost with the worker that held it.
        # It names no worker: if that one died, Dask would not give the task to one that joins later.
        if self._held is None or self._held[0] != job.problem:
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
                self._held = job.problem, self._client.submit(_hold, job.problem, key=f"instance-{uuid.uuid4().hex}")
        light = dataclasses.replace(job, problem=None)
        future = self._client.submit(_perform, light, self._held[1], key=f"run-{uuid.uuid4().hex}", workers=[worker])
        self._running[future] = _Assignment(job, worker)
        future.add_done_callback(self._ended.put)

    def _orphans(self, workers: Container[str]) -> Iterator[Job]:
        """Withdraws the runs whose workers have gone."""
        for future in [future for future, assignment in self._running.items() if assignment.worker not in workers]:
            future.release()
            yield self._running.pop(future).job

    def _collect(self) -> Iterator[JobResult]:
        """The result of the next run to end, if one ends soon."""
        try:
            future = self._ended.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return
        if (assignment := self._running.pop(future, None)) is None:
            return
        try:
            answer = future.result(timeout=assignment.patience)
        except distributed.KilledWorker as error:  # Dask saw the death first
            self._held = self._held if error.task == future.key else None
            self._running[future] = dataclasses.replace(assignment, worker=_GONE)
            return
        except Exception as error:
            if future.status == "error":
                answer = assignment.job.failed(f"the worker could not take the run: {type(error).__name__}: {error}")
            elif isinstance(error, TimeoutError):
                self._running[future] = dataclasses.replace(assignment, patience=2 * assignment.patience)
                self._ended.put(future)
                return
            else:
                raise self._lost() from error
        yield answer

    def _poll_workers(self, on_incident: IncidentHandler) -> dict[str, int]:
        """The threads of each worker. Workers may come and go at any time."""
        if self._workers is not None and time.monotonic() - self._polled < _POLL_SECONDS:
            return self._workers
        try:
            present: dict[str, int] = self._client.nthreads()
            details = self._client.scheduler_info(n_workers=-1).get("workers", {})
        except Exception as error:
            raise self._lost() from error
        self._paused = {address for address, worker in details.items() if worker["status"] != "running"}
        for address in sorted((self._workers or {}).keys() - present.keys()):
            titles = [each.job.title for each in self._running.values() if each.worker == address]
            on_incident(f"the worker at {address} died or left" + "".join(f" in {title}" for title in titles))
        if not present and self._workers != {}:
            _log.info("The cluster has no workers. Waiting for one to join.")
        if not self._workers and any(threads > 1 for threads in present.values()):
            advice = "a Dask worker does one run at a time: start one for each core, with --nworkers N --nthreads 1"
            warnings.warn(advice, MetaoptWarning, stacklevel=1)
        self._workers, self._polled = present, time.monotonic()
        return present

    def _lost(self) -> MetaoptError:
        return MetaoptError(f"the scheduler at {self._address} was lost; finished runs are kept, so run this again")

    def close(self) -> None:
        self._held, self._running = None, {}
        self._client.close()
