"""From the `sensors` table to each asset's log: stretches of time, each under the reading that began it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core import wording
from engine.core.arrays import Flags, Floats, runs
from engine.core.data.stresses import Conditions, Factor, impossible, level_key
from engine.core.data.tables import Table
from engine.core.data.units import around_the_clock
from engine.core.errors import InputError
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.records.history.renewals import Renewal, days_from_start, read_day
from engine.records.sensors.table import GAP_IS

_RECENT_SHARE = 0.1


@dataclass(frozen=True)
class Log:
    """One asset's readings, on an axis in the unit of age that also runs during standby."""

    times: Floats
    running: Flags
    conditions: Conditions
    now: float
    """The start of the plan, on that axis: never before the last reading."""
    pace: float
    """How far the axis moves in a day; NaN if unknown."""
    dated: bool
    recent_span: float | None

    @cached_property
    def run(self) -> Floats:
        """The running time that follows each reading. The last has none."""
        return np.diff(self.times, append=self.times[-1]) * self.running

    @cached_property
    def recent(self) -> Floats:
        """Each reading's weight in the recent load: the last stretch of running time, or else the last reading."""
        run = self.run
        if not run.any():
            return (np.arange(len(run)) == len(run) - 1).astype(float)
        later = run[::-1].cumsum()[::-1] - run
        return np.clip((self.recent_span or _RECENT_SHARE * run.sum()) - later, 0.0, run)

    @property
    def running_share(self) -> float:
        """The share of the time that the asset is expected to run.

        It is that of the whole log, since a short stretch may catch one turn of a duty cycle; or, where the user
        says how long "recent" is, that of the recent load.
        """
        if not self.run.any():
            return float(self.running[-1])
        if self.recent_span is None:
            return self.average_running_share
        first = int(np.argmax(self.recent > 0))
        return float(self.recent.sum() / (self.times[-1] - self.times[first + 1] + self.recent[first]))

    @property
    def average_running_share(self) -> float:
        """Over the whole log."""
        return float(self.run.sum() / np.ptp(self.times)) if self.run.any() else 1.0

    def time_of(self, event: Renewal) -> float:
        """Where an event falls on the axis."""
        return self.now + event.at * np.nan_to_num(self.pace) if event.dated else event.at

    def days(self, times: Floats | float) -> Floats:
        """Points of the axis in days from the start of the plan, or with no pace, in use."""
        return (np.asarray(times) - self.now) / (self.pace if self.pace > 0 else 1.0)


def read_logs(
    table: Table, factors: tuple[Factor, ...], fleet: Fleet, usual: Conditions, plan: Plan
) -> tuple[dict[int, Log], list[Note]]:
    """Each asset's log, by its place in the fleet. A stress that the log lacks keeps the asset's usual value."""
    clock, standby = around_the_clock(table.unit), on_standby(table)
    readings = {factor.name: _readings(table, factor, standby) for factor in factors if table.find(factor.name)}
    times = days_from_start(table.frame["time"], plan) if table.is_dated else table.floats("time")
    codes, names = table.frame["asset"].cat.codes.to_numpy(), table.frame["asset"].cat.categories
    silent = table.frame["silent"].to_numpy()
    logs, gaps, strangers = {}, _Gaps(), []
    for first, end in runs(codes):
        name = names[codes[first]]
        if (place := fleet.places.get(name)) is None:
            strangers.append(name)
            continue
        rows = slice(first, first + np.searchsorted(times[first:end], 0, side="right") if table.is_dated else end)
        if rows.stop == first:
            continue
        # A log that shows standby counts every hour; one that does not is taken to run at the asset's daily use.
        usage = fleet.usage_per_day[place]
        pace = clock if clock and (table.source.standby or np.isnan(usage)) else usage
        if table.is_dated and np.isnan(pace):
            raise InputError(
                f'{table.file}: dates cannot be turned into {table.unit} for "{name}". Give its use per day.'
            )
        axis = times[rows] * pace if table.is_dated else times[rows]
        now = 0.0 if table.is_dated else axis[-1] - read_day(table, plan) * np.nan_to_num(pace)
        running = held(standby[rows], 0.0) == 0
        conditions = {factor: np.full(len(axis), values[place]) for factor, values in usual.items()}
        blank = silent[rows].copy()
        for factor, values in readings.items():
            conditions[factor] = held(values[rows], usual[factor][place])
            blank |= pd.isna(values[rows]) & running
        logs[place] = Log(axis, running, conditions, now, pace, table.is_dated, table.source.recent)
        gaps.add(name, logs[place], blank)
    notes = list(gaps.notes(table))
    if strangers:
        text = f"{table.file} has readings for {wording.quoted(strangers)}, not among the assets in service."
        notes.append(Note("unlisted_assets", "warning", text))
    if factors and not readings:
        text = f"{table.file} has none of the model's conditions, so it tells only how long each asset has run."
        text += f" Head its columns as the model does: {wording.quoted(factor.name for factor in factors)}."
        notes.append(Note("unused_readings", "warning", text))
    elif not factors:
        text = "The model has no conditions, so the sensor readings tell only how long each asset has run."
        notes.append(Note("unused_readings", "warning", text))
    return logs, notes


def held(values: NDArray[Any], otherwise: Any) -> NDArray[Any]:
    """A missing reading takes the one before it, or at the very start, the one after."""
    return pd.Series(values).ffill().bfill().fillna(otherwise).to_numpy() if pd.isna(values).any() else values


def _numbers(table: Table, heading: str) -> Floats:
    """In a log, a word among the numbers is a gap."""
    column = table.column(heading)
    if column.unsettled or not column.is_numeric:
        return table.numbers(heading)
    return column.numbers


def on_standby(table: Table) -> Floats:
    """1 on standby, 0 while running, and NaN where the reading that would tell is missing."""
    signs = [np.zeros(len(table))]
    for heading, level in table.source.standby.items():
        if isinstance(level, str):
            words = table.column(heading).words
            signs.append(
                np.where(words.filled, words.spread(words.distinct.map(level_key) == level_key(level)), np.nan)
            )
        else:
            values = _numbers(table, heading)
            signs.append(np.where(np.isnan(values), np.nan, values <= level))
    return np.max(signs, axis=0)


def _readings(table: Table, factor: Factor, standby: Floats) -> NDArray[Any]:
    if factor.law == "category":
        return np.where((levels := factor.known_levels(table)) == "", np.nan, levels)
    values = np.where(standby == 1, np.nan, _numbers(table, factor.name))
    bad, why = impossible(values, factor.law, factor.unit)
    table.refuse(
        (bad, factor.name, lambda row: f"{wording.exact(values[row])} {why} Or mark such readings as standby.")
    )
    return values


class _Gaps:
    """What had to be filled in, over all assets."""

    def __init__(self) -> None:
        self.filled: dict[str, float] = {}
        self.worst_share = 0.0
        self.stale: dict[str, float] = {}

    def add(self, name: str, log: Log, blank: Flags) -> None:
        spans = np.diff(log.times)
        usual = float(np.quantile(spans, 0.9)) if len(spans) else 0.0
        if lost := float(spans[blank[:-1]].sum()):
            self.filled[name] = lost
            self.worst_share = max(self.worst_share, lost / spans.sum())
        if log.now - log.times[-1] > GAP_IS * usual:
            self.stale[name] = -float(log.days(log.times[-1]))

    def notes(self, table: Table) -> Iterator[Note]:
        if self.filled:
            worst = max(self.filled, key=self.filled.__getitem__)
            text = (
                f"The sensor log has gaps for {wording.count(len(self.filled), 'asset')}; {worst} has the most, with "
                f"{wording.number(self.filled[worst])} {table.unit}. The last reading is taken to hold through each "
                "gap."
            )
            yield Note("gaps", "warning" if self.worst_share > 0.1 else "info", text)
        if self.stale:
            days = max(self.stale.values())
            text = (
                f"The log of {wording.listing(self.stale)} ends up to {wording.number(days, 2)} days before the plan "
                "starts. The recent load is taken to have gone on."
            )
            yield Note("gaps", "warning" if days > 30 else "info", text)
