"""The planned jobs of the horizon, as they fall if nothing fails first."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints
from engine.core.errors import InputError
from engine.core.forecast import Forecast
from engine.core.study import Plan
from engine.planning.calendar import dates, days_until, whole_days
from engine.planning.predictive import Predictive
from engine.planning.rules import Policy, job_day

MOST_JOBS = 1_000_000


@dataclass(frozen=True)
class Jobs:
    """One entry per job, asset after asset."""

    asset: Ints
    day: Floats
    """NaN for an asset whose use per day is unknown."""
    use: Floats
    """How far the part runs before the job, from today or from the job before."""
    is_first: Flags


def plan_jobs(forecast: Forecast, policy: Policy, plan: Plan) -> Jobs:
    """An asset with no known pace gets its first job only, with no day."""
    usage = forecast.fleet.usage_per_day
    first = whole_days(days_until(policy.first, usage))
    gap = job_day(np.zeros(1), days_until(policy.interval, usage))
    repeats = np.isfinite(gap) & (first < plan.horizon_days)
    counts = ((first < plan.horizon_days) | (np.isnan(first) & np.isfinite(policy.first))).astype(float)
    counts[repeats] = np.ceil((plan.horizon_days - first[repeats]) / gap[repeats])
    if counts.sum() > MOST_JOBS:
        raise InputError(
            f"This plan would hold {wording.number(counts.sum())} jobs, and a schedule holds at most {MOST_JOBS:,}. "
            "Lower the threshold, shorten the horizon, or check the use per day."
        )
    asset = np.repeat(np.arange(len(usage)), counts.astype(int))
    number = np.arange(len(asset)) - (np.cumsum(counts) - counts)[asset]
    gap = np.where(repeats, gap, 0.0)[asset]
    use = np.where(number == 0, first[asset], gap) * usage[asset]
    return Jobs(asset, first[asset] + number * gap, np.where(np.isnan(use), policy.first[asset], use), number == 0)


def schedule_table(forecast: Forecast, policy: Policy, jobs: Jobs, plan: Plan) -> pd.DataFrame:
    """A row per job, by date and then with the least reliable part first."""
    risk, reliability = np.empty((2, len(jobs.asset)))
    for curves, which in ((forecast.current, jobs.is_first), (forecast.replacement, ~jobs.is_first)):
        predictive = Predictive(curves, forecast.draws)
        risk[which] = predictive.risk(jobs.use[which], jobs.asset[which])
        reliability[which] = predictive.reliability(jobs.use[which], jobs.asset[which])
    measure = "reliability" if plan.threshold_on == "mean" else "lower band of reliability"
    limit = wording.percent(plan.threshold)
    overdue = jobs.is_first & (policy.first[jobs.asset] == 0)
    reasons = np.where(overdue, f"Overdue: {measure} is below {limit}", wording.capital(f"{measure} falls to {limit}"))
    table = pd.DataFrame(
        {
            "asset": forecast.fleet.names[jobs.asset],
            "date": dates(plan, jobs.day),
            "age": jobs.use + forecast.fleet.age[jobs.asset] * jobs.is_first,
            "action": "replace",
            "reason": reasons,
            "risk": risk,
            "reliability": reliability,
            "order_by": dates(plan, np.maximum(jobs.day - plan.lead_time_days, 0)),
        }
    )
    return table.iloc[np.lexsort((jobs.asset, reliability.round(9), whole_days(jobs.day)))].reset_index(drop=True)
