"""Reliability from a sensor log, against the formulas written out step by step."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import engine
from engine import InputError
from engine.workflow.fitted_plant import fit_part
from tests.helpers import LEONI, MONDAY, PRESSURE, TRUE_WEIBULL, WEIBULL, codes, fleet, value

LOADED = {
    "estimator": "given",
    "parameters": {"scale": 1000, "load": np.log(0.4), "shape": 2.5},
    "stresses": {"load": {"use": 0}},
}
VALVE = {
    "estimator": "given",
    "distribution": "normal",
    "parameters": {"intercept": 177.391, "pressure": -9.2645, "sigma": 9.9118},
    "stresses": PRESSURE,
}
PLAN = {"as_of": MONDAY, "horizon_days": 60}


def log(times, values, name="load"):
    return pd.DataFrame({"asset": "A0", "time": times, name: values})


def lasting(damage):
    return np.exp(-(damage**2.5))


def first(tables):
    return tables["assets"].iloc[0]


def test_damage_adds_up_and_the_recent_load_goes_on(run):
    row = first(run({"sensors": log([0, 300, 500], [0, 1, 1])}, LOADED, PLAN | {"threshold": 0.3}))
    assert (row["age"], row["reliability"]) == pytest.approx((500, lasting(0.3 + 0.5)))
    assert row["due_age"] == pytest.approx(500 + 400 * ((-np.log(0.3)) ** 0.4 - 0.8))


@pytest.mark.parametrize("form", ["timestamps", "long", "shuffled", "two files"])
def test_every_form_of_a_log_gives_the_same_state(run, tmp_path, form):
    plain = log([0, 100, 300, 500], [0, 0, 1, 1]).assign(heat=20)
    stamps = (pd.Timestamp("2026-03-01") + pd.to_timedelta(plain["time"], unit="h")).dt.strftime("%d.%m.%Y %H:%M")
    plain[2:].to_csv(tmp_path / "later.csv", index=False)
    table = {
        "timestamps": plain.assign(time=stamps),
        "long": plain.melt(["asset", "time"], var_name="tag"),
        "shuffled": plain.iloc[[2, 0, 3, 1, 2]],
        "two files": (plain[:3], {"added": [{"file": "later.csv"}]}),
    }[form]
    assert first(run({"sensors": table}, LOADED))["reliability"] == pytest.approx(lasting(0.8))


def test_the_plan_starts_at_the_end_of_a_dated_log_and_a_later_start_is_filled_and_reported(run):
    table = log(pd.date_range("2026-03-01", periods=101, freq="h"), 1)
    assert run({"sensors": table}, LOADED, {"threshold": 0.99})["schedule"]["date"][0] == pd.Timestamp("2026-03-05")
    later = run({"sensors": table}, LOADED, {"as_of": dt.date(2026, 3, 11)})
    assert first(later)["reliability"] == pytest.approx(lasting(240 / 400))
    assert "gaps" in codes(later)


def test_standby_adds_neither_damage_nor_age_and_slows_the_future(run):
    table = log([0, 100, 400, 410, 440, 450], [0, -1, 0, -1, 0, 0]), {"standby": {"load": -1}, "recent": 20}
    row = first(run({"sensors": table}, LOADED, PLAN))
    assert (row["age"], row["reliability"], row["usage_per_day"]) == pytest.approx((120, lasting(0.12), 24 * 20 / 50))


def test_a_gap_holds_the_last_reading_and_is_reported(run):
    tables = run({"sensors": log([0, 100, 200, 300], [1, "Bad Input", 0, 0])}, LOADED, PLAN)
    assert first(tables)["reliability"] == pytest.approx(lasting(0.5 + 0.1))
    assert "gaps" in codes(tables)


@pytest.mark.parametrize(
    ("reason", "age", "damage"),
    [("failure", 300, 0.3), ("", 300, 0.3), ("cleaned", 500, 0.425), ("looked at", 500, 0.8)],
)
def test_what_an_event_does_to_the_part(run, reason, age, damage):
    history = f"asset,time,reason\nA0,200,{reason}\n", {"repairs": {"cleaned": 0.75}, "ignore": ["looked at"]}
    row = first(run({"sensors": log([0, 200, 500], [1, 0, 0]), "history": history}, LOADED, PLAN))
    assert (row["age"], row["reliability"]) == pytest.approx((age, lasting(damage)))


@pytest.mark.parametrize(("age", "damage"), [(100, 0.25), (1000, 1.6)])
def test_a_stated_age_places_the_part_within_the_log_or_before_it(run, age, damage):
    row = first(run({"sensors": log([0, 300, 500], [0, 1, 1]), "assets": fleet(age)}, LOADED, PLAN))
    assert (row["age"], row["reliability"]) == pytest.approx((age, lasting(damage)))


def test_without_a_log_dated_events_give_the_age(run):
    history = "asset,date,reason\nA0,2026-11-05,failure\nA0,2026-12-15,cleaned\n", {"repairs": {"cleaned": 0.5}}
    row = first(run({"history": history}, WEIBULL, PLAN | {"usage_per_day": 10}))
    assert (row["age"], row["reliability"]) == pytest.approx((600, TRUE_WEIBULL.sf(400)))


def test_a_marked_job_renews_the_part_and_the_others_go_on_ageing(run):
    assets = fleet(500, 500), {"as_of": MONDAY - dt.timedelta(10)}
    events = [{"asset": "A0", "date": MONDAY - dt.timedelta(3), "what": "failed"}]
    table = run({"assets": assets}, WEIBULL, PLAN | {"usage_per_day": 10}, events=events)["assets"]
    assert dict(zip(table["asset"], table["age"], strict=True)) == {"A0": 30, "A1": 600}


def normal_failed(times, pressures):
    """Cumulative exposure for normal life, a tenth of an hour at a time."""
    grid = np.arange(0.1, times[-1] + 0.05, 0.1)
    damage = np.cumsum(0.1 / (177.391 - 9.2645 * np.array(pressures)[np.searchsorted(times, grid - 0.05) - 1]))
    return grid, np.maximum.accumulate(stats.norm.cdf(grid * (1 - 1 / damage) / 9.9118))


@pytest.mark.parametrize(("times", "pressures"), [([0, 120, 135], [2, 10, 10]), ([0, 80, 100], [10, 2, 2])])
def test_normal_life_under_changing_stress(run, times, pressures):
    row = first(run({"sensors": log(times, pressures, "pressure")}, VALVE, PLAN | {"threshold": 0.05}))
    grid, failed = normal_failed([*times[:-1], 300], pressures)
    assert row["reliability"] == pytest.approx(1 - np.interp(times[-1], grid, failed), abs=1e-6)
    assert row["due_age"] == pytest.approx(grid[np.argmax(failed >= 0.95)], abs=0.1)


def test_the_papers_formula_misses_an_overloaded_part_and_says_so(run):
    tables = {"sensors": log([0, 120, 400], [2, 10, 10], "pressure")}
    published, sound = run(tables, VALVE | {"exposure": "paper"}, PLAN), run(tables, VALVE, PLAN)
    assert 1 - first(published)["reliability"] == pytest.approx(0.0002, abs=5e-5)
    assert first(sound)["reliability"] < 1e-6
    assert "exposure_disagrees" in codes(published)
    steady = run({"sensors": log([0, 150], 2.5, "pressure")}, VALVE | {"exposure": "paper"}, PLAN)
    assert first(steady)["reliability"] == pytest.approx(stats.norm(154.22975, 9.9118).sf(150))
    assert "exposure_disagrees" not in codes(steady)


@pytest.mark.parametrize("distribution", ["weibull", "normal"])
def test_binned_readings_agree_with_every_reading_under_every_draw(study, distribution):
    pressure = np.random.default_rng(0).uniform(3, 12, 1001)
    table = log(np.linspace(0, 100, 1001), pressure, "pressure")
    opened = study({"lives": LEONI, "sensors": table}, {"distribution": distribution, "stresses": PRESSURE}, PLAN)
    fit = engine.fit(opened)
    location = fit.draws("intercept")[:, None] + fit.draws("coefficient") * pressure[:-1]
    if distribution == "weibull":
        exact = np.exp(-((0.1 / np.exp(location)).sum(axis=1) ** fit.draws("shape")))
    else:
        exact = stats.norm.sf(100 * (1 - 1 / (0.1 / location).sum(axis=1)) / fit.draws("sigma"))
    assert first(engine.run(opened))["reliability"] == pytest.approx(exact.mean(), abs=0.004)


def test_replay_orders_at_each_crossing_and_a_failure_renews(run):
    tables = {"sensors": log([0, 1000, 1500], [0, 1, 1]), "history": "asset,time,reason\nA0,500,failure\n"}
    replay = run(tables, LOADED, PLAN)["replay"]
    life = TRUE_WEIBULL.isf(0.9)
    third = 1000 + 0.4 * (life - (500 - life))
    assert list(replay["action"]) == ["replace", "failure", "replace", "replace", "replace", "replace"]
    assert list(replay["time"]) == pytest.approx([life, 500, 500 + life, *(third + 0.4 * life * np.arange(3))], abs=0.3)


def test_a_planned_load_moves_the_due_date_and_the_jobs_after_it(run):
    loads = [{"asset": "A0", "start": MONDAY + dt.timedelta(20), "values": {"load": 1}}]
    tables = run({"assets": fleet(0, 0)}, LOADED, PLAN | {"usage_per_day": 10, "loads": loads})
    due = tables["assets"].set_index("asset")["due_age"]
    assert (due["A0"], due["A1"]) == pytest.approx((200 + 0.4 * (406.5 - 200), 406.5), abs=0.1)
    days = (tables["schedule"].query("asset == 'A0'")["date"] - pd.Timestamp(MONDAY)).dt.days
    assert list(days) == [28, 44]


def test_a_part_fitted_before_a_planned_load_meets_it_too(run):
    loads = [{"start": MONDAY + dt.timedelta(20), "values": {"load": 1}}]
    plan = PLAN | {"usage_per_day": 10, "loads": loads, "horizon_days": 29}
    tables = run({"assets": fleet(*[900] * 20)}, LOADED, plan)
    assert set((tables["schedule"]["date"] - pd.Timestamp(MONDAY)).dt.days) == {0, 28}
    assert value(tables, "expected_failures") / 20 == pytest.approx(1 - lasting(0.2 + 0.2), abs=0.003)


@pytest.mark.parametrize(
    ("load", "said"),
    [({"values": {"lod": 1}}, 'Did you mean "load"'), ({"asset": "B", "values": {"load": 1}}, "not in service")],
)
def test_a_load_that_names_nothing_is_refused(run, load, said):
    with pytest.raises(InputError, match=said):
        run({"assets": fleet(0)}, LOADED, {"loads": [load]})


@pytest.mark.slow
def test_stress_outside_the_records_is_flagged_whether_logged_or_planned(run):
    model, calm = {"stresses": {"pressure": {"use": 10}}}, log([0, 10, 20], 10, "pressure")
    assert "extrapolation" not in codes(run({"lives": LEONI, "sensors": calm}, model))
    assert "extrapolation" in codes(run({"lives": LEONI, "sensors": calm.assign(pressure=[14, 10, 10])}, model))
    assert "extrapolation" in codes(
        run({"lives": LEONI, "sensors": calm}, model, {"loads": [{"values": {"pressure": 14}}]})
    )


def test_newer_readings_show_which_dates_moved(run, tmp_path):
    hours = pd.date_range("2027-01-01", periods=97, freq="h")
    both = pd.concat([log(hours, [0] * 48 + [1] * 49), log(hours, 0).assign(asset="B")])
    both[both["time"] > hours[47]].to_csv(tmp_path / "later.csv", index=False)
    moved = run({"sensors": (both[both["time"] <= hours[47]], {"added": [{"file": "later.csv"}]})}, LOADED)["moved"]
    harder = optimize.brentq(lambda x: lasting(0.048 + x / 400) - 0.9, 0, 1000)
    assert list(moved["asset"]) == ["A0"]
    assert moved["days"][0] == (48 + harder) // 24 - 406.5 // 24


READINGS = st.lists(st.tuples(st.floats(0.5, 60), st.floats(0, 14)), min_size=1, max_size=6)
MODELS = st.sampled_from(
    [
        VALVE,
        VALVE | {"exposure": "paper"},
        VALVE | {"distribution": "weibull", "parameters": {"scale": 150, "pressure": -0.1, "shape": 4}},
    ]
)


def drawn_log(readings):
    spans, pressures = zip(*readings, strict=True)
    return log(np.r_[0, np.cumsum(spans)], [*pressures, 5], "pressure")


@given(READINGS, MODELS)
def test_reliability_stays_a_probability_and_never_rises_between_renewals(study, readings, model):
    part_plan = fit_part(
        study({"sensors": drawn_log(readings)}, model, {"rule": "run_to_failure", "horizon_days": 10})
    ).part_plan
    curve = np.r_[part_plan.forecast.past(0).reliability["reliability"], part_plan.path("A0")["reliability"]]
    assert curve.min() >= 0
    assert curve.max() <= 1
    assert np.diff(curve).max() <= 1e-9


@pytest.mark.slow
@given(READINGS, MODELS, st.integers(0, 5), st.floats(0.1, 0.9))
def test_splitting_a_reading_in_two_changes_nothing(study, readings, model, at, share):
    at %= len(readings)
    span, pressure = readings[at]
    split = [*readings[:at], (share * span, pressure), ((1 - share) * span, pressure), *readings[at + 1 :]]
    whole, parts = (
        fit_part(study({"sensors": drawn_log(each)}, model, PLAN)).part_plan.assets[["age", "reliability", "due_age"]]
        for each in (readings, split)
    )
    assert parts.iloc[0].to_numpy() == pytest.approx(whole.iloc[0].to_numpy(), abs=1e-6, nan_ok=True)


@pytest.mark.parametrize("logged", [True, False])
@pytest.mark.parametrize("stated", ["age\nA0,48", "installed\nA0,2027-01-02"])
def test_a_newer_age_or_date_installed_outranks_older_history(run, logged, stated):
    tables = {"assets": f"asset,{stated}\n", "history": "asset,date,reason\nA0,2026-11-20,failure\n"}
    tables |= {"sensors": log(pd.date_range("2026-11-01", MONDAY), 0)} if logged else {}
    assert first(run(tables, LOADED, PLAN))["age"] == pytest.approx(48)


def test_a_mark_counts_unless_the_ages_are_known_to_be_newer_and_later_records_are_reported(run):
    def marked(day, **keys):
        events = [{"asset": "A0", "date": MONDAY + dt.timedelta(day), "what": "replaced"}]
        return run({"assets": (fleet(900), keys)}, WEIBULL, PLAN, events=events)

    assert [first(each)["age"] for each in (marked(-2), marked(-2, as_of=MONDAY), marked(2))] == [48, 900, 900]
    assert "after_the_start" in codes(marked(2))


def test_pumps_that_take_turns_get_the_same_use_per_day(run):
    weeks = 168 * np.arange(9)
    table = pd.concat([log(weeks, [0, -1] * 4 + [0]), log(weeks, [-1, 0] * 4 + [-1]).assign(asset="B")])
    assert list(run({"sensors": (table, {"standby": {"load": -1}})}, LOADED)["assets"]["usage_per_day"]) == [12, 12]


def test_gaps_in_a_long_log_are_judged_tag_by_tag(run):
    tags = [
        pd.DataFrame({"asset": "A0", "time": np.arange(240) + i / 3600, "tag": tag, "value": 0})
        for i, tag in enumerate(["load", "a", "b"])
    ]
    assert "gaps" not in codes(run({"sensors": pd.concat(tags)}, LOADED))
    assert "gaps" in codes(run({"sensors": pd.concat([tags[0][:24], *tags[1:]])}, LOADED))


@pytest.mark.parametrize("load", [2, -2])
def test_under_the_cost_rule_a_distant_change_of_load_leaves_todays_due_date(run, load):
    plan = PLAN | {"usage_per_day": 10, "rule": "cost", "planned_cost": 1, "failure_cost": 10}
    later = plan | {"loads": [{"start": MONDAY + dt.timedelta(300), "values": {"load": load}}]}
    plain, changed = (first(run({"assets": fleet(100)}, LOADED, each))["due_age"] for each in (plan, later))
    assert changed == pytest.approx(plain, rel=0.005)
