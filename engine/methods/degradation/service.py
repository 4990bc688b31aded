"""The fleet as the readings leave it: each asset's present part, how old it is, and its conditions."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.fleet import Fleet, list_fleet, with_pace
from engine.core.notes import Note
from engine.core.plan import Plan
from engine.core.renewals import ages_today, not_yet, read_day, renewals_of
from engine.core.stresses import Design, Factor, read_stress
from engine.core.tables import Dataset, Table
from engine.methods.degradation.clocks import day_numbers, pace_of_dates
from engine.methods.degradation.evidence import row_with
from engine.methods.degradation.lives import Life, Records, read_lives


@dataclass(frozen=True)
class Service:
    """One entry per asset."""

    fleet: Fleet
    records: Records | None
    present: tuple[Life | None, ...]
    """None for a part that has not been read."""
    conditions: dict[str, NDArray[Any]]
    terms: Floats
    """Counted from the usual conditions."""
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, data: Dataset, plan: Plan, design: Design, start: float | str, sign: int) -> Self:
        """`sign` is the direction of wear, or 0 if only the field readings can tell."""
        table, assets = _until(data.tables.get("readings"), plan), data.tables.get("assets")
        records = read_lives(table, data, start, sign, plan) if table else None
        last = {life.asset: life for life in (records.lives if records else ())}
        fleet = list_fleet(assets, "age", plan, list(last))
        notes = [*not_yet(data, plan), *(records.notes if records else ())]
        if table and table.is_dated:
            fleet, said = _paced_by_dates(fleet, data, plan)
            notes += said
        fleet = with_pace(fleet, data.unit)
        fleet, present, said = _aged(fleet, [last.get(name) for name in fleet.names], data, plan)
        conditions = {factor.name: _condition(factor, fleet, assets, records) for factor in design.factors}
        terms = design.matrix(conditions, len(fleet)) - design.use_terms
        return cls(fleet, records, present, conditions, terms, (*fleet.notes, *notes, *said))


def _until(table: Table | None, plan: Plan) -> Table | None:
    if table is None or (dates := table.frame.get("time" if table.is_dated else "date")) is None:
        return table
    known = ~(day_numbers(dates) >= day_numbers(plan.now) + 1)
    return table if known.all() else table.keeping(known) if known.any() else None


def _paced_by_dates(fleet: Fleet, data: Dataset, plan: Plan) -> tuple[Fleet, list[Note]]:
    """The future must run at the pace by which past dates became ages."""
    own, usual = pace_of_dates(data)
    if np.isnan(usual) or plan.usage_per_day in (None, usual):
        return fleet, []
    text = (
        "The readings have dates and no ages, so wear is counted by the calendar and the plan's use per day is not "
        "needed. To count running time, give each asset's use per day in the table of assets."
    )
    usage = np.where([name in own for name in fleet.names], fleet.usage_per_day, usual)
    return replace(fleet, usage_per_day=usage), [Note("wear_by_calendar", "info", text)]


def _aged(
    fleet: Fleet, lives: list[Life | None], data: Dataset, plan: Plan
) -> tuple[Fleet, tuple[Life | None, ...], list[Note]]:
    """A part goes on ageing after its last reading. One too old to have been fitted at the last renewal is gone."""
    assets, renewals, usage = data.tables.get("assets"), renewals_of(data, plan), np.nan_to_num(fleet.usage_per_day)
    read = np.array([life.age[-1] if life else np.nan for life in lives])
    day = np.array([life.day if life else np.nan for life in lives]) - day_numbers(plan.now)
    is_dated = ~np.isnan(day)
    by_readings = read - np.minimum(np.where(is_dated, day, read_day(data.tables.get("readings"), plan)), 0) * usage
    by_readings += np.where(is_dated, 0, [life.unused if life else 0 for life in lives])
    installed = (
        fleet.spread(assets.frame["installed"].notna().to_numpy(), False)
        if assets and "installed" in assets.frame
        else False
    )
    is_told = np.isfinite(fleet.age) | (installed & (usage > 0))
    since = np.full(len(fleet), np.inf)
    for name, events in renewals.items():
        days = [event.at for event in events if event.dated and event.action != "repair"]
        if days and (place := fleet.places.get(name)) is not None:
            since[place] = -max(days) * usage[place]
            is_later = is_dated[place] and day[place] > max(days)
            since[place] = np.inf if is_later else since[place]
    ended = np.array([bool(life and life.ended) for life in lives], dtype=bool)
    gone = ended | (by_readings > np.where(is_dated, 0, 1.1) * since.clip(0, 1e300)) & np.isfinite(since)
    unread = np.isnan(read) | gone
    # A part fitted on a meter's clock after its last reading is as old as anything says, and else new.
    unknown = gone & ~is_told & np.isinf(since)
    told = ages_today(fleet, assets, renewals, plan, (unread & ~unknown) | is_told)[0]
    told = np.where(unknown, 0.0, told)
    age = np.where(
        unread, np.fmin(told, np.where(gone, since, np.inf)), np.fmax(np.where(is_told, told, np.nan), by_readings)
    )
    age = np.where(~unread & is_told & ~is_dated & (told >= read), told, age)
    notes = []
    if len(young := fleet.names[~unread & is_told & (told < read / 2)]):
        text = (
            f"The table of assets makes the part in {wording.listing(young)} far younger than its last reading, and "
            "the reading is believed. If the part was replaced, mark that in the schedule or list it as a replacement."
        )
        notes.append(Note("age_conflict", "warning", text))
    present = tuple(None if none else life for life, none in zip(lives, unread, strict=True))
    return replace(fleet, age=age), present, notes


def _condition(factor: Factor, fleet: Fleet, assets: Table | None, records: Records | None) -> NDArray[Any]:
    """From the table of assets, else from beside the readings, else the usual one."""
    values = np.full(len(fleet), factor.use, dtype=object if factor.levels else float)

    def take(table: Table, rows: Any, places: Any) -> None:
        own = (
            factor.known_levels(table) if factor.levels else read_stress(table, factor.name, factor.law, factor.unit)
        )[rows]
        given = own != "" if factor.levels else ~np.isnan(own)
        values[np.asarray(places)[given]] = own[given]

    if records and records.table.find(factor.name):
        rows = row_with(records.table, records.lives, factor.name)
        take(records.table, rows, [fleet.places[life.asset] for life in records.lives])
    if assets and assets.find(factor.name):
        take(assets, fleet.rows[fleet.rows >= 0], np.flatnonzero(fleet.rows >= 0))
    return values
