import contextlib

import pytest
from hypothesis import given, settings

import metaopt
from damage import damaged
from metaopt._study.planning.plan import make_plan
from study_kit import FILES, Aim, Arrivals, Line, small


def design(study):
    return make_plan(study).design


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))
    return file


def labels(parts):
    return [part.label for part in parts]


def test_globs_and_grids_are_expanded_relative_to_the_file(project):
    edit(project, '"*.txt"', '"*.txt"\nparameters = { scale = [1, 2] }\nbest_known = { a = 90, "b.txt" = 80 }')
    planned = design(metaopt.Study.load(project))
    assert labels(planned.instances) == [f"kit-jobs {name}.txt scale={scale}" for name in "ab" for scale in (1, 2)]
    assert [instance.best_known for instance in planned.instances] == [90, 90, 80, 80]
    assert labels(planned.algorithms) == ["random samples=2", "random samples=5"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("runs = 3", "run = 3", "line 1: unknown key 'run'; did you mean 'runs'"),
        ("runs = 3", "runs = 0", "line 1: runs=0"),
        ("runs = 3", "evaluations = 3", r"line 1: evaluations belongs under \[budget\]"),
        ("runs = 3", "runs = ", "line 1: not valid TOML"),
        ("runs = 3", "format_version = 3", "format version 3.*upgrade metaopt"),
        ("jobs.py", "none.py", "line 2: .*none.py: there is no such plugin file"),
        ("evaluations = 30", "evaluation = 30", "line 4: .*did you mean 'evaluations'"),
        ("evaluations = 30", "seed = 30", "line 4: seed holds for the whole study"),
        ('"kit-jobs"', '"kit-job"', "line 7: unknown problem 'kit-job'; did you mean 'kit-jobs'"),
        ("*.txt", "*.dat", r"line 7: \*.dat: there is no such file"),
        ('"*.txt"', '"*.txt"\nbest_known = 5', "line 7: there are 2 instances here, so best_known must name each"),
        ('"*.txt"', '"*.txt"\nbest_known = { c = 5 }', "line 7: best_known: unknown instance 'c'"),
        ('"*.txt"', '["a.txt", "a.txt"]', "line 7: 'kit-jobs a.txt' is listed twice"),
        ('algo = "random"', "", "line 11: algo is missing"),
        ('"random"', '"randon"', "line 11: unknown algorithm 'randon'"),
        ('"random"', "5", "line 11: an algorithm must be a name"),
        ("samples", "sample", "line 11: unknown parameter 'sample'"),
        ("[2, 5]", "[2, 0]", "line 11: samples=0"),
        ("[2, 5]", "[]", "line 11: samples is an empty list"),
        ("[2, 5] }", '[2, 10] }\n[[algorithms]]\nalgo = "random"', "line 14: .*same as 'random samples=10'"),
        ("[2, 5] }", '2 }\n[[algorithms]]\nalgo = "beam"', "line 14: 'beam' on 'kit-jobs a.txt': .* needs"),
        ("[2, 5] }", "2 }\nonline = true", "line 11: .*an online run needs"),
        ("[2, 5] }", '2 }\nmemory = "keep"', "line 11: memory is for online runs"),
        ("[2, 5] }", '2 }\nonline = true\nmemory = "kept"', "line 11: unknown memory 'kept'"),
    ],
)
def test_a_fault_is_named_with_its_line_before_anything_starts(project, tmp_path, old, new, message):
    with pytest.raises(metaopt.InputError, match=f"study.toml.*{message}"):
        metaopt.run_study(edit(project, old, new), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_file_saved_on_windows_is_the_same_study(project):
    clean = design(metaopt.Study.load(project))
    project.write_bytes(project.read_text().replace("\n", "\r\n").encode("utf-16"))
    assert design(metaopt.Study.load(project)) == clean


@settings(max_examples=60)
@given(damaged([FILES["study.toml"]]))
def test_a_damaged_file_gives_a_plan_or_a_clear_error(project, content):
    project.write_bytes(content)
    with contextlib.suppress(metaopt.InputError):
        assert design(metaopt.Study.load(project)).size > 0


def test_an_empty_study_is_refused():
    with pytest.raises(metaopt.InputError, match=r"at least one entry under \[\[algorithms\]\]"):
        metaopt.Study([Line()], [])


def test_a_parameter_that_takes_a_list_makes_a_grid_only_from_a_list_of_lists():
    class Weighted(Aim):
        weights: tuple[int, ...] = ()

    entries = [{"algo": Weighted(), "parameters": {"weights": given}} for given in ([1, 2], [[3], [4, 5]])]
    planned = design(metaopt.Study([Line()], entries))
    assert [algorithm.parameters["weights"] for algorithm in planned.algorithms] == [[1, 2], [3], [4, 5]]


def test_labels_are_told_apart():
    entries = [{"algo": Aim(), "label": "mine", "parameters": {"low": [1, 2], "spread": 3}}, Aim()]
    entries += [{"algo": Aim(), "online": True, "memory": ["keep", "restart"]}]
    planned = design(metaopt.Study([Arrivals()], entries))
    online = ["aim online memory=keep", "aim online memory=restart"]
    assert labels(planned.algorithms) == ["mine low=1", "mine low=2", "aim", *online]
    assert labels(design(metaopt.Study([small(), small(objective=sum)], ["random"])).instances) == [
        "small #1",
        "small #2",
    ]


def test_a_seed_depends_only_on_the_studys_seed_and_the_runs_identity():
    def last_seed(instances, algorithms, **options):
        planned = design(metaopt.Study(instances, algorithms, **options))
        return planned.run_seed(planned.instances[-1], planned.algorithms[-1], 2)

    seed = last_seed([Line()], [Aim(low=5)])
    same = {"algo": Aim(), "label": "renamed", "parameters": {"low": "5", "spread": 10}}
    assert last_seed([small(), Line()], [Aim(), same], runs=50, budget={"seconds": 1}) == seed
    assert len({seed, last_seed([Line()], [Aim(low=6)]), last_seed([Line()], [Aim(low=5)], seed=2)}) == 3


def test_without_a_budget_all_get_the_same():
    planned = design(metaopt.Study([small()], ["acs-elevator", "random", "greedy"]))
    assert len({planned.budget_of(algorithm) for algorithm in planned.algorithms}) == 1
