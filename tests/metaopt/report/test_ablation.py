import csv
from statistics import fmean
from xml.etree import ElementTree

import pytest

import metaopt
from metaopt._report.analysis import analyse
from metaopt._report.components import on_ablation
from metaopt._report.verdict import on_study
from metaopt._study.storage.store import reading
from study_kit import Aim, Arrivals, Learner, Line

ALGORITHMS = [{"algo": Learner(hint=30), "label": "ant"}, {"algo": Aim(low=2000), "label": "plain"}]


def run(folder, algorithms=ALGORITHMS, instance=None, runs=6, ablation=True):
    study = metaopt.Study([instance or Line()], algorithms, runs=runs, budget={"evaluations": 30}, ablation=ablation)
    state = metaopt.run_study(study, folder, workers=0)
    with reading(folder) as (store, design):
        return state, analyse(store, design)


def test_the_report_says_what_each_component_is_worth_and_draws_the_searches_state(tmp_path):
    run(tmp_path)
    report = metaopt.write_report(tmp_path)
    with (tmp_path / "tables" / "instance-1-ablation.csv").open(encoding="utf-8") as stream:
        rows = {row["component"]: row for row in csv.DictReader(stream)}
    findings = {component: row["finding"] for component, row in rows.items()}
    assert findings == {"learning": "helps", "local search": "helps", "heuristic": "hurts"}
    runs = list(metaopt.read_runs(tmp_path))
    whole = fmean(stored.result.objective for stored in runs if stored.algorithm == "ant")
    for component, row in rows.items():
        without = fmean(stored.result.objective for stored in runs if stored.algorithm == f"ant without {component}")
        assert float(row["95% low"]) < float(row["worth"]) == pytest.approx(without - whole)
        assert float(row["p"]) > 2 / 924  # the least for six runs each, before Holm's correction
    assert report.ablations[0][2] in report.page.read_text(encoding="utf-8").replace("&#39;", "'")
    assert any("no ablation of 'plain'" in caveat for caveat in report.caveats)
    assert "ant without learning" in (tmp_path / "runs.csv").read_text(encoding="utf-8")
    for figure, texts in {"behaviour": {"diversity", "restarts", "ant"}, "ablation": {"ant: learning"}}.items():
        assert texts <= set(ElementTree.parse(tmp_path / "figures" / f"instance-1-{figure}.svg").getroot().itertext())


def test_it_adds_only_the_variants_runs_and_leaves_the_verdict_alone(tmp_path):
    _, plain = run(tmp_path, ablation=False)
    state, ablated = run(tmp_path)
    assert (state.reused, state.computed) == (12, 18)
    assert on_study(ablated) == on_study(plain)
    assert list(ablated.cases[0].objective.summaries) == ["ant", "plain"]


def test_a_variant_that_is_in_the_study_already_is_not_run_twice(tmp_path):
    state, analysis = run(tmp_path, [Learner(), Learner(rate=0), Learner(polish=0)], runs=1)
    assert (state.total, state.computed) == (4, 4)
    assert analysis.cases[0].ablations[0].variant == "learner rate=0.0"
    assert "too few runs to decide" in on_ablation(analysis.cases[0])


def test_it_follows_the_direction_and_pairs_the_draws(tmp_path):
    class Loads(Arrivals):
        maximise = True

    _, analysis = run(tmp_path, [Learner(rate=0)], Loads())
    assert on_ablation(analysis.cases[0]).startswith("For 'learner rate=0.0', local search hurts by ")


@pytest.mark.parametrize(("switch", "message"), [({"rat": 0}, "did you mean 'rate'"), ({"hint": 0}, "change nothing")])
def test_a_switch_that_does_not_work_is_refused_before_any_run(tmp_path, switch, message):
    class Broken(Learner):
        def ablations(self, problem):
            return {"learning": switch}

    with pytest.raises(metaopt.InputError, match=f"'learner without learning': .*{message}"):
        run(tmp_path, [Broken()])
    assert not list(tmp_path.iterdir())
