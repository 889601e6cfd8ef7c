"""A limit on the depth of parsed documents, which whatever copies or prints them would recurse through."""

from __future__ import annotations

DEEPEST = 100


def is_too_deep(document: object) -> bool:
    level = [document]
    for _ in range(DEEPEST + 1):
        level = [
            member
            for value in level
            if isinstance(value, dict | list)
            for member in (value.values() if isinstance(value, dict) else value)
        ]
    return bool(level)
