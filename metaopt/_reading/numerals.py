"""Numbers as people write them: decimal commas, thousands marks, typographic signs."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from metaopt._reading.cells import NO_SAVED_VALUE, UNCALCULATED, CellError, Cells, quoted

_PLAIN_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "－": "-", "．": ".", "∞": "inf", "\xa0": " ", "\u2009": " ", "\u202f": " "}
)
# One mark before exactly three digits may be either a decimal or a thousands mark.
_DOUBTFUL = re.compile(r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}")


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|\d*)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?(?:e[-+]?\d+)?|inf|infinity)", re.IGNORECASE)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def parse_numbers(
    cells: Cells, elsewhere: Callable[[], str | None] = lambda: None, *, semicolons: bool = False
) -> NDArray[np.float64]:
    """Cells as numbers, which may be infinite. Anything else raises CellError.

    Where the cells do not show their decimal mark, `elsewhere` is asked for that of the rest of the file.
    Failing that, `semicolons` says that the file is of the kind that decimal commas come in.
    """
    mark = shown_mark(cells) or _likely_mark(cells, elsewhere, semicolons)
    values = _parse_plain(cells, mark)
    if values is None:
        values = np.array([_parse(cell, mark) for cell in cells.tolist()], dtype=np.float64)
    for index in np.flatnonzero(np.isnan(values))[:1]:
        raise CellError(int(index), _fault(cells[index], mark))
    return values


def shown_mark(cells: Cells) -> str | None:
    """The decimal mark of the first cell that is a number under one mark only."""
    for cell in cells[_has(cells, ".") | _has(cells, ",")]:
        marks = [mark for mark in ".," if not math.isnan(_parse(cell, mark))]
        if len(marks) == 1:
            return marks[0]
    return None


def spell(number: str) -> str:
    """A number from JSON or a workbook, written so that its point cannot pass for a thousands mark."""
    return number + "0" if _DOUBTFUL.fullmatch(number) else number


def _has(cells: Cells, mark: str) -> NDArray[np.bool_]:
    return np.strings.find(cells, mark) >= 0


def _likely_mark(cells: Cells, elsewhere: Callable[[], str | None], semicolons: bool) -> str:
    marked = _has(cells, ".") | _has(cells, ",")
    index = next((int(index) for index in np.flatnonzero(marked) if _DOUBTFUL.fullmatch(cells[index])), None)
    if index is None:
        return "."
    if shown := elsewhere():
        return shown
    cell = cells[index]
    mark = cell[-4]
    # Thousands marks leave small numbers bare, whereas a fixed three decimals mark every one.
    if marked.all() if semicolons else mark == ".":
        return str(mark)
    whole, decimal = cell.replace(mark, ""), cell.replace(mark, ".")
    raise CellError(index, f"{quoted(cell)} could be {whole} or {decimal}; write {whole} or {cell}0")


def _parse_plain(cells: Cells, mark: str) -> NDArray[np.float64] | None:
    """All the cells at once, if none needs more than its decimal mark changed."""
    if _has(cells, "_").any() or (mark == "," and _has(cells, ".").any()):
        return None
    try:
        with np.errstate(over="ignore"):
            return (cells if mark == "." else np.strings.replace(cells, ",", ".")).astype(np.float64)
    except ValueError:
        return None


def _parse(cell: str, mark: str) -> float:
    text = cell.translate(_PLAIN_SIGNS)
    try:
        return float(text.translate(_TO_PYTHON[mark])) if _GRAMMARS[mark].fullmatch(text) else math.nan
    except ValueError:
        return math.nan


def _fault(cell: str, mark: str) -> str:
    if not cell:
        return "the cell is empty"
    if cell == UNCALCULATED:
        return NO_SAVED_VALUE
    if math.isnan(_parse(cell, "," if mark == "." else ".")):
        return f"{quoted(cell)} is not a number"
    return f"{quoted(cell)} does not fit the other numbers, whose decimal mark is '{mark}'"
