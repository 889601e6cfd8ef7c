"""A VRPLIB file as its keywords and sections, each with its line."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from metaopt import InputError, read_text

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z_]+)(?:\s*[:=]|\s|$)\s*(.*)")
_SOLOMON = re.compile(r"^\s*CUST\s+NO\b", re.MULTILINE | re.IGNORECASE)
_COMMENT = re.compile(r"(?:^|\s)(?:#|//).*")


@dataclass
class Entry:
    """A keyword and its `text`, or a section and its `rows` of numbers, by line."""

    line: int
    text: str
    rows: dict[int, list[float]] = field(default_factory=dict)


def read_entries(path: Path) -> dict[str, Entry]:
    content = read_text(path)
    if found := _SOLOMON.search(content):
        line = content.count("\n", 0, found.end()) + 1
        raise InputError("this is a Solomon file, with time windows, which cvrp would ignore", path, line)
    entries: dict[str, Entry] = {}
    section = None
    for line, written in enumerate(content.split("\n"), start=1):
        if not (text := _COMMENT.sub("", written).strip()):
            continue
        if (keyword := _KEYWORD.fullmatch(text)) is None:
            if section is None:
                raise InputError(f"expected a keyword such as CAPACITY, or a section, not {text!r:.40}", path, line)
            section.rows[line] = [number(word, path, line) for word in text.split()]
            continue
        name = keyword[1].upper()
        if name == "EOF":
            _refuse_more(content, line, path)
            break
        if name in entries and name != "COMMENT":
            raise InputError(f"{name} was given on line {entries[name].line} already", path, line)
        entries[name] = Entry(line, keyword[2].strip("\"' \t"))
        section = entries[name] if name.endswith("_SECTION") else None
        if section is not None and section.text:
            section.rows[line] = [number(word, path, line) for word in section.text.split()]
    return entries


def _refuse_more(content: str, end: int, path: Path) -> None:
    for line, text in enumerate(content.split("\n")[end:], start=end + 1):
        if "_SECTION" in text.upper():
            raise InputError(f"a section follows the EOF of line {end}; a file holds one instance", path, line)


def number(word: str, path: Path, line: int) -> float:
    try:
        value = float(word.replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        advice = "; write decimals with a point, and part numbers with spaces" * ("," in word)
        raise InputError(f"{word!r:.40} is not a number{advice}", path, line)
    return value
