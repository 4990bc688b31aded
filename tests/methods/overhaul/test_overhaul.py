"""The overhaul method, against the checked values for Okoh et al. and a part-by-part simulation."""

import datetime as dt
from collections import Counter
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import engine
from engine import InputError
from engine.methods.overhaul.density import pose
from engine.methods.overhaul.tables import Assembly
from engine.workflow.fitted_plant import fit_part
from tests.helpers import MONDAY, codes, value

OKOH = "system,cycles,scrapped\n10010,1000,4\n10010,1900,8\n10010,2800,19\n"
AGES = [1000, 1900, 2800]
KNOWN = {"estimator": "given", "fitted": 40, "parameters": {"scale": 2600, "shape": 2.8}}


@pytest.fixture
def overhaul(run):
    def ran(records=OKOH, model=None, plan=None, assets=None, **keys):
        tables = {name: table for name, table in (("overhauls", records), ("assets", assets)) if table is not None}
        plan = {"as_of": MONDAY, "overhauls": AGES, **(plan or {})}
        return run(tables, {"fitted": 40, **(model or {})}, plan, method="overhaul", unit="cycles", **keys)

    return ran


def test_a_cohort_has_the_remaining_life_of_parts_that_passed_the_last_overhaul(overhaul):
    tables = overhaul(model=KNOWN, assets="asset,age,usage_per_day\n10010,2900,2\n")
    cohorts, life = tables["cohorts"].set_index("fitted_at"), stats.weibull_min(2.8, scale=2600)
    assert list(cohorts.index) == [0, *AGES]
    assert (cohorts["parts"].sum(), cohorts["parts"][2800]) == pytest.approx((40, 19))
    for born, row in cohorts.iterrows():
        ends = life.isf(np.array([0.95, 0.5, 0.05]) * life.sf(2800 - born)) - (2900 - born)
        assert list(row.filter(like="remaining")) == pytest.approx(np.maximum(ends, 0), abs=0.01)
        assert row["half_worn_by"].date() == MONDAY + dt.timedelta(int(ends[1] / 2))
    assert cohorts["parts"] @ cohorts["rejected_next"] == pytest.approx(tables["assemblies"]["rejected"][0])


def test_an_overhaul_leaves_reused_parts_that_wear_out_sooner_than_new_ones(study):
    plan = {"as_of": MONDAY, "overhaul_interval": 1500, "horizon_days": 2900, "usage_per_day": 1}
    made = study({"assets": "asset,age\nE,0\n"}, KNOWN, plan, method="overhaul", unit="cycles")
    path = fit_part(made).part_plan.path("E")
    worn = part_by_part(np.random.default_rng(0), [1500, 2900], 4000)[:, 1] / 40
    assert path["reliability"].iloc[-1] == pytest.approx(1 - worn.mean(), abs=0.005)
    assert list(path[["low", "high"]].iloc[-1]) == pytest.approx(1 - np.quantile(worn, [0.95, 0.05]), abs=0.03)


def part_by_part(rng, times, assemblies, size=40):
    """Rejections per assembly and overhaul, following each part."""
    due, counts = 2600 * rng.weibull(2.8, (assemblies, size)), []
    for time in times:
        worn = due <= time
        counts.append(worn.sum(axis=1))
        due[worn] = time + 2600 * rng.weibull(2.8, worn.sum())
    return np.column_stack(counts)


@pytest.mark.parametrize(
    ("estimator", "scale", "shape", "expected"),
    [
        ("times_lsm", 2233.8, 1.8606, [8.03, 14.23, 15.32]),
        ("times_mle", 2140.7, 2.9099, [4.14, 16.45, 18.05]),
        ("mle", 2574.9, 2.777, [2.79, 11.33, 16.01]),
    ],
)
def test_the_case_of_okoh_et_al(overhaul, estimator, scale, shape, expected):
    tables = overhaul(model={"estimator": estimator})
    slack = 5 if estimator == "mle" else 1  # Its values are those of the exact likelihood.
    assert (value(tables, "scale"), value(tables, "shape")) == pytest.approx((scale, shape), rel=2e-4 * slack)
    assert list(tables["overhauls"]["rejected"]) == pytest.approx(expected, abs=0.01 * slack)
    row = tables["comparison"].iloc[0]
    assert row["mean_absolute_error"] == pytest.approx(
        np.abs(np.subtract(expected, [4, 8, 19])).mean(), abs=0.01 * slack
    )
    assert row["total_replacements"] == pytest.approx(sum(expected), abs=0.02 * slack)
    assert ("counts_unused" in codes(tables)) == (estimator != "mle")


def exact_log_likelihood(times, counts, size, life):
    """Summed over every way in which each count could have come from the cohorts."""
    mixes, born = {(size,): 1.0}, [0.0]
    for time, count in zip(times, counts, strict=True):
        chances, later = 1 - life.sf(time - np.array(born)) / life.sf(born[-1] - np.array(born)), Counter()
        for mix, weight in mixes.items():
            ways = np.array([way for way in product(*(range(n + 1) for n in mix)) if sum(way) == count])
            for way, chance in zip(ways, stats.binom.pmf(ways, mix, chances).prod(axis=1), strict=True):
                later[*(mix - way), count] += weight * chance
        mixes, born = later, [*born, time]
    return np.log(sum(mixes.values()))


@pytest.mark.parametrize(
    ("counts", "scale", "shape", "slack"),
    [
        ((2, 4, 9, 6), 2600, 2.8, 0.15),
        ((0, 6, 8, 7), 2400, 4.0, 0.15),
        ((5, 7, 6, 8), 2600, 1.3, 0.15),
        ((0, 0, 1, 0), 9000, 3.0, 0.15),
        ((1, 16, 3, 14), 1600, 6.0, 0.8),  # Nearly every part's fate is certain, where the approximation is roughest.
        ((20, 19, 20, 20), 500, 2.0, 0.15),
    ],
)
def test_the_likelihood_is_close_to_the_exact_one(counts, scale, shape, slack):
    times = np.array([*AGES, 3700.0])
    density = pose([Assembly("E", 20, times, np.array(counts, dtype=float))], {"scale": scale, "shape": shape})
    exact = exact_log_likelihood(times, counts, 20, stats.weibull_min(shape, scale=scale))
    assert density.log_likelihood(np.empty((1, 0)))[0] == pytest.approx(exact, abs=slack)


def test_a_forgetting_weight_counts_an_overhaul_that_many_times(overhaul):
    weighted = overhaul(model={"estimator": "times_mle", "forgetting": [1, 2, 4]})
    shape, _, scale = stats.weibull_min.fit(np.repeat(AGES, [1, 2, 4]), floc=0)
    assert (value(weighted, "scale"), value(weighted, "shape")) == pytest.approx((scale, shape), rel=1e-4)
    assert value(overhaul(model={"estimator": "times_mle", "forgetting": 0.5}), "shape") == pytest.approx(
        shape, rel=1e-4
    )


def test_ranges_for_a_new_assembly_agree_with_following_each_part(overhaul):
    counts = part_by_part(np.random.default_rng(0), AGES, 20_000)
    table = overhaul(None, KNOWN)["overhauls"]
    assert list(table["rejected"]) == pytest.approx(counts.mean(axis=0), abs=0.06)
    assert list(table["rejected_p95"]) == pytest.approx(np.quantile(counts, 0.95, axis=0), abs=1)
    assert list(table["new_set_chance"]) == pytest.approx((counts >= 20).mean(axis=0), abs=0.015)


@pytest.mark.parametrize("seen", [(1, 6), (3, 16)])
def test_an_assembly_in_service_is_forecast_from_its_own_mix_of_ages(overhaul, seen):
    counts = part_by_part(np.random.default_rng(1), [*AGES, 3700], 150_000)
    alike = counts[(counts[:, :2] == seen).all(axis=1), 2:]
    table = overhaul(f"asset,cycles,rejected\nE,1000,{seen[0]}\nE,1900,{seen[1]}\n", KNOWN)["assemblies"]
    assert list(table["time"][:2]) == [2800, 3700]
    assert list(table["rejected"][:2]) == pytest.approx(alike.mean(axis=0), abs=0.3)


@pytest.mark.slow
def test_intervals_cover_the_truth_with_assemblies_of_their_own_sizes_and_times(study):
    rng, covered = np.random.default_rng(2), np.zeros(2)
    for _ in range(50):
        rows = []
        for name, size in (("a", 40), ("b", 12), ("c", 25)):
            times = np.cumsum(rng.uniform(600, 1300, rng.integers(1, 5)))
            rows.append(
                pd.DataFrame(
                    {"asset": name, "time": times, "rejected": part_by_part(rng, times, 1, size)[0], "fitted": size}
                )
            )
        found = engine.fit(study({"overhauls": pd.concat(rows)}, method="overhaul"), cache=False)
        covered += [
            found.estimate(name).low < truth < found.estimate(name).high
            for name, truth in (("scale", 2600), ("shape", 2.8))
        ]
    assert covered.min() >= 40


@pytest.mark.slow
def test_bayes_and_nuts_agree(study):
    quick, slow = (
        engine.fit(study({"overhauls": OKOH}, {"fitted": 40, "estimator": name}, method="overhaul"))
        for name in ("bayes", "nuts")
    )
    for name in ("scale", "shape"):
        assert quick.estimate(name).estimate == pytest.approx(
            slow.estimate(name).estimate, abs=0.1 * slow.estimate(name).sd
        )


@pytest.mark.slow
@given(st.integers(1, 60), st.lists(st.tuples(st.floats(50, 4000), st.floats(0, 1)), min_size=1, max_size=4))
def test_replaced_plus_reused_is_always_the_number_fitted(overhaul, size, history):
    gaps, shares = np.array(history).T
    records = pd.DataFrame({"time": gaps.cumsum(), "rejected": (size * shares).round()})
    tables = overhaul(records, KNOWN | {"fitted": size})
    for table in (tables["overhauls"], tables["assemblies"]):
        assert list(table["replaced"] + table["reused"]) == pytest.approx([size] * len(table))
        assert table["rejected_p05"].min() >= 0
        assert table["rejected_p95"].max() <= size
        assert table["reused"].min() >= -1e-9


def test_a_whole_set_is_the_better_buy_from_a_share_of_its_price(overhaul):
    dear, cheap = (overhaul(None, KNOWN, {"part_cost": 10, "set_cost": price})["overhauls"] for price in (400, 200))
    assert (list(dear["new_set"]), list(cheap["new_set"])) == ([False] * 3, [False, True, True])


def test_the_long_run_of_another_interval_agrees_with_many_overhauls(overhaul):
    row = overhaul(None, KNOWN, {"overhaul_interval": 600})["intervals"].set_index("interval").loc[900]
    assert row["rejected"] == pytest.approx(
        part_by_part(np.random.default_rng(3), 900 * np.arange(1, 60), 500)[:, 20:].mean(), rel=0.01
    )


def test_overhauls_become_dated_jobs_dated_demand_and_orders(overhaul):
    plan = {"usage_per_day": 10, "horizon_days": 200, "lead_time_days": 30, "part_cost": 5, "planned_cost": 100}
    tables = overhaul(None, KNOWN, plan, assets="asset,age\nE,0\n")
    assert list(tables["schedule"]["date"].dt.date) == [MONDAY + dt.timedelta(day) for day in (100, 190)]
    assert set(tables["schedule"]["action"]) == {"overhaul"}
    demand = tables["spares"].set_index("period")["total"]
    assert list(demand[demand > 0].index) == ["2027-04", "2027-07"]
    assert list(demand[demand > 0]) == pytest.approx(list(tables["overhauls"]["rejected"][:2]), rel=0.02)
    assert value(tables, "expected_cost") == pytest.approx(200 + 5 * demand.sum())
    first = stats.binom(40, stats.weibull_min(2.8, scale=2600).cdf(1000)).ppf(0.95)
    assert (tables["orders"]["order_date"][0].date(), tables["orders"]["quantity"][0]) == (
        MONDAY + dt.timedelta(70),
        first,
    )


def test_overhauls_take_shutdowns_and_can_be_marked_done(overhaul):
    plan, assets = {"usage_per_day": 10, "horizon_days": 120}, "asset,age\n10010,3000\n"
    shut = overhaul(plan=plan | {"shutdowns": [{"date": MONDAY + dt.timedelta(60)}]}, assets=assets)
    assert list(shut["schedule"]["age"]) == [3600]
    done = overhaul(plan=plan, assets=assets, events=[{"asset": "10010", "date": MONDAY, "what": "replaced"}])
    assert list(done["schedule"]["age"]) == [3900]


def test_the_share_still_sound_follows_the_weibull(overhaul):
    row, life = overhaul(None, KNOWN, assets="asset,age\nE,800\n")["assets"].iloc[0], stats.weibull_min(2.8, scale=2600)
    assert (row["reliability"], row["remaining_p50"]) == pytest.approx(
        (life.sf(800), life.isf(life.sf(800) / 2) - 800), rel=1e-3
    )


@pytest.mark.parametrize(
    ("rows", "code", "refusal"),
    [("1000,6\n", "single_overhaul", "cannot pin down"), ("1000,0\n1900,0\n", "no_failures", "no rejections")],
)
def test_thin_records_get_an_honest_note_from_bayes_and_a_refusal_from_mle(overhaul, rows, code, refusal):
    assert code in codes(overhaul(f"cycles,rejected\n{rows}"))
    with pytest.raises(InputError, match=refusal):
        overhaul(f"cycles,rejected\n{rows}", {"estimator": "mle"})


@pytest.mark.parametrize(
    ("records", "said"),
    [
        ("asset,cycles,rejected\nA,1000,4\nA,1900,41\n", "line 3.*41 parts were rejected, but only 40"),
        ("asset,cycles,rejected\nA,1000,4\nB,500,1\nA,900,8\n", "line 4.*not after the overhaul on line 2"),
        ("asset,cycles,rejected\nA,1000,2.5\n", "line 2.*whole number"),
        ("asset,cycles,rejected\nA,1000,\n", "line 2.*empty"),
        ("asset,cycles,rejected,fitted\nA,1000,4,40\nA,1900,4,30\n", "line 3.*one size"),
    ],
)
def test_a_bad_row_is_named(overhaul, records, said):
    with pytest.raises(InputError, match=said):
        overhaul(records)


def test_a_slow_repair_does_not_hide_an_early_peak(overhaul):
    plan = {"usage_per_day": 1, "repair_days": 90, "repair_yield": 0.2}
    tables = overhaul(None, KNOWN, plan, assets="asset,age,count\nE,990,10\n")
    assert value(tables, "stock") == pytest.approx(
        stats.binom(400, stats.weibull_min(2.8, scale=2600).cdf(1000)).ppf(0.95), abs=1
    )


@pytest.mark.slow
def test_a_last_time_buy_does_not_stop_at_the_last_known_shutdown(overhaul):
    plan, assets = {"usage_per_day": 4, "end_of_service": MONDAY + dt.timedelta(3650)}, "asset,age\nE,0\n"
    free, shut = (
        overhaul(None, KNOWN, plan | each, assets=assets)
        for each in ({}, {"shutdowns": [{"date": MONDAY + dt.timedelta(200)}]})
    )
    assert value(shut, "last_time_buy") == value(free, "last_time_buy") > 150


def test_missing_overhauls_and_a_size_that_disagrees_are_not_passed_over(overhaul):
    assert "overhauls_missing" in codes(overhaul(assets="asset,age\nOld,5200\n"))
    with pytest.raises(InputError, match="holds 80 parts among the assets"):
        overhaul(assets="asset,age,fitted\n10010,3000,80\n")


def test_a_scenario_with_its_own_ages_does_not_inherit_the_interval(overhaul):
    tables = overhaul(plan={"overhaul_interval": 900}, scenarios=[{"name": "Long", "overhauls": [2000, 4000]}])
    assert list(tables["scenarios"]["due_age"]) == [900, 2000]
