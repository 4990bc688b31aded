"""Fitting by part: split by a column, competing, and pooled."""

import datetime as dt
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import engine
from engine.workflow import fitting
from engine.workflow.fitted_plant import fit_plant
from engine.workflow.planning import analyse
from tests.workflow.plants import COSTS, MLE, lives, value


def test_each_part_gets_the_answers_that_it_would_alone(run):
    table = lives(seal=600, bearing=1000)
    split = run({"lives": table}, MLE, COSTS, unit="days", by="kind")
    alone = run({"lives": table[table["kind"] == "seal"]}, MLE, COSTS, unit="days")
    assert all(each.columns[0] == "part" for each in split.values())
    assert value(split, "seal", "shape") == alone["summary"].set_index("name").loc["shape", "estimate"]
    mine = split["schedule"].query("part == 'seal'")
    assert sorted(zip(mine["asset"], mine["date"], strict=True)) == sorted(
        zip(alone["schedule"]["asset"], alone["schedule"]["date"], strict=True)
    )


def test_a_part_that_cannot_be_fitted_is_listed_and_stops_no_other(run):
    table = pd.concat(
        [
            lives(seal=600, shaft=1e6),
            pd.DataFrame(
                [("M1", "Cam", -5, "failed"), ("M2", "SEAL ", 50, "failed")],
                columns=["asset", "kind", "days", "status"],
            ),
        ]
    )
    found = run({"lives": table}, MLE, COSTS, unit="days", by="kind")
    parts = found["parts"].set_index("part")
    assert parts["status"].to_dict() == {"seal": "ok", "shaft": "failed", "Cam": "failed"}
    assert ("no failures" in parts.loc["shaft", "reason"], "line 62" in parts.loc["Cam", "reason"]) == (True, True)
    assert (set(found["assets"]["part"]), "part_left_out" in set(found["notes"]["code"])) == ({"seal"}, True)


def test_each_part_picks_its_own_model(run):
    table = lives(wears=400, chance=400)
    table.loc[table["kind"] == "chance", ["days", "status"]] = [
        (400 * q, "failed") for q in stats.expon.ppf(np.linspace(0.02, 0.98, 30))
    ]
    rivals = [{"name": name, "distribution": name} for name in ("weibull", "exponential")]
    found = run({"lives": table}, MLE, COSTS, unit="days", by="kind", candidates=rivals)["parts"]
    assert found.set_index("part")["model"].to_dict() == {"wears": "weibull", "chance": "exponential"}


def test_a_column_that_is_not_there_is_refused_with_the_nearest(run):
    with pytest.raises(engine.InputError, match='Did you mean "kind"'):
        run({"lives": lives(seal=600)}, MLE, by="kinds")


def test_competing_modes_censor_each_other_and_the_part_fails_by_the_first(run):
    rng = np.random.default_rng(2)
    ends = np.column_stack([900 * rng.weibull(3, 150), 1500 * rng.weibull(1.2, 150), rng.uniform(0, 1200, 150)])
    table = pd.DataFrame({"days": ends.min(axis=1), "mode": np.array(["wear", "crack", ""])[ends.argmin(axis=1)]})
    table["status"] = np.where(table["mode"] == "", "running", "failed")
    found = run({"lives": table}, MLE, COSTS, unit="days", by="mode", competing=True)
    modes = []
    for mode in ("wear", "crack"):
        shape, _, scale = stats.weibull_min.fit(
            stats.CensoredData.right_censored(table["days"], table["mode"] != mode), floc=0
        )
        assert (value(found, mode, "shape"), value(found, mode, "scale")) == pytest.approx((shape, scale), rel=1e-3)
        modes.append(stats.weibull_min(shape, scale=scale))

    def lasting(age):
        return modes[0].sf(age) * modes[1].sf(age)

    assets = found["assets"]
    assert (set(assets["part"]), len(assets)) == ({"All modes"}, (table["mode"] == "").sum())
    assert list(lasting(assets["age"] + assets["remaining_p50"]) / lasting(assets["age"])) == pytest.approx(
        [0.5] * len(assets), abs=1e-3
    )
    assert lasting(value(found, "All modes", "due_age")) == pytest.approx(0.9, abs=1e-3)


def test_in_work_orders_a_renewal_resets_every_competing_mode(study):
    history = "asset,date,reason\nA,2020-01-01,planned\nA,2021-01-01,leak\nA,2021-07-01,crack\nA,2023-01-01,leak\n"
    found = fit_plant(
        study(
            {"history": (history, {"failed": ["leak", "crack"]})},
            plan={"as_of": dt.date(2023, 2, 1)},
            unit="days",
            by="reason",
            competing=True,
        )
    )
    own = found.results["leak"].data.tables["lives"].frame
    assert list(zip(own["start"], own["status"], strict=True)) == [
        (366, "failed"),
        (181, "removed"),
        (549, "failed"),
        (31, "running"),
    ]


def test_on_thin_types_pooling_predicts_held_out_lives_better(study):
    rng = np.random.default_rng(3)
    truth = {
        f"T{number}": stats.weibull_min(rng.lognormal(np.log(2.5), 0.15), scale=rng.lognormal(7, 0.3))
        for number in range(12)
    }
    drawn = [(name, life) for name, each in truth.items() for life in each.rvs(6, random_state=rng)]
    table = pd.DataFrame(
        [(name, min(life, 750), "failed" if life < 750 else "running") for name, life in drawn],
        columns=["kind", "days", "status"],
    )
    found = fit_plant(study({"lives": table}, unit="days", by="kind", pooling=True))

    def score(name, fit):
        held_out = truth[name].ppf(np.linspace(0.01, 0.99, 99))[:, None]
        return np.log(
            stats.weibull_min.pdf(held_out, fit.draws("shape"), scale=np.exp(fit.draws("intercept"))).mean(axis=1)
        ).mean()

    gains = [
        score(name, found.results[name].choice.fit) - score(name, each.alone.fit)
        for name, each in found.borrowed.items()
    ]
    assert (len(gains), np.mean(gains) > 0.1) == (12, True)


def test_a_new_export_refits_only_the_type_that_changed(study, monkeypatch):
    table, fitted = lives(seed=7, seal=600, bearing=1000), []
    fit_plant(study({"lives": table}, unit="days", by="kind"))
    real = fitting._fit
    monkeypatch.setattr(
        fitting,
        "_fit",
        lambda task, progress: fitted.append(len(task.evidence.tables["lives"])) or real(task, progress),
    )
    later = pd.concat([pd.DataFrame([("M1", "seal", 77, "failed")], columns=table.columns), table])
    fit_plant(study({"lives": later}, unit="days", by="kind"))
    assert fitted == [31]


@pytest.mark.parametrize("failures", [[44], [9000, 12_000]])
def test_a_thin_part_unlike_the_rest_does_not_borrow(study, failures):
    rows = [("X", "odd", days, "failed") for days in failures] + [("Y", "new", 5, "running")]
    alike = lives(watched=2000, **{f"T{number}": 950 + 20 * number for number in range(6)})
    table = pd.concat([alike, pd.DataFrame(rows, columns=alike.columns)]).drop(columns="asset")
    found = fit_plant(study({"lives": table}, unit="days", by="kind", pooling=True))
    assert list(found.borrowed) == ["new"]
    assert found.results["odd"].choice.fit.notes[0].code == "unlike_the_rest"
    assert found.unpooled("new").choice.settings.priors == "default"


def test_a_load_concerns_only_the_parts_that_have_its_asset(study):
    table = lives(seal=600, cam=700).assign(load=np.tile([1.0, 2.0], 30))
    table.loc[0, ["asset", "days", "status"]] = "Only seal", 10, "running"
    model = MLE | {"stresses": {"load": {"law": "linear", "use": 1}}}
    plan = COSTS | {"loads": [{"asset": "Only seal", "values": {"load": 2}}]}
    found = analyse(study({"lives": table}, model, plan, unit="days", by="kind"))
    assert {name: len(each.plan.loads) for name, each in found.parts.items()} == {"seal": 1, "cam": 0}


def test_work_orders_split_by_their_reason_as_separate_parts_get_a_warning(study):
    history = "asset,date,reason\nA,2020-01-01,leak\nA,2021-01-01,leak\nA,2021-07-01,crack\nA,2023-01-01,crack\n"
    found = fit_plant(study({"history": (history, {"failed": ["leak", "crack"]})}, unit="days", by="reason"))
    assert "split_by_reason" in [note.code for note in found.notes]


def test_a_small_plant_is_back_tested_part_by_part_and_a_large_one_where_most_fails(run):
    table, keys = lives(seal=600, cam=700), {"unit": "days", "backtest": {}}
    split = run({"lives": table}, MLE, COSTS, by="kind", **keys)["backtest"]
    alone = run({"lives": table[table["kind"] == "cam"]}, MLE, COSTS, **keys)["backtest"]
    pd.testing.assert_frame_equal(split.query("part == 'cam'").drop(columns="part"), alone)
    large = run({"lives": table}, MLE, COSTS, by="kind", unit="days", backtest={"most_parts": 1})
    most = large["parts"].sort_values("expected_failures")["part"].iloc[-1]
    assert set(large["backtest"]["part"]) == {most} and "no_backtest" in set(large["notes"]["code"])


def test_machine_dates_that_one_part_gives_away_are_told_for_the_others(study):
    rng, rows, start = np.random.default_rng(1), [], dt.date(2015, 1, 1)
    for (kind, scale), unit in itertools.product({"seal": 300, "shaft": 6000}.items(), range(12)):
        days = np.cumsum(scale * rng.weibull(3, 30))
        rows += [(f"M{unit}", kind, start + dt.timedelta(at), "failed") for at in days if 2200 < at < 4300]
    history = pd.DataFrame(rows, columns=["asset", "kind", "date", "reason"])
    tables = {
        "history": (history, {"failed": ["failed"], "records_from": start + dt.timedelta(2200)}),
        "assets": pd.DataFrame({"asset": [f"M{unit}" for unit in range(12)], "installed": start}),
    }
    found = fit_plant(study(tables, MLE, {"as_of": start + dt.timedelta(4300)}, unit="days", by="kind"))
    assert "for shaft they are taken" in found.notes[-1].text
