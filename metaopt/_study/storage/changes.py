"""Telling the user what they have changed since a study last ran."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

from metaopt._errors import MetaoptWarning
from metaopt._study.design import Configuration, Design, Instance


def warn_of_changes(before: Design | None, now: Design) -> None:
    for change in _changes(before, now) if before else ():
        message = f"{change} since this study last ran; the earlier runs stay in the store, but are left out"
        warnings.warn(message, MetaoptWarning, stacklevel=3)


def _changes(before: Design, now: Design) -> Iterator[str]:
    for name in ("seed", "budget"):
        if getattr(before, name) != getattr(now, name):
            yield f"the {name} has changed"
    earlier: list[Instance | Configuration] = [*before.instances, *before.algorithms]
    current: list[Instance | Configuration] = [*now.instances, *now.algorithms]
    for part in current:
        hashes = {old.hash for old in earlier if old.label == part.label or old.identity() == part.identity()}
        if hashes and part.hash not in hashes:
            what = "data or code of instance" if isinstance(part, Instance) else "code or a parameter of algorithm"
            yield f"the {what} '{part.label}' has changed"
