"""Money for stock, against a search of every way to spend it."""

import itertools
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.study.plan import Plan
from engine.planning.plant.stock_budget import buy_stock
from engine.planning.spares.holding import Holding
from engine.planning.spares.levels import Levels
from tests.helpers import MONDAY, codes
from tests.planning.stock.test_waiting import chain
from tests.workflow.plants import value

LIVES = {"seal": 90, "bearing": 200, "motor": 400}
PRICES = {"seal": 100, "bearing": 250, "motor": 900}
WAITING = {part: np.array([chain(level, life=life)[0] for level in range(9)]) for part, life in LIVES.items()}


def bought(budget, owned=0, pack=1, fixed=None, cheapest=None):
    """With the exact waiting at each level."""
    holdings = {}
    for part, waiting in WAITING.items():
        plan = Plan(part_cost=PRICES[part], pack_size=pack)
        level = (fixed or {}).get(part)
        stock = SimpleNamespace(level=level or 0, chosen_by="service_level" if level is None else "stock_level")
        stock = SimpleNamespace(level=cheapest, chosen_by="downtime_cost") if cheapest else stock
        holdings[part] = Holding(Levels(plan, 1, 6, *[waiting] * 5), stock, owned)
    return buy_stock(holdings, dict.fromkeys(holdings, np.array(list("ABCDEF"))), budget)


def least_waiting(money):
    choices = itertools.product(range(9), repeat=3)
    affordable = (levels for levels in choices if np.dot(levels, list(PRICES.values())) <= money)
    return min(sum(WAITING[part][level] for part, level in zip(LIVES, levels, strict=True)) for levels in affordable)


def test_each_point_of_the_curve_is_the_best_for_its_money():
    for row in bought(10**6).curve[:12].itertuples():
        assert row.days_waiting == pytest.approx(365.25 * least_waiting(row.spent))


@given(st.integers(0, 9000), st.integers(0, 3), st.integers(1, 3))
def test_the_money_is_never_overspent_and_what_is_left_buys_nothing(budget, owned, pack):
    purchase = bought(budget, owned, pack)
    parts = {part: -(-(level - owned) // pack) * pack for part, level in purchase.levels.items()}
    left = budget - sum(PRICES[part] * parts[part] for part in parts)
    assert left == budget - purchase.bought["cost"].sum() >= 0
    assert all(left < pack * PRICES[part] or level == 8 for part, level in purchase.levels.items())
    assert (purchase.curve["availability"].diff()[1:] > 0).all()


@pytest.mark.parametrize(("owned", "pack"), [(4, 1), (0, 3)])
def test_the_curve_starts_from_what_is_owned_and_never_rises_for_nothing(owned, pack):
    purchase = bought(10**6, owned, pack, cheapest=2)
    assert set(purchase.levels.values()) == {2}
    assert purchase.curve["days_waiting"][0] == pytest.approx(365.25 * sum(each[owned] for each in WAITING.values()))
    assert (purchase.curve["cost"][1:] > 0).all()


def test_a_fixed_level_is_paid_for_first_and_too_little_money_is_told_what_is_enough():
    assert bought(1900, fixed={"motor": 2}).levels == {"seal": 1, "bearing": 0}
    assert "take 1,800 to reach" in bought(500, fixed={"motor": 2}).notes[0].text


@pytest.mark.slow
def test_a_plant_holds_what_the_money_buys(run):
    assets = pd.DataFrame([(name, 0, part) for part in (*LIVES, "hose") for name in "ABCDEF"])
    parts = {
        part: {"model": {"parameters": {"scale": life}}, "plan": {"part_cost": PRICES[part]}}
        for part, life in LIVES.items()
    }
    model = {"estimator": "given", "distribution": "exponential", "parameters": {"scale": 10**7}}
    plan = {"as_of": MONDAY, "rule": "run_to_failure", "horizon_days": 180, "stock_budget": 900}
    tables = {"assets": assets.set_axis(["asset", "age", "kind"], axis=1)}
    tables = run(tables, model, plan, unit="days", by="kind", parts=parts)
    levels = {part: int(value(tables, part, "stock")) for part in LIVES}
    assert sum(WAITING[part][level] for part, level in levels.items()) == pytest.approx(least_waiting(900))
    last = tables["stock_purchases"].query("bought").iloc[-1]
    running = np.prod([1 - WAITING[part][level] / 6 for part, level in levels.items()])
    assert (last["spent"], last["availability"]) == (900, pytest.approx(running, abs=0.003))
    assert "stock_budget" in codes(tables)
