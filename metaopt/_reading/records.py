"""Tables in JSON: a list of objects or of lists, an object that holds one, or one record a line."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from metaopt._errors import InputError
from metaopt._reading.cells import quoted
from metaopt._reading.delimited import COMMENT
from metaopt._reading.grid import Grid, Row, gather
from metaopt._reading.numerals import spell
from metaopt._reading.text import FilePath

_OPENING = re.compile(r'\s*(?:\[\s*[\[{\]]|\{\s*["}])')
_BETWEEN_VALUES = re.compile(r"[\s,:]*")
_COLUMNS = re.compile(r'(?<!\\)"(?:columns|headers?|fields)"\s*:\s*(?=\[)')
_LIST_OF_RECORDS = re.compile(r"\[\s*[\[{]")
# Numbers stay text, so that they take the same road as those of a CSV file.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=spell, parse_constant=str)


def is_json(text: str, path: FilePath) -> bool:
    return Path(path).suffix.lower() in (".json", ".jsonl") or _OPENING.match(text) is not None


def read_records(text: str, path: FilePath) -> Grid:
    text = (COMMENT.sub("", text) if "//" in text else text).rstrip()
    keys: dict[str, None] = {}
    try:
        grid = gather(_rows(text, _find_records(text, path), keys, path), path)
        keys = keys or dict.fromkeys(_listed_columns(text, grid.cells.shape[1]))
        return replace(grid, names=tuple(key.encode().decode().strip() for key in keys))
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg} at column {error.colno}", path, error.lineno) from None
    except RecursionError:
        raise InputError("not valid JSON: nested too deeply", path) from None
    except UnicodeError:
        raise InputError("not valid JSON: a string holds half of a surrogate pair", path) from None


def _listed_columns(text: str, count: int) -> list[str]:
    """The names that an object gives beside its rows, as pandas' orient="split" does."""
    found = _COLUMNS.search(text) if text.lstrip().startswith("{") else None
    names = _DECODER.raw_decode(text, found.end())[0] if found else []
    return names if all(isinstance(name, str) for name in names) and len(set(names)) == len(names) == count else []


def _find_records(text: str, path: FilePath) -> int:
    """Where the first record begins."""
    start = len(text) - len(text.lstrip())
    # This pass only checks the syntax, so it lets go of every object at once.
    _, end = json.JSONDecoder(object_pairs_hook=len, parse_int=len).raw_decode(text, start)
    if text[end:].lstrip()[:1] == text[start] and "\n" not in text[start:end]:
        return start
    if end < len(text):
        raise json.JSONDecodeError("Extra data", text, end)
    if text[start] == "[":
        return start + 1
    members = list(_values(text, start + 1)) if text[start] == "{" else []
    pairs = zip(members[::2], members[1::2], strict=True)
    lists = {key: place for (_, key), (place, _) in pairs if _LIST_OF_RECORDS.match(text, place)}
    if len(lists) != 1:
        found = f"several: {', '.join(map(quoted, lists))}" if lists else "none"
        raise InputError(f"expected one list of objects or of lists, and found {found}", path)
    return lists.popitem()[1] + 1


def _values(text: str, place: int) -> Iterator[tuple[int, Any]]:
    """The values from here to the closing bracket, with their places, which json.loads does not tell."""
    while True:
        gap = _BETWEEN_VALUES.match(text, place)
        start = gap.end() if gap else place
        if text[start : start + 1] in ("", "]", "}"):
            return
        value, place = _DECODER.raw_decode(text, start)
        yield start, value


def _rows(text: str, start: int, keys: dict[str, None], path: FilePath) -> Iterator[Row]:
    """The records as rows. `keys` gains the name of each column as it turns up."""
    line, counted, kind = 1, 0, None
    for place, record in _values(text, start):
        line, counted = line + text.count("\n", counted, place), place
        kind = kind or type(record)
        if kind not in (dict, list) or type(record) is not kind:
            found = quoted(text[place : place + 50])
            raise InputError(f"every row must be an object, or every row a list; found {found}", path, line)
        if isinstance(record, dict):
            if record.keys() != keys.keys():
                keys.update(dict.fromkeys(record))
            record = map(record.get, keys)
        row = [cell if type(cell) is str else "" if cell is None else json.dumps(cell) for cell in record]
        if not any(row):
            raise InputError("a row holds no values", path, line)
        yield line, row
