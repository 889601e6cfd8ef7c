"""Gets the machine code for requests: from memory, from the cache on disk, or from the compiler."""

from __future__ import annotations

import os
from collections.abc import Sequence

from metaopt._compile import cache
from metaopt._compile.clock import off_the_clock
from metaopt._compile.loader import MachineCode, Native
from metaopt._compile.request import Request
from metaopt._errors import InputError

_codes: dict[str, MachineCode] = {}
#: Code that has no data is loaded once.
_loaded: dict[str, Native] = {}


def supply(requests: Sequence[Request]) -> list[Native]:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        raise InputError("NUMBA_DISABLE_JIT is set; to debug a part, remove its @compiled instead")
    with off_the_clock():
        found = [_find(request) for request in requests]
        missing = {request.key: request for request, known in zip(requests, found, strict=True) if known is None}
        if missing:
            from metaopt._compile.backend.parallel import build_all

            build_all(list(missing.values()), _keep)
            cache.trim()
        return [_load(known or _find(request) or request) for request, known in zip(requests, found, strict=True)]


def _find(request: Request | None) -> Request | None:
    """The form of the request for which there is code."""
    if request is None or request.key in _codes:
        return request
    if request.cacheable and (code := cache.read(request.key)) is not None:
        _codes[request.key] = code
        return request
    return None if request.freeze else _find(request.frozen())


def _keep(request: Request, code: MachineCode) -> None:
    _codes[request.key] = code
    if request.cacheable and code.portable:
        cache.write(request.key, code)


def _load(request: Request) -> Native:
    code = _codes[request.key]
    if code.data:
        return Native(code, request.data)
    if request.key not in _loaded:
        _loaded[request.key] = Native(code, {})
    return _loaded[request.key]
