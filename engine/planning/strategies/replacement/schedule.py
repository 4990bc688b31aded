"""The schedule as a table: each job with its reason, its risk and the risk of putting it off."""

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Texts
from engine.core.notes import Note
from engine.planning.calendar import dates, whole_days
from engine.planning.forecast_cache import ForecastCache
from engine.planning.schedule.crew import is_held_up, why_moved
from engine.planning.schedule.jobs import Jobs, Timing

LIKELY = 0.25
"""An asset that must wait for its slot is flagged from this chance of failing first."""
DEFERRAL_DAYS = 30


def schedule_table(cache: ForecastCache, timing: Timing, jobs: Jobs) -> pd.DataFrame:
    """A row per job, by date and then with the least reliable part first."""
    forecast, plan, fleet = cache.forecast, timing.plan, cache.forecast.fleet
    since, usage = np.maximum(jobs.fitted, 0.0), fleet.usage_per_day[jobs.asset]
    use = np.where(np.isnan(usage), timing.policy.first[jobs.asset], (jobs.day - since) * usage)
    waits = timing.needs_shutdown[jobs.asset]
    chances = np.array([*sorted(plan.day_of(shutdown.date) for shutdown in plan.shutdowns), np.inf])
    next_chance = chances[np.minimum(np.searchsorted(chances, jobs.day, side="right"), len(chances) - 1)]
    deferred = np.where(
        waits, np.where(np.isinf(next_chance), plan.horizon_days, next_chance), jobs.day + DEFERRAL_DAYS
    )

    reliability, risk, later = np.empty((3, len(jobs)))
    for curves, rows, at in (
        (cache.current, jobs.is_first, jobs.asset),
        (cache.new, ~jobs.is_first, forecast.fitted(jobs.asset, since)),
    ):
        reliability[rows], risk[rows] = curves.reliability_and_risk(use[rows], at[rows])
        later[rows] = curves.risk((use + (deferred - jobs.day) * usage)[rows], at[rows])
    table = pd.DataFrame(
        {
            "asset": fleet.names[jobs.asset],
            "date": dates(plan, jobs.day),
            "age": use + fleet.age[jobs.asset] * jobs.is_first,
            "action": "replace",
            "reason": _reasons(timing, jobs),
            "risk": risk,
            "reliability": reliability,
            "order_by": dates(plan, np.maximum(jobs.day - plan.lead_time_days, 0)),
            "risk_if_deferred": np.clip((later - risk) / np.maximum(1 - risk, 1e-12), 0, 1),
            "deferred_to": dates(plan, deferred),
            "cost": fleet.setting("planned_cost", plan)[jobs.asset],
            "flag": np.where(
                (timing.constrained[jobs.asset] | is_held_up(timing, jobs)) & (risk >= LIKELY), "May fail first", ""
            ),
        }
    )
    return table.iloc[np.lexsort((jobs.asset, reliability.round(9), whole_days(jobs.day)))].reset_index(drop=True)


def _reasons(timing: Timing, jobs: Jobs) -> Texts:
    plan, asset = timing.plan, jobs.asset
    due = timing.due(jobs)
    overdue = jobs.is_first & (timing.policy.first[asset] == 0)
    if plan.rule == "cost":
        reasons = np.where(overdue, "Overdue: past its cheapest age", "Reaches its cheapest age").astype(object)
    else:
        levels, which = np.unique(timing.forecast.fleet.setting("threshold", plan)[asset], return_inverse=True)
        limit = np.array([wording.percent(level) for level in levels], dtype=object)[which]
        measure = "reliability" if plan.threshold_on == "mean" else "lower band"
        reasons = np.where(
            overdue, f"Overdue: {measure} is below " + limit, f"{wording.capital(measure)} falls to " + limit
        )
    waits = timing.needs_shutdown[asset]
    early = "Cheaper now than to wait" if plan.rule == "cost" else "Would fall due before its next slot"
    reasons[waits & (jobs.day < due)] = early
    reasons[waits & (jobs.day > due) & ~overdue] = "Fell due before this shutdown"
    reasons += why_moved(timing, jobs)
    reasons[timing.is_forced(jobs)] = "Forced"
    return reasons


def exposed(cache: ForecastCache, timing: Timing, jobs: Jobs) -> tuple[Note, ...]:
    """Assets that must wait, for a shutdown or by the user's choice, and are likely to fail before their slot."""
    fleet, reach = cache.forecast.fleet, timing.plan.reach_days
    waits, slot = (
        np.flatnonzero(timing.constrained & np.isfinite(timing.policy.first)),
        np.full(len(fleet), float(reach)),
    )
    slot[jobs.asset[jobs.is_first]] = jobs.day[jobs.is_first]
    risk = cache.current.risk((slot * fleet.usage_per_day)[waits], waits)
    likely = [at for at in np.argsort(-risk) if risk[at] >= LIKELY]
    remark = np.where(slot[waits] == reach, ", no slot", "")
    named = wording.listing(f"{fleet.names[waits[at]]} ({wording.percent(risk[at])}{remark[at]})" for at in likely)
    text = f"{wording.count(len(likely), 'asset')} may well fail before a planned job: {named}."
    return (Note("fails_before_slot", "warning", text),) if likely else ()
