"""A DataFrame as the cells of its CSV file. It is known by its methods, so no library is imported."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any, Protocol

from metaopt._errors import InputError
from metaopt._reading.grid import Grid, Row, gather
from metaopt._reading.workbook import as_text

#: What messages call a frame. Its rows are its lines, from 1.
FRAME = Path("DataFrame")
_MISSING = ("nan", "NaT", "<NA>")


class Frame(Protocol):
    @property
    def columns(self) -> Any: ...


def read_frame(frame: Any) -> Grid:
    if not hasattr(frame, "columns"):
        raise InputError(f"a table is read from a path or a DataFrame, not from {type(frame).__name__}")
    labels = list(frame.columns)
    names = [as_text(label).strip() for label in labels]
    columns = [column for _, column in frame.items()] if hasattr(frame, "items") else [frame[name] for name in labels]
    is_named = labels != list(range(len(labels)))
    if _has_row_labels(frame):
        index = frame.index
        columns = [index.get_level_values(level) for level in range(index.nlevels)] + columns
        names = [as_text(name) for name in index.names] + names
        is_named |= set(index) == set(labels)
    return replace(gather(_rows(columns), FRAME), names=tuple(names) if is_named else ())


def _has_row_labels(frame: Any) -> bool:
    """Whether pandas' index says something: it is more than the rows' numbers, and no copy of a column."""
    index = getattr(frame, "index", None)
    if index is None or not hasattr(index, "names") or all(name in list(frame.columns) for name in index.names):
        return False
    if any(name is not None for name in index.names) or not all(isinstance(label, Integral) for label in index):
        return True
    count = list(range(len(index)))
    return set(index) == set(frame.columns) and not list(index) == list(frame.columns) == count


def _rows(columns: list[Any]) -> Iterator[Row]:
    for line, values in enumerate(zip(*columns, strict=True), start=1):
        row = ["" if text in _MISSING else text for text in map(as_text, values)]
        if not any(row):
            raise InputError("a row holds no values", FRAME, line)
        yield line, row
