"""The numbers of a free-form file, in the order in which they stand."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metaopt._errors import InputError, MetaoptWarning
from metaopt._reading.cells import CellError, as_cells, is_value, quoted
from metaopt._reading.delimited import COMMENT
from metaopt._reading.numerals import parse_numbers
from metaopt._reading.text import FilePath, decode, read_bytes
from metaopt._reading.workbook import is_workbook, read_workbook

_PUNCTUATION = re.compile(r"""[;|()\[\]{}"→]|->|(?<!\d)'|'(?!\d)""")
_CLOSING_COMMENT = re.compile(r"(?<=[ \t])//.*")
_THOUSANDS_SPACE = re.compile(r"(?<=\d)[\u2009\u202f](?=\d{3}\b)")
_LIST_COMMA = re.compile(r"(?<!\d),|,(?!\d)|,[\d.]+,")
_COMMA_BESIDE_SPACE = re.compile(r"\d,[\d.]+[ \t]+\S|\S[ \t]+-?[\d.]+,\d")
_DAMAGED_NUMBER = re.compile(r"[-+−.]?\d|#[A-Z]|(?:n/?a|nan|null|none|inf)$", re.IGNORECASE)
_LABEL = re.compile(r"\A\s*(?!nan|inf)[^\W\d]{2}[^\d:=,]*(?:[:=,]|\s)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Numbers:
    """What `read_numbers` gives."""

    values: NDArray[np.float64]
    """Every number in the file; all are finite."""
    lines: NDArray[np.int64]
    """The line, from 1, on which each stands."""


def read_numbers(path: FilePath) -> Numbers:
    """The numbers in a text file or workbook, parted by spaces, commas, semicolons, brackets or lines.

    Comments and titles above the first number are passed over. Any other word raises InputError.
    """
    lines = _PUNCTUATION.sub(" ", _THOUSANDS_SPACE.sub("", _content(path))).split("\n")
    start = next((index for index, line in enumerate(lines) if not _is_title(line)), len(lines))
    body = "\n".join(lines[start:]).rstrip()
    if "\n" not in body:  # The only line of numbers may have a label, as in "best tour: 3 1 2".
        body = _LABEL.sub("", body)
    if "," in body and not _has_decimal_commas(body):
        body = body.replace(",", " ")
    counts = [len(line.split()) for line in body.split("\n")]
    places = np.repeat(np.arange(len(counts), dtype=np.int64) + start + 1, counts)
    if not len(places):
        raise InputError("the file holds no numbers", path)
    cells = as_cells(body.split())
    try:
        values = parse_numbers(cells)
    except CellError as fault:
        raise InputError(fault.cause, path, int(places[fault.index])) from None
    for index in np.flatnonzero(np.isinf(values))[:1]:
        raise InputError(f"{quoted(cells[index])} is not a finite number", path, int(places[index]))
    _warn_of_numbers_in(lines[:start], path)
    return Numbers(values, places)


def _content(path: FilePath) -> str:
    data = read_bytes(path)
    if not is_workbook(data):
        return _CLOSING_COMMENT.sub("", COMMENT.sub("", decode(data, path)))
    grid = read_workbook(data, path)
    rows = dict(zip(grid.lines.tolist(), grid.cells.tolist(), strict=True))
    return "\n".join(" ".join(rows.get(line, ())).replace("\n", " ") for line in range(1, max(rows) + 1))


def _is_title(line: str) -> bool:
    """A title begins with a word, and is not a list of numbers with one word in front."""
    words = line.replace(",", " ").split()
    numbers = sum(map(is_value, words))
    return not words or (not _DAMAGED_NUMBER.match(words[0]) and numbers <= max(1, len(words) - numbers))


def _warn_of_numbers_in(titles: list[str], path: FilePath) -> None:
    for line, title in enumerate(titles, start=1):
        if any(map(is_value, title.replace(",", " ").split())):
            message = f"{path}, line {line}: skipped {quoted(title.strip())} as a title"
            warnings.warn(message, MetaoptWarning, stacklevel=3)


def _has_decimal_commas(text: str) -> bool:
    """Commas part the numbers, unless each stands alone inside one and something else does the parting."""
    return not _LIST_COMMA.search(text) and _COMMA_BESIDE_SPACE.search(text) is not None
