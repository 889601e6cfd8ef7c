"""The public API is kept for good. A name or an argument may be added here, and none may be taken away."""

import importlib
import importlib.resources
import inspect
from pathlib import Path

import pytest

import metaopt

PINNED = Path(__file__).parents[1] / "fixtures" / "api.txt"
PACKAGES = [
    "metaopt",
    *(f"metaopt_{name}" for name in ("aco", "elevator", "knapsack", "qap", "routing", "scheduling", "tsp")),
]
#: Users are handed these, and never make them.
GIVEN = {"Colony", "Decision", "Evaluation", "Event", "Numbers", "Progress", "Run", "StoredRun", "Table", "Trails"}
GIVEN |= {"Box", "Point"}
GIVEN |= {"TravellingSalesperson"}


def arguments(function):
    """Their names and kinds, and which have defaults."""
    found = inspect.signature(function).parameters.values()
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else ...) for each in found
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...")


def members(cls):
    fields = getattr(cls, "model_fields", getattr(cls, "__dataclass_fields__", ()))
    yield from (name for name in fields if not name.startswith("_"))
    hidden_bases = [base for base in cls.__mro__[1:] if base.__name__ == "Vector"]
    for name, value in [item for each in (*hidden_bases, cls) for item in vars(each).items()]:
        function = getattr(value, "__func__", value)
        if name.startswith(("_", "model_")) and (name != "__init__" or cls.__name__ in GIVEN):
            continue
        yield name + arguments(function) if inspect.isfunction(function) else name


def surface():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            yield path + arguments(value) if inspect.isfunction(value) else path
            if inspect.isclass(value) and value.__module__.startswith("metaopt"):
                yield from (f"{path}.{member}" for member in members(value))
    models = {name: problem.Settings for name, problem in metaopt.problems().items()} | dict(metaopt.algorithms())
    for name, model in models.items():
        if model.__module__.startswith("metaopt") and not model.__module__.startswith("metaopt_plugin"):
            yield f"{name}: {' '.join(model.model_fields)}".strip()


def test_the_public_api_is_the_pinned_one():
    assert sorted(set(surface())) == PINNED.read_text().splitlines()


@pytest.mark.parametrize(
    "package",
    [*PACKAGES, *(f"metaopt_{name}" for name in ("auto", "constructive", "continuous", "ga", "local", "pareto"))],
)
def test_types_are_shipped(package):
    assert importlib.resources.files(package).joinpath("py.typed").is_file()


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted(set(surface()))) + "\n")
