"""The history of assets whose failures are patched: each one's age runs on from the day it was installed."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Dataset, Table
from engine.core.notes import Note
from engine.records.history.spells import LIVED, Extent, Spell, has_spans, on_axis

_FEWEST_ALIKE = 5


def is_patched(history: Table) -> bool:
    """Whether `as_patched` has been through a history."""
    return "patched" in history.frame


def as_patched(data: Dataset, conditions: Collection[str]) -> Dataset:
    """The history marked as patched, and in `is_former`, the orders from before an asset's date installed.

    Those were on the asset that it replaced. They are set aside if the model takes one of its `conditions` from the
    register, which describes the new asset. Where they are most of the orders, the dates are those of the last repairs
    instead, and mark nothing.
    """
    history, register = data.tables["history"], data.tables.get("assets")
    frame, notes = history.frame.assign(patched=True, is_former=False), history.notes
    if register and {"asset", "installed"} <= set(register.frame) and history.is_dated and not has_spans(history):
        by_asset = register.frame.groupby(register.texts("asset"))["installed"].max()
        installed, day = by_asset.reindex(history.texts("asset")).to_numpy(), frame["time"].dt.normalize()
        lived = frame["action"].isin(LIVED)
        earlier = lived & (day <= installed)
        if 0 < earlier.sum() < lived.sum() / 2:
            assets = wording.count(len(set(history.texts("asset")[earlier])), "asset")
            text = f"{register.file} shows {assets} as installed anew since an order on it. "
            if lacking := sorted(name for name in conditions if register.find(name)):
                frame["action"] = frame["action"].mask(earlier, "relaid")
                text += (
                    f"Nothing gives {wording.quoted(lacking)} of what was there before, so the orders on that "
                    f"({earlier.sum():,}) are left out."
                )
            else:
                frame["is_former"] = earlier
                text += "What was there before counts until that day, and the new one from it."
            notes = (*notes, Note("installed_anew", "info", text))
    return replace(data, tables={**data.tables, "history": replace(history, frame=frame, notes=notes)})


def with_relaying(spells: Sequence[Spell], history: Table, extents: Mapping[str, Extent]) -> Iterator[Spell]:
    """The spells, with each asset that was installed anew removed on that day, if its orders had not done so."""
    is_former = history.floats("is_former", 0) > 0
    since = on_axis(history.frame["since"]).to_numpy() if "since" in history.frame else np.full(len(history), np.nan)
    before: Spell | None = None
    for spell in spells:
        is_old = spell.outcome != "running" and is_former[spell.row]
        if before and before.asset == spell.asset and not is_old and extents[spell.asset].fitted < spell.end:
            day = max(extents[spell.asset].fitted, before.end)
            yield Spell(spell.asset, before.end, day, "removal", before.row if day > before.end else -1)
            spell = spell._replace(begin=day)
        elif is_old and math.isnan(spell.begin) and since[spell.row] < spell.end:
            spell = spell._replace(begin=since[spell.row])
        before = spell if is_old and spell.outcome == "failure" else None
        yield spell


def with_carried(spells: pd.DataFrame) -> pd.DataFrame:
    """Aged spells with `carried`, the use from the asset's last true renewal to each one's start.

    A run of failures begins with an asset's first spell, after a removal, or where a spell does not begin as the one
    before it ended. `origin_unknown` marks the runs whose start is not known. When the records begin, those are taken
    to be of the median age of the others that went on to fail, or new if there are few such.
    """
    before = spells.groupby("asset", sort=False)[["outcome", "end"]].shift()
    follows = (before["outcome"] == "failure") & ~(spells["begin"] > before["end"] + 1)
    run = np.cumsum(~follows.to_numpy())
    so_far = spells["age"].groupby(run).cumsum().groupby(run).shift(fill_value=0.0)
    unknown = spells["begin"].isna().groupby(run).transform("first")
    alike = spells["entry"][before["end"].isna() & ~unknown & (spells["outcome"] == "failure")]
    head_start = alike.median() if len(alike) >= _FEWEST_ALIKE else 0.0
    return spells.assign(carried=so_far + head_start * unknown, origin_unknown=unknown)
