"""Orders, the cheapest stock, repairs and the last-time buy, against the Poisson and simulated truth."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import engine
from tests.helpers import MONDAY, WEIBULL, censored_lives, codes, fleet, value

NEW = {"assets": fleet(*[0] * 100)}
RANDOM = {"estimator": "given", "distribution": "exponential", "parameters": {"scale": 12_000}}
"""The fleet has 0.2 failures a day."""
PLAN = {"as_of": MONDAY, "rule": "run_to_failure", "usage_per_day": 24, "lead_time_days": 30}


def day(dates):
    return (dates - pd.Timestamp(MONDAY)).dt.days.to_numpy()


def test_the_stock_curve_and_its_cheapest_level_are_the_poissons(run):
    tables = run(NEW, RANDOM, PLAN | {"holding_cost": 100, "shortage_cost": 300})
    curve, demand = tables["stock"][:18], stats.poisson(6)
    levels = np.arange(18)
    cost = 100 * np.r_[0, demand.cdf(levels[:-1]).cumsum()] + 300 * 0.2 * 365.25 * demand.sf(levels - 1)
    assert list(curve["cover"]) == pytest.approx(demand.cdf(levels), abs=0.008)
    assert list(curve["fill_rate"]) == pytest.approx(demand.cdf(levels - 1), abs=0.006)
    assert value(tables, "cheapest_stock") == cost.argmin()


def test_the_chance_of_running_out_and_when(run):
    plan = PLAN | {"on_hand": 8, "open_orders": [{"date": MONDAY + dt.timedelta(300), "quantity": 50}]}
    tables = run(NEW, RANDOM, plan)
    exact = stats.poisson(0.2 * np.arange(1, 101)).sf(8)
    assert list(tables["runout"]["without_orders"][:100]) == pytest.approx(exact, abs=0.015)
    assert value(tables, "runout_chance_in_lead_time") == pytest.approx(exact[29], abs=0.012)
    assert value(tables, "runout_days") == pytest.approx(np.argmax(exact >= 0.5), abs=1)


@pytest.mark.parametrize(("pack", "each"), [(1, 1), (12, 1), (5, 3)])
def test_the_order_list_keeps_the_service_level_with_no_pack_to_spare(run, pack, each):
    plan = PLAN | {"on_hand": 12 * each, "pack_size": pack, "parts_per_job": each, "part_cost": 7}
    tables = run(NEW, RANDOM, plan | {"open_orders": [{"date": MONDAY + dt.timedelta(45), "quantity": 6}]})
    orders, days = tables["orders"], np.arange(365)
    supply = 12 * each + 6 * (days >= 45) + np.bincount(day(orders["arrives"]), orders["quantity"], 365).cumsum()
    demand = stats.poisson(0.2 * (days + 1))
    assert demand.cdf(supply // each).min() > 0.94
    assert demand.cdf((supply - max(pack, each)) // each)[-1] < 0.956
    assert list(day(orders["arrives"]) - day(orders["order_date"])) == [30] * len(orders)
    assert list(orders["quantity"]) == list(pack * orders["packs"]) == list(orders["cost"] / 7)
    assert value(tables, "stock") == each * stats.poisson(6).ppf(0.95)


def test_an_order_never_arrives_sooner_than_the_lead_time_and_covers_planned_jobs(run):
    tables = run({"assets": fleet(900, 900)}, WEIBULL, {"as_of": MONDAY, "usage_per_day": 1, "horizon_days": 60})
    assert (day(tables["orders"]["order_date"])[0], tables["orders"]["quantity"].sum()) == (0, 2)
    assert value(tables, "runout_chance_in_lead_time") == 1


@pytest.mark.parametrize(("share", "in_the_pipeline"), [(1, 0.2 * 10), (0.5, 0.1 * 10 + 0.1 * 30)])
def test_repaired_parts_come_back_as_palms_theorem_says(run, share, in_the_pipeline):
    tables = run(NEW, RANDOM, PLAN | {"repair_days": 10, "repair_yield": share})
    assert value(tables, "stock") == stats.poisson(in_the_pipeline).ppf(0.95)
    assert value(tables, "order_quantity") == pytest.approx(
        stats.poisson(73 * (1 - share) + 2 * share).ppf(0.95), abs=1
    )


@pytest.mark.slow
def test_a_last_time_buy_covers_the_rest_of_the_service(run):
    tables = run(NEW, RANDOM, PLAN | {"end_of_service": MONDAY + dt.timedelta(1000), "on_hand": 30, "part_cost": 2})
    assert value(tables, "last_time_buy") == pytest.approx(stats.poisson(200).ppf(0.95) - 30, abs=1)
    assert value(tables, "last_time_buy_cost") == 2 * value(tables, "last_time_buy")


@pytest.mark.slow
def test_the_share_of_the_range_from_thin_data_is_the_variance_between_draws(study):
    opened = study(NEW | {"lives": censored_lives(12, seed=1, scale=20_000.0)}, {"distribution": "exponential"}, PLAN)
    means = 100 * 24 * 365 / np.exp(engine.fit(opened).draws("intercept"))
    assert value(engine.run(opened), "data_share") == pytest.approx(
        means.var() / (means.var() + means.mean()), abs=0.02
    )
    assert value(engine.run(study(NEW, RANDOM, PLAN)), "data_share") == 0


def true_failures(rng, ages, futures, days):
    """Per future and day, at 2 hours a day under the true Weibull."""
    counts = np.zeros((futures, days + 1), dtype=int)
    when = (1000 * ((ages / 1000) ** 2.5 + rng.exponential(size=(futures, len(ages)))) ** 0.4 - ages) / 2
    while (when < days).any():
        np.add.at(counts, (np.arange(futures)[:, None], np.minimum(when, days).astype(int)), 1)
        when = when + 500 * rng.weibull(2.5, when.shape)
    total = np.pad(counts[:, :days].cumsum(axis=1), ((0, 0), (1, 0)))
    return total[:, 30:] - total[:, :-30]


@pytest.mark.parametrize("seed", range(3))
def test_with_known_parameters_the_stock_is_enough_and_one_fewer_is_not(run, seed):
    rng = np.random.default_rng(seed)
    ages = rng.uniform(0, 900, 60)
    stock = value(run({"assets": fleet(*ages)}, WEIBULL, PLAN | {"usage_per_day": 2}), "stock")
    windows = true_failures(rng, ages, 20_000, 365)
    assert (windows <= stock).mean(axis=0).min() >= 0.94
    assert (windows <= stock - 1).mean(axis=0).min() < 0.95


@pytest.mark.slow
def test_with_fitted_parameters_the_stock_is_enough_in_93_futures_of_100(run):
    rng, cover = np.random.default_rng(7), []
    for seed in range(15):
        ages = rng.uniform(0, 900, 60)
        tables = run({"lives": censored_lives(30, seed), "assets": fleet(*ages)}, {}, PLAN | {"usage_per_day": 2})
        cover.append((true_failures(rng, ages, 2000, 365) <= value(tables, "stock")).mean(axis=0).min())
    assert np.mean(cover) >= 0.93


@pytest.mark.slow
def test_the_same_seed_gives_the_same_order_list(run):
    tables = NEW | {"lives": censored_lives(30)}
    first, again = (run(tables, {}, PLAN | {"usage_per_day": 2, "currency": sign})["orders"] for sign in "€$")
    other = run(tables, {}, PLAN | {"usage_per_day": 2}, seed=2)["orders"]
    assert first.equals(again)
    assert not first.equals(other)


def test_the_cheapest_level_holds_for_a_lead_time_as_long_as_the_horizon(run):
    tables = run(NEW, RANDOM, PLAN | {"lead_time_days": 365, "holding_cost": 100, "shortage_cost": 300})
    levels, demand = np.arange(150), stats.poisson(73)
    cost = 100 * np.r_[0, demand.cdf(levels[:-1]).cumsum()] + 300 * 73 * demand.sf(levels - 1)
    assert value(tables, "cheapest_stock") == pytest.approx(cost.argmin(), abs=2)


def test_a_lead_time_past_the_horizon_is_ordered_for_and_warned_of(run):
    tables = run(NEW, RANDOM, PLAN | {"lead_time_days": 500})
    assert value(tables, "order_quantity") == pytest.approx(stats.poisson(100).ppf(0.95), abs=1)
    assert "short_horizon" in codes(tables)


def test_nothing_is_used_held_or_ordered_after_the_end_of_service(run):
    tables = run(NEW, RANDOM, PLAN | {"lead_time_days": 60, "end_of_service": MONDAY + dt.timedelta(10)})
    assert value(tables, "expected_parts") == pytest.approx(2, abs=0.05)
    assert (value(tables, "stock"), len(tables["orders"])) == (stats.poisson(2).ppf(0.95), 0)
