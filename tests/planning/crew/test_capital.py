"""Interest and the capital plan, against quadrature and sums done by hand."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from engine import InputError
from engine.core.fit import named
from engine.presentation.sentences.capital import capital_answer
from tests.helpers import MONDAY, fleet

LIFE = stats.weibull_min(3, scale=40)
MAINS = {"model": {"estimator": "given", "parameters": {"shape": 3, "scale": 40}}, "unit": "years"}
COSTS = {"rule": "cost", "planned_cost": 100, "failure_cost": 500}


def best_age(rate):
    """The age with the least present cost of all cycles, in years."""

    def present_cost(age):
        failing = integrate.quad(lambda t: LIFE.pdf(t) * (1 + rate) ** -t, 0, age)[0]
        lasting = LIFE.sf(age) * (1 + rate) ** -age
        return (500 * failing + 100 * lasting) / (1 - failing - lasting)

    return optimize.minimize_scalar(present_cost, bounds=(5, 80), options={"xatol": 0.01}).x


@pytest.mark.parametrize("rate", [0.02, 0.15])
def test_interest_puts_the_cheapest_age_later(planned, rate):
    part = planned(fleet(0, 10), **MAINS, **COSTS, discount_rate=rate).only_part
    assert part.assets["due_age"].to_numpy() == pytest.approx(best_age(rate), rel=0.01)


def test_interest_goes_by_the_calendar_and_not_by_use(planned):
    model = {"estimator": "given", "parameters": {"shape": 3, "scale": 40 * 365.25 * 6}}
    part = planned(fleet(0), model, "hours", usage_per_day=6, **COSTS, discount_rate=0.1).only_part
    assert part.assets["due_age"][0] / (365.25 * 6) == pytest.approx(best_age(0.1), rel=0.01)


def test_a_shutdown_takes_a_part_at_the_age_that_interest_makes_cheapest(planned):
    age, shutdowns = best_age(0.15), [{"date": MONDAY}, {"date": MONDAY + dt.timedelta(365)}]
    assert age - best_age(1e-4) > 7
    plant = planned(fleet(age - 4, age + 1), **MAINS, **COSTS, discount_rate=0.15, shutdowns=shutdowns)
    assert list(plant.overview.schedule["asset"]) == ["A1"]


def by_hand(ages, budget, rate, futures=3000):
    """Per year, the mean jobs and failures, and their present cost: oldest first, on a plain yearly simulation."""
    rng, due = np.random.default_rng(1), LIFE.isf(0.9)
    born = np.tile(-ages, (futures, 1))
    fails, years = born + LIFE.isf(LIFE.sf(ages) * rng.random(born.shape)), []
    for year in range(50):
        when = np.maximum(born + due, year)
        asks = (when < year + 1) & (when < fails)
        paid = asks & (np.where(asks, born, np.inf).argsort(axis=1).argsort(axis=1) < budget // 100)
        failed = ~paid & (fails < year + 1)
        cost = 100 * ((1 + rate) ** -when[paid]).sum() + 500 * ((1 + rate) ** -fails[failed]).sum()
        years.append(np.array([paid.sum(), failed.sum(), cost]) / futures)
        born = np.where(paid, when, np.where(failed, fails, born))
        fails[paid | failed] = born[paid | failed] + 40 * rng.weibull(3, (paid | failed).sum())
    return np.array(years).T


def test_the_capital_plan_agrees_with_a_plain_simulation(planned):
    ages, keys = np.linspace(1, 60, 24), {"planned_cost": 100, "failure_cost": 500, "discount_rate": 0.05}
    capital = planned(fleet(*ages), **MAINS, **keys, yearly_budget=100).plan.capital
    (jobs, failures, cost), (jobs_if_due, failures_if_due, _) = (by_hand(ages, limit, 0.05) for limit in (100, 1e9))
    assert capital.table["jobs"].to_numpy() == pytest.approx(jobs, abs=0.08)
    assert capital.table["spent_if_due"].to_numpy() == pytest.approx(100 * jobs_if_due, rel=0.03, abs=10)
    assert capital.table["present_cost"].sum() == pytest.approx(cost.sum(), rel=0.02)
    added = named(capital.estimates, "deferral_failures").estimate
    assert added == pytest.approx(failures.sum() - failures_if_due.sum(), rel=0.04)


def test_a_yearly_budget_takes_the_riskiest_first(planned):
    ages = np.array([30.0, 45, 35, 50, 40, 25])
    keys = {"planned_cost": 100, "failure_cost": 500, "horizon_days": 1000}
    plant = planned(fleet(*ages), **MAINS, **keys, yearly_budget=250)
    capital, schedule = plant.plan.capital, plant.overview.schedule
    assert capital.table["spent"].max() == 200
    assert list(capital.backlog[:3]) == [4, 2, 0]
    assert schedule.groupby(schedule["date"].dt.year)["asset"].agg(set).to_dict() == {
        2027: {"A3", "A1"},
        2028: {"A4", "A2"},
        2029: {"A0", "A5"},
    }
    assert "budget of 250 puts jobs off" in capital_answer(capital)


@pytest.mark.slow
def test_putting_off_the_cheapest_rule_costs_money(planned):
    assets = fleet(*np.linspace(0, 45, 30))
    plans = [
        planned(assets, **MAINS, **COSTS, discount_rate=0.04, yearly_budget=limit) for limit in (5000, 200, 100, 0)
    ]
    costs = [named(plant.plan.capital.estimates, "deferral_cost").estimate for plant in plans]
    assert costs[0] == 0 < costs[1] < costs[2] < costs[3]
    assert plans[3].overview.schedule.empty
    (note,) = plans[2].plan.capital.notes()
    assert (note.code, "a year on average" in note.text) == ("yearly_budget_short", True)


def test_a_plants_parts_share_the_yearly_budget(planned):
    assets = fleet(50, 45, 40, 35, part=["main", "main", "valve", "valve"])
    top = {"by": "part", "parts": {"valve": {"plan": {"failure_cost": 5000}}}}
    plant = planned(assets, **MAINS, top=top, planned_cost=100, failure_cost=500, yearly_budget=200)
    assert set(plant.overview.schedule["asset"]) == {"A2", "A3"}
    assert plant.plan.capital.table["spent"].max() == 200


def test_a_yearly_budget_says_what_it_cannot_do(planned):
    with pytest.raises(InputError, match="needs the cost of a planned job"):
        planned(fleet(50), **MAINS, yearly_budget=50)
    notes = planned(fleet(50), **MAINS, planned_cost=120, yearly_budget=50).plan.capital.notes()
    assert "A yearly budget of 120 would allow each" in " ".join(note.text for note in notes)


def test_the_capital_plan_ends_with_the_service(planned):
    plant = planned(fleet(50), **MAINS, planned_cost=1, discount_rate=0.03, end_of_service=dt.date(2039, 6, 1))
    assert plant.plan.capital.table["start"].iloc[-1] == pd.Timestamp(2039, 1, 4)


@pytest.mark.slow
def test_the_new_tables_come_only_with_the_new_keys(run):
    keys = {"as_of": MONDAY, "planned_cost": 100, "failure_cost": 500}
    plain, full = (
        run({"assets": fleet(50, 40)}, MAINS["model"], keys | more, unit="years")
        for more in ({}, {"jobs_per_day": 1, "yearly_budget": 100})
    )
    assert full.keys() - plain.keys() == {"weeks", "capital"}
    assert set(full["summary"]["name"]) - set(plain["summary"]["name"]) == {
        *("levelling_failures", "extra_job_saves", "capital_needed"),
        *("capital_cost", "deferral_failures", "deferral_cost"),
    }
