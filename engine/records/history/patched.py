"""The history of assets whose failures are patched: each one's age runs on from the day it was installed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Dataset, Table
from engine.core.notes import Note
from engine.records.history.spells import LIVED, has_spans


def is_patched(history: Table) -> bool:
    """Whether `as_patched` has been through a history."""
    return "patched" in history.frame


def as_patched(data: Dataset) -> Dataset:
    """The history marked as patched, with the orders from before an asset's date installed set aside.

    Those were on the asset that it replaced. Where they are most of the orders, the dates are those of the last
    repairs instead, and nothing is set aside.
    """
    history, register = data.tables["history"], data.tables.get("assets")
    frame, notes = history.frame.assign(patched=True), history.notes
    if register and {"asset", "installed"} <= set(register.frame) and history.is_dated and not has_spans(history):
        installed = register.frame.groupby(register.texts("asset"))["installed"].max()
        lived = frame["action"].isin(LIVED)
        earlier = lived & (frame["time"].dt.normalize() <= installed.reindex(history.texts("asset")).to_numpy())
        if 0 < earlier.sum() < lived.sum() / 2:
            frame["action"] = frame["action"].mask(earlier, "relaid")
            assets = wording.count(len(set(history.texts("asset")[earlier])), "asset")
            text = (
                f"{register.file} shows {assets} as installed anew since an order on it. Each counts from that day, "
                f"without the orders from before ({earlier.sum():,})."
            )
            notes = (*notes, Note("installed_anew", "info", text))
    return replace(data, tables={**data.tables, "history": replace(history, frame=frame, notes=notes)})


def with_carried(spells: pd.DataFrame) -> pd.DataFrame:
    """Aged spells with `carried`, the use from the asset's last true renewal to each one's start.

    A run of failures begins with an asset's first spell, after a removal, or where a spell does not begin as the one
    before it ended. `origin_unknown` marks the runs whose start is not known, which count from when the records begin.
    """
    before = spells.groupby("asset", sort=False)[["outcome", "end"]].shift()
    follows = (before["outcome"] == "failure") & ~(spells["begin"] > before["end"] + 1)
    run = np.cumsum(~follows.to_numpy())
    so_far = spells["age"].groupby(run).cumsum().groupby(run).shift(fill_value=0.0)
    return spells.assign(carried=so_far, origin_unknown=spells["begin"].isna().groupby(run).transform("first"))
