"""All that one routine's machine code depends on, and the key that it is filed under."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from typing import Any

from metaopt._compile.program import Program, program_of
from metaopt._compile.struct import Field, Layout, Struct

#: Every routine's machine code takes this many addresses: its owner's, then its arguments'.
ADDRESSES = 4


@dataclass(frozen=True, eq=False)
class Shape:
    """A Struct as the compiler sees it. It holds neither the class nor its data, so the compiler keeps none alive."""

    name: str
    key: str
    members: dict[str, Any]
    fields: dict[str, Field]
    parts: dict[str, Shape]
    #: The attributes that its class defines as well.
    shadowed: frozenset[str]
    #: What the names of its data begin with.
    prefix: str
    #: A Routine; and one whose failures go to Python.
    is_routine: bool
    recovers: bool
    #: Whether every index in its own methods is checked, and whether a user's arithmetic is.
    bounded: bool
    strict: bool


class Request:
    """One method, for an owner and arguments with these layouts. `strict` asks for checks on a user's arithmetic."""

    def __init__(self, method: str, layouts: list[Layout], strict: bool, once: bool, freeze: bool = False) -> None:
        self.method, self.layouts, self.strict, self.once, self.freeze = method, layouts, strict, once, freeze
        self.title = f"{layouts[0].cls.__name__.lstrip('_')}.{method}"
        #: The arrays and numbers to hand over, by the names that the machine code has for them.
        self.data: dict[str, Any] = {}
        self.programs: dict[type[Struct], tuple[Program, str]] = {}
        self._shapes: dict[int, tuple[Shape, bool]] = {}
        self.shapes = [self._shape(layout)[0] for layout in layouts]
        self.key = _hash(method, str(once), *(shape.key for shape in self.shapes))
        self.cacheable = all(program.cacheable for program, _ in self.programs.values())

    def frozen(self) -> Request | None:
        """The same with numbers from outside as constants, which Numba needs in places; None if there are none."""
        if all(hasattr(value, "flags") and value.ndim for value in self.data.values()):
            return None
        return Request(self.method, self.layouts, self.strict, self.once, freeze=True)

    def _program(self, cls: type[Struct]) -> tuple[Program, str]:
        if cls not in self.programs:
            program = program_of(cls, self.freeze)
            namesakes = sum(other.digest == program.digest for other, _ in self.programs.values())
            prefix = f"metaopt.data.{program.digest}.{namesakes}."
            self.programs[cls] = program, prefix
            self.data |= {f"{prefix}{index}": value for index, value in enumerate(program.data)}
        return self.programs[cls]

    def _shape(self, layout: Layout) -> tuple[Shape, bool]:
        """The shape, and whether a user's code is in it."""
        if id(layout) not in self._shapes:
            cls, fields = layout
            program, prefix = self._program(cls)
            inner = {name: self._shape(kind) for name, kind, _ in fields if isinstance(kind, Layout)}
            parts = {name: shape for name, (shape, _) in inner.items()}
            checked = program.checked or any(checked for _, checked in inner.values())
            strict = self.strict and checked
            shadowed = [field.name for field in fields if hasattr(cls, field.name)]
            places = (f"{name}:{parts[name].key if name in parts else kind}" for name, kind, _ in fields)
            shape = Shape(
                name=cls.__name__,
                key=_hash(prefix, str(strict), *places, *shadowed),
                members=program.members,
                fields={f.name: f._replace(kind=int) if f.name in parts else f for f in fields},
                parts=parts,
                shadowed=frozenset(shadowed),
                prefix=prefix,
                is_routine=cls._callable,
                recovers=cls._recovers_in_python,
                bounded=cls._constant,
                strict=strict,
            )
            self._shapes[id(layout)] = shape, checked
        return self._shapes[id(layout)]


def _hash(*words: str) -> str:
    return hashlib.sha256(" ".join(words).encode()).hexdigest()[:24]
