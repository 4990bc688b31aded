"""A forecast's curves under the models beyond one renewal process."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.forecast import Curves, Forecast
from engine.core.recurrence import Recurrence
from engine.core.study.plan import Plan
from engine.methods.life.fitted import Fitted
from engine.methods.life.forecasting.exposure import Exposure
from engine.methods.life.forecasting.service import InService
from engine.methods.life.recurrent.curves import Damage, GapCurves, SteadyDamage
from engine.methods.life.recurrent.standing import asset_rates, fitted_before, patched_ages
from engine.methods.life.settings import LifeSettings

type Exposing = Callable[[Exposure, InService], tuple[Curves, Curves]]
"""The curves of the present parts and of new ones, under a rule by which wear adds up."""


def beyond_renewal(
    plain: Forecast,
    fitted: Fitted,
    service: InService,
    data: Dataset,
    settings: LifeSettings,
    plan: Plan,
    scales: tuple[Floats, Ints],
    exposing: Exposing,
) -> Forecast:
    """The forecast of one renewal process, with its curves replaced by the model's own.

    `scales` has the scale per draw and set of conditions, and each asset's set so far and in each stretch to come.
    """
    (scale, columns), parameters, family, fleet = scales, service.parameters, fitted.family, service.fleet
    scale, unused = np.asfortranarray(scale), np.zeros(len(fleet))
    rate = np.asfortranarray(asset_rates(fitted, service, data, settings)) if settings.asset_effects else None
    since, carried, pace = fleet.age, None, None
    if settings.is_patched:
        ages = patched_ages(service, data, plan)
        fleet, since, carried = replace(fleet, age=ages.whole), ages.since_repair, ages.carried / scale[:, columns[0]]
        service = replace(service, worn_age=since, logged={})
    if settings.changed_on:
        if settings.changed_on > plan.today:
            raise InputError(
                f"Lives are to have changed on {wording.day(settings.changed_on)}, after the plan starts. Correct "
                "`changed_on`, or start the plan later."
            )
        is_old = fitted_before(plan.day_of(settings.changed_on), since, service, data, plan)
        pace = parameters.extras["life_ratio"][:, None] ** is_old
        carried = None if carried is None else carried * pace

    worn: Curves = SteadyDamage(scale, columns[1], service.worn_age)
    new: Curves = SteadyDamage(scale, columns[1], unused)
    steady = GapCurves(family, parameters, new, rate)
    if service.logged or plan.loads:
        worn, new = exposing(Damage(family), service)
    recurrence = None
    if settings.is_patched or settings.seasonal:
        damage = -worn.log_reliability(np.arange(len(parameters))[:, None], np.arange(len(fleet)), np.zeros(1))
        damage = (damage if pace is None else pace * damage) + (0.0 if carried is None else carried)
        recurrence = Recurrence(parameters.restoration, damage * scale[:, columns[1]], steady, parameters.season)
    at_use = family.age(parameters.location(fitted.design.use_terms))
    return replace(
        plain,
        fleet=fleet,
        current=GapCurves(
            family, parameters, worn, rate, None if carried is None else np.asfortranarray(carried), pace
        ),
        replacement=replace(steady, damage=new) if len(columns) > 2 else steady,
        typical=GapCurves(family, parameters, SteadyDamage(at_use, np.zeros(1, dtype=int), np.zeros(1))),
        recurrence=recurrence,
    )
