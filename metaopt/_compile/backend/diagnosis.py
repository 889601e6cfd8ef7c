"""Cuts one of Numba's long errors down to the user's line and the cause."""

from __future__ import annotations

import linecache
import re
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from metaopt._compile.program import Function, Member
from metaopt._compile.request import Request
from metaopt._errors import InputError

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_PLACE = re.compile(r'File "(.+?)", line (\d+)|\bat (\S.*?) \((\d+)\)|[Rr]aised from (\S.*?)(?::| \()(\d+)')
_NOISE = ("Failed in ", "During: ", "File ", "Pass ")
#: Numba's words for the usual slips, and the user's.
_PLAINER = (
    (r"_spread\((.*), array\(float64", "it returns {0}, where an objective returns one number or a tuple of numbers"),
    (r"setitem\(readonly|Cannot modify readonly", "it writes to an array from outside, which compiled code only reads"),
    (
        r"Untyped global name '(\w+)'.*(?:list|dict|set)",
        "{0} is a list, set or dict from outside: make it a numpy array",
    ),
    (r"Untyped global name '(\w+)'.*(?:DataFrame|Series)", "{0} is a pandas object: take {0}.to_numpy() outside"),
    (r"Untyped global name '(\w+)'.*ndarray", "{0} holds objects or text: convert it with astype(float) outside"),
    (r"Unknown attribute 'add' of type iter", "it has a set comprehension: write set([...])"),
    (r"Resolution failure", "a method has arguments that Numba lacks, or an empty dict is read before it is filled"),
    (r"yield in a closure", "it keeps a generator: write a loop, or a list comprehension"),
    (r"Untyped global name '(\w+)'", "compiled code cannot use {0}"),
    (r"Cannot resolve setattr: \(Module.*\)\.(\w+)", "it assigns to {0}, and compiled code only reads a plain object"),
)
_NOT_THE_USERS = (Path(__file__).parents[2], Path(sysconfig.get_path("purelib")) / "numba")


def explain(error: Exception, request: Request) -> InputError:
    """A short error for code that does not compile."""
    text = _COLOUR.sub("", Exception.__str__(error))
    lines = [line.strip() for line in text.splitlines()]
    cause = next((line for line in lines if line and not line.startswith(_NOISE)), type(error).__name__)
    if cause.startswith("No implementation of function"):
        call = next((line for line in lines if line.startswith(">>>")), "")
        cause = f"there is no compiled form of {call.removeprefix('>>> ')}"
    cause = re.sub(r"_[0-9a-f]{24}\b| from '.*'(?=>)| Raised from .*", "", cause)[:300].rstrip(".:")
    cause = next(
        (plain.format(*found.groups()) for form, plain in _PLAINER if (found := re.search(form, cause))), cause
    )
    advice = "Rewrite it with numbers, numpy arrays and loops, or remove @compiled to run it as Python."
    for file, line in _places(text):
        source = linecache.getline(file, line).strip()
        return InputError(f"cannot compile {f'`{source}`' if source else 'this line'}: {cause}. {advice}", file, line)
    # No line of the user's is at fault, so the call to the user's function is.
    members = (member for program, _ in request.programs.values() for member in program.members.values())
    for code in (function.code for member in members for function in _users_functions(member) if request.strict):
        advice = "Check its arguments, and what it returns."
        return InputError(f"cannot compile {code.co_name}: {cause}. {advice}", code.co_filename, code.co_firstlineno)
    return InputError(f"cannot compile {request.title}: {cause}. {advice}")


def _users_functions(node: Any) -> Iterator[Function]:
    """The user's function that a member stands for, behind any partial."""
    node = node.function if isinstance(node, Member) else node
    if isinstance(node, Function):
        yield from [node] if node.checked else _users_functions(node.globals.get("_function"))


def _places(text: str) -> list[tuple[str, int]]:
    """The user's lines that the error names, the innermost first."""
    places = [[part for part in match if part] for match in _PLACE.findall(text)]
    return [
        (file, int(line))
        for file, line in places
        if int(line) > 0
        and not any(Path(file).resolve().is_relative_to(folder) for folder in _NOT_THE_USERS)
        and "numba" not in Path(file).parts
    ]
