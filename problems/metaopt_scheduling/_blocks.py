"""A shop file as blocks of numbers, one for each instance."""

from __future__ import annotations

import math
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from metaopt import Floats, InputError, MetaoptWarning, read_text

_COMMENT = re.compile(r"(?:^|\s)(?:#|//).*")
#: What Taillard's files say inside an instance. Any other text ends one.
_LABEL = re.compile(r"\s*(processing\s+times|times|machines)[\s:,;]*", re.IGNORECASE)
#: Jobs and machines; then Taillard's seeds and bounds.
_LONGEST_HEADING = 6


@dataclass
class Block:
    """The line with the counts of jobs and machines, and the rows that follow, by their lines."""

    path: Path
    line: int
    heading: list[float]
    rows: dict[int, list[float]] = field(default_factory=dict)

    def counts(self) -> tuple[int, int]:
        counts = self.heading[:2]
        if not (2 <= len(self.heading) <= _LONGEST_HEADING and all(n >= 1 and n.is_integer() for n in counts)):
            raise InputError("an instance must begin with its counts of jobs and machines", self.path, self.line)
        return int(counts[0]), int(counts[1])

    def table(self, height: int, width: int, layout: str) -> Floats:
        """The rows, which must be of this shape."""
        for index, (line, row) in enumerate(self.rows.items()):
            if index == height:
                raise InputError(f"one row too many: line {self.line} asks for {height}, {layout}", self.path, line)
            if len(row) != width:
                cause = f"the row has {len(row)} numbers, and line {self.line} asks for {width}, {layout}"
                raise InputError(cause, self.path, line)
            if min(row) < 0:
                raise InputError(f"{min(row):.15g} is negative", self.path, line)
        if len(self.rows) < height:
            raise InputError(f"{height} rows are needed, {layout}, and {len(self.rows)} follow", self.path, self.line)
        return np.array(list(self.rows.values()))


def read_block(path: Path, index: int | None) -> Block:
    blocks = _blocks(path)
    if not blocks:
        raise InputError("the file holds no line of numbers", path)
    if (index or 1) > len(blocks):
        raise InputError(f"index={index}, and the file's last instance is number {len(blocks)}", path)
    if index is None and len(blocks) > 1 and _is_instance(blocks[1]):
        message = f"{path} holds {len(blocks)} instances, and the first is used; choose one with index=N"
        warnings.warn(message, MetaoptWarning, stacklevel=2)
    return blocks[(index or 1) - 1]


def _is_instance(block: Block) -> bool:
    """False for the rest of one that a stray word has cut in two."""
    return bool(block.rows) and len(block.heading) <= _LONGEST_HEADING


def _blocks(path: Path) -> list[Block]:
    blocks: list[Block] = []
    is_open = False
    for line, written in enumerate(read_text(path).split("\n"), start=1):
        words = re.findall(r"[^\s,;\"]+", text := _COMMENT.sub("", written))
        if not words or _LABEL.fullmatch(text):
            continue
        row = [_number(word) for word in words]
        strays = [word for word, value in zip(words, row, strict=True) if not math.isfinite(value)]
        is_text = not math.isfinite(row[0]) and (not is_open or len(words) <= 2)
        if strays and 2 * len(strays) <= len(words) and not is_text:
            raise InputError(f"{strays[0]!r:.40} is not a number", path, line)
        if strays:
            is_open = False
        elif is_open:
            blocks[-1].rows[line] = row
        else:
            blocks.append(Block(path, line, row))
            is_open = True
    return blocks


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan
