"""From a fitted life model to each asset's curves."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Ints, distinct_rows
from engine.core.data.tables import Dataset
from engine.core.fit import Fit
from engine.core.forecast import Curves, Forecast, Lever, Past
from engine.core.study.plan import Plan
from engine.methods.life.fitted import Fitted
from engine.methods.life.forecasting import limits
from engine.methods.life.forecasting.curves import ExposedCurves, LifeCurves
from engine.methods.life.forecasting.damage import no_life
from engine.methods.life.forecasting.exposure import Exposure, State, exposure_rule
from engine.methods.life.forecasting.futures import Futures
from engine.methods.life.forecasting.removals import with_removals
from engine.methods.life.forecasting.service import InService
from engine.methods.life.recurrent.forecast import beyond_renewal
from engine.methods.life.settings import LifeSettings
from engine.methods.life.views.result_tables import own_tables
from engine.records.history import calendar


def forecast(fit: Fit, data: Dataset, settings: LifeSettings, plan: Plan) -> Forecast:
    """The fleet's future: each part starts from its past, and goes on under its recent load or the plan's."""
    fitted = Fitted.of(fit, data, settings)
    service, family, design = InService.of(fitted, data, plan), fitted.family, fitted.design
    fleet, sigma, futures = service.fleet, service.parameters.sigma, Futures.of(plan, service.fleet, design)
    rule = exposure_rule(family, settings.exposure == "paper")
    at_use = service.parameters.location(design.use_terms)
    location, columns = _locations(fitted, service, futures)
    _refuse_no_life(fitted, service, at_use, location, columns)

    current: Curves = LifeCurves(family, location, sigma, columns[0], service.worn_age)
    replacement: Curves = LifeCurves(family, location, sigma, columns[0], np.zeros(len(fleet)))
    if service.logged or plan.loads:
        current, replacement = _exposed(rule, service, np.maximum(family.age(location), 1e-100), columns, futures)

    sensors = data.tables.get("sensors")
    watched = [factor.name for factor in design.factors if sensors and sensors.find(factor.name)]

    def past(asset: int) -> Past | None:
        return service.logged[asset].past(rule, watched) if asset in service.logged else None

    # A stated shape or prior is the user's own evidence, and so is what a part borrows from the rest of a plant.
    is_stated = settings.priors != "default" or bool(settings.parameters)
    assumed_only = not is_stated and any(note.code == "no_failures" for note in fit.notes)
    notes = (
        *fleet.notes,
        *service.notes,
        *limits.on_stresses(design, service, futures),
        *limits.on_old_age(fitted, current, len(sigma)),
        *limits.on_model(fitted, sigma, np.hstack([at_use, location])),
        *(limits.on_published_exposure(fitted, service) if settings.exposure == "paper" else ()),
    )
    by_age = Forecast(
        fleet=fleet,
        draws=len(sigma),
        current=current,
        replacement=replacement,
        typical=LifeCurves(family, at_use, sigma, np.zeros(1, dtype=int), np.zeros(1)),
        wears_out=fitted.wear.wears_out and not assumed_only,
        assumed_only=assumed_only,
        notes=notes,
        eras=futures.eras,
        levers=tuple(Lever(f.name, f.title, f.levels, service.conditions[f.name], f.tested) for f in design.factors),
        past=past,
        own_tables=lambda plan: (*own_tables(fitted, service, rule, plan), *calendar.own_tables(data)),
    )
    if not settings.is_one_renewal_process:
        scale = np.maximum(family.age(location), 1e-100)
        exposing = partial(_exposed, scale=scale, columns=columns, futures=futures)
        by_age = beyond_renewal(by_age, fitted, service, data, settings, plan, (scale, columns), exposing)
    return with_removals(by_age, data, plan)


def _locations(fitted: Fitted, service: InService, futures: Futures) -> tuple[Floats, Ints]:
    """The location per draw and set of conditions; and each asset's set so far, then in each stretch to come."""
    assets = len(service.fleet)
    which = np.vstack([np.zeros(assets, dtype=int), futures.which])
    conditions = {name: np.tile(values, len(which)) for name, values in service.conditions.items()}
    for index, changes in enumerate(futures.changes):
        for name, value in changes.items():
            conditions[name][which.ravel() == index] = value
    terms, group = fitted.design.matrix(conditions, which.size), np.tile(service.group, len(which))
    own_log = np.where(np.isin(np.arange(assets), list(service.logged)), np.arange(assets), -1)
    first, columns = distinct_rows(group, terms, np.tile(own_log, len(which)), (which * (own_log >= 0)).ravel())
    location = service.intercepts[:, group[first]] + service.parameters.coefficients @ terms[first].T
    for column, at in enumerate(first):
        if asset := service.logged.get(int(at % assets)):
            location[:, column] = fitted.family.y(asset.future_scale(futures.changes[which.ravel()[at]]))
    return location, columns.reshape(which.shape)


def _exposed(
    rule: Exposure, service: InService, scale: Floats, columns: Ints, futures: Futures
) -> tuple[Curves, Curves]:
    sigma, usage, assets = service.parameters.sigma, service.fleet.usage_per_day, len(service.fleet)
    first, past = distinct_rows(columns[0], service.worn_age)
    worn = rule.step(State(), scale[:, columns[0, first]], sigma[:, None], service.worn_age[first])
    states = State(*(np.broadcast_to(values, (len(sigma), len(first))).copy() for values in worn))
    for place, asset in service.logged.items():
        for values, logged_values in zip(states, asset.state(rule), strict=True):
            values[:, past[place]] = logged_values
    current = ExposedCurves(rule, sigma, states, past, scale, columns[1:], futures.starts(usage))

    eras = futures.eras
    middles = (eras + np.r_[eras[1:] - 1, eras[-1]]) / 2
    conditions, starts = np.tile(columns[1:], len(eras)), np.hstack([futures.starts(usage, day) for day in middles])
    starts[:, (conditions == conditions[0]).all(axis=0)] = 0.0  # Where nothing changes, every era is of one kind.
    new = State(*(np.full((len(sigma), 1), value) for value in State()))
    return current, replace(
        current, states=new, past=np.zeros(assets * len(eras), dtype=int), conditions=conditions, starts=starts
    )


def _refuse_no_life(fitted: Fitted, service: InService, at_use: Floats, location: Floats, columns: Ints) -> None:
    def spent() -> Iterator[str]:
        if np.median(at_use) <= 0:
            yield "the usual conditions"
        yield from service.fleet.names[(np.median(location, axis=0) <= 0)[columns].any(axis=0)]

    if not fitted.family.in_logs and (names := list(spent())):
        raise no_life(wording.listing(names))
