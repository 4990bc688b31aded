"""When the plan's rule calls for a part to be replaced."""

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.forecast_cache import ForecastCache
from engine.planning.policy import interest
from engine.planning.policy.policy import Costs, Policy


def policy(cache: ForecastCache, plan: Plan) -> Policy:
    """Apply the plan's rule to every asset."""
    forecast = cache.forecast
    if forecast.assumed_only:
        text = (
            "No jobs are planned, since with no failure on record any date would be an assumption. If you know how "
            "these parts wear, give the shape or your own ranges on the fitting page."
        )
        return Policy.never(forecast, Note("no_evidence", "warning", text))
    if not forecast.wears_out:
        text = (
            "Under this model a new part is no safer than an old one, so replacing early gains nothing. "
            "No jobs are planned: run the parts to failure and hold spares."
        )
        return Policy.never(forecast, Note("no_wear_out", "warning", text))
    if plan.rule == "run_to_failure":
        return Policy.never(forecast)
    return _least_cost(cache, plan) if plan.rule == "cost" else _threshold(cache, plan)


def _threshold(cache: ForecastCache, plan: Plan) -> Policy:
    fleet, lower, eras = cache.forecast.fleet, plan.threshold_on == "lower", len(cache.forecast.eras)
    levels = fleet.setting("threshold", plan)
    interval = cache.new.use_until(np.tile(levels, eras), lower)
    if (spent := (interval == 0).reshape(eras, -1).any(axis=0)).any():
        raise InputError(
            f"Under this model even a new part is below the threshold in {wording.listing(fleet.names[spent])}. "
            "Lower the threshold, or choose a distribution that has no lives below zero, such as the Weibull."
        )
    return Policy(
        cache.current.use_until(levels, lower), interval, float(cache.typical.use_until(plan.threshold, lower)[0])
    )


def _least_cost(cache: ForecastCache, plan: Plan) -> Policy:
    """A part is due when its own hazard reaches that of a new part at the best age.

    With known parameters, that is where hazard × (failure cost − planned cost) equals the least cost rate. With
    draws, it also keeps a part in ordinary condition due at exactly the best age.
    """
    fleet, eras = cache.forecast.fleet, len(cache.forecast.eras)
    if (costs := Costs.of(fleet, plan)) is None:
        raise InputError(
            "The least-cost rule needs the cost of a planned job and of a failure, for every asset. Give both "
            "(in a study file: `planned_cost` and `failure_cost`)."
        )
    if not costs.planned.all():
        raise InputError(
            "If a planned job cost nothing, the cheapest plan would never stop. Give it a cost above zero."
        )
    rates = interest.per_use(plan, fleet.usage_per_day)
    interval = cache.long_run.best_age(*(np.tile(values, eras) for values in (costs.planned, costs.failure, rates)))
    settled = np.arange(len(fleet)) + len(fleet) * (eras - 1)
    best = np.where(np.isfinite(interval[settled]), interval[settled], np.nan)
    first = _hazard_reached(cache, costs, interval, best, cache.new.hazard(best, settled))
    notes = []
    if left := int(np.isnan(best).sum()):
        who = "any asset" if left == len(fleet) else wording.count(left, "asset")
        terms = "these costs and this interest" if plan.discount_rate else "these costs"
        text = f"At {terms}, replacing early gains nothing for {who}: running to failure is as cheap."
        notes.append(Note("no_wear_out", "warning" if left == len(fleet) else "info", text))
    if plan.discount_rate and (unpaced := int(np.isnan(fleet.usage_per_day).sum())):
        text = f"Interest is left out for {wording.count(unpaced, 'asset')} with no use per day. Give it."
        notes.append(Note("interest_unused", "warning", text))
    typical = float(cache.typical_long_run.best_age(*costs.typical(plan), interest.typical_per_use(plan, fleet))[0])
    if np.isfinite(typical) and not cache.typical_long_run.pays_on_average(typical, *costs.typical(plan)):
        text = (
            "The due age is a precaution. It pays if these parts are as short-lived as the records allow, but on "
            "average running to failure is no dearer. More failures on record, or your own ranges, would settle it."
        )
        notes.append(Note("wear_out_unsure", "warning", text))
    return Policy(np.nan_to_num(first, nan=np.inf, posinf=np.inf), interval, typical, tuple(notes))


def _hazard_reached(cache: ForecastCache, costs: Costs, interval: Floats, life: Floats, level: Floats) -> Floats:
    """Where conditions are to change, the level follows what a successor fitted in each era would cost."""
    eras, usage = cache.forecast.eras, np.nan_to_num(cache.forecast.fleet.usage_per_day)
    if len(eras) == 1:
        return cache.current.use_until_hazard(level, life)
    jobs, failures = (
        rate.mean(axis=0).reshape(len(eras), -1) for rate in cache.long_run.rates(interval, np.arange(len(interval)))
    )
    rates, first = costs.planned * jobs + costs.failure * failures, np.full(len(usage), np.nan)
    for era, start in enumerate(eras):
        waiting = np.where(np.isnan(first), level * rates[era] / rates[-1], np.nan)
        use = cache.current.use_until_hazard(waiting, life, start * usage)
        first = np.where(np.isnan(first) & (era + 1 == len(eras) or use < eras[era + 1] * usage), use, first)
    return first
