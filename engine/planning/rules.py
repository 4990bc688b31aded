"""When the plan's rule calls for a part to be replaced."""

from dataclasses import dataclass

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.forecast import Curves, Forecast
from engine.core.notes import Note
from engine.core.study import Plan
from engine.planning.calendar import whole_days
from engine.planning.predictive import Predictive


@dataclass(frozen=True)
class Policy:
    """Per asset, in units of age. Infinite where no job is ever planned."""

    first: Floats
    """The further use after which the present part is due."""
    interval: Floats
    """The age at which each later part is due."""
    typical_interval: float
    """The same for a part at the usual conditions."""
    notes: tuple[Note, ...] = ()


def policy(forecast: Forecast, plan: Plan) -> Policy:
    """Apply the plan's rule to every asset."""
    never = np.full(len(forecast.fleet), np.inf)
    if not forecast.ages:
        text = (
            "Under this model a new part is no safer than an old one, so replacing early gains nothing. "
            "No jobs are planned: run the parts to failure and hold spares."
        )
        return Policy(never, never, np.inf, (Note("no_wear_out", "warning", text),))
    if plan.rule == "run_to_failure":
        return Policy(never, never, np.inf)

    def due(curves: Curves) -> Floats:
        return Predictive(curves, forecast.draws).use_until(plan.threshold, plan.threshold_on == "lower")

    interval = due(forecast.replacement)
    if (interval == 0).any():
        raise InputError(
            f"Under this model even a new part is below {wording.percent(plan.threshold)} reliability in "
            f"{wording.listing(forecast.fleet.names[interval == 0])}. Lower the threshold, or choose a distribution "
            "that has no lives below zero, such as the Weibull."
        )
    return Policy(due(forecast.current), interval, float(due(forecast.typical)[0]))


def job_day(renewed: Floats, days_to_due: Floats) -> Floats:
    """The day of the job on a part renewed at some time: its due day, rounded down unless that leaves it no life."""
    due = renewed + days_to_due
    return np.where(days_to_due >= 1, whole_days(due), due)
