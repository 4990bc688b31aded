"""Work orders as they were known on a past date, and what happened to that day's fleet afterwards."""

import contextlib
import datetime as dt
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from engine.core import checks
from engine.core.arrays import Floats
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.folds import Fold, Folds, Outcome, Sequel
from engine.core.study.backtesting import Backtesting
from engine.core.study.plan import Plan
from engine.core.study.section import moment
from engine.methods.life.forecasting.forecast import forecast
from engine.methods.life.lives import Lives
from engine.methods.life.settings import LifeSettings
from engine.records.history.lives import WorkedLives, lives_of, records_end
from engine.records.history.spells import LIVED, on_axis

INSTANT = 1e-4
"""A failure of known age is taken to lie within this share of it."""
_FEWEST_TO_LEARN = 3


def plain_rate(lives: Lives) -> float:
    """Failures over running time."""
    if (lives.start < lives.end)[lives.failed].any():
        lasted, last = lives.start - lives.entry, np.where(lives.failed, lives.end - lives.start, 0)
        last = np.where(lives.failed, np.maximum(last, INSTANT * lives.start), 0)
        return checks.constant_rate(np.r_[lasted, last], np.tile(lives.count, 2), np.r_[0 * lasted, lives.count])
    return checks.failures_per_use(lives.failures, float(lives.count @ (lives.start - lives.entry)))


def past_dates(data: Dataset, plan: Plan, asked: Backtesting) -> Folds[LifeSettings]:
    """A fold per past date. One with next to no failure before it is passed over: nobody would plan from that."""
    history, data = data.tables["history"], _timeless(data)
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


def _timeless(data: Dataset) -> Dataset:
    """Without what the register says of today's parts: that one is old tells that it has not failed since."""
    tables = {name: table for name, table in data.tables.items() if name != "lives"}
    if register := tables.get("assets"):
        frame, history = register.frame.assign(age=np.nan), tables["history"].frame
        if "installed" in frame:
            lived = history[history["action"].isin(LIVED)]
            renewed = lived["time"].groupby(lived["asset"].astype("str")).min().reindex(register.texts("asset"))
            if (frame["installed"].to_numpy() >= renewed.dt.floor("D").to_numpy()).sum() > renewed.count() / 10:
                frame = frame.drop(columns="installed")
        tables["assets"] = replace(register, frame=frame)
    return replace(data, tables=tables, obstacle=None)


def _known(data: Dataset, then: Plan) -> Dataset:
    """The history stays whole, since lives and ages are read from it only up to the start of a plan."""
    tables = {name: table for name, table in data.tables.items() if name not in ("sensors", "meters")}
    for name in data.tables.keys() - tables.keys():
        table = data.tables[name]
        if table.is_dated and (rows := (table.frame["time"] < then.now + dt.timedelta(1)).to_numpy()).any():
            tables[name] = _with_own_names(table.keeping(rows))
    events = tuple(event for event in data.events if event.date <= then.today)
    lives = lives_of(Dataset(data.unit, tables, events), then)
    if register := tables.get("assets"):
        tables["assets"] = _in_service(register, lives, then)
    return Dataset(data.unit, {**tables, "lives": lives}, events)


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
    made, opens = forecast(fit, known, settings, then), on_axis(then.now) + 1
    is_over = later["outcome"] != "running"
    spells = later[
        later["asset"].isin(made.fleet.places) & later["begin"].notna() & (~is_over | (later["end"] >= opens))
    ]
    asset = np.array([made.fleet.places[name] for name in spells["asset"]], dtype=int)
    is_first, failed = (spells["begin"] < opens).to_numpy(), (spells["outcome"] == "failure").to_numpy()
    use = np.maximum(spells["age"].to_numpy() - is_first * made.fleet.age[asset], 0.0)
    last = INSTANT * np.maximum(spells["age"].to_numpy(), 1e-3 * use.max(initial=1e-9))
    draw = checks.some_draws(made.draws, len(asset))[:, None]

    def hazard(further: Floats) -> Floats:
        hazards = np.empty((len(draw), len(asset)))
        for curves, at in ((made.current, is_first), (made.replacement, ~is_first)):
            hazards[:, at] = -curves.log_reliability(draw, asset[at], further[at])
        return np.minimum(hazards, 1e100)

    start, so_far = hazard(0 * use), hazard(use)
    fleet, ahead = np.arange(len(made.fleet)), np.nan_to_num(made.fleet.usage_per_day) * then.horizon_days
    falls = made.current.log_reliability(draw, fleet, ahead) - made.current.log_reliability(draw, fleet, 0 * ahead)
    risk = -np.expm1(falls).mean(axis=0)
    plain = plain_rate(Lives.of(known.tables["lives"])) * np.array([use, np.where(failed, last, np.nan)])
    ranked = np.where(is_first, risk[asset], np.nan)
    check = checks.timed(so_far - start, hazard(use + last) - so_far, plain, np.ones(len(asset)), ranked)
    ended = (spells["outcome"] != "running").to_numpy()
    day = spells["end"].to_numpy() - opens
    sequel = Sequel(made, asset[ended], day[ended], failed[ended], is_first[ended])
    return Outcome(check, {"assets": len(fleet), "failures_if_left": float(risk.sum())}, sequel)
