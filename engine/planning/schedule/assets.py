"""Each asset's outlook, and the path of its reliability under the plan."""

import numpy as np
import pandas as pd

from engine.core.study.plan import Plan
from engine.planning.calendar import dates, days_until
from engine.planning.forecast_cache import ForecastCache
from engine.planning.schedule.jobs import Jobs, Timing

_MOST_RENEWALS_DRAWN = 60
_POINTS, _FEWEST_POINTS = 80, 12
"""Across a path, which is one every six pixels or so; and from one job to the next."""


def assets_table(cache: ForecastCache, timing: Timing) -> pd.DataFrame:
    """A row per asset, the riskiest first."""
    fleet, first = cache.forecast.fleet, timing.policy.first
    risk, left = cache.risk(timing.plan.horizon_days), cache.remaining_life
    # Among assets that are all but certain to fail, the soonest comes first.
    soon = days_until(left["remaining_p50"], fleet.usage_per_day)
    order = np.lexsort((cache.reliability, soon, -risk.round(4)))
    columns = {
        "asset": fleet.names,
        "age": fleet.age,
        "reliability": cache.reliability,
        "risk": risk,
        **left,
        "due_age": np.where(np.isfinite(first), fleet.age + first, np.nan),
        "due_date": dates(timing.plan, timing.first_due).to_numpy(),
        "usage_per_day": fleet.usage_per_day,
    }
    return pd.DataFrame({name: values[order] for name, values in columns.items()})


def reliability_path(cache: ForecastCache, jobs: Jobs, plan: Plan, asset: int) -> pd.DataFrame:
    """One asset's reliability with its band, back to new at each job. With no known pace it runs against age."""
    forecast, now = cache.forecast, cache.current
    usage = forecast.fleet.usage_per_day[asset]
    if np.isnan(usage):
        use = np.linspace(0, min(now.remaining(0.9)[asset], 1e30), 80)
        low, mean, high = now.band(asset, use)
        return pd.DataFrame({"age": forecast.fleet.age[asset] + use, "reliability": mean, "low": low, "high": high})
    edges = np.r_[0, jobs.day[jobs.asset == asset], plan.horizon_days][: _MOST_RENEWALS_DRAWN + 2]
    pieces = []
    for index in range(len(edges) - 1):
        share = (edges[index + 1] - edges[index]) / edges[-1]
        days = np.linspace(edges[index], edges[index + 1], max(round(_POINTS * share), _FEWEST_POINTS))
        place = int(forecast.fitted(np.array(asset), days[0])) if index else asset
        band = (cache.new if index else now).band(place, (days - days[0]) * usage)
        pieces.append(np.column_stack([days, *band]))
    days, low, mean, high = np.vstack(pieces).T
    when = pd.Timestamp(plan.today) + pd.to_timedelta(np.round(days * 86400), unit="s")
    if_left = now.mean_curve(asset, days * usage)
    return pd.DataFrame({"date": when, "reliability": mean, "low": low, "high": high, "if_left": if_left})


def typical_curve(cache: ForecastCache, oldest: float) -> pd.DataFrame:
    """The reliability of a new part at the usual conditions, up to an age."""
    age = np.linspace(0, oldest, 100)
    return pd.DataFrame({"age": age, "reliability": cache.typical.mean_curve(0, age)})
