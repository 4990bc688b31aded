"""Interest: money `t` years off counts (1 + `discount_rate`) ^ -t."""

import numpy as np

from engine.core.arrays import Floats
from engine.core.fleet import Fleet
from engine.core.study.plan import Plan

YEAR = 365.25


def worth_today(plan: Plan, days: Floats) -> Floats:
    """What one unit of money is worth today, if it is spent so many days into the plan."""
    return (1 + (plan.discount_rate or 0.0)) ** (-days / YEAR)


def per_use(plan: Plan, usage_per_day: Floats) -> Floats:
    """The continuous rate of interest per unit of age. It is 0 for an asset that is idle or has no known pace."""
    per_day = np.log1p(plan.discount_rate or 0.0) / YEAR
    return np.divide(per_day, usage_per_day, out=np.zeros(len(usage_per_day)), where=usage_per_day > 0)


def typical_per_use(plan: Plan, fleet: Fleet) -> Floats:
    """The rate for a part at the usual pace: the plan's, or else the middle of the fleet's."""
    paces = fleet.usage_per_day[fleet.usage_per_day > 0]
    return per_use(plan, np.array([plan.usage_per_day or (np.median(paces) if len(paces) else np.nan)]))
