"""An empty shelf, against the birth and death chain of a constant failure rate."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.planning.simulation.shelf import Needs, Supply, play
from tests.helpers import MONDAY, codes, fleet, value

ASSETS = {"assets": fleet(*[0] * 6)}
MODEL = {"estimator": "given", "distribution": "exponential", "parameters": {"scale": 120}}
PLAN = {"as_of": MONDAY, "rule": "run_to_failure", "lead_time_days": 30, "horizon_days": 1500}


def chain(stock, assets=6, life=120, lead=30):
    """In the long run: the assets that wait, the parts on the shelf, and the share of failures that find one."""
    ordered = np.arange(assets + stock + 1)
    running = np.minimum(assets, assets + stock - ordered)
    chance = np.cumprod(np.r_[1, running[:-1] * lead / life / ordered[1:]])
    chance /= chance.sum()
    fill_rate = (chance * running)[:stock].sum() / (chance @ running)
    return chance @ (assets - running), chance @ np.maximum(stock - ordered, 0), fill_rate


def test_each_level_and_the_cheapest_are_as_the_chain_says(run):
    tables = run(ASSETS, MODEL, PLAN | {"downtime_cost": 40, "part_cost": 5000, "on_hand": 3}, unit="days")
    curve = tables["stock"].set_index("stock")[:7]
    waiting, on_shelf, fill_rate = np.array([chain(level) for level in curve.index]).T
    cost = 0.2 * 5000 * on_shelf + 40 * 365.25 * waiting
    assert curve["availability"].to_numpy() == pytest.approx(1 - waiting / 6, abs=0.002)
    assert curve["fill_rate"].to_numpy() == pytest.approx(fill_rate, abs=0.01)
    assert curve["cost"].to_numpy() == pytest.approx(cost, rel=0.025)
    assert value(tables, "stock") == value(tables, "cheapest_stock") == cost.argmin() == 3
    assert value(tables, "days_waiting") == pytest.approx(1500 * waiting[3], rel=0.04)
    assert value(tables, "waiting_cost") == pytest.approx(40 * value(tables, "days_waiting"))
    assert "holding_cost" in codes(tables)


def test_a_fixed_level_alone_makes_no_asset_wait(run):
    plan = PLAN | {"horizon_days": 200, "stock_level": 2, "on_hand": 2, "repair_days": 30, "repair_yield": 0.5}
    tables = run(ASSETS, MODEL, plan, unit="days")
    cover = stats.poisson(1.5).cdf(2)
    assert value(tables, "stock") == 2
    assert value(tables, "stock_cover") == pytest.approx(cover, abs=0.01)
    assert tables["runout"]["with_orders"][30:].mean() == pytest.approx(1 - cover, abs=0.01)
    assert value(tables, "expected_failures") == pytest.approx(10, rel=0.02)
    assert "availability" not in {*tables["summary"]["name"], *tables["stock"]}


def test_with_no_cost_of_holding_the_service_level_decides_and_says_so(run):
    end = MONDAY + dt.timedelta(90)
    tables = run(ASSETS, MODEL, PLAN | {"downtime_cost": 40, "end_of_service": end}, unit="days")
    assert value(tables, "stock") == stats.poisson(1.5).ppf(0.95)
    assert "cheapest stock cannot be found" in " ".join(tables["notes"]["text"])
    assert tables["runout"]["with_orders"][60:].max() < 0.05


def test_with_no_lead_time_nothing_waits(run):
    plan = PLAN | {"horizon_days": 30, "lead_time_days": 0, "downtime_cost": 40, "part_cost": 10}
    tables = run(ASSETS, MODEL, plan, unit="days")
    assert (value(tables, "stock"), value(tables, "availability"), value(tables, "days_waiting")) == (0, 1, 0)


@given(st.lists(st.floats(0, 100), min_size=1, max_size=12), st.integers(0, 4), st.integers(1, 3))
def test_no_wait_is_longer_than_the_lead_time_and_a_further_spare_lengthens_none(days, level, pack):
    size = len(days)
    needs = Needs(
        np.zeros(size, int), np.arange(size), np.array(days), np.full(size, 200.0), np.ones(size, int),
        np.zeros(size, bool), 1,
    )  # fmt: skip
    fewer, more = (
        np.array(play(needs, 0, Supply([0.0] * stock, 0, pack, 10, 0))[1]) - days for stock in (level, level + 1)
    )
    assert ((more >= 0) & (more <= fewer) & (fewer <= 10 + 1e-9)).all()


@pytest.mark.slow
def test_patched_assets_wait_as_the_chain_says(run):
    model = {"estimator": "given", "restoration": 0, "parameters": {"shape": 1, "scale": 120}}
    plan = PLAN | {"horizon_days": 500, "downtime_cost": 40, "stock_level": 1, "on_hand": 1}
    curve = run(ASSETS, model, plan, unit="days")["stock"].set_index("stock")[:4]
    waiting = np.array([chain(level)[0] for level in curve.index])
    assert curve["availability"].to_numpy() == pytest.approx(1 - waiting / 6, abs=0.003)
