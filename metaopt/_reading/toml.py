"""TOML files, with errors that name the line."""

from __future__ import annotations

import re
import tomllib
from typing import Any

from metaopt._errors import InputError
from metaopt._reading.nesting import DEEPEST, is_too_deep
from metaopt._reading.text import FilePath, read_text

_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_BEFORE_ANY_QUOTE = re.compile(r"""^[^"'\n]+""", re.MULTILINE)
_STRING_OR_COMMENT = re.compile(
    r"""  "{3} (?: [^"\\] | \\. | "(?!"") )*+ "{0,5}  |  '{3} (?: [^'] | '(?!'') )*+ '{0,5}
        | " (?: [^"\\\n] | \\. )*+ "?  |  ' [^'\n]*+ '?  |  \# [^\n]*+  """,
    re.VERBOSE | re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[^.=,\n\[\]{{}}]*+){{{DEEPEST}}}")


def read_toml(path: FilePath) -> dict[str, Any]:
    """The contents of a TOML file in any usual encoding. A syntax error raises InputError."""
    # Text copied from a web page has no-break spaces, which TOML does not take for spaces.
    text = _BEFORE_ANY_QUOTE.sub(lambda start: start[0].replace("\xa0", " "), read_text(path))
    _refuse_long_keys(text, path)
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise InputError("not valid TOML: nested too deeply", path) from None
    except ValueError as error:
        place = _PLACE.search(str(error))
        lines = text.rstrip().split("\n")
        line = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
        cause = _PLACE.sub("", str(error))
        raise InputError(f"not valid TOML: {cause} in {lines[line - 1].strip()[:60]!r}", path, line) from None
    if is_too_deep(document):
        raise InputError("not valid TOML: nested too deeply", path)
    return document


def _refuse_long_keys(text: str, path: FilePath) -> None:
    """tomllib's time and memory grow with the square of a key's parts."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    if key := _LONG_KEY.search(bare):
        raise InputError(f"a key has more than {DEEPEST} parts", path, bare.count("\n", 0, key.start()) + 1)
