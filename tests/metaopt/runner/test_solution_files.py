import json

import pytest

import metaopt
from metaopt import Choice, Combined, Groups, Permutation, RealVector, Subset

MIXED = Combined(wood=Choice(["oak", "ash"]), size=RealVector(1, 0, 1))


def read(space, text, folder):
    (path := folder / "solution.txt").write_text(text, encoding="utf-8")
    return metaopt.read_solution(metaopt.define("any", space, lambda *_: 0), path)


@pytest.mark.parametrize(
    ("space", "solution"),
    [
        (Groups(3, 3, ordered=True), [[2, 0], [], [1]]),
        (Permutation(["Köln", "New York", "7"]), ["7", "New York", "Köln"]),
        (RealVector(2, -1, 1), [1e-07, -0.1 - 0.2]),
        (Choice(["oak", "ash"]), "ash"),
        (Choice([False, True]), True),
        (Subset(3), []),
        (MIXED, {"wood": "ash", "size": [0.25]}),
    ],
)
def test_json_and_saved_results_are_read_for_every_space(space, solution, tmp_path):
    assert read(space, json.dumps(solution), tmp_path) == solution
    counts = dict.fromkeys(["seed", "objective", "evaluations", "iterations", "seconds", "setup_seconds"], 0)
    names = dict.fromkeys(["problem", "instance", "algorithm", "stop_reason"], "any")
    result = metaopt.Result(**counts, **names, parameters={}, metrics={}, history=[], maximise=False, solution=solution)
    assert read(space, result.to_json(), tmp_path) == solution


@pytest.mark.parametrize(
    ("space", "text", "solution"),
    [
        (Subset(5), "3", [3]),
        (Permutation(4), "[[3, 1], [0, 2]]", [3, 1, 0, 2]),
        (Permutation([10, 20]), "20 10", [20, 10]),
        (RealVector(2, 0, 1), "0.5; 1", [0.5, 1.0]),
    ],
)
def test_a_plain_list_of_numbers_is_read(space, text, solution, tmp_path):
    assert read(space, text, tmp_path) == solution


@pytest.mark.parametrize(
    ("space", "text", "cause"),
    [
        (Subset(2), "[true, false]", "true or false"),
        (Subset(3), '["one", 2]', "not a whole number"),
        (Groups(2, 2), "0 1", "where a list is needed"),
        (Permutation(["a", "b"]), "a b", 'JSON, which writes one as "a"'),
        (MIXED, '{"wood": "ash"}', "lacks 'size'"),
        (Groups(2, 2), "[" * 5000 + "]" * 5000, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:12] if isinstance(value, str) else "",
)
def test_anything_else_is_refused_with_its_cause(space, text, cause, tmp_path):
    with pytest.raises(metaopt.InputError, match=cause):
        read(space, text, tmp_path)
