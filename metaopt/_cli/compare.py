"""`metaopt compare`."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Annotated, Any

import typer

import metaopt
from metaopt._cli import options, study
from metaopt._errors import InputError, unknown


def compare(
    problem_name: options.ProblemName,
    algorithm_names: Annotated[list[str], typer.Option("--algo", metavar="NAME", help="An algorithm; give several.")],
    instances: study.Instances = None,
    problem_settings: options.ProblemSettings = None,
    algorithm_settings: Annotated[
        list[str] | None,
        typer.Option(
            "-a",
            metavar="[ALGO.]KEY=VALUE",
            help="Set a parameter of one algorithm, or of each that has it. Several values, with commas, make a grid.",
        ),
    ] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Runs of each algorithm on each instance.")] = 10,
    seed: study.Seed = 1,
    iterations: options.Iterations = None,
    evaluations: options.Evaluations = None,
    seconds: options.Seconds = None,
    target: options.Target = None,
    best_known: Annotated[
        list[float] | None, typer.Option(metavar="V", help="For gaps: one value for each --instance, in order.")
    ] = None,
    metrics: Annotated[
        list[str] | None, typer.Option("--metric", metavar="NAME", help="Also compare by this; lower is better.")
    ] = None,
    ablation: Annotated[
        bool,
        typer.Option(
            "--ablation", help="Also run each algorithm without its learning, local search and so on, one at a time."
        ),
    ] = False,
    online: options.Online = False,
    memory: options.Memory = None,
    out: study.Out = Path("comparison"),
    recompute: study.Recompute = False,
    workers: study.Workers = None,
    scheduler: study.Scheduler = None,
    plugins: options.Plugins = None,
) -> None:
    """Compare algorithms over many runs, with statistics and a report."""
    options.load_plugins(plugins)
    given = _share_out(options.pairs(algorithm_settings), algorithm_names)
    mode = {"online": online, "memory": memory and _values(memory)}
    planned = metaopt.Study(
        instance_entries(problem_name, instances, problem_settings, best_known),
        [{"algo": name, "parameters": given[name], **mode} for name in algorithm_names],
        runs=runs,
        seed=seed,
        budget=metaopt.Budget(iterations=iterations, evaluations=evaluations, seconds=seconds, target=target),
        metrics=metrics or (),
        ablation=ablation,
    )
    study.conduct(planned, out, workers, scheduler, recompute)


def instance_entries(
    problem: str, instances: list[str] | None, settings: list[str] | None, best_known: list[float] | None = None
) -> list[dict[str, Any]]:
    names = [*instances] if instances else [None]
    if best_known and len(best_known) != len(names):
        raise InputError(f"--best-known needs one value for each instance: {len(names)}, not {len(best_known)}")
    return [
        {"problem": problem, "instance": name, "parameters": options.pairs(settings), "best_known": known}
        for name, known in itertools.zip_longest(names, best_known or ())
    ]


def _values(given: Any) -> Any:
    return [value.strip() for value in given.split(",")] if isinstance(given, str) and "," in given else given


def _share_out(settings: dict[str, Any], names: list[str]) -> dict[str, dict[str, Any]]:
    """Each algorithm's parameters. A setting for one algorithm overrides one for all."""
    for name in names:
        if name not in metaopt.algorithms():
            raise InputError(unknown("algorithm", name, metaopt.algorithms()))
    fields = {name: metaopt.algorithms()[name].model_fields for name in names}
    given: dict[str, dict[str, Any]] = {name: {} for name in names}
    for key in sorted(settings, key=lambda key: "." in key):
        owner, _, parameter = key.rpartition(".")
        if owner and owner not in names:
            raise InputError(f"-a {key}: '{owner}' is not among the algorithms compared: {', '.join(names)}")
        takers = [owner] if owner else [name for name in names if parameter in fields[name]]
        if not takers:
            raise InputError(unknown("parameter", parameter, {field: None for own in fields.values() for field in own}))
        for name in takers:
            given[name][parameter] = _values(settings[key])
    return given
