"""What runs jobs: this process, local workers or a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Self

from metaopt._study.executors.job import Job, JobResult, perform
from metaopt._study.provenance.fingerprint import Fingerprint

#: Is told, in a sentence, of each worker that is lost.
IncidentHandler = Callable[[str], None]


class Executor:
    """The plainest one, which runs each job in this process, where a debugger can reach it."""

    def pack(self, value: Any, fingerprint: Fingerprint) -> Any:
        """A problem or an algorithm in the form that this executor's jobs need."""
        return value

    def run(self, jobs: Iterator[Job], on_incident: IncidentHandler) -> Iterator[JobResult]:
        """One answer for each job, as they end. Jobs are taken only as they are needed."""
        return map(perform, jobs)

    def close(self) -> None:
        """Abandon whatever is still running."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
