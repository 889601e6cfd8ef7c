"""The problems and algorithms that plugins offer, by name."""

from __future__ import annotations

import functools
import os
import threading
import warnings
from collections.abc import Mapping
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import pluggy

from metaopt._core.algorithm import Algorithm
from metaopt._core.problem import Problem
from metaopt._errors import InputError, MetaoptWarning, unknown
from metaopt._plugins import hooks
from metaopt._plugins.files import import_file, offered_by


class _Registry:
    def __init__(self) -> None:
        self._problems: dict[str, type[Problem]] = {}
        self._algorithms: dict[str, type[Algorithm]] = {}
        self.files: dict[Path, list[type[Problem] | type[Algorithm]]] = {}
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(hooks)
        # This distribution's own plugins go first, so that no other can take their names.
        points = entry_points(group=hooks.PROJECT)
        dists = {
            point.dist: point.dist.name for point in {id(each.dist): each for each in points}.values() if point.dist
        }
        self._unloaded = sorted(points, key=lambda point: point.dist is None or dists[point.dist] != hooks.PROJECT)
        self._loading = threading.RLock()
        if set(dists.values()) != {hooks.PROJECT}:  # a fault in another's is told whatever the command
            self.load_until(None)

    def load_until(self, name: str | None) -> None:
        """Importing plugins is a good part of a short run, so it stops at the one that has this name."""
        with self._loading:
            while self._unloaded and name not in self._problems and name not in self._algorithms:
                point = self._unloaded.pop(0)
                try:
                    self.add_all(self.hooked(point.load()), point.name)
                except (Exception, SystemExit) as error:
                    _warn(f"plugin '{point.name}' ({point.value}) failed to load: {type(error).__name__}: {error}")

    @property
    def problems(self) -> dict[str, type[Problem]]:
        self.load_until(None)
        return self._problems

    @problems.setter
    def problems(self, classes: dict[str, type[Problem]]) -> None:
        self._problems = classes

    @property
    def algorithms(self) -> dict[str, type[Algorithm]]:
        self.load_until(None)
        return self._algorithms

    @algorithms.setter
    def algorithms(self, classes: dict[str, type[Algorithm]]) -> None:
        self._algorithms = classes

    def hooked(self, plugin: object) -> list[Any]:
        """What one plugin's hooks return. Each is called by itself, so that one fault stays in one plugin."""
        self._manager.register(plugin, name=str(id(plugin)))
        callers = self._manager.get_hookcallers(plugin) or []
        own = (impl for caller in callers for impl in caller.get_hookimpls() if impl.plugin is plugin)
        return [cls for impl in own for cls in impl.function() or ()]  # type: ignore[attr-defined]

    def add_all(self, classes: list[Any], plugin: str) -> None:
        for cls in classes:
            if not (isinstance(cls, type) and issubclass(cls, Problem | Algorithm) and hasattr(cls, "name")):
                _warn(f"plugin '{plugin}' offers {cls!r}, which is not a named Problem or Algorithm class")
            elif cls.name in self._problems or cls.name in self._algorithms:
                _warn(f"plugin '{plugin}' offers '{cls.name}', but that name is taken, so it is left out")
            elif issubclass(cls, Problem):
                self._problems[cls.name] = cls
            else:
                self._algorithms[cls.name] = cls

    def add_file(self, path: Path) -> None:
        module = import_file(path)
        try:
            classes = self.hooked(module) or offered_by(module)
        except Exception as error:
            raise InputError(f"the plugin failed to load: {type(error).__name__}: {error}", path) from error
        if not classes:
            raise InputError("this file defines no Problem or Algorithm that has a `name`", path)
        earlier = self.files.get(path.resolve(), [])
        self.problems = {name: cls for name, cls in self.problems.items() if cls not in earlier}
        self.algorithms = {name: cls for name, cls in self.algorithms.items() if cls not in earlier}
        self.files[path.resolve()] = classes
        self.add_all(classes, str(path))


def _warn(message: str) -> None:
    warnings.warn(message, MetaoptWarning, stacklevel=2)


@functools.cache
def registry() -> _Registry:
    return _Registry()


def problems() -> Mapping[str, type[Problem]]:
    """Every registered problem, by name.

    >>> import metaopt
    >>> "cvrp" in metaopt.problems()
    True
    """
    return dict(sorted(registry().problems.items()))


def algorithms() -> Mapping[str, type[Algorithm]]:
    """Every registered algorithm, by name.

    >>> import metaopt
    >>> "lns" in metaopt.algorithms()
    True
    """
    return dict(sorted(registry().algorithms.items()))


def load_plugin(path: str | os.PathLike[str]) -> None:
    """Register the problems and algorithms of a Python file. Loading it again replaces them."""
    registry().add_file(Path(path))


def load_problem(name: str, instance: str | os.PathLike[str] | None = None, /, **settings: Any) -> Problem:
    """A registered problem, with a built-in instance or a file, and the settings that `-p` would give.

    >>> import metaopt
    >>> metaopt.load_problem("tsp", cities=30).space.size
    30
    """
    registry().load_until(name)
    if (cls := registry()._problems.get(name)) is None:
        raise InputError(unknown("problem", name, problems()))
    checked = cls.Settings(**settings)
    if not isinstance(instance, str | os.PathLike | None):
        advice = f"for data in memory, see help({cls.__module__.partition('.')[0]}.{cls.__name__})"
        raise InputError(f"an instance is a name or a file, not a {type(instance).__name__}: {advice}")
    label = next(iter(cls.instances)) if instance is None else os.fspath(instance)
    built_in = label in cls.instances and not isinstance(instance, os.PathLike)
    if not built_in and not os.path.exists(label):  # noqa: PTH110 (it also copes with a name that is too long)
        raise InputError(f"there is no such file; the built-in instances are {', '.join(cls.instances)}", label)
    problem = cls.load(label if built_in else Path(label), checked)
    problem.instance = label
    if problem.settings is None:
        problem.settings = checked
    return problem


def load_algorithm(name: str, /, **parameters: Any) -> Algorithm:
    """A registered algorithm, with the parameters that `-a` would give.

    >>> import metaopt
    >>> metaopt.load_algorithm("mmas", rho=0.3).rho
    0.3
    """
    registry().load_until(name)
    if (cls := registry()._algorithms.get(name)) is None:
        raise InputError(unknown("algorithm", name, algorithms()))
    return cls(**parameters)


def as_problem(problem: Problem | str) -> Problem:
    if not isinstance(problem, Problem | str):
        raise InputError(f"a problem must be a name or an instance of Problem, not {problem!r}")
    return load_problem(problem) if isinstance(problem, str) else problem


def as_algorithm(algorithm: Algorithm | str) -> Algorithm:
    if not isinstance(algorithm, Algorithm | str):
        raise InputError(f"an algorithm must be a name or an instance of Algorithm, not {algorithm!r}")
    return load_algorithm(algorithm) if isinstance(algorithm, str) else algorithm
