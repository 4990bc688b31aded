"""The simulated demand follows the seasons and the batches in the records."""

import dataclasses
import datetime as dt

import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration.truths import END, Truth
from engine.planning.forecast_cache import ForecastCache
from engine.planning.simulation.events import FAILURE
from engine.workflow.fitted_plant import fit_part, fit_plant
from engine.workflow.planning import plan_plant

BATCHES = Truth("", scale=900, batches_a_year=2)


@pytest.fixture
def planned(study):
    def make(truth, model=None, **plan):
        orders, register, _ = truth.history(np.random.default_rng(1))
        tables = {"history": (orders, {"failed": ["breakdown"], "as_of": END}), "assets": register}
        plan = {"as_of": END, "rule": "run_to_failure", **plan}
        return fit_part(study(tables, {"estimator": "mle", **(model or {})}, plan, unit="days")).part_plan

    return make


def under(part, **changes):
    return dataclasses.replace(part, cache=ForecastCache(dataclasses.replace(part.forecast, **changes)))


def test_batches_raise_the_stock_and_leave_the_mean_demand(planned):
    part = planned(BATCHES, service_level=0.98)
    even = under(part, batches=None)
    assert part.spares.stock.level >= even.spares.stock.level + 3
    assert part.demand(1000).unplanned.mean() == pytest.approx(even.demand(1000).unplanned.mean(), rel=0.1)


@pytest.fixture
def storms():
    """Twenty assets, watched for 2,000 days: 12 failures in two late batches, and 6 leaks that came one by one."""
    names = [f"A{number}" for number in range(20)]
    dates = np.repeat([END - dt.timedelta(300), END - dt.timedelta(100)], 6)
    dates = [*dates, *(END - dt.timedelta(days) for days in (20, 77, 130, 201, 250, 333))]
    orders = pd.DataFrame({"asset": names[:18], "date": dates, "reason": ["storm"] * 12 + ["leak"] * 6})
    register = pd.DataFrame({"asset": names, "installed": END - dt.timedelta(2000)})
    return {"history": (orders, {"failed": ["storm", "leak"], "as_of": END}), "assets": register}


@pytest.mark.parametrize(
    ("plan", "top"),
    [({}, {}), ({}, {"by": "reason", "competing": True}), ({"rule": "proof_test", "max_unavailable": 0.002}, {})],
    ids=["one mode", "competing modes", "proof tests"],
)
def test_batches_keep_their_pace_over_all_the_time_watched(study, storms, plan, top):
    model, plan = {"estimator": "mle", "distribution": "exponential"}, {"as_of": END, "rule": "run_to_failure", **plan}
    (part,) = plan_plant(fit_plant(study(storms, model, plan, unit="days", **top))).parts.values()
    failures = part.demand(4000).unplanned
    assert failures.mean() == pytest.approx(18 / 2000, rel=0.06)
    assert (failures >= 5).mean() == pytest.approx(2 / 2000, rel=0.1)


def test_where_assets_wait_the_events_hold_the_batches_too(planned):
    demand = planned(BATCHES, downtime_cost=10, planned_cost=1, failure_cost=5).demand(500)
    events, counts = demand.events.at(demand.events.kind == FAILURE), np.zeros_like(demand.unplanned)
    np.add.at(counts, (events.future, events.day.astype(int)), 1)
    assert (counts == demand.unplanned).all()
    assert counts.max() >= 7


@pytest.mark.parametrize("restoration", [1, 0])
def test_at_a_constant_rate_each_months_demand_is_its_share_of_the_seasons(planned, restoration):
    model = {"seasonal": True, "restoration": restoration, "parameters": {"shape": 1}}
    part = planned(Truth("", scale=300, season=0.8), model)
    daily = part.demand(2000).unplanned.mean(axis=0)
    season = part.forecast.recurrence.daily_season(END, len(daily))[0]
    rate = -part.forecast.typical.log_reliability(np.zeros(1, dtype=int), np.zeros(1, dtype=int), np.ones(1))[0]
    for days in (slice(0, 60), slice(170, 230)):
        assert daily[days].sum() == pytest.approx(40 * rate * season[days].sum(), rel=0.05)
    assert daily[:60].sum() > 3 * daily[170:230].sum()
