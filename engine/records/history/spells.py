"""From work orders to spells: each part's stay in its asset, on the calendar, as known at some moment.

Nothing here looks beyond the rows that it is given, so some of a history's rows give the spells of those alone.
"""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Texts
from engine.core.data.tables import Table

LIVED = ("failure", "removal", "running")
"""The actions of rows that stand for a part's life, or for its end."""
_EPOCH, _DAY = pd.Timestamp(1970, 1, 1), pd.Timedelta(days=1)
_UNUSED = {
    "ignored": "Its reason is not a renewal",
    "cancelled": "A cancelled order",
    "unlisted": "The register does not list its asset, so its conditions are not known",
    "relaid": "From before the asset was installed anew",
    "undated": "It has no date, so is not yet done",
}


def on_axis(when: pd.Series | dt.datetime) -> Any:
    """Dates as days from a fixed day, so that no age depends on when the plan starts."""
    return (when - _EPOCH) / _DAY


def as_dates(days: Floats) -> Any:
    """The reverse of `on_axis`."""
    return (_EPOCH + pd.to_timedelta(np.round(days * 86400), unit="s")).as_unit("s").to_numpy()


def has_spans(table: Table) -> bool:
    """Whether a history has a row per part with both its dates, and not a row per renewal."""
    return "installed" in table.frame


def fitted_on(table: Table) -> pd.Series:
    """Each row's date installed. Where that is the end of a row that renewed nothing, it is that row's."""
    frame = table.frame
    lived = frame[frame["action"].isin(LIVED)]
    renewed = set(zip(lived["asset"], lived["time"], strict=True))
    earlier: dict[tuple[str, Any], Any] = {}
    for row in (
        frame[frame["action"].isin(("ignored", "repair"))].dropna(subset="time").sort_values("time").itertuples()
    ):
        if (row.asset, row.time) not in renewed and row.installed < row.time:
            earlier[row.asset, row.time] = earlier.get((row.asset, row.installed), row.installed)
    if not earlier:
        return frame["installed"]
    dates = [earlier.get(key, key[1]) for key in zip(frame["asset"], frame["installed"], strict=True)]
    return pd.Series(dates, dtype=frame["installed"].dtype)


class Spell(NamedTuple):
    """One part's stay."""

    asset: str
    begin: float
    """NaN if it is not known."""
    end: float
    outcome: str
    """One of `LIVED`."""
    row: int
    """The row that tells of it: for a part still running, perhaps the one that put it in. -1 if there is none."""


class Fate(NamedTuple):
    """What became of a row."""

    use: Literal["used", "merged", "set aside"]
    why: str
    other: int = -1
    """The row that it was merged into, or that it overlaps."""
    doubtful: bool = False


_ENDINGS = {
    "failure": Fate("used", "A failure"),
    "removal": Fate("used", "Removed without this failure"),
    "running": Fate("used", "Still running"),
}


@dataclass(frozen=True)
class Extent:
    """What else is known of one asset."""

    until: float
    """Where its records end. NaN if that is not known, and then neither is the age of its present part."""
    fitted: float = math.nan
    """When one of its parts was new: its first, or else its present one."""
    present: float = math.nan
    """When its present part was new, by a stated age. It counts only where no order tells."""
    in_service: bool | None = None


@dataclass
class SpellAccount:
    """Every spell, and the fate of every row."""

    spells: list[Spell] = field(default_factory=list)
    fates: dict[int, Fate] = field(default_factory=dict)


def build_spells(table: Table, extents: Mapping[str, Extent], before: float = math.inf) -> SpellAccount:
    """The spells of the assets in `extents`, from the rows dated before `before`."""
    frame, account, spans = table.frame, SpellAccount(), has_spans(table)
    ends = (on_axis(frame["time"]) if table.is_dated else frame["time"]).tolist()
    begins = on_axis(fitted_on(table)).tolist() if spans else [math.nan] * len(table)
    by_asset: dict[str, list[Spell]] = defaultdict(list)
    rows = zip(table.texts("asset"), begins, ends, table.texts("action"), strict=True)
    for row, (asset, begin, end, action) in enumerate(rows):
        if action in _UNUSED:
            account.fates[row] = Fate("set aside", _UNUSED[action])
        elif action == "updated":
            account.fates[row] = Fate("merged", "A later export lists the order again")
        elif begin >= before or (end >= before and (math.isnan(begin) or action == "repair")):
            account.fates[row] = Fate("set aside", "Dated after the plan starts")
        elif action == "repair":
            account.fates[row] = Fate("used", "A repair: the part's life goes on")
        else:
            is_over = end < before
            by_asset[asset].append(
                Spell(asset, begin, end if is_over else math.inf, action if is_over else "running", row)
            )
    # An export of parts that lists none as still in was cut to the removals, and each of those fitted a new part.
    lists_running = spans and bool((frame["action"] == "running").any())
    merged = {asset: _merged(by_asset[asset], account.fates) for asset in extents}
    if table.is_dated and not spans:
        merged = _without_second_orders(merged, table.texts("order"), account.fates)
    for asset, extent in extents.items():
        in_turn = _in_turn(merged[asset], extent.fitted, account.fates)
        goes_on = not spans or (not lists_running if extent.in_service is None else extent.in_service)
        account.spells += _with_present(asset, in_turn, extent, goes_on)
    return account


def _merged(spells: Iterable[Spell], fates: dict[int, Fate]) -> list[Spell]:
    """One spell per time of renewal, a failure if any of its rows is. An open row yields to one that ends it."""
    kept: dict[tuple[float, float], Spell] = {}
    ended: dict[float, Spell] = {}
    for spell in sorted(
        spells, key=lambda stay: (stay.end, stay.outcome, math.inf if math.isnan(stay.begin) else -stay.begin, stay.row)
    ):
        key = spell.end, spell.begin if spell.outcome == "running" else 0.0
        same = kept.get(key) or (ended.get(spell.begin) if spell.outcome == "running" else None)
        if same is None and spell.begin != spell.end:
            kept[key] = ended[spell.begin] = spell
        elif same is None:
            fates[spell.row] = Fate(
                "set aside", "Installed and removed at the same time", doubtful=spell.outcome == "failure"
            )
        else:
            if math.isnan(same.begin) and spell.begin < spell.end:
                kept[key] = same._replace(begin=spell.begin)
            fates[spell.row] = Fate("merged", "The same part as", same.row)
    return sorted(kept.values(), key=lambda stay: (stay.end if math.isnan(stay.begin) else stay.begin, stay.end))


def _without_second_orders(
    by_asset: Mapping[str, list[Spell]], orders: Texts, fates: dict[int, Fate]
) -> dict[str, list[Spell]]:
    """Rows hours apart, or days apart under one order number, are one job, unless parts last hardly longer."""
    gaps = [later.end - earlier.end for spells in by_asset.values() for earlier, later in pairwise(spells)]
    # The upper quartile is still a real life where every job has two or three rows.
    usual = float(np.quantile(gaps, 0.75)) if gaps else 0.0
    single: dict[str, list[Spell]] = {asset: [] for asset in by_asset}
    for asset, spells in by_asset.items():
        kept = single[asset]
        for spell in spells:
            one_order = kept and orders[spell.row] and orders[spell.row] == orders[kept[-1].row]
            if not kept or spell.end - kept[-1].end >= (usual / 20 if one_order else min(1.0, usual / 100)):
                kept.append(spell)
                continue
            first, second = sorted((kept[-1], spell), key=lambda stay: stay.outcome != "failure")
            kept[-1] = first._replace(end=kept[-1].end)
            fates[second.row] = Fate("merged", "The same job as", first.row)
    return single


def _in_turn(spells: list[Spell], fitted: float, fates: dict[int, Fate]) -> list[Spell]:
    """An asset's spells, each begun where the one before ended, unless its row says when."""
    chain: list[Spell] = []
    for spell in spells:
        last, fate = chain[-1] if chain else None, _ENDINGS[spell.outcome]
        if last and last.outcome == "running":
            if math.isnan(spell.begin):
                chain[-1] = spell._replace(begin=last.begin)
                fates[last.row], fates[spell.row] = Fate("merged", "The same part as", spell.row), fate
                continue
            last = chain[-1] = last._replace(end=spell.begin, outcome="removal")
            fates[last.row] = Fate("used", "Never removed, so taken as removed unfailed by", spell.row, True)
        if math.isnan(spell.begin):
            begin = last.end if last else fitted if fitted < spell.end else math.nan
            spell = Spell(spell.asset, begin, spell.end, spell.outcome, spell.row)
        elif last and spell.begin < last.end - 1:
            fate = Fate("used", "Installed before the removal on", last.row, True)
        fates[spell.row] = fate
        chain.append(spell)
    return chain


def _with_present(asset: str, spells: list[Spell], extent: Extent, goes_on: bool) -> list[Spell]:
    """An asset's spells, with that of the part that is in it now."""
    if spells and spells[-1].outcome == "running":
        return [*spells[:-1], spells[-1]._replace(end=max(extent.until, spells[-1].begin))]
    if math.isnan(extent.until) or (spells and not goes_on):
        return spells
    if not spells:
        begin = extent.present if math.isnan(extent.fitted) else extent.fitted
        exists = extent.in_service and not begin > extent.until + 1
        return [Spell(asset, begin, max(extent.until, begin), "running", -1)] if exists else []
    last = max(spells, key=attrgetter("end"))
    # A later date installed tells of a renewal that the orders lack. How the part before it ended is not known.
    begin = extent.fitted if last.end < extent.fitted <= extent.until else last.end
    return [*spells, Spell(asset, begin, max(extent.until, begin), "running", last.row)]
