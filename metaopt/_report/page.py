"""The report as one HTML page that needs no other file."""

from __future__ import annotations

import base64
import math
from collections.abc import Sequence

import jinja2

from metaopt._report import wording
from metaopt._report.analysis import Analysis
from metaopt._report.sections import Section
from metaopt._study.design import Design


def as_page(analysis: Analysis, verdict: str, caveats: Sequence[str], sections: Sequence[Section]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: wording.printable(value) if type(value) is str else value,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment.get_template("report.html").render(
        analysis=analysis, outline=outline(analysis.design), verdict=verdict, caveats=caveats, sections=sections
    )


def outline(design: Design) -> str:
    """The study in a sentence."""
    budgets = dict.fromkeys(
        " or ".join(
            f"a target of {wording.number(limit)}" if name == "target" else f"{wording.number(limit)} {name}"
            for name, limit in design.budget_of(algorithm).model_dump(exclude_none=True).items()
        )
        + (" a run" if algorithm.memory is None else " a decision")
        for algorithm in design.algorithms
    )
    sizes = {"instance": len(design.instances), "algorithm": len(design.algorithms), "run": design.runs}
    shape = " × ".join(wording.count(size, noun) for noun, size in sizes.items())
    if ablated := design.size - math.prod(sizes.values()):
        shape += f", and {wording.count(ablated, 'run')} for the ablation"
    return f"{shape}; {', or '.join(budgets)}; seed {design.seed}."
