"""Each wrong assumption is named, its remedy ends the warning, and sound records get none."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration.truths import CHANGED_ON, END, SOUND, START, TRUTHS, Truth
from engine.methods.life.signs.findings import hints
from engine.workflow.fitted_plant import fit_part, fit_plant
from engine.workflow.remedies import can_remedy, remedied, remedied_part
from engine.workflow.studies import read
from tests.helpers import censored_lives

SEASONS = Truth("Winter", "seasonal", season=0.8)
WRONG = {truth.finding: truth for truth in (*reversed(TRUTHS[1:]), SEASONS)}
MLE = {"estimator": "mle"}


@pytest.fixture
def simulated(study):
    def make(truth, model=MLE, seed=0, **plan):
        orders, register, _ = truth.history(np.random.default_rng(seed))
        tables = {"history": (orders, {"failed": ["breakdown"], "as_of": END}), "assets": register}
        return study(tables, model, {"as_of": END, **plan}, unit="days")

    return make


def told(fitted):
    return [finding.note.code for finding in fitted.findings]


@pytest.mark.parametrize("code", WRONG)
def test_a_wrong_assumption_is_named_alone_and_its_remedy_ends_the_warning(simulated, code):
    fitted = fit_part(study := simulated(WRONG[code]))
    assert told(fitted) == [code]
    assert fitted.notes[0].level == "warning"
    assert fitted.findings[0].chart.series
    if code != "batches":
        assert told(fit_part(remedied(study, fitted, fitted.findings[0]))) == []


def test_the_date_of_a_change_is_given(simulated):
    (finding,) = fit_part(simulated(WRONG["lives_changed"])).findings
    date = finding.model["changed_on"]
    assert abs((date - START).days - CHANGED_ON) < 120
    assert f"{date.day} {date:%b %Y}" in finding.note.text


@pytest.mark.slow
@pytest.mark.parametrize("assets", [10, 60])
def test_sound_records_seldom_hint_at_anything(simulated, assets):
    studies = (simulated(dataclasses.replace(SOUND, assets=assets), seed=seed) for seed in range(12))
    assert sum(bool(hints(read(study), study.model)) for study in studies) <= 1


@pytest.mark.parametrize(
    ("model", "changes"),
    [
        ({"distribution": "normal"}, {"restoration": "learn", "distribution": "weibull", "parameters": {}}),
        ({"estimator": "given", "parameters": {"shape": 2, "scale": 500}}, None),
    ],
)
def test_a_remedy_is_offered_only_in_a_form_that_can_be_fitted(simulated, model, changes):
    findings = fit_part(simulated(WRONG["not_as_new"], MLE | model)).findings
    assert [finding.model for finding in findings if finding.remedy] == ([changes] if changes else [])


def test_running_totals_are_noticed_and_separate_lives_are_not(study):
    lives = censored_lives(60, asset=np.repeat([f"E{number}" for number in range(15)], 4))
    lives["status"] = ["failed", "failed", "failed", "running"] * 15
    assert "ages_cumulative" not in told(fit_part(study({"lives": lives}, MLE)))
    separate = fit_part(study({"lives": lives}, MLE)).choice.fit.estimate("scale").estimate
    fitted = fit_part(totals := study({"lives": lives.assign(hours=lives.groupby("asset")["hours"].cumsum())}, MLE))
    assert told(fitted) == ["ages_cumulative"]
    mended = fit_part(remedied(totals, fitted, fitted.findings[0]))
    assert mended.choice.fit.estimate("scale").estimate == pytest.approx(separate, rel=1e-4)


@pytest.mark.slow
def test_in_a_plant_only_the_part_at_fault_gets_another_model(study):
    kinds = {"seal": SOUND, "gearbox": WRONG["not_as_new"]}
    histories = {name: truth.history(np.random.default_rng(0)) for name, truth in kinds.items()}
    orders, register = (
        pd.concat(tables[place].assign(part=name) for name, tables in histories.items()) for place in (0, 1)
    )
    tables = {"history": (orders, {"failed": ["breakdown"], "as_of": END}), "assets": register}
    plant = fit_plant(whole := study(tables, MLE, {"as_of": END}, unit="days", by="part"))
    assert {name: told(part) for name, part in plant.results.items()} == {"seal": [], "gearbox": ["not_as_new"]}
    member, finding = plant.members["gearbox"], plant.results["gearbox"].findings[0]
    assert can_remedy(whole, member, finding)
    mended = fit_plant(remedied_part(whole, member, finding)).results
    assert [(mended[name].choice.settings.restoration, told(mended[name])) for name in kinds] == [
        (1, []),
        ("learn", []),
    ]


def test_bad_actors_are_listed_with_what_their_extra_failures_cost_in_a_year(simulated):
    fitted = fit_part(study := simulated(WRONG["bad_actors"], failure_cost=1000))
    table = next(result for result in fitted.part_plan.own_tables if result.name == "bad_actors").table()
    assert sorted(table["asset"]) == ["M-01", "M-02", "M-03", "M-04"]
    seen = pd.read_csv(study.folder / "history.csv")["asset"].value_counts()
    installed = pd.read_csv(study.folder / "assets.csv", index_col="asset", parse_dates=["installed"])["installed"]
    years = (pd.Timestamp(END) - installed).dt.days / 365.25
    usual = seen.drop(table["asset"]).sum() / years.drop(table["asset"]).sum()
    extra = (seen / years - usual)[table["asset"]]
    assert table["excess_cost"].tolist() == pytest.approx((1000 * extra).tolist(), rel=0.01)


def test_failures_by_age_are_nelsons_mean_with_the_robust_error(study):
    events = {"A": ([2, 5, 7], 9), "B": ([3], 6), "C": ([], 8), "D": ([5, 8], 10)}
    rows = [(name, age, "failed") for name, (ages, _) in events.items() for age in ages]
    rows += [(name, end, "running") for name, (_, end) in events.items()]
    lives = pd.DataFrame(rows, columns=["asset", "hours", "status"])
    part = fit_part(study({"lives": (lives, {"cumulative": True})}, MLE | {"restoration": 0})).part_plan
    table = next(result for result in part.own_tables if result.name == "failures_by_age").table()
    ages = np.array([2, 3, 5, 7, 8])
    failed = np.array([np.isin(ages, own) for own, _ in events.values()])
    watched = np.array([ages <= end for _, end in events.values()])
    step = failed.sum(axis=0) / watched.sum(axis=0)
    error = np.sqrt(((watched * (failed - step) / watched.sum(axis=0)).cumsum(axis=1) ** 2).sum(axis=0))
    np.testing.assert_allclose(table[["age", "mean", "se"]].T, [ages, step.cumsum(), error])
