"""How fast each asset runs, whether the part last read is still in it, and how old its part is today."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Floats, Texts
from engine.core.data.tables import Dataset, Table
from engine.core.data.units import around_the_clock
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.degradation.tables.clocks import day_numbers, pace_of_dates
from engine.methods.degradation.tables.lives import Life, WearPaths
from engine.records.history.renewals import Renewal, ages_today, installed_days, read_day, renewals_of

_ROUNDING = 1.1
"""An age may be this many times too large by rounding alone."""
_FEWEST_DAYS = 7
"""Over fewer, readings do not show a usual use per day."""


def paced(fleet: Fleet, records: WearPaths, data: Dataset, plan: Plan) -> tuple[Fleet, list[Note]]:
    """The fleet with the use per day that the readings imply."""
    if records.table.is_dated:
        return _by_calendar(fleet, data, plan)
    return _by_meter(fleet, records, data.unit) if "date" in records.table.frame else (fleet, [])


def _by_calendar(fleet: Fleet, data: Dataset, plan: Plan) -> tuple[Fleet, list[Note]]:
    """The future must run at the pace by which past dates became ages."""
    asset_paces, usual = pace_of_dates(data)
    if np.isnan(usual) or plan.usage_per_day in (None, usual):
        return fleet, []
    text = (
        "The readings have dates and no ages, so wear is counted by the calendar and the plan's use per day is not "
        "needed. To count running time, give each asset's use per day in the table of assets."
    )
    usage = np.where([name in asset_paces for name in fleet.names], fleet.usage_per_day, usual)
    return replace(fleet, usage_per_day=usage), [Note("wear_by_calendar", "info", text)]


def _by_meter(fleet: Fleet, records: WearPaths, unit: str) -> tuple[Fleet, list[Note]]:
    """Where no use per day is given, readings with both an age and a date show it. The rest get the median."""
    ages, days = records.table.floats("time"), day_numbers(records.table.frame["date"])
    run, taken = np.zeros((2, len(fleet)))
    for life in records.lives:
        if len(rows := life.rows[~np.isnan(days[life.rows])]):
            run[fleet.places[life.asset]] += np.ptp(ages[rows])
            taken[fleet.places[life.asset]] += np.ptp(days[rows])
    shows, unknown = (taken >= _FEWEST_DAYS) & (run > 0), np.isnan(fleet.usage_per_day)
    if not shows.any() or not unknown.any():
        return fleet, []
    shown = np.where(shows, run / np.maximum(taken, 1), np.median(run[shows] / taken[shows]))
    if clock := around_the_clock(unit):
        shown = np.where((shown > 0.97 * clock) & (shown < _ROUNDING * clock), clock, shown)
    text = (
        f"No use per day is given for {wording.count(unknown.sum(), 'asset')}, so it is taken from the ages and dates "
        f"of the readings: typically {wording.number(float(np.median(shown[unknown])))} {unit} per day."
    )
    usage = np.where(unknown, shown, fleet.usage_per_day)
    return replace(fleet, usage_per_day=usage), [Note("usage_from_readings", "info", text)]


def aged(
    fleet: Fleet, lives: Sequence[Life | None], data: Dataset, plan: Plan
) -> tuple[Fleet, tuple[Life | None, ...], list[Note]]:
    """`lives` has each asset's last path. Returns the fleet with today's ages, and the paths still in service."""
    assets, readings, renewals = data.tables.get("assets"), data.tables.get("readings"), renewals_of(data, plan)
    usage, (renewed, marked) = np.nan_to_num(fleet.usage_per_day), _last_renewals(fleet, renewals)
    filed = _file_days(fleet, readings, plan)
    read, day, by_readings = _last_readings(lives, usage, filed, plan)
    last_day = np.where(np.isnan(day), filed, day)

    gone = np.array([bool(life and life.ended) for life in lives], dtype=bool)
    by_dates = bool(readings and readings.is_dated)
    if not by_dates:  # Else its renewals have already cut the path.
        gone |= (~np.isnan(read) & (renewed > last_day)) | ((renewed == last_day) & (read > 0))
    # Undated readings are also of an earlier part if they make it older than its renewal allows.
    gone |= np.isnan(day) & ((usage > 0) | marked) & (by_readings > -_ROUNDING * renewed * usage)
    is_read = ~np.isnan(read) & ~gone

    has_age, is_renewed = ~np.isnan(fleet.age), ~np.isnan(renewed)
    is_listed = has_age | (~np.isnan(installed_days(fleet, assets, plan)) & (usage > 0))
    is_told = is_listed | (is_renewed & (usage > 0))
    told = np.where(
        is_told | np.isnan(read), ages_today(fleet, assets, renewals, plan, is_told | np.isnan(read))[0], np.nan
    )

    # A part that only a meter says was fitted counts from when the readings end.
    of_new = np.fmin(told, -usage * np.where(is_told | is_renewed, renewed, last_day))
    # A stated age knows of idle time since the last reading; a date of fitting says less than a dated reading does.
    is_fresh = has_age & (told >= read) & ~(day > read_day(assets, plan)) & (not by_dates)
    of_read = np.where(is_fresh, told, np.fmax(by_readings, np.where(has_age | np.isnan(day), told, np.nan)))

    present = tuple(life if kept else None for life, kept in zip(lives, is_read, strict=True))
    believed, dropped = is_read & is_listed & (told < read / 2), gone & has_age & ~is_renewed & ~np.isnan(day)
    notes = list(_conflicts(fleet.names[believed], fleet.names[dropped]))
    return replace(fleet, age=np.select([is_read, gone], [of_read, of_new], told) + 0.0), present, notes


def _conflicts(believed: Texts, dropped: Texts) -> Iterator[Note]:
    if len(believed):
        text = (
            f"The table of assets makes the part in {wording.listing(believed)} far younger than its last reading, "
            "and the reading is believed. If the part was replaced, mark that in the schedule or list it as a "
            "replacement."
        )
        yield Note("age_conflict", "warning", text)
    if len(dropped):
        text = (
            f"By its age in the table of assets, the part in {wording.listing(dropped)} was fitted after the last "
            "reading, so the readings are taken to be of an earlier part. If they are not, correct the age."
        )
        yield Note("age_conflict", "warning", text)


def _last_renewals(fleet: Fleet, renewals: dict[str, list[Renewal]]) -> tuple[Floats, Flags]:
    """Per asset: the day of its last dated renewal, from the start of the plan, and whether the user marked that."""
    day, marked = np.full(len(fleet), np.nan), np.zeros(len(fleet), dtype=bool)
    for name in renewals.keys() & fleet.places.keys():
        if dated := [(job.at, job.marked) for job in renewals[name] if job.dated and job.action != "repair"]:
            day[fleet.places[name]], marked[fleet.places[name]] = max(dated)
    return day, marked


def _file_days(fleet: Fleet, table: Table | None, plan: Plan) -> Floats:
    """Per asset: the day, from the start of the plan, of the latest file that brought a reading of it."""
    if table is None or not table.source.added:
        return np.full(len(fleet), read_day(table, plan))
    sources = (table.source.changed(added=table.source.added[:count]) for count in range(len(table.source.files)))
    days = [read_day(replace(table, source=source), plan) for source in sources]
    latest = table.frame.groupby(table.texts("asset"))["batch"].max().to_dict()
    return np.array([days[latest.get(name, -1)] for name in fleet.names], dtype=float)


def _last_readings(
    lives: Sequence[Life | None], usage: Floats, filed: Floats, plan: Plan
) -> tuple[Floats, Floats, Floats]:
    """Per asset: the age at its last reading, that reading's day from the start of the plan, and so its age today."""
    last = [(life.age[-1], life.day, life.unused) if life else (np.nan,) * 3 for life in lives]
    read, day, unused = np.array(last, dtype=float).reshape(-1, 3).T
    day = day - day_numbers(plan.now)
    since = np.where(np.isnan(day), unused - filed * usage, -np.minimum(day, 0) * usage)
    return read, day, read + since
