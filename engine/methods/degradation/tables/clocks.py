"""When each reading was taken, on a clock of use: from ages, from an hour meter, or from dates."""

import datetime as dt
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints
from engine.core.data.tables import Dataset, Table
from engine.core.data.units import UNKNOWN_UNIT, around_the_clock
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.records.history.renewals import renewals_of

AFTER_EVERY_RECORD = Plan(as_of=dt.date(2200, 1, 1), usage_per_day=1)
"""For what depends on no plan, such as a fit or the life of a new part."""
_CLOSE = 0.1
"""As a share of the usual time between readings."""


def day_numbers(when: Any) -> Floats:
    """Days since 1970; NaN where there is no date."""
    return np.asarray((when - pd.Timestamp(0)) / pd.Timedelta(days=1), dtype=float)


@dataclass(frozen=True)
class Clock:
    """A run of one asset's readings, over which its clock is never reset."""

    asset: str
    rows: Ints
    time: Floats
    day: Floats
    origin: float = 0.0
    """The time at which its first part was new."""
    origin_known: bool = True
    renewals: tuple[float, ...] = ()

    def keeping(self, which: Ints) -> Self:
        """Some of the readings."""
        return replace(self, rows=self.rows[which], time=self.time[which], day=self.day[which])

    def between_renewals(self, wear: Floats) -> Iterator[tuple[Self, bool]]:
        """Each part's readings, and whether it was replaced after them.

        Paperwork is often a few days out. So a reading at or close to a renewal is of the new part if it has lost over
        half of the wear, and of the old part if not, whichever date comes first.
        """
        if not self.renewals:
            yield self, False
            return
        worn, gaps = wear - wear.min(), np.diff(np.unique(self.time))
        is_lower = np.r_[True, worn[1:] < worn[:-1] / 2]
        close, renewals = _CLOSE * np.median(gaps) if len(gaps) else 0.0, []
        for at in self.renewals:
            near = np.abs(self.time - at) <= close
            if (near & is_lower).any():
                at = min(at, self.time[near & is_lower][0])
            elif near.any():
                at = max(at, self.time[near][-1])
            renewals.append(at)
        renewals.sort()
        earlier, so_far = (np.searchsorted(renewals, self.time, side) for side in ("left", "right"))
        part = np.maximum.accumulate(np.where(is_lower, so_far, earlier))
        for index in np.unique(part):
            piece = self.keeping(np.flatnonzero(part == index))
            fitted = replace(piece, origin=renewals[index - 1], origin_known=True) if index else piece
            yield fitted, bool(index < len(self.renewals))


def pace_of_dates(data: Dataset) -> tuple[dict[str, float], float]:
    """The use per day by which dates become ages: each asset's own, and that of the rest."""
    assets = data.tables.get("assets")
    paces = pd.Series(assets.floats("usage_per_day"), index=assets.texts("asset")).dropna() if assets else pd.Series()
    return paces[paces > 0].to_dict(), around_the_clock(data.unit) or (1.0 if data.unit == UNKNOWN_UNIT else np.nan)


def clocks(table: Table, data: Dataset, plan: Plan, used: Flags | None = None) -> tuple[list[Clock], list[Note]]:
    """Asset after asset, and an asset's runs in the order in which they happened. `used` marks the rows, if not all."""
    dates = table.frame.get("time" if table.is_dated else "date")
    day = np.full(len(table), np.nan) if dates is None else day_numbers(dates)
    in_field = table is not data.tables.get("tests")
    events = renewals_of(data, plan) if in_field else {}
    dated, metered = (
        {
            name: np.unique(
                [event.at + shift for event in logged if event.dated == is_dated and event.action != "repair"]
            )
            for name, logged in events.items()
        }
        for is_dated, shift in ((True, day_numbers(plan.now)), (False, 0))
    )
    groups = {str(name): rows for name, rows in table.frame.groupby("asset", sort=False).indices.items()}
    if used is not None:
        groups = {name: rows[used[rows]] for name, rows in groups.items() if used[rows].any()}
    if table.is_dated:
        return _from_dates(table, data if in_field else Dataset(data.unit), groups, day, dated)

    time, asset_clocks, restarted = table.floats("time"), [], []
    for asset, rows in groups.items():
        runs = _runs(rows, time, day)
        if len(runs) > 1:
            restarted.append(asset)
        for run in runs:
            days = dated.get(asset, np.empty(0))
            days = days[(days > day[run].min()) & (days <= day[run].max())]
            cuts = np.unique([*metered.get(asset, ()), *np.interp(days, day[run], time[run])])
            asset_clocks.append(Clock(asset, run, time[run], day[run], renewals=tuple(cuts)))
    text = f"{table.file}: the age of {wording.listing(restarted)} starts again, which is taken as a new part."
    return asset_clocks, ([Note("replacements", "info", text)] if restarted else [])


def _runs(rows: Ints, time: Floats, day: Floats) -> list[Ints]:
    """Where readings come in order and the age falls back to near its first, a new part began."""
    dated = not np.isnan(day[rows]).any()
    rows = rows[np.argsort(day[rows], kind="stable")] if dated else rows
    ages = time[rows]
    falls = np.flatnonzero(ages[1:] < ages[:-1] / 2) + 1
    if len(falls) and not dated:
        in_order = (np.diff(ages) < 0).sum() == len(falls) and np.diff(falls, prepend=0).min() >= 3
        # A row for age zero that was added at the end is no new part.
        falls = falls[in_order & ((ages[falls] >= ages[0]) | (falls + 1 < len(ages)))]
    runs = [rows[first:end] for first, end in itertools.pairwise([0, *falls, len(rows)])]
    return [run[np.argsort(time[run], kind="stable")] for run in runs]


def _from_dates(
    table: Table, data: Dataset, groups: dict[str, Ints], day: Floats, renewals: dict[str, Floats]
) -> tuple[list[Clock], list[Note]]:
    (paces, usual), assets = pace_of_dates(data), data.tables.get("assets")
    installed: dict[str, float] = {}
    if assets:
        names, read_on = assets.texts("asset"), day_numbers(assets.read_on(table.frame["time"].max()))
        begun = read_on - assets.floats("age") / np.array([paces.get(name, usual) for name in names])
        if "installed" in assets.frame:
            begun = np.where(assets.frame["installed"].isna(), begun, day_numbers(assets.frame["installed"]))
        installed = pd.Series(begun, index=names).dropna().to_dict()
    asset_clocks = []
    for asset, rows in groups.items():
        if np.isnan(pace := paces.get(asset, usual)):
            raise InputError(
                f'{table.file} has dates, and nothing turns those of "{asset}" into {data.unit}. Give its use per day '
                "in the table of assets, or measure age in days or years."
            )
        rows = rows[np.argsort(day[rows], kind="stable")]
        fitted, first = installed.get(asset, np.nan), day[rows[0]]
        # An age is often rounded, and so may seem to begin just after the reading that was taken when new.
        fitted = first if 0 < fitted - first < 0.05 * (day[rows[-1]] - first) else fitted
        cuts = np.unique([*renewals.get(asset, ()), *([fitted] if np.isfinite(fitted) else [])])
        time = (day[rows] - day[rows[0]]) * pace
        asset_clocks.append(Clock(asset, rows, time, day[rows], 0.0, False, tuple((cuts - day[rows[0]]) * pace)))
    unknown = [clock.asset for clock in asset_clocks if not clock.renewals or clock.renewals[0] > 0]
    text = (
        f"{table.file}: nothing says when {wording.listing(unknown)} began service, so age is counted from the first "
        "reading. If it was not new then, give the date installed, or hold the wear straight."
    )
    return asset_clocks, ([Note("age_from_first_reading", "info", text)] if unknown else [])
