"""Several parts as one plant: split by a column, competing, pooled, and included."""

import datetime as dt
import io
import itertools
import zipfile

import numpy as np
import pandas as pd
import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse, stats

import engine
from engine.planning.schedule import scope
from engine.workflow import fitting
from engine.workflow.fitted_plant import fit_plant
from engine.workflow.planning import analyse
from engine.workspace import library
from tests.helpers import MONDAY, SAMPLES, WEIBULL

MLE = {"estimator": "mle"}
COSTS = {"as_of": MONDAY, "planned_cost": 100, "failure_cost": 1000, "usage_per_day": 1}


def lives(seed=1, watched=900, **scales):
    rng, rows = np.random.default_rng(seed), []
    for (kind, scale), unit in itertools.product(scales.items(), range(30)):
        life, end = scale * rng.weibull(2.5), watched * rng.uniform(0.3, 1)
        rows.append((f"M{unit}", kind, round(min(life, end), 1), "failed" if life < end else "running"))
    return pd.DataFrame(rows, columns=["asset", "kind", "days", "status"])


def value(tables, part, name, column="estimate"):
    return tables["summary"].set_index(["part", "name"]).loc[(part, name), column]


@pytest.fixture
def plant(tmp_path):
    """Include studies of known Weibull lives. Each is its assets' ages and its plan's keys."""

    def write(members, **plan):
        for name, (ages, keys) in members.items():
            pd.DataFrame(ages.items(), columns=["asset", "age"]).to_csv(tmp_path / f"{name}.csv", index=False)
            own = {key: each for key, each in (COSTS | keys).items() if each is not None}
            study = {"method": "life", "unit": "days", "model": WEIBULL, "plan": own}
            (tmp_path / f"{name}.toml").write_text(
                tomli_w.dumps(study | {"tables": {"assets": {"file": f"{name}.csv"}}})
            )
        keys = {"include": [f"{name}.toml" for name in members], "plan": {"as_of": MONDAY, **plan}}
        (tmp_path / "plant.toml").write_text(tomli_w.dumps(keys))
        return engine.load(tmp_path / "plant.toml")

    return write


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


def test_a_machines_risk_is_that_of_its_parts_in_series(plant):
    found = engine.run(plant({"seal": ({"M": 300}, {}), "hose": ({"M": 100}, {"usage_per_day": 2})}))
    life = stats.weibull_min(2.5, scale=1000)
    lasting = life.sf(300 + 365) / life.sf(300) * life.sf(100 + 730) / life.sf(100)
    assert found["machines"].set_index("machine").loc["M", "risk"] == pytest.approx(1 - lasting)


def test_one_cap_holds_for_all_parts_and_the_dearest_failures_come_first(plant):
    ages = {f"M{number}": 900 for number in range(4)}
    study = plant(
        {"cheap": (ages, {}), "dear": (ages, {"failure_cost": 50_000})}, shutdowns=[{"date": MONDAY, "jobs": 5}]
    )
    assert engine.run(study)["schedule"]["part"].value_counts().to_dict() == {"dear": 4, "cheap": 1}


def test_a_budget_keeps_the_best_buys_and_the_simulation_does_no_other_job(plant):
    members = {"cheap": ({"A": 900, "B": 500}, {}), "dear": ({"A": 900}, {"failure_cost": 50_000})}
    found = engine.run(plant(members, budget=250))
    assert list(zip(found["schedule"]["part"], found["schedule"]["asset"], strict=True)) == [
        ("cheap", "A"),
        ("dear", "A"),
    ]
    assert (found["budget"]["planned"].sum(), "budget_reached" in set(found["notes"]["code"])) == (
        pytest.approx(200),
        True,
    )
    bought = found["buy_down"].query("funded")["failures"].iloc[-1]
    assert bought == pytest.approx(value(found, "(all)", "expected_failures"), rel=0.05)


@pytest.mark.parametrize(("setup", "apart", "days"), [(30, 10, 1), (30, 200, 2), (1, 10, 2)])
def test_jobs_on_one_machine_are_grouped_only_where_that_is_cheaper(plant, setup, apart, days):
    found = engine.run(plant({"seal": ({"M": 350}, {}), "hose": ({"M": 350 - apart, "N": 345}, {})}, setup_cost=setup))
    mine = found["schedule"].query("asset == 'M'")
    assert (mine["date"].nunique(), mine["cost"].sum()) == (days, 200 - setup * (days == 1))
    assert found["schedule"].query("asset == 'N'")["date"].iloc[0].date() == MONDAY + dt.timedelta(61)


def test_demand_for_one_stock_number_is_pooled(plant, tmp_path):
    keys = {"rule": "run_to_failure", "lead_time_days": 365, "stock_number": "X-1"}
    ages = {f"M{number}": 0 for number in range(60)}
    found = engine.run(plant({"left": (ages, keys), "right": (ages, keys)}))
    both = engine.run(plant({"both": ({f"M{number}": 0 for number in range(120)}, keys)}))
    assert set(found["orders"]["part"]) == {"X-1"}
    assert (
        value(found, "X-1", "stock")
        == value(both, "both", "stock")
        < 2 * stats.binom.ppf(0.95, 60, stats.weibull_min.cdf(0.365, 2.5))
    )


def test_a_part_past_its_limit_gets_the_first_slot(run):
    model = {"estimator": "given", "limit": 5, "parameters": {"alpha": 20, "beta": 20}}
    plan = {"as_of": MONDAY, "shutdowns": [{"date": MONDAY + dt.timedelta(day), "jobs": 1} for day in (30, 200)]}
    found = run(
        {"readings": "asset,years,mm\nA,0,0\nA,4,4.6\nB,0,0\nB,5,5.2\n"},
        model,
        plan,
        method="degradation",
        unit="years",
    )
    assert found["schedule"]["asset"].iloc[0] == "B"


@given(st.integers(0, 1000))
def test_a_scope_found_by_prices_keeps_the_caps_and_is_close_to_the_best(seed):
    rng = np.random.default_rng(seed)
    days = np.linspace(0, 1, 4)
    ages = np.where(np.arange(4)[:, None] == 0, rng.uniform(0, 1, (60, 1, 1)), 0)
    cost = rng.uniform(1, 9, (60, 1, 1)) * ((ages + np.abs(days - days[:, None])) ** 3 - ages**3) + 0.3 * (
        np.arange(4) % 3 > 0
    )
    forced, use = rng.random((60, 2)) < 0.03, np.array([np.ones(60), rng.integers(1, 4, 60)])
    caps = np.maximum([[14, 9], [24, np.inf]], use @ forced)

    def total(chosen):
        paths = (np.flatnonzero(np.r_[True, row, True]) for row in chosen)
        return sum(own[path[:-1], path[1:]].sum() for own, path in zip(cost, paths, strict=True))

    best = scope.choose_scope(cost, forced, use, caps)[0]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scope, "_MOST_SOLVED", 25)
        priced = scope.choose_scope(cost, forced, use, caps)[0]
    assert (use @ priced <= caps).all()
    assert (priced >= forced).all()
    assert total(priced) <= 1.01 * total(best)


def test_the_plant_sample_keeps_its_caps_and_survives_a_zip():
    workspace = library.workspace()
    study_id = library.open_sample(next(each for each in library.samples() if each.folder == SAMPLES / "whole_plant"))
    first, again = (
        analyse(workspace.open(each)) for each in (study_id, workspace.add_zip(workspace.as_zip(study_id), "a.zip"))
    )
    assert list(first.fitted.borrowed) == ["Pump: Coupling"]
    held, schedule = first.overview.shutdowns, first.overview.schedule
    assert ((held["jobs"] <= held["jobs_cap"]) & (held["hours"] <= held["hours_cap"])).all()
    assert (
        schedule["cost"].sum() <= first.study.plan.budget,
        len({each.study.method for each in first.fitted.members.values()}),
    ) == (True, 5)
    assert list(again.overview.schedule["date"]) == list(schedule["date"])


def test_a_zip_cannot_include_a_study_from_outside_itself(plant):
    outside = plant({"seal": ({"M": 300}, {})}).folder / "seal.toml"
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("study.toml", tomli_w.dumps({"include": [str(outside)]}))
    with pytest.raises(engine.InputError, match="does not hold"):
        library.workspace().add_zip(content.getvalue(), "a.zip")


def test_a_large_scope_fills_its_caps_and_is_close_to_the_bound_of_a_linear_program(monkeypatch):
    monkeypatch.setattr(scope, "_MOST_SOLVED", 60)
    rng, days = np.random.default_rng(0), np.array([0, 0.1, 0.4, 0.75, 1])
    for kinds in (600, 3):
        ages = np.where(np.arange(5)[:, None] == 0, np.resize(rng.uniform(0, 1.5, kinds), 600)[:, None, None], 0)
        cost = np.resize(rng.lognormal(2, 0.5, kinds), 600)[:, None, None] * (
            (ages + np.abs(days - days[:, None])) ** 3 - ages**3
        )
        paths = list(itertools.product([False, True], repeat=3))
        stops = [np.flatnonzero([True, *path, True]) for path in paths]
        each = np.array([cost[:, at[:-1], at[1:]].sum(axis=1) for at in stops]).T
        one_path = sparse.kron(sparse.eye_array(600), np.ones((1, 8)))
        bound = optimize.linprog(each.ravel(), np.tile(np.transpose(paths), 600), [80] * 3, one_path, np.ones(600))
        chosen = scope.choose_scope(cost, np.zeros((600, 3), bool), np.ones((1, 600)), np.full((1, 3), 80.0))[0]
        assert list(chosen.sum(axis=0)) == [80] * 3
        assert each[np.arange(600), chosen @ [4, 2, 1]].sum() <= 1.001 * bound.fun


@pytest.mark.parametrize("failures", [[44], [9000, 12_000]])
def test_a_thin_part_unlike_the_rest_does_not_borrow(study, failures):
    rows = [("X", "odd", days, "failed") for days in failures] + [("Y", "new", 5, "running")]
    alike = lives(watched=2000, **{f"T{number}": 950 + 20 * number for number in range(6)})
    table = pd.concat([alike, pd.DataFrame(rows, columns=alike.columns)]).drop(columns="asset")
    found = fit_plant(study({"lives": table}, unit="days", by="kind", pooling=True))
    assert list(found.borrowed) == ["new"]
    assert found.results["odd"].choice.fit.notes[0].code == "unlike_the_rest"
    assert found.unpooled("new").choice.settings.priors == "default"


def day(number):
    return MONDAY + dt.timedelta(number)


def dates_of(found):
    return {(row.part, row.asset): (row.date.date() - MONDAY).days for row in found.overview.schedule.itertuples()}


def test_the_plants_decisions_are_added_to_each_studys_own(plant):
    own = {"forced": [{"asset": "B", "date": day(20)}, {"asset": "Typo", "date": day(20)}]}
    members = {"seal": ({"A": 0, "B": 0}, own), "cam": ({"A": 0, "C": 500}, {})}
    study = plant(members, forced=[{"asset": "A", "date": day(5)}])
    found = analyse(study.changed(events=[{"asset": "C", "date": MONDAY, "what": "replaced"}]))
    assert dates_of(found) == {("seal", "A"): 5, ("cam", "A"): 5, ("seal", "B"): 20}
    assert list(found.notes.query("level == 'warning'")["code"]) == ["unknown_asset"]


def test_a_job_forced_at_a_shutdown_that_the_plant_lacks_lapses_and_the_part_is_planned(plant):
    own = {"shutdowns": [{"date": day(20)}], "forced": [{"asset": "A", "date": day(20)}]}
    found = analyse(plant({"seal": ({"A": 500}, own)}, shutdowns=[{"date": day(50)}]))
    assert dates_of(found) == {("seal", "A"): 50}
    assert "It is not forced here" in found.notes["text"].iloc[0]


def test_a_load_concerns_only_the_parts_that_have_its_asset(study):
    table = lives(seal=600, cam=700).assign(load=np.tile([1.0, 2.0], 30))
    table.loc[0, ["asset", "days", "status"]] = "Only seal", 10, "running"
    model = MLE | {"stresses": {"load": {"law": "linear", "use": 1}}}
    plan = COSTS | {"loads": [{"asset": "Only seal", "values": {"load": 2}}]}
    found = analyse(study({"lives": table}, model, plan, unit="days", by="kind"))
    assert {name: len(each.plan.loads) for name, each in found.parts.items()} == {"seal": 1, "cam": 0}


def test_ages_are_carried_from_each_studys_start_to_the_plants(plant):
    starts = {"early": day(-100), "unsaid": None, "late": day(50)}
    found = analyse(plant({name: ({"A": 100}, {"as_of": start}) for name, start in starts.items()}))
    assert found.overview.assets.set_index("part")["age"].to_dict() == {"early": 200, "unsaid": 100, "late": 100}
    assert "starts_later" in set(found.notes["code"])


def test_a_scenario_outranks_the_keys_of_included_studies(plant):
    study = plant({"seal": ({"A": 500}, {"threshold": 0.9})}).changed(scenarios=[{"name": "Lax", "threshold": 0.2}])
    assert list(engine.run(study)["scenarios"]["planned_jobs"]) == [1, 0]


def test_a_use_per_day_fills_in_only_for_the_same_unit_and_a_part_without_one_has_no_forecast(plant, tmp_path):
    study = plant({name: ({"A": 500}, {"usage_per_day": None}) for name in ("seal", "cam")}, usage_per_day=2, budget=0)
    for name, unit in (("seal", "hours"), ("cam", "cycles")):
        (tmp_path / f"{name}.toml").write_text((tmp_path / f"{name}.toml").read_text().replace('"days"', f'"{unit}"'))
    found = engine.run(study)
    assert found["assets"].set_index("part")["usage_per_day"].fillna(0).to_dict() == {"seal": 2, "cam": 0}
    assert found["parts"].set_index("part")["expected_failures"].isna().to_dict() == {"seal": False, "cam": True}
    assert list(found["schedule"]["part"]) == ["cam"]
    assert {"no_demand", "budget_exceeded"} <= set(found["notes"]["code"])


def test_one_stock_number_typed_in_several_ways_is_one_shelf(plant):
    numbers = {"a": "brg-1 ", "b": "BRG-1", "Brg-1": "", "c": ""}
    found = analyse(plant({name: ({"A": 500}, {"stock_number": each}) for name, each in numbers.items()}))
    assert {name: len(shelf.parts) for name, shelf in found.plan.simulate().shelves.items()} == {"brg-1": 3, "c": 1}


def test_an_end_of_service_gives_a_last_time_buy_or_if_past_leaves_the_part_out(plant, tmp_path):
    ends = {"seal": day(1500), "cam": day(-1)}
    found = engine.run(plant({name: ({"A": 500}, {"end_of_service": end}) for name, end in ends.items()}))
    alone = engine.run(engine.load(tmp_path / "seal.toml"))["summary"].set_index("name")
    assert value(found, "seal", "last_time_buy") == alone.loc["last_time_buy", "estimate"]
    assert found["parts"].set_index("part")["status"].to_dict() == {"seal": "ok", "cam": "failed"}


def test_work_orders_split_by_their_reason_as_separate_parts_get_a_warning(study):
    history = "asset,date,reason\nA,2020-01-01,leak\nA,2021-01-01,leak\nA,2021-07-01,crack\nA,2023-01-01,crack\n"
    found = fit_plant(study({"history": (history, {"failed": ["leak", "crack"]})}, unit="days", by="reason"))
    assert "split_by_reason" in [note.code for note in found.notes]


def test_a_small_plant_is_back_tested_part_by_part_and_a_large_one_says_that_it_is_not(run, monkeypatch):
    table, keys = lives(seal=600, cam=700), {"unit": "days", "backtest": {}}
    split = run({"lives": table}, MLE, COSTS, by="kind", **keys)["backtest"]
    alone = run({"lives": table[table["kind"] == "cam"]}, MLE, COSTS, **keys)["backtest"]
    pd.testing.assert_frame_equal(split.query("part == 'cam'").drop(columns="part"), alone)
    monkeypatch.setattr("engine.workflow.tables._MOST_BACKTESTED", 1)
    large = run({"lives": table}, MLE, COSTS, by="kind", **keys)
    assert ("backtest" in large, "no_backtest" in set(large["notes"]["code"])) == (False, True)


@pytest.mark.parametrize("seed", range(3))
def test_grouping_keeps_the_caps_the_budget_and_the_users_say(plant, seed):
    rng = np.random.default_rng(seed)
    members = {
        name: ({f"M{at}": int(rng.integers(450)) for at in range(8)}, {"planned_cost": cost, "job_hours": hours})
        for name, cost, hours in (("a", 100, 2), ("b", 250, 5), ("c", 60, 1))
    }
    stops = [{"date": day(at), "jobs": 9, "hours": 22} for at in (10, 100, 200, 300)] * (seed % 3 > 0)
    keys = {"forced": [{"asset": "M0", "date": day(200)}], "barred": [{"asset": "M1", "date": day(10)}]}
    found = analyse(plant(members, shutdowns=stops, budget=2000, setup_cost=80, **keys))
    jobs = found.overview.schedule.assign(hours=lambda table: table["part"].map({"a": 2, "b": 5, "c": 1}))
    each, visits = jobs.groupby("date"), jobs.groupby(["machine", "date"]).size()
    assert not stops or (each.size().max() <= 9 and each["hours"].sum().max() <= 22)
    assert 1700 < jobs["cost"].sum() <= 2000
    assert (jobs["cost"] < jobs["part"].map({"a": 100, "b": 250, "c": 60})).sum() == (visits - 1).sum() > 0
    assert (visits["M0", pd.Timestamp(day(200))], ("M1", pd.Timestamp(day(10))) in visits) == (3, False)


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
