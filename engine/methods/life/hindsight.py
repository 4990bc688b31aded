"""Work orders as they were known on a past date, and what happened to that day's fleet afterwards."""

import contextlib
import datetime as dt
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from engine.core import checks, special
from engine.core.arrays import Flags, Floats, Ints
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.folds import Fold, Folds, Outcome, Sequel
from engine.core.recurrence import Recurrence
from engine.core.study.backtesting import Backtesting
from engine.core.study.plan import Plan
from engine.core.study.section import moment
from engine.methods.life.forecasting.forecast import forecast
from engine.methods.life.lives import Lives
from engine.methods.life.settings import LifeSettings
from engine.methods.life.signs.tables import with_signs
from engine.records.history.lives import WorkedLives, lives_of, records_end
from engine.records.history.patched import is_patched
from engine.records.history.spells import LIVED, on_axis

INSTANT = 1e-4
"""A failure of known age is taken to lie within this share of it."""
_FEWEST_TO_LEARN, _MOST_HAZARD = 3, 25.0


def plain_rate(lives: Lives) -> float:
    """Failures over running time."""
    if (lives.start < lives.end)[lives.failed].any():
        lasted, last = lives.start - lives.entry, np.where(lives.failed, lives.end - lives.start, 0)
        last = np.where(lives.failed, np.maximum(last, INSTANT * lives.start), 0)
        return checks.constant_rate(np.r_[lasted, last], np.tile(lives.count, 2), np.r_[0 * lasted, lives.count])
    return checks.failures_per_use(lives.failures, float(lives.count @ (lives.start - lives.entry)))


def past_dates(data: Dataset, plan: Plan, asked: Backtesting) -> Folds[LifeSettings]:
    """A fold per past date. One with next to no failure before it is passed over: nobody would plan from that."""
    history, data = data.tables["history"], _timeless(data, plan)
    first = history.frame["time"][history.frame["action"].isin(LIVED)].min()
    if pd.isna(first):
        raise InputError("The work orders hold no failure or removal yet.")
    start = max(first.date(), moment(history.source.records_from or first).date())
    folds = []
    for cutoff, end in asked.windows(start, records_end(history, plan).date(), plan.horizon_days):
        with contextlib.suppress(InputError):
            then = Plan(as_of=cutoff, usage_per_day=plan.usage_per_day)
            known = _known(data, then)
            if Lives.of(known.tables["lives"]).failures >= _FEWEST_TO_LEARN:
                later = lives_of(data, then.changed(as_of=end)).spells
                days = (end - cutoff).days
                folds.append(Fold(cutoff, days, known, partial(_judge, known, then.changed(horizon_days=days), later)))
    if not folds:
        raise InputError(f"At no past date that was tried had {_FEWEST_TO_LEARN} parts of known age failed yet.")
    how = (
        "At each past date the model was fitted only to the work orders known then, and forecast the assets whose "
        "parts were of known age. A part removed early counts only while it ran, and then its successor does."
    )
    return Folds(folds, how)


def _timeless(data: Dataset, plan: Plan) -> Dataset:
    """Without what the register says of today's parts: that one is old tells that it has not failed since.

    A patched asset's age tells only when it was installed. That and the meter keep the day on which they were read.
    """
    tables = {name: table for name, table in data.tables.items() if name != "lives"}
    if register := tables.get("assets"):
        frame, history = register.frame, tables["history"].frame
        frame = frame if is_patched(tables["history"]) else frame.assign(age=np.nan)
        if "installed" in frame:
            lived = history[history["action"].isin(LIVED)]
            renewed = lived["time"].groupby(lived["asset"].astype("str")).min().reindex(register.texts("asset"))
            if (frame["installed"].to_numpy() >= renewed.dt.floor("D").to_numpy()).sum() > renewed.count() / 10:
                frame = frame.drop(columns="installed")
        tables["assets"] = replace(
            register, frame=frame, source=register.source.changed(as_of=register.read_on(plan.now), added=())
        )
    return replace(data, tables=tables, obstacle=None)


def _known(data: Dataset, then: Plan) -> Dataset:
    """A row with both dates of a part that was in service stays: lives are read only up to the start of a plan."""
    tables = {name: table for name, table in data.tables.items() if name not in ("sensors", "meters")}
    dates = tables["history"].frame.filter(["time", "installed"])
    tables["history"] = _with_own_names(tables["history"].keeping(~(dates.min(axis=1) >= _after(then)).to_numpy()))
    for name in data.tables.keys() - tables.keys():
        table = data.tables[name]
        if table.is_dated and (rows := (table.frame["time"] < _after(then)).to_numpy()).any():
            tables[name] = _with_own_names(table.keeping(rows))
    events = tuple(event for event in data.events if event.date <= then.today)
    lives = lives_of(Dataset(data.unit, tables, events), then)
    if register := tables.get("assets"):
        tables["assets"] = _in_service(register, lives, then)
    return Dataset(data.unit, {**tables, "lives": lives}, events)


def _after(then: Plan) -> dt.datetime:
    return then.now + dt.timedelta(1)


def _with_own_names(log: Table) -> Table:
    names = log.frame["asset"]
    is_coded = isinstance(names.dtype, pd.CategoricalDtype)
    return replace(log, frame=log.frame.assign(asset=names.cat.remove_unused_categories())) if is_coded else log


def _in_service(register: Table, lives: WorkedLives, then: Plan) -> Table:
    """The register as it would have been written that day."""
    running = lives.spells.query("outcome == 'running' and register_row >= 0 and not gone").dropna(subset="begin")
    ages = running.groupby("register_row")["age"].first()
    if ages.empty:
        raise InputError("No part of known age was in service.")
    kept = register.keeping(ages.index.to_numpy())
    frame = kept.frame.drop(columns=["installed", "meter"], errors="ignore").assign(age=ages.to_numpy())
    return replace(kept, frame=frame, source=kept.source.changed(as_of=then.today, added=()))


def _judge(known: Dataset, then: Plan, later: pd.DataFrame, fit: Fit, settings: LifeSettings) -> Outcome:
    made, opens = with_signs(forecast(fit, known, settings, then), fit, known, settings), on_axis(then.now) + 1
    is_over = later["outcome"] != "running"
    spells = later[
        later["asset"].isin(made.fleet.places) & later["begin"].notna() & (~is_over | (later["end"] >= opens))
    ]
    asset = np.array([made.fleet.places[name] for name in spells["asset"]], dtype=int)
    is_first, failed = (spells["begin"] < opens).to_numpy(), (spells["outcome"] == "failure").to_numpy()
    begun = (
        _since_last_order(known).reindex(spells["asset"]).to_numpy() if settings.is_patched else made.fleet.age[asset]
    )
    use = np.maximum(spells["age"].to_numpy() - is_first * np.nan_to_num(begun), 0.0)
    last = INSTANT * np.maximum(spells["age"].to_numpy(), 1e-3 * use.max(initial=1e-9))
    draw = checks.some_draws(made.draws, len(asset))[:, None]
    worn, season, last_season = np.zeros((1, len(asset))), np.ones(1), np.ones(1)
    if recurrence := made.recurrence:
        worn = _virtual_ages(recurrence, draw, asset, use, failed, is_first)
        season, last_season = _seasons(recurrence, draw, then, spells[["begin", "end"]].to_numpy().T - opens + 1)

    def hazard(further: Floats) -> Floats:
        hazards = np.empty((len(draw), len(asset)))
        for curves, at in ((made.current, is_first), (made.replacement, ~is_first)):
            hazards[:, at] = -curves.log_reliability(draw, asset[at], worn[:, at] + further[at])
        return np.minimum(hazards, 1e100)

    start, so_far = hazard(0 * use), hazard(use)
    fleet, ahead = np.arange(len(made.fleet)), np.nan_to_num(made.fleet.usage_per_day) * then.horizon_days
    falls = made.current.log_reliability(draw, fleet, ahead) - made.current.log_reliability(draw, fleet, 0 * ahead)
    risk = -np.expm1(falls).mean(axis=0)
    plain = plain_rate(Lives.of(known.tables["lives"])) * np.array([use, np.where(failed, last, np.nan)])
    ranked = np.where(is_first, risk[asset], np.nan)
    lasted, ending = season * (so_far - start), last_season * (hazard(use + last) - so_far)
    check = checks.timed(lasted, ending, plain, np.ones(len(asset)), ranked)
    if settings.asset_effects:
        check = replace(check, predicted=learning_each_rate(lasted, np.where(failed, ending, 1.0), asset))
    ended = (spells["outcome"] != "running").to_numpy()
    day = spells["end"].to_numpy() - opens
    sequel = Sequel(made, asset[ended], day[ended], failed[ended], is_first[ended])
    return Outcome(check, {"assets": len(fleet), "failures_if_left": float(risk.sum())}, sequel)


def learning_each_rate(lasted: Floats, ending: Floats, asset: Ints) -> float:
    """The failures predicted for some spells, each given its asset's earlier ones: one that failed has a higher rate.

    Per draw and spell, in order: `lasted` is the hazard survived, and `ending` that in which it failed, or else 1.
    """
    lasted = np.clip(lasted, 0, _MOST_HAZARD)
    fate = np.log(np.clip(ending, 1e-300, _MOST_HAZARD)) - lasted
    before = pd.DataFrame(fate.T).groupby(asset).cumsum().to_numpy().T - fate
    return float((special.logsumexp(before, axis=0) - special.logsumexp(before - lasted, axis=0)).sum())


def _since_last_order(known: Dataset) -> pd.Series:
    """By asset, the use since its last repair. A patched asset's age in the fleet counts from new."""
    lives = known.tables["lives"]
    return pd.Series(lives.floats("start")).groupby(lives.texts("asset")).last()


def _virtual_ages(
    recurrence: Recurrence, draw: Ints, asset: Ints, use: Floats, failed: Flags, is_first: Flags
) -> Floats:
    """Per draw and spell: the age at which the repair before it left the asset. 0 for the spell under way at first."""
    turn = pd.Series(asset).groupby(asset).cumcount().to_numpy()
    ages = np.where(is_first, recurrence.virtual_age[draw, asset], 0.0)
    for number in range(1, turn.max(initial=0) + 1):
        before = np.flatnonzero(turn == number) - 1
        ages[:, before + 1] = failed[before] * recurrence.after_failure(draw, ages[:, before] + use[before])
    return np.where(is_first, 0.0, ages)


def _seasons(recurrence: Recurrence, draw: Ints, then: Plan, days: Floats) -> tuple[Floats, Floats]:
    """Per draw and spell: what the seasons multiply its failure rate by, on average and on its last day.

    `days` has a row of each spell's first, and one of its last, counted from the cutoff.
    """
    first, last = np.clip(days, 0, then.horizon_days).astype(int)
    daily = recurrence.daily_season(then.today, then.horizon_days + 1)[draw[:, 0]]
    so_far = daily.cumsum(axis=1)
    return (so_far[:, last] - so_far[:, first] + daily[:, first]) / (last - first + 1), daily[:, last]
