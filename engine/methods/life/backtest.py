"""Folds of life data: past dates of a dated history, or else parts of the failure records."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial

import numpy as np

from engine.core import checks
from engine.core.arrays import Floats
from engine.core.data.stresses import Conditions
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.folds import Folds, Outcome, Replay, batches, foreseeable
from engine.core.forecast import Forecast
from engine.core.study.backtesting import Backtesting
from engine.core.study.plan import Plan
from engine.methods.life.fitted import Fitted
from engine.methods.life.forecasting.forecast import forecast
from engine.methods.life.hindsight import INSTANT, past_dates, plain_rate
from engine.methods.life.lives import Lives
from engine.methods.life.recurrent.gaps import Gaps
from engine.methods.life.settings import LifeSettings
from engine.records.history.lives import WorkedLives

_MOST_REPLAYED = 500

type _Hazard = Callable[[Floats], Floats]
"""Per draw and hidden life, the hazard that it has borne by some ages."""


def folds(settings: LifeSettings, data: Dataset, plan: Plan, asked: Backtesting, seed: int) -> Folds[LifeSettings]:
    """The folds of a back-test: past dates for dated work orders, else random batches of the failure records.

    Failure records beside a history have no dates, so there is no telling when they were known.
    """
    lives, history = data.tables.get("lives"), data.tables.get("history")
    if history and history.is_dated and (lives is None or isinstance(lives, WorkedLives)):
        return past_dates(data, plan, asked)
    if lives is None:
        raise InputError("The study has no failure records or dated work orders to test the model on.")
    table = Table(**{field.name: getattr(lives, field.name) for field in fields(Table)})
    dealt = batches(data.unit, "lives", table, asked, seed, _judge)
    how = (
        f"The records have no dates, so they were dealt at random into {asked.folds} batches, and each was forecast "
        "by a model fitted to the others. A part that was removed or still runs counts only while it ran."
    )
    return Folds(dealt, how)


def _judge(known: Dataset, hidden: Table, fit: Fit, settings: LifeSettings) -> Outcome:
    fitted = Fitted.of(fit, known, settings)
    met, conditions = foreseeable(fitted.design, hidden)
    hidden, learnt = hidden.keeping(met), Lives.of(known.tables["lives"])
    lives, is_plain = Lives.of(hidden), settings.is_one_renewal_process
    hazard = _renewal_hazard(fitted, hidden, conditions) if is_plain else _further_hazard(known, hidden, fit, settings)
    end = np.where(lives.failed, np.maximum(lives.end, lives.start * (1 + INSTANT)), lives.start)
    plain = plain_rate(learnt) * np.array(
        [lives.start - lives.entry, np.where(lives.failed, end - lives.start, np.nan)]
    )
    usual_age = np.full(len(hidden), np.average(learnt.typical_age, weights=learnt.count))
    risk, so_far = -np.expm1(-hazard(usual_age)).mean(axis=0), hazard(lives.start)
    check = checks.timed(so_far - hazard(lives.entry), hazard(end) - so_far, plain, lives.count, risk)
    is_costed = 0 < len(hidden) <= _MOST_REPLAYED and (lives.start == lives.end)[lives.failed].all()
    replay = partial(_replay, known, hidden, fit, settings)
    return Outcome(check, replay=replay if is_costed and not settings.is_patched else None)


def _renewal_hazard(fitted: Fitted, hidden: Table, conditions: Conditions) -> _Hazard:
    parameters = fitted.parameters.take(checks.some_draws(len(fitted.parameters), len(hidden)))
    location = parameters.location(fitted.design.matrix(conditions, len(hidden)))
    if groups := fitted.groups:
        names, group = np.unique(hidden.texts("group").astype(str), return_inverse=True)
        effects = parameters.group_sd[:, None] * np.random.default_rng(0).standard_normal((len(parameters), len(names)))
        for place in np.flatnonzero(np.isin(names, groups)):
            effects[:, place] = parameters.group_effects[:, groups.index(names[place])]
        location = location + effects[:, group]
    return lambda age: np.minimum(-fitted.family.log_reliability(age, location, parameters.sigma[:, None]), 1e100)


def _further_hazard(known: Dataset, hidden: Table, fit: Fit, settings: LifeSettings) -> _Hazard:
    """Under repairs, early failures or a rate for each asset. A life starts at the age that the last repair left."""
    made, rows = _as_new_assets(known, hidden, fit, settings), np.arange(len(hidden))
    draw = checks.some_draws(made.draws, len(hidden))[:, None]
    worn = Gaps.of(hidden).virtual_age(made.recurrence.restoration[draw[:, 0]]) if made.recurrence else np.zeros(1)
    start = made.replacement.log_reliability(draw, rows, worn)
    return lambda age: np.minimum(start - made.replacement.log_reliability(draw, rows, worn + age), 1e100)


def _as_new_assets(known: Dataset, hidden: Table, fit: Fit, settings: LifeSettings) -> Forecast:
    new = hidden.frame.filter(["group"]).assign(age=0.0)
    data = replace(known, tables={**known.tables, "assets": replace(hidden, frame=new, headings={})})
    return forecast(fit, data, settings, Plan(usage_per_day=1))


def _replay(known: Dataset, hidden: Table, fit: Fit, settings: LifeSettings) -> Replay:
    lives, made = Lives.of(hidden), _as_new_assets(known, hidden, fit, settings)
    return Replay(made, lives.count, lives.start, lives.start - lives.entry, lives.failed, lives.status == "removed")
