"""Telling titles, the header, the data and totals apart.

A row is passed over in silence only if it lies above a header, or holds a single piece of text above the
data. Other rows count as data, so that a damaged one is reported by whoever reads its cells.
"""

from __future__ import annotations

import re
import warnings

import numpy as np

from metaopt._errors import InputError, MetaoptWarning
from metaopt._reading.cells import is_value
from metaopt._reading.delimited import SPACES
from metaopt._reading.grid import Grid
from metaopt._reading.names import is_row_of_units
from metaopt._reading.text import FilePath

_ROWS_SEARCHED = 60
_DIGIT = re.compile(r"\d")
_SUMMARY = re.compile(r"(?:(?:grand )?totals?|sum|mean|average):?", re.IGNORECASE)


def find_header(grid: Grid, path: FilePath) -> tuple[list[str] | None, int]:
    """The names of the columns, if they have any, and the first row of data."""
    try:
        return _header_above_even_rows(grid, path)
    except InputError:
        if (start := _top_of_triangle(grid)) is None:
            raise
        return None, start


def _top_of_triangle(grid: Grid) -> int | None:
    """Where half of a matrix begins, with any labels above it: rows that grow or shrink by a cell, from or to a tip."""
    counts = (grid.cells != "").sum(axis=1)
    steps = np.diff(counts)
    if len(steps) < 2 or abs(steps[-1]) != 1:
        return None
    start = int(np.flatnonzero(steps != steps[-1]).max(initial=-1)) + 1
    above = [row for row in range(start) if counts[row] > 1]
    is_triangle = len(counts) - start > 2 and counts[start:].min() <= 2 and above in ([], [start - 1])
    return [*above, start][0] if is_triangle else None


def _header_above_even_rows(grid: Grid, path: FilePath) -> tuple[list[str] | None, int]:
    rows: list[list[str]] = grid.cells[:_ROWS_SEARCHED].tolist()
    if grid.names and not grid.separator:
        return list(grid.names), 0
    columns = _value_columns(rows)
    if not columns:
        return _header_of_text(grid, rows, path)
    first_record = next((index for index, row in enumerate(rows) if _is_record(row, columns)), len(rows))
    widths = _add_corners(rows, grid.widths[:first_record].tolist(), columns)
    while len(columns) == 1 and first_record > 0 and _is_damaged_record(rows, first_record - 1, columns[0]):
        first_record -= 1
    place = _header_row(rows[:first_record], columns)
    if place is not None:
        header, start = _with_units(rows, place, widths[place])
        _check_widths(grid, start, len(header), "the header", path)
        return header, start
    start = next(index for index, row in enumerate(rows) if not _is_title(row))
    width = int(grid.widths[start])
    _check_widths(grid, start, width, f"line {grid.lines[start]}", path)
    is_named = len(grid.names) == width and not any(map(is_value, grid.names))
    return list(grid.names) if is_named else None, start


def find_end(grid: Grid, path: FilePath) -> int:
    """The row after the last of the data, which a spreadsheet may follow with totals."""
    end = len(grid.lines)
    while end > 1 and _SUMMARY.fullmatch(label := next(filter(None, grid.cells[end - 1]))):
        end -= 1
        message = f"{path}, line {grid.lines[end]}: skipped the row '{label}', as a summary of the others"
        warnings.warn(message, MetaoptWarning, stacklevel=3)
    return end


def _header_of_text(grid: Grid, rows: list[list[str]], path: FilePath) -> tuple[list[str], int]:
    """Where every value is in a form of its own, such as '52 N', the header is the last row above any digit."""
    start = next((index for index, row in enumerate(rows) if _DIGIT.search("".join(row)) and not _is_title(row)), 0)
    if start == 0 or grid.separator == SPACES or _is_title(rows[start - 1]):
        raise InputError("the file holds no rows of numbers", path)
    header = rows[start - 1][: grid.widths[start - 1]]
    _check_widths(grid, start, len(header), "the header", path)
    return header, start


def _value_columns(rows: list[list[str]]) -> list[int]:
    """The columns that mostly hold values, judged by the later rows, which lie below any titles."""
    rows = [row for row in rows if any(map(is_value, row))]
    columns = enumerate(zip(*rows[len(rows) // 2 :], strict=True))
    return [index for index, cells in columns if 2 * sum(map(is_value, cells)) >= sum(map(bool, cells)) > 0]


def _is_record(row: list[str], columns: list[int]) -> bool:
    filled = [cell for cell in row if cell]
    return all(is_value(row[column]) for column in columns) or (len(filled) > 1 and all(map(is_value, filled)))


def _is_damaged_record(rows: list[list[str]], index: int, column: int) -> bool:
    """With one column of values, a bad one would pass for its name. The row's labels then recur below."""
    below = {cell for row in rows[index + 1 :] for cell in row}
    labels = [cell for place, cell in enumerate(rows[index]) if cell and place != column]
    return len(labels) > 1 and any(label in below for label in labels)


def _is_title(row: list[str]) -> bool:
    return sum(map(bool, row)) == 1 and not any(map(is_value, row))


def _header_row(rows: list[list[str]], columns: list[int]) -> int | None:
    """The row that gives the most columns of values a name of their own; the lowest, if several do."""
    names: dict[int, int] = {}
    for index, row in enumerate(rows):
        cells = {row[column] for column in columns} - {""}
        if not any(map(is_value, cells)) and not (index - 1 in names and is_row_of_units(row)):
            names[index] = len(cells)
    best = max(reversed(names), key=names.__getitem__, default=None)
    return best if best is not None and names[best] >= min(2, len(columns)) else None


def _with_units(rows: list[list[str]], place: int, width: int) -> tuple[list[str], int]:
    header = rows[place][:width]
    below = rows[place + 1] if place + 1 < len(rows) else []
    is_labelled_blank = set(below[1:]) <= {"-"} and below[:1] != [""] and not is_row_of_units(below[:1])
    if not is_row_of_units(below) or any(map(is_value, below)) or is_labelled_blank:
        return header, place + 1
    units = [unit.strip("()[]") for unit in below]
    return [
        f"{name} ({unit})" if unit.strip("-") else name for name, unit in zip(header, units, strict=False)
    ], place + 2


def _add_corners(rows: list[list[str]], widths: list[int], columns: list[int]) -> list[int]:
    """Shift the rows that are one cell short to the right, and return the new widths.

    Labels down the side have no cell above them in R's files, nor where spaces part the cells.
    """
    if columns == list(range(1, len(columns) + 1)):
        for index, width in enumerate(widths):
            if width == len(columns) > 1 and rows[index][0]:
                rows[index] = ["", *rows[index][:-1]]
                widths[index] += 1
    return widths


def _check_widths(grid: Grid, start: int, width: int, model: str, path: FilePath) -> None:
    """Refuse a row whose cells may have slipped into the wrong columns."""
    if grid.separator == SPACES:
        uneven = grid.widths[start:] != width
    elif grid.separator:
        uneven = (grid.cells[start:, width:] != "").any(axis=1)
    else:
        return
    for row in np.flatnonzero(uneven)[:1] + start:
        count = grid.widths[row]
        hint = "; put quotes round a cell that holds the separator" if count > width else ""
        raise InputError(f"{count} cells where {model} has {width}{hint}", path, int(grid.lines[row]))
