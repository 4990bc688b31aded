"""Folds of inspections: past dates where they span some, or else parts of the records."""

import datetime as dt
from functools import partial

import numpy as np
import pandas as pd

from engine.core import checks, wording
from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Dataset, Table
from engine.core.display.report import Columns
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.folds import Fold, Folds, Outcome, batches, foreseeable
from engine.core.study.backtesting import Backtesting
from engine.core.study.plan import Plan
from engine.methods.three_state.fitted import Fitted
from engine.methods.three_state.forecasting.curves import ANY_TIME, HazardTables
from engine.methods.three_state.histories import Histories
from engine.methods.three_state.settings import ThreeStateSettings
from engine.methods.three_state.stays import DEGRADED, FAILED, SOUND
from engine.methods.three_state.tables.inspections import states
from engine.methods.three_state.tables.looks import latest_looks, looks_used

_DRAWS, _NODES, _FEWEST_TO_LEARN = 100, 24, 10
_COLUMNS: Columns = {"worn_predicted": ("Expected not sound", "tenths"), "worn_observed": ("Found not sound", "whole")}


def folds(
    settings: ThreeStateSettings, data: Dataset, plan: Plan, asked: Backtesting, seed: int
) -> Folds[ThreeStateSettings]:
    """One survey, even if it took some weeks, has no past to stand in."""
    if (table := data.tables.get("inspections")) is None:
        raise InputError("The study has no inspections to test the model on.")
    fold_list = _past_dates(table, plan, asked)
    how = (
        "At each past date the model was fitted only to the inspections made by then, and forecast each asset's next "
        "grade from its last. A failure here is a part found failed."
    )
    if not fold_list:
        fold_list = batches(data.unit, "inspections", table, asked, seed, _judge_part)
        how = (
            f"The inspections were dealt at random into {asked.folds} batches, and the grades of each were forecast by "
            "a model fitted to the others. A failure here is a part found failed."
        )
    return Folds(fold_list, how, columns=_COLUMNS, remarks=_remarks)


def _past_dates(table: Table, plan: Plan, asked: Backtesting) -> list[Fold[ThreeStateSettings]]:
    if "date" not in table.frame or table.frame["date"].isna().any():
        return []
    dates, by_cutoff = table.frame["date"].dt.date, []
    first, last = dates.min(), min(dates.max(), plan.today)
    if last - first < dt.timedelta(180):
        return []
    for cutoff, end in asked.windows(first, last, plan.horizon_days):
        before, within = (dates <= cutoff).to_numpy(), ((dates > cutoff) & (dates <= end)).to_numpy()
        if table.floats("count", 1)[before].sum() >= _FEWEST_TO_LEARN and within.any():
            known = Dataset(table.unit, {"inspections": table.keeping(before)})
            by_cutoff.append(
                Fold(cutoff, (end - cutoff).days, known, partial(_judge_date, known, table.keeping(within)))
            )
    return by_cutoff


def _judge_part(known: Dataset, hidden: Table, fit: Fit, settings: ThreeStateSettings) -> Outcome:
    """A model that follows parts forecasts each look from those before it."""
    if (looks := looks_used(Dataset(known.unit, {"inspections": hidden}), settings)) is None:
        raise InputError("The hidden inspections are all of new parts.")
    return _judge(Fitted.before(known, settings).after(fit), looks, Histories.of(looks).previous)


def _judge_date(known: Dataset, hidden: Table, fit: Fit, settings: ThreeStateSettings) -> Outcome:
    """Each asset's next look. A part younger than at the look before, or that follows a failed one, is a new one."""
    hidden = hidden.keeping(np.argsort(hidden.frame["date"].to_numpy(), kind="stable"))
    names, last = hidden.texts("asset"), latest_looks(known.tables["inspections"])
    looks = hidden.keeping(~pd.Series(names).duplicated().to_numpy() | (names == "") | settings.destructive)
    rows = {name: row for row, name in enumerate(last.texts("asset")) if name and not settings.destructive}
    row = np.array([rows.get(name, -1) for name in looks.texts("asset")])
    age, state = np.append(last.floats("time"), 0)[row], np.append(states(last), SOUND)[row]
    is_same = age <= looks.floats("time")
    age, state = age * is_same, np.where(is_same, state, SOUND)
    tells = (state != FAILED) & (looks.floats("time") > age)
    onset = np.tile(ANY_TIME, (len(looks), 1))
    if settings.follows_parts:
        onset[state == DEGRADED] = Histories.of(last.keeping(row[state == DEGRADED])).onset
    seen = age[tells], state[tells], onset[tells]
    return _judge(Fitted.before(known, settings).after(fit), looks.keeping(tells), seen)


def _judge(fitted: Fitted, looks: Table, seen: tuple[Floats, Ints, Floats]) -> Outcome:
    """`seen` has the age, the state and the `onset` at the look before each."""
    design, stays, learnt = fitted.covariates.design, fitted.thinned(_DRAWS), fitted.table
    met, conditions = foreseeable(design, looks)
    if learnt is None or not met.any():
        raise InputError("There is no inspection to learn from, or none to forecast.")
    looks, seen_at, state, onset = looks.keeping(met), seen[0][met], seen[1][met], seen[2][met]
    age, terms, count = looks.floats("time"), design.matrix(conditions, len(looks)), looks.floats("count", 1)
    failing = stays.chances(age, terms, _NODES)[FAILED]
    if (again := seen_at > 0).any():
        tables = HazardTables.of(stays, state[again], seen_at[again], terms[again], onset[again])
        hazard = tables.hazard(np.arange(len(stays))[:, None], np.arange(again.sum()), (age - seen_at)[again])
        failing[:, again] = -np.expm1(-hazard)
    then, now = (np.exp(stays.log_hazards(ages, terms)[0]) for ages in (seen_at, age))
    sound = np.exp(then - now).mean(axis=0) * (state == SOUND)
    units = learnt.floats("count", 1)
    rate = checks.constant_rate(learnt.floats("time"), units, units * (states(learnt) == FAILED))
    plain, seen_states = -np.expm1(-rate * (age - seen_at)), states(looks)
    check = checks.counted(failing, plain, count, count * (seen_states == FAILED), failing.mean(axis=0))
    return Outcome(check, {"worn_predicted": count @ (1 - sound), "worn_observed": count @ (seen_states != SOUND)})


def _remarks(table: pd.DataFrame) -> list[str]:
    return [
        f"It expected {wording.number(table['worn_predicted'].sum())} to be found degraded or failed, and "
        f"{table['worn_observed'].sum():,.0f} were."
    ]
