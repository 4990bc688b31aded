"""Lives as the gaps between each asset's events: what came before each, and when on the calendar it lay."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats, Ints
from engine.core.data.tables import Table
from engine.core.study.section import moment
from engine.methods.life.lives import Lives
from engine.records.history.spells import as_dates, on_axis

_MONTH = np.timedelta64(1, "M")
MOST_LAGS = 200
"""Older gaps count as one. That is exact for a restoration of 0, and within 1% of their sum for one above 0.023."""


@dataclass(frozen=True)
class Gaps:
    """An entry per row of a table of lives. An asset's rows are in the order in which they happened."""

    lives: Lives
    asset: Ints
    """A number for each asset. A row that names none is an asset of its own."""
    carried: Floats
    """The use between the asset's last true renewal and the start of the gap."""
    began: Floats
    ended: Floats
    """Days on the axis of the spells; NaN where the records have no dates."""

    @classmethod
    def of(cls, table: Table) -> "Gaps":
        """The gaps of a checked table. Where it does not say what was carried, an asset's rows follow each other."""
        lives, names = Lives.of(table), table.texts("asset")
        asset = pd.factorize(np.where(names == "", np.arange(len(table)), names))[0]
        if "carried" in table.frame:
            carried = table.floats("carried")
        else:
            renewals = pd.Series(~lives.failed).groupby(asset).cumsum() - ~lives.failed
            carried = pd.Series(lives.start).groupby([asset, renewals]).cumsum().to_numpy() - lives.start
        return cls(lives, asset, carried, table.floats("began"), table.floats("ended"))

    @property
    def is_dated(self) -> bool:
        """Whether the gaps have their place on the calendar."""
        return bool(np.isfinite(self.ended).all())

    @property
    def is_exact(self) -> bool:
        """Whether every failure's age is known exactly."""
        return bool((self.lives.start == self.lives.end)[self.lives.failed].all())

    @cached_property
    def earlier(self) -> Floats:
        """Per row and lag: the length of the gap that many failures back, until the last true renewal.

        What was carried into the first row of such a run counts as one gap.
        """
        rows, start = np.arange(len(self.asset)), self.lives.start
        previous = pd.Series(rows).groupby(self.asset).shift(fill_value=-1).to_numpy()
        follows = (previous >= 0) & (self.carried > 0) & np.isclose(self.carried, (self.carried + start)[previous])
        columns, at, is_open = list[Floats](), rows, self.carried > 0
        while is_open.any() or not columns:
            goes_on = is_open & follows[at] & (len(columns) < MOST_LAGS - 1)
            columns.append(np.where(goes_on, start[previous[at]], self.carried[at] * is_open))
            at = np.where(goes_on, previous[at], at)
            is_open = goes_on & (self.carried[at] > 0)
        return np.column_stack(columns)

    def virtual_age(self, restoration: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """Per value of the restoration and row: the virtual age at the start of the gap."""
        return (1 - restoration[:, None]) ** np.arange(1, self.earlier.shape[1] + 1) @ self.earlier[rows].T

    def aged(self, restoration: float) -> Lives:
        """Each gap as a life that enters late, at its virtual age."""
        lives = self.lives
        if restoration == 1:
            return lives
        age = self.virtual_age(np.array([restoration]))[0]
        return replace(lives, start=lives.start + age, end=lives.end + age, entry=lives.entry + age)

    def began_before(self, day: dt.date) -> Flags:
        """The gaps that began before a day, or at a time not known."""
        return ~(self.began >= on_axis(moment(day)))

    @property
    def last_month(self) -> Ints:
        """The month in which each gap ended, from 0 for January."""
        return as_dates(self.ended).astype("datetime64[M]").astype(int) % 12

    def month_shares(self, hazard: Callable[[Floats], Floats]) -> Floats:
        """Per row and month of the year: its share of the hazard that was met while the gap was watched.

        `hazard` gives each row's cumulative hazard at a use into the gap. Use is taken as even over a gap's days.
        """
        lives, began = self.lives, np.where(np.isnan(self.began), self.ended, self.began)
        pace = lives.start / np.maximum(self.ended - began, 1e-9)
        watched = began + lives.entry / np.maximum(pace, 1e-300)
        first, last = as_dates(np.array([watched.min(), self.ended.max()])).astype("datetime64[M]")
        shares, so_far = np.zeros((len(began), 12)), hazard(lives.entry)
        for month in np.arange(first, last + _MONTH, _MONTH):
            use = np.clip((on_axis(pd.Timestamp(month + _MONTH)) - began) * pace, lives.entry, lives.start)
            reached = hazard(use)
            shares[:, month.astype(int) % 12] += reached - so_far
            so_far = reached
        total = shares.sum(axis=1, keepdims=True)
        return np.where(total > 0, shares / np.maximum(total, 1e-300), 1 / 12)
