"""The assets in service: each part's age, conditions and last look."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints
from engine.core.data.stresses import Conditions, Factor, level_key
from engine.core.data.tables import Dataset, Table
from engine.core.data.units import around_the_clock
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.three_state.fitted import Fitted
from engine.methods.three_state.forecasting.curves import ANY_TIME
from engine.methods.three_state.histories import Histories
from engine.methods.three_state.stays import DEGRADED, FAILED, SOUND
from engine.methods.three_state.tables.inspections import GRADE, states
from engine.methods.three_state.tables.looks import latest_looks
from engine.records.fleet import list_fleet, with_pace
from engine.records.history.renewals import (
    Renewal,
    ages_today,
    days_from_start,
    installed_days,
    not_yet,
    read_day,
    renewals_of,
)

_ROUNDING = 0.02
"""Two statements of one age may differ by this share, or by 1 where they are whole numbers."""

type _Source = tuple[Table | None, Ints]
"""A table, and each asset's row in it or -1."""


@dataclass(frozen=True)
class InService:
    """A part that has not been inspected counts as seen sound at age 0."""

    fleet: Fleet
    inspected: Flags
    state: Ints
    seen_at: Floats
    since: Floats
    """The use since then."""
    onset: Floats
    """Two columns: the shares of `seen_at` between which a degraded part became so."""
    conditions: Conditions
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, fitted: Fitted, data: Dataset, plan: Plan) -> Self:
        """The fleet is the `assets` table, or else the inspected assets that were not found failed."""
        assets, renewals, notes = data.tables.get("assets"), renewals_of(data, plan), not_yet(data, plan)
        looks = None if fitted.settings.destructive else _known_looks(data, plan, notes)
        if assets is None and looks:
            looks = _running(looks, renewals, plan, notes)
        fleet = with_pace(list_fleet(assets or looks, "age", plan), data.unit)
        row = fleet.rows if assets is None else _matched(fleet, assets, looks, notes)
        seen = _Looks.of(looks, row, plan)

        installed, events = installed_days(fleet, assets, plan), [renewals.get(name, []) for name in fleet.names]
        told = ~np.isnan(fleet.age) | ~np.isnan(installed) | ~np.isnan(_last_renewals(events)) | (row < 0)
        age, repaired = ages_today(fleet, assets, renewals, plan, told)
        age = np.where(told, age, seen.age - seen.day * np.nan_to_num(fleet.usage_per_day))
        dated_newer = (installed > seen.day) | seen.superseded(events)
        stale = dated_newer | (told & seen.outdated_by(age, fleet, data.unit))
        inspected = (row >= 0) & ~stale
        seen_at, state = np.where(inspected, np.minimum(seen.age, age), 0.0), np.where(inspected, seen.state, SOUND)

        factors = fitted.covariates.design.factors
        known = {factor.name: _condition(factor, (looks, row), (assets, fleet.rows)) for factor in factors}
        conditions = {name: values for name, (values, _) in known.items()}
        notes += _on_absent(fleet, [(factor, known[factor.name][1]) for factor in factors])
        mended = np.array([any(event.action == "repair" for event in history) for history in events], dtype=bool)
        cleared = stale & ~dated_newer & (seen.state != SOUND)
        notes += _on_parts(fleet, stale, state == FAILED, inspected & mended, cleared)
        notes += _on_tables(data, fitted, looks, inspected)
        since = np.where(inspected, age - seen_at, repaired)
        onset = np.tile(ANY_TIME, (len(fleet), 1))
        if looks and fitted.settings.follows_parts:
            onset[state == DEGRADED] = Histories.of(looks.keeping(row[state == DEGRADED])).onset
        return cls(replace(fleet, age=age), inspected, state, seen_at, since, onset, conditions, (*fleet.notes, *notes))


@dataclass(frozen=True)
class _Looks:
    """Some rows of the inspections; NaN for a row of -1."""

    age: Floats
    state: Ints
    day: Floats
    """From the start of the plan: its date, or else the day on which the table was read."""
    dated: Flags
    read_on_is_known: bool

    @classmethod
    def of(cls, table: Table | None, rows: Ints, plan: Plan) -> Self:
        ages, codes = (table.floats("time"), states(table)) if table else (np.empty(0), np.empty(0, dtype=int))
        days = days_from_start(table.frame["date"], plan) if table and "date" in table.frame else ages * np.nan
        day = np.where(np.isnan(days), read_day(table, plan), np.minimum(days, 0))
        age, day, days = (np.append(values, np.nan)[rows] for values in (ages, day, days))
        return cls(age, np.append(codes, SOUND)[rows], day, ~np.isnan(days), bool(table and table.source.as_of))

    def outdated_by(self, age: Floats, fleet: Fleet, unit: str) -> Flags:
        """Whether a part of this age today is too young to be the one that was seen, beyond any rounding."""
        whole = (self.age % 1 == 0) | (fleet.age % 1 == 0)
        slack = np.maximum(_ROUNDING * self.age, whole * np.minimum(1.0, self.age / 2))
        # In calendar units, one fitted since a dated look may by now be older than the last was then.
        clock = around_the_clock(unit) or np.inf
        elapsed = np.where(self.dated & (fleet.usage_per_day == clock) & (clock <= 1), -self.day * min(clock, 1), 0.0)
        return (age < self.age - slack) | (age + whole < (1 - _ROUNDING) * elapsed)

    def superseded(self, events: list[list[Renewal]]) -> Flags:
        """Whether the dates show that the part was renewed after the look, or on its day and so because of it."""
        last = _last_renewals(events)
        marked = _last_renewals([[event for event in history if event.marked] for history in events])
        undated = (last > self.day) | (marked > (self.day - 1 if self.read_on_is_known else -np.inf))
        return np.where(self.dated, last >= np.floor(self.day), undated) & (self.age > 0)


def _known_looks(data: Dataset, plan: Plan, notes: list[Note]) -> Table | None:
    """Each asset's latest inspection, up to the start of the plan."""
    table = data.tables.get("inspections")
    if table and "date" in table.frame and (later := days_from_start(table.frame["date"], plan) >= 1).any():
        text = (
            f"The plan starts on {wording.day(plan.today)}, so the forecast leaves out "
            f"{wording.count(later.sum(), 'later inspection')}. Start the plan later to use them."
        )
        notes.append(Note("after_the_start", "warning", text))
        table = table.keeping(~later)
    return latest_looks(table) if table else None


def _last_renewals(events: list[list[Renewal]]) -> Floats:
    days = ([event.at for event in history if event.dated and event.action != "repair"] for history in events)
    return np.array([max(renewed, default=np.nan) for renewed in days], dtype=float)


def _running(looks: Table, renewals: dict[str, list[Renewal]], plan: Plan, notes: list[Note]) -> Table | None:
    """The inspections without those found failed, unless the part is known to have been renewed since."""
    seen = _Looks.of(looks, np.arange(len(looks)), plan)
    events = [renewals.get(name, []) for name in looks.texts("asset")]
    never = np.isnan(_last_renewals(events))
    gone = (seen.state == FAILED) & (never | (seen.dated & ~seen.superseded(events)))
    if gone.any():
        names = wording.listing(filter(None, looks.texts("asset")[gone]), 5) if "asset" in looks.frame else ""
        text = (
            f"The plan leaves out {wording.count(looks.floats('count', 1)[gone].sum(), 'asset')} last found failed"
            f"{f': {names}' if names else ''}. Check that each has been replaced. "
            "To plan for them or their replacements, add a table of the assets in service."
        )
        notes.append(Note("found_failed", "warning", text))
    return looks.keeping(~gone) if not gone.all() else None


def _matched(fleet: Fleet, assets: Table, looks: Table | None, notes: list[Note]) -> Ints:
    """Each asset's row among the looks, or -1. Case counts only where it tells two names apart."""
    rows = {name: row for row, name in enumerate(looks.texts("asset")) if name} if looks else {}
    names = assets.texts("asset")
    listed = set(names)
    alike = {level_key(name): row for name, row in rows.items() if name not in listed}
    look_rows = np.array([rows.get(name, alike.get(level_key(name), -1)) for name in names], dtype=int)[fleet.rows]
    if looks and (look_rows < 0).all():
        text = (
            f"No asset in {assets.file} is named in {looks.file}, so each is planned from its age alone, whatever "
            "grade it was given. If they were inspected, give both tables the same names, in a column chosen as the "
            "asset."
        )
        notes.append(Note("unlisted_assets", "warning", text))
    elif unlisted := len(rows) - len(set(look_rows) - {-1}):
        text = (
            f"The inspections of {wording.count(unlisted, 'asset')} inform the fit only, since {assets.file} does not "
            "list them under the same name."
        )
        notes.append(Note("unlisted_assets", "info", text))
    return look_rows


def _condition(factor: Factor, seen: _Source, listed: _Source) -> tuple[NDArray[Any], Flags]:
    """Each asset's own value, or else that at its last look, or else the usual one; and which have the usual."""
    is_category, count = factor.law == "category", len(listed[1])
    values, absent = np.full(count, factor.use, dtype=object if is_category else float), np.ones(count, dtype=bool)
    for table, rows in (seen, listed):
        if table and table.find(factor.name):
            column = factor.known_levels(table) if is_category else table.numbers(factor.name)
            given = (rows >= 0) & (column != "" if is_category else ~np.isnan(column))[rows]
            values[given], absent[given] = column[rows[given]], False
    return values, absent


def _on_absent(fleet: Fleet, absent: list[tuple[Factor, Flags]]) -> Iterator[Note]:
    if absent := [(factor, assets) for factor, assets in absent if assets.any()]:
        names = fleet.names[np.any([assets for _, assets in absent], axis=0)]
        usual = wording.listing(f"{factor.name} {factor.said(factor.use)}" for factor, _ in absent)
        text = f"Some conditions are not given for {wording.listing(names, 3)}, so the dates assume the usual {usual}."
        yield Note("usual_conditions", "warning", text)


def _on_parts(fleet: Fleet, stale: Flags, failed: Flags, repaired: Flags, cleared: Flags) -> Iterator[Note]:
    if failed.any():
        text = f"Last found failed and not renewed since, so due now: {wording.listing(fleet.names[failed])}."
        yield Note("found_failed", "warning", text)
    if stale.any():
        text = (
            f"The part in {wording.listing(fleet.names[stale])} is newer than the one last inspected, so that grade "
            "no longer counts."
        )
        yield Note("renewed_since_inspection", "info", text)
    if repaired.any():
        text = f"A repair does not improve the last grade of {wording.listing(fleet.names[repaired])}. Inspect again."
        yield Note("repairs_unused", "info", text)
    if cleared.any():
        text = (
            f"The last grade of {wording.listing(fleet.names[cleared])} was degraded or failed, and is set aside only "
            "because the part now listed is too young to be the same. If it was not replaced, correct its age."
        )
        yield Note("worn_grade_dropped", "warning", text)


def _on_tables(data: Dataset, fitted: Fitted, looks: Table | None, inspected: Flags) -> Iterator[Note]:
    assets, history = data.tables.get("assets"), data.tables.get("history")
    if assets is None and fitted.settings.destructive:
        text = "Inspection destroys these parts, so those inspected are not in service. Add the assets that are."
        yield Note("no_fleet", "info", text)
    if assets is None and looks and "date" not in looks.frame and inspected.any():
        text = (
            "The inspections have no dates, so each is taken to be as recent as the table. If they are older, add "
            "their dates or the assets' present ages: the parts have aged since."
        )
        yield Note("ages_assumed", "warning", text)
    if assets and (graded := [name for name in GRADE.headings.split(", ")[:4] if assets.find(name)]):
        text = f'{assets.file}: the column "{graded[0]}" is not used. Grades count only in the table of inspections.'
        yield Note("grades_unused", "warning", text)
    if history and not history.is_dated:
        text = f"{history.file} has no dates, so its renewals are not used. Give the date of each."
        yield Note("history_unused", "warning", text)
