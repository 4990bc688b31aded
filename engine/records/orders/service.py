"""When an export's records begin and end, and which of its machines are still in service."""

import datetime as dt
from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Table
from engine.core.notes import Note
from engine.core.study.source import TableSource
from engine.records.names import name_key

IN_SERVICE, RETIRED, UNLISTED = "in service", "retired", "not in the register"

_DAY = pd.Timedelta(days=1)
_STRAY_SHARE, _STRAY_GAP_DAYS, _ORDERS_MISSED = 0.005, 90, 20
_ORDERS_A_YEAR = 12
_SILENCES = ((365, 1e-4), (730, 1e-2))
"""A machine was absent for so many days with no order, if its pace of orders makes that less likely than this."""


def covered(times: pd.Series) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and last days of the bulk of the orders. A few strays, months beyond the rest, do not stretch it."""
    days = times.dropna().dt.normalize().sort_values(ignore_index=True)
    strays = max(int(_STRAY_SHARE * len(days)), int(len(days) >= 100))
    first, last = strays, len(days) - 1 - strays
    usual_gap = (days[last] - days[first]) / _DAY / max(last - first, 1)
    breaks = np.flatnonzero(days.diff() / _DAY > max(_STRAY_GAP_DAYS, _ORDERS_MISSED * usual_gap))
    return days[breaks[breaks <= first].max(initial=0)], days[breaks[breaks > last].min(initial=len(days)) - 1]


def records_end(times: pd.Series, today: dt.date) -> dt.date:
    """Where the study does not say: the last day of the bulk of the orders that are not still to come."""
    past = times[times.dt.normalize() <= pd.Timestamp(today)]
    return covered(past if len(past) else times)[1].date()


def machines_of(
    orders: pd.DataFrame, register: Table | None, source: TableSource, begins: pd.Timestamp, ends: pd.Timestamp
) -> pd.DataFrame:
    """By name, for every machine of the orders or the register: its `first` and `last` order, and its `status`.

    One that `arrived` has had frequent orders ever since its first, long after the records begin.
    """
    days = orders["time"].dt.normalize().groupby(orders["asset"])
    machines = pd.DataFrame({"first": days.min(), "last": days.max(), "days": days.nunique()})
    listed = list(register.texts("asset")) if register and "asset" in register.frame else list(machines.index)
    machines = machines.reindex(list(dict.fromkeys([*filter(None, listed), *machines.index])))
    span = (machines["last"] - machines["first"]) / _DAY
    silent = _is_silence((ends - machines["last"]) / _DAY, span, machines["days"])
    frequent = machines["days"] >= _ORDERS_A_YEAR * span.clip(lower=365) / 365
    machines["arrived"] = _is_silence((machines["first"] - begins) / _DAY, span, machines["days"]) & frequent
    keys = machines.index.map(name_key)
    cases = {
        IN_SERVICE: keys.isin(list(map(name_key, source.in_service))),
        RETIRED: keys.isin(list(map(name_key, source.retired))) | silent,
        UNLISTED: ~machines.index.isin(listed),
    }
    return machines.drop(columns="days").assign(status=np.select(list(cases.values()), list(cases), IN_SERVICE))


def _is_silence(days: pd.Series, span: pd.Series, orders: pd.Series) -> pd.Series:
    """Whether a stretch with no order is too long for a machine that had so many orders over the span beside it."""
    chance = (span / (span + days).clip(lower=1)) ** (orders - 1)  # That evenly spread orders all missed the stretch.
    return pd.concat([(days > length) & (chance < limit) for length, limit in _SILENCES], axis=1).any(axis=1)


def notes_on_machines(machines: pd.DataFrame, orders: pd.DataFrame, register: Table | None) -> Iterator[Note]:
    """Those that are left out of the plan, and why."""
    if len(retired := machines[machines["status"] == RETIRED]):
        named = wording.listing(
            f"{name} (last order {wording.day(last)})" if pd.notna(last) else str(name)
            for name, last in retired["last"].items()
        )
        text = (
            f"{wording.count(len(retired), 'asset is', 'assets are')} taken to have left service, and not planned for: "
            f"{named}. If one still runs, put it back (in a study file: the table's `in_service`)."
        )
        yield Note("retired_assets", "warning", text)
    if register and len(unlisted := machines.index[machines["status"] == UNLISTED]):
        counts = orders["asset"][orders["asset"].isin(unlisted)].value_counts()
        named = wording.listing(f"{name} ({count:,})" for name, count in counts.items())
        text = (
            f"{register.file} does not list {wording.count(len(counts), 'asset')} with "
            f"{wording.count(counts.sum(), 'order')}: {named}. Their orders are learnt from, but they are not planned "
            "for. Add any that are in service."
        )
        yield Note("unlisted_assets", "warning", text)
    if len(arrived := machines.index[machines["arrived"]]):
        text = (
            f"The orders of {wording.listing(arrived)} start long after the records do, so each is taken to have been "
            "new at its first order. If not, give its date installed in the asset register."
        )
        yield Note("new_assets", "warning", text)
    if register is None:
        text = (
            "With no asset register, an asset that never had an order is missing, so lives may come out too "
            "short. Add the register, with the dates installed."
        )
        yield Note("no_register", "warning", text)
