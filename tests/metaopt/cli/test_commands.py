import json
import shlex
import subprocess
import sys

import pytest

import metaopt
from metaopt._cli import main

KEYS = {"problem", "instance", "algorithm", "parameters", "seed", "objective", "solution", "metrics", "evaluations"}
KEYS |= {"iterations", "seconds", "setup_seconds", "stop_reason", "format_version"}


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in a folder that holds a calls file. Gives the status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "calls.csv").write_text("Time;From;To\n0;1;4\n2,5;3;-1\n9;2;4\n")

    def run(command):
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(command))
        return stop.value.code, *capsys.readouterr()

    return run


def test_a_run_prints_what_it_minimised_and_how_passengers_fared(cli):
    status, out, _ = cli("run --problem sep --algo acs --instance calls.csv --evaluations 50")
    assert status == 0
    for part in (
        "minimised: mean journey time",
        "continuous clock",
        "wait_p95",
        "ride_max",
        "gain_over_collective",
        "seed",
    ):
        assert part in out


def test_json_is_one_object_which_out_saves_and_evaluate_confirms(cli, tmp_path):
    instance = "--problem sep --instance calls.csv -p stop_time=3 --json"
    _, out, _ = cli(f"run {instance} --algo acs -a ants=3 --seed 4 --evaluations 105 --out best.json")
    result = json.loads(out)
    assert result.keys() >= KEYS
    assert result == json.loads((tmp_path / "best.json").read_text())
    assert (result["seed"], result["evaluations"], result["parameters"]["algorithm"]["ants"]) == (4, 105, 3)
    (tmp_path / "plain.txt").write_text(" ".join(map(str, result["solution"])))
    for file in ("best.json", "plain.txt"):
        score = json.loads(cli(f"evaluate {instance} --solution {file}")[1])
        assert (score["objective"], score["feasible"], score["metrics"]) == (
            result["objective"],
            True,
            result["metrics"],
        )


def test_an_infeasible_solution_is_scored_as_such(cli, tmp_path):
    (tmp_path / "all.txt").write_text(" ".join(map(str, range(1, 101))))
    status, out, _ = cli("evaluate --problem knapsack --solution all.txt --json")
    assert (status, json.loads(out)["feasible"]) == (0, False)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--problem spe --algo acs", "did you mean 'sep'"),
        ("--problem sep --algo acss", "did you mean 'acs'"),
        ("--problem sep --algo acs -a bta=2", "did you mean 'beta'"),
        ("--problem sep --algo acs -a rho=2", "rho=2"),
        ("--problem sep --algo acs -p capacity", "KEY=VALUE"),
        ("--problem sep --algo acs -p clock=fast", "'paced' or 'continuous'"),
        ("--problem sep --algo acs --instance nowhere.csv", "nowhere.csv: there is no such file"),
        ("--problem sep --algo acs --start calls.csv", "calls.csv"),
        ("--problem sep --algo acs --checkpoint calls.csv", "not a checkpoint"),
        ("--problem sep --algo acs --out no/folder.json", "does not exist"),
        ("--problem sep --algo acs --plot plot.doc", ".png"),
        ("--problem sep --algo acs --seed -1", "seed"),
        ("--problem sep --algo acs --seconds 0", "seconds=0"),
        ("--problem tsp --algo collective", "needs a single elevator"),
        ("--problem tsp --algo acs --online", "events that arrive over time"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, arguments, cause):
    status, out, err = cli(f"run {arguments}")
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert cause in err


def test_a_bad_row_is_named_by_file_and_line(cli, tmp_path):
    (tmp_path / "bad.csv").write_text("time,origin,destination\n1,2,3\n4,[red]\x1bx,6\n")
    status, _, err = cli("run --problem sep --algo acs --instance bad.csv")
    assert status == 2
    assert "bad.csv, line 3" in err
    assert "\x1b" not in err


def test_list_says_which_runs_on_which(cli):
    lines = {line.split()[0]: line.split() for line in cli("list")[1].splitlines() if line.strip()}
    assert lines.keys() >= {*metaopt.problems(), *metaopt.algorithms()}
    assert "qap" in lines["acs"]
    assert "qap" not in lines["beam"]


@pytest.mark.parametrize("name", [*metaopt.problems(), *metaopt.algorithms()])
def test_describe_shows_every_parameter(cli, name):
    model = metaopt.problems()[name].Settings if name in metaopt.problems() else metaopt.algorithms()[name]
    status, out, _ = cli(f"describe {name}")
    assert status == 0
    assert {line.split()[0] for line in out.splitlines() if line.strip()} >= model.model_fields.keys()


@pytest.mark.parametrize(("command", "heavy"), [("--help", "numpy pydantic"), ("list", "numba scipy matplotlib")])
def test_quick_commands_import_nothing_heavy(command, heavy):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "metaopt", command], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & set(heavy.split())


def test_an_interrupt_before_any_result_says_so(cli, monkeypatch, tmp_path):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(metaopt, "solve_online", interrupt)
    status, _, errors = cli("run --problem mep --algo eta --online --out best.json")
    assert (status, "no result to show or save" in errors, (tmp_path / "best.json").exists()) == (130, True, False)
