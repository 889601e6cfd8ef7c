"""The SQLite file that keeps a study's runs.

A run is filed under a key that covers all that it depends on, and none is ever deleted. So a changed
instance, plugin or budget cannot be mixed with older runs, and changing it back finds them again.
"""

from __future__ import annotations

import contextlib
import json
import os
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import pydantic

from metaopt._errors import InputError, MetaoptError
from metaopt._runner.result import Result, check_version
from metaopt._study.design import Configuration, Design, Instance
from metaopt._study.executors.job import JobResult

FORMAT_VERSION = 1
FILE_NAME = "study.sqlite"
_APPLICATION_ID = int.from_bytes(b"MOpt")
_SCHEMA = f"""
BEGIN;
CREATE TABLE designs (id INTEGER PRIMARY KEY, started TEXT NOT NULL, design TEXT NOT NULL);
CREATE TABLE cells (
    cell TEXT PRIMARY KEY, instance TEXT NOT NULL, instance_hash TEXT NOT NULL,
    algorithm TEXT NOT NULL, algorithm_hash TEXT NOT NULL
);
CREATE TABLE environments (id INTEGER PRIMARY KEY, versions TEXT NOT NULL UNIQUE);
CREATE TABLE runs (
    cell TEXT NOT NULL REFERENCES cells, repetition INTEGER NOT NULL, seed INTEGER NOT NULL,
    environment INTEGER NOT NULL REFERENCES environments, objective REAL, error TEXT, result TEXT,
    PRIMARY KEY (cell, repetition)
);
CREATE TABLE incidents (time TEXT NOT NULL, message TEXT NOT NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


@dataclass(frozen=True)
class StoredRun:
    """One run of a study. It has either a `result` or an `error`."""

    #: The labels.
    instance: str
    algorithm: str
    #: From 1.
    repetition: int
    seed: int
    result: Result | None
    error: str | None
    #: Repeats the run alone. None for a problem or an algorithm that exists only in a script.
    command: str | None
    #: Of the packages where it ran.
    versions: dict[str, str]


class Store:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def design(self) -> Design | None:
        """The study as it was last run."""
        row = self._database.execute("SELECT design FROM designs ORDER BY id DESC LIMIT 1").fetchone()
        return row and Design.model_validate_json(row[0])

    def begin(self, design: Design) -> None:
        pairs = ((instance, algorithm) for instance in design.instances for algorithm in design.algorithms)
        cells = ((design.cell(i, a), i.label, i.hash, a.label, a.hash) for i, a in pairs)
        with self._database:
            self._database.execute("INSERT INTO designs VALUES (NULL, ?, ?)", (_now(), design.model_dump_json()))
            self._database.executemany("INSERT OR REPLACE INTO cells VALUES (?, ?, ?, ?, ?)", cells)

    def finished(self, cell: str) -> set[int]:
        """The repetitions that have a result. A failed run is not among them, so it is tried again."""
        rows = self._database.execute("SELECT repetition FROM runs WHERE cell = ? AND error IS NULL", (cell,))
        return {repetition for (repetition,) in rows}

    def add(self, answer: JobResult) -> None:
        error = answer.error and answer.error.encode(errors="backslashreplace").decode()
        with self._database:
            self._database.execute("INSERT OR IGNORE INTO environments VALUES (NULL, ?)", (answer.versions,))
            self._database.execute(
                "INSERT OR REPLACE INTO runs SELECT ?, ?, ?, id, ?, ?, ? FROM environments WHERE versions = ?",
                (*answer.key, answer.seed, answer.objective, error, answer.result, answer.versions),
            )

    def add_incident(self, message: str) -> None:
        with self._database:
            self._database.execute("INSERT INTO incidents VALUES (?, ?)", (_now(), message))

    def incidents(self) -> list[str]:
        return [f"{time}: {message}" for time, message in self._database.execute("SELECT * FROM incidents")]

    def runs(self, design: Design, instance: Instance, algorithm: Configuration) -> Iterator[StoredRun]:
        rows = self._database.execute(
            "SELECT repetition, seed, result, error, versions FROM runs JOIN environments ON id = environment "
            "WHERE cell = ? AND repetition <= ? ORDER BY repetition",
            (design.cell(instance, algorithm), design.runs),
        )
        for repetition, seed, text, error, versions in rows:
            result = text and _result(text)
            command = design.command(instance, algorithm, repetition)
            yield StoredRun(
                instance.label, algorithm.label, repetition, seed, result, error, command, json.loads(versions)
            )


def _result(text: str) -> Result:
    saved = json.loads(text)
    # JSON has no NaN or infinity, so such a metric was saved as null.
    saved["metrics"] = {name: value for name, value in saved["metrics"].items() if value is not None}
    return Result.model_validate(saved)


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


@contextlib.contextmanager
def _connect(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with contextlib.closing(sqlite3.connect(path)) as database:
            yield database
    except sqlite3.OperationalError as error:
        raise MetaoptError(f"{path}: {error}; the runs that it already holds are kept") from error
    except (sqlite3.DatabaseError, json.JSONDecodeError, pydantic.ValidationError) as error:
        raise InputError(f"this is not a study's store, or it is damaged: {str(error).splitlines()[0]}", path) from None


def _is_empty(database: sqlite3.Connection, path: Path) -> bool:
    """Whether the file is new. Raises InputError if it is anything but that or a store that can be read."""
    (application,), (version,) = (
        database.execute(f"PRAGMA {name}").fetchone() for name in ("application_id", "user_version")
    )
    if application == _APPLICATION_ID:
        check_version({"format_version": version}, FORMAT_VERSION, "store", path)
        return False
    if database.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise InputError("this is a database, but not a study's store", path)
    return True


@contextlib.contextmanager
def reading(folder: Path) -> Iterator[tuple[Store, Design]]:
    """A store and its latest design, as they stand now, even while a study runs."""
    path = folder / FILE_NAME
    if not path.is_file():
        raise InputError(f"there is no study here: {FILE_NAME} is missing", folder)
    with _connect(path) as database:
        database.execute("BEGIN")
        store = Store(database)
        if _is_empty(database, path) or (design := store.design()) is None:
            raise InputError("this store holds no study yet", path)
        yield store, design


@contextlib.contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """A store, made if need be, that no other process writes meanwhile."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"this cannot be a study's folder: {error.strerror}", folder) from None
    if not os.access(folder, os.W_OK):
        raise InputError("there is no permission to write here", folder)
    path = folder / FILE_NAME
    with _lock(folder), _connect(path) as database:
        if _is_empty(database, path):
            database.executescript(_SCHEMA)
        # With a write-ahead log a commit survives a kill without waiting for the disk.
        database.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
        try:
            yield Store(database)
        finally:
            with contextlib.suppress(sqlite3.Error):  # back to one file, unless someone is reading it
                database.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")


@contextlib.contextmanager
def _lock(folder: Path) -> Iterator[None]:
    """SQLite's own lock, on an empty file: it works on every system, and ends with the process."""
    with _connect(folder / ".lock") as lock:
        try:
            lock.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise InputError("another process is running a study in this folder", folder) from None
        yield


def read_runs(folder: str | os.PathLike[str]) -> Iterator[StoredRun]:
    """Every run of the study in a folder, by instance, algorithm and repetition."""
    with reading(Path(folder)) as (store, design):
        for instance in design.instances:
            for algorithm in design.algorithms:
                yield from store.runs(design, instance, algorithm)
