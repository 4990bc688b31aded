"""Telling a log of many signals, which drift as parts wear, from the other tables of numbers."""

import re

import pandas as pd

from engine.core.data.units import words_of
from engine.methods.degradation.health.regimes import in_one_regime
from engine.reading import contents
from engine.reading.numbers import number_columns
from engine.reading.statuses import looks_like_status
from engine.workspace.drafting.sheets import Sheet

_FEWEST_SIGNALS, _FEWEST_DRIFTING, _FEWEST_READINGS, _DRIFTS = 3, 2, 10, 0.45
_RAN_TO_FAILURE = r"\b(train|training|failed|failure|failures|retired)\b"


def has_many_signals(sheet: Sheet, asset: str | None, time: str | None) -> bool:
    """Whether each asset has many rows in order of `time`, in which several columns of numbers drift.

    A dated one must also say which parts failed: else it is more likely a log of the conditions that they ran under.
    """
    if not asset or not time or len(sheet.cells.lines) < _FEWEST_READINGS * contents.variety(sheet[asset]):
        return False
    spare = [heading for heading in sheet.headings if heading not in (asset, time)]
    numeric = [heading for heading in spare if sheet.has_numbers(heading)]
    if len(numeric) < _FEWEST_SIGNALS:
        return False
    if not sheet.has_numbers(time) and not any(looks_like_status(sheet[heading]) for heading in spare):
        return False
    frame = pd.DataFrame({name: each.numbers for name, each in number_columns(sheet.cells, numeric, None).items()})
    parts = sheet[asset].codes
    frame = pd.DataFrame(in_one_regime(frame.to_numpy(dtype=float), parts))
    ranks = frame.groupby(parts).rank()
    ranks, order = ranks - ranks.groupby(parts).transform("mean"), frame.groupby(parts).cumcount()
    order = order - order.groupby(parts).transform("mean")
    spread = (ranks**2).groupby(parts).sum().mul((order**2).groupby(parts).sum(), axis=0) ** 0.5
    correlation = (ranks.mul(order, axis=0).groupby(parts).sum() / spread).abs().fillna(0)
    return int((correlation.quantile(0.6) > _DRIFTS).sum()) >= _FEWEST_DRIFTING


def ran_to_failure(sheet: Sheet) -> bool:
    """Whether its name says that its parts were run until they failed."""
    return bool(re.search(_RAN_TO_FAILURE, " ".join(words_of(sheet.place.title))))
