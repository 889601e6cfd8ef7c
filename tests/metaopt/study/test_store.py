import contextlib
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

import metaopt
from metaopt._study.planning.plan import make_plan
from metaopt._study.storage.database import FILE_NAME
from metaopt._study.storage.store import writing
from study_kit import Aim, Line

FIXTURES = Path(__file__).parents[2] / "fixtures" / "v1"
STUDY = metaopt.Study([Line()], [Aim()], runs=2)


@pytest.fixture
def folder(tmp_path):
    shutil.copy(FIXTURES / FILE_NAME, tmp_path)
    return tmp_path


def execute(folder, statement):
    with contextlib.closing(sqlite3.connect(folder / FILE_NAME)) as database:
        database.executescript(statement)


def test_a_store_of_version_1_is_read(folder):
    runs = list(metaopt.read_runs(folder))
    assert len(runs) == 12
    assert (runs[0].instance, runs[0].algorithm, runs[0].result.evaluations) == ("eight cities", "greedy", 1)
    assert runs[-1].command.startswith("metaopt run --problem tsp")
    report = metaopt.write_report(folder)
    assert "eight cities" in report.page.read_text(encoding="utf-8")
    assert "approximated some rank tests that are exact here" in report.caveats[-1]


def test_a_study_file_of_version_1_still_plans_the_same_runs(folder):
    design = make_plan(metaopt.Study.load(FIXTURES / "study.toml")).design
    (instance,) = design.instances
    planned = [(one.label, design.run_seed(instance, one, run)) for one in design.algorithms for run in (1, 2, 3, 4)]
    assert planned == [(run.algorithm, run.seed) for run in metaopt.read_runs(folder)]


@pytest.mark.parametrize("use", [metaopt.write_report, lambda folder: metaopt.run_study(STUDY, folder, workers=0)])
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda folder: execute(folder, "PRAGMA user_version = 3"), "format version 3.*upgrade metaopt"),
        (lambda folder: execute(folder, "PRAGMA application_id = 0"), "not a study's store"),
        (lambda folder: execute(folder, "UPDATE designs SET design = '{}'"), "damaged"),
        (lambda folder: (folder / FILE_NAME).write_text("some notes\n" * 20), "not a study's store"),
    ],
)
def test_a_newer_or_foreign_file_is_refused_and_left_alone(folder, use, spoil, message):
    spoil(folder)
    before = (folder / FILE_NAME).read_bytes()
    with pytest.raises(metaopt.InputError, match=message):
        use(folder)
    after = (folder / FILE_NAME).read_bytes()
    assert after[100:] == before[100:]  # the header counts the times that it was opened


def test_a_folder_with_no_study_is_named(tmp_path):
    with pytest.raises(metaopt.InputError, match="there is no study here"):
        metaopt.write_report(tmp_path)


def test_a_file_cannot_be_the_folder(folder):
    with pytest.raises(metaopt.InputError, match="cannot be a study's folder"):
        metaopt.run_study(STUDY, folder / FILE_NAME, workers=0)


def test_a_second_writer_is_refused_but_a_reader_is_not(folder):
    with writing(folder):
        with pytest.raises(metaopt.InputError, match="another process is running a study"):
            metaopt.run_study(STUDY, folder, workers=0)
        assert len(list(metaopt.read_runs(folder))) == 12


def test_a_half_read_store_can_be_written_and_then_read_on(tmp_path):
    metaopt.run_study(STUDY, tmp_path, workers=0)
    runs = metaopt.read_runs(tmp_path)
    next(runs)
    assert metaopt.run_study(metaopt.Study([Line()], [Aim()], runs=3), tmp_path, workers=0).computed == 1
    assert [run.repetition for run in runs] == [2]


def test_runs_are_read_past_the_end_of_a_page(folder, monkeypatch):
    whole = list(metaopt.read_runs(folder))
    monkeypatch.setattr("metaopt._study.storage.store._PAGE", 3)
    assert list(metaopt.read_runs(folder)) == whole


def test_the_one_file_holds_every_finished_run_at_any_moment(tmp_path):
    (copy := tmp_path / "copy").mkdir()
    found = []

    def look(state):
        shutil.copy(tmp_path / FILE_NAME, copy)
        found.append((state.computed, len(list(metaopt.read_runs(copy)))))

    metaopt.run_study(STUDY, tmp_path, workers=0, progress=look)
    assert found == [(0, 0), (1, 1), (2, 2)]


def test_the_log_that_a_killed_study_of_version_1_left_is_taken_in(folder):
    script = "PRAGMA journal_mode = WAL; INSERT INTO incidents VALUES ('then', 'in the log')"
    killed = "import os, sqlite3, sys; (base := sqlite3.connect(sys.argv[1])).executescript(sys.argv[2]); os._exit(0)"
    subprocess.run([sys.executable, "-c", killed, folder / FILE_NAME, script], check=True)
    assert (folder / f"{FILE_NAME}-wal").stat().st_size
    with writing(folder) as store:
        assert store.incidents() == ["then: in the log"]
        assert [file.name for file in folder.glob("study*")] == [FILE_NAME]


def test_a_store_and_a_study_file_of_version_2_are_read(tmp_path):
    assert make_plan(metaopt.Study.load(FIXTURES.with_name("v2") / "study.toml")).design.ablation
    shutil.copy(FIXTURES.with_name("v2") / FILE_NAME, tmp_path)
    runs = list(metaopt.read_runs(tmp_path))
    assert [run.algorithm for run in runs[::2]] == [
        "learner",
        "learner without learning",
        "learner without local search",
    ]
    assert (runs[0].result.behaviour.keys(), runs[0].result.metrics["parts"][0]) == ({"diversity", "restarts"}, [1, 2])


def test_a_full_disk_leaves_a_store_that_resumes(tmp_path, monkeypatch):
    connect, study = sqlite3.connect, metaopt.Study([Line()], [Aim()], runs=60)

    def cramped(path):
        database = connect(path)
        database.execute("PRAGMA max_page_count = 14")
        return database

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", cramped)
        with pytest.raises(metaopt.MetaoptError, match="disk is full; the runs that it already holds are kept"):
            metaopt.run_study(study, tmp_path, workers=0)
    state = metaopt.run_study(study, tmp_path, workers=0)
    assert 0 < state.reused == 60 - state.computed < 60
