"""Each asset's outlook, and the path of its reliability under the plan."""

import numpy as np
import pandas as pd

from engine.core.forecast import Forecast
from engine.core.study import Plan
from engine.planning.calendar import dates, days_until
from engine.planning.predictive import Predictive
from engine.planning.rules import Policy
from engine.planning.schedule import Jobs

_MOST_RENEWALS_DRAWN = 60


def remaining_life(forecast: Forecast) -> pd.DataFrame:
    """What is left of each part if nothing is done. No setting of the plan changes it."""
    now = Predictive(forecast.current, forecast.draws)
    table = pd.DataFrame({f"remaining_p{share:02}": now.remaining(share / 100) for share in (5, 50, 95)})
    # A mean beyond the 95th percentile is made by a few far-fetched draws, and may not even exist.
    mean = now.mean_remaining()
    return table.assign(remaining_mean=np.where(mean <= table["remaining_p95"], mean, np.nan)).replace(np.inf, np.nan)


def assets_table(forecast: Forecast, remaining: pd.DataFrame, policy: Policy, plan: Plan) -> pd.DataFrame:
    """A row per asset, the riskiest first."""
    fleet, now = forecast.fleet, Predictive(forecast.current, forecast.draws)
    table = pd.DataFrame(
        {
            "asset": fleet.names,
            "age": fleet.age,
            "reliability": now.reliability(0.0),
            "risk": now.risk(fleet.usage_per_day * plan.horizon_days),
            **remaining,
            "due_age": np.where(np.isfinite(policy.first), fleet.age + policy.first, np.nan),
            "due_date": dates(plan, days_until(policy.first, fleet.usage_per_day)),
            "usage_per_day": fleet.usage_per_day,
        }
    )
    # Among assets that are all but certain to fail, the soonest comes first.
    soon = days_until(table["remaining_p50"].to_numpy(), fleet.usage_per_day)
    return table.iloc[np.lexsort((table["reliability"], soon, -table["risk"].round(4)))].reset_index(drop=True)


def reliability_path(forecast: Forecast, jobs: Jobs, plan: Plan, asset: int) -> pd.DataFrame:
    """One asset's reliability with its band, back to new at each job. With no known pace it runs against age."""
    now, later = (Predictive(curves, forecast.draws) for curves in (forecast.current, forecast.replacement))
    usage = forecast.fleet.usage_per_day[asset]
    if np.isnan(usage):
        use = np.linspace(0, min(now.remaining(0.9)[asset], 1e30), 80)
        low, mean, high = now.band(asset, use)
        return pd.DataFrame({"age": forecast.fleet.age[asset] + use, "reliability": mean, "low": low, "high": high})
    edges = np.r_[0, jobs.day[jobs.asset == asset], plan.horizon_days][: _MOST_RENEWALS_DRAWN + 2]
    pieces = []
    for index in range(len(edges) - 1):
        days = np.linspace(edges[index], edges[index + 1], 60 if len(edges) < 10 else 15)
        band = (later if index else now).band(asset, (days - days[0]) * usage)
        pieces.append(np.column_stack([days, *band]))
    days, low, mean, high = np.vstack(pieces).T
    when = pd.Timestamp(plan.today) + pd.to_timedelta(np.round(days * 86400), unit="s")
    if_left = now.band(asset, days * usage)[1]
    return pd.DataFrame({"date": when, "reliability": mean, "low": low, "high": high, "if_left": if_left})


def typical_curve(forecast: Forecast, oldest: float) -> pd.DataFrame:
    """The reliability of a new part at the usual conditions, up to an age."""
    age = np.linspace(0, oldest, 100)
    return pd.DataFrame({"age": age, "reliability": Predictive(forecast.typical, forecast.draws).band(0, age)[1]})
