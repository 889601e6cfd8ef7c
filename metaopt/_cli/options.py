"""The options that several commands share."""

from __future__ import annotations

import contextlib
import json
from pathlib import Path
from typing import Annotated, Any

import typer

import metaopt
from metaopt._errors import InputError

_BUDGET = "Budget (the first limit reached stops the run)"

ProblemName = Annotated[str, typer.Option("--problem", metavar="NAME", help="A problem; `metaopt list` shows them.")]
AlgorithmName = Annotated[str, typer.Option("--algo", metavar="NAME", help="An algorithm.")]
Instance = Annotated[
    str | None, typer.Option("--instance", metavar="NAME|FILE", help="A built-in instance, or a file.")
]
ProblemSettings = Annotated[
    list[str] | None, typer.Option("-p", metavar="KEY=VALUE", help="Set a problem's parameter.")
]
AlgorithmSettings = Annotated[
    list[str] | None, typer.Option("-a", metavar="KEY=VALUE", help="Set an algorithm's parameter.")
]
Plugins = Annotated[
    list[Path] | None, typer.Option("--plugin", metavar="FILE.py", help="Load a plugin without installing it.")
]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="Without one, a seed is drawn and shown.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]

Iterations = Annotated[
    int | None, typer.Option("--iterations", metavar="N", help="Steps of the algorithm.", rich_help_panel=_BUDGET)
]
Evaluations = Annotated[
    int | None, typer.Option("--evaluations", metavar="N", help="Evaluations, exactly.", rich_help_panel=_BUDGET)
]
Seconds = Annotated[
    float | None,
    typer.Option("--seconds", metavar="S", help="Seconds, without reading and compiling.", rich_help_panel=_BUDGET),
]
Target = Annotated[
    float | None,
    typer.Option("--target", metavar="V", help="An objective that is good enough.", rich_help_panel=_BUDGET),
]

StallSeconds = Annotated[
    float | None,
    typer.Option("--stall-seconds", metavar="S", help="Seconds in a row with no gain.", rich_help_panel=_BUDGET),
]
StallEvaluations = Annotated[
    int | None,
    typer.Option("--stall-evaluations", metavar="N", help="Evaluations with no gain.", rich_help_panel=_BUDGET),
]
StallIterations = Annotated[
    int | None,
    typer.Option("--stall-iterations", metavar="N", help="Iterations with no gain.", rich_help_panel=_BUDGET),
]

Online = Annotated[
    bool,
    typer.Option("--online", help="See only the past, and re-plan at each event. The budget is then per decision."),
]
Memory = Annotated[
    str | None,
    typer.Option(
        "--memory", metavar="restart|keep|smooth", help="What an online search carries from one decision to the next."
    ),
]


def pairs(texts: list[str] | None) -> dict[str, Any]:
    """KEY=VALUE options as a dict. The parameter's own type converts each value; a list or table may be JSON."""
    found: dict[str, Any] = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals or not key.strip():
            raise InputError(f"'{text}' should have the form KEY=VALUE")
        found[key.strip()] = value.strip()
        if value.lstrip().startswith(("[", "{")):
            with contextlib.suppress(ValueError, RecursionError):
                found[key.strip()] = json.loads(value)
    return found


def load_plugins(paths: list[Path] | None) -> None:
    for path in paths or ():
        metaopt.load_plugin(path)
