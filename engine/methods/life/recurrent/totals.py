"""A table of lives whose ages are each asset's running total, turned into the gaps between its events."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.data.tables import Table
from engine.core.errors import InputError


def as_gaps(table: Table) -> Table:
    """A checked table of running totals as gaps, in order within each asset, and each asset's ending in a running one.

    `carried` is the use between the last removal, or age 0, and the start of the gap.
    """
    if "asset" not in table.frame:
        raise InputError(
            f"{table.file}: its ages are to be each asset's running total, but no column names the asset. Choose that "
            "column, or take each age as one part's life (in a study file: remove `cumulative`)."
        )
    end, start = table.floats("end"), table.floats("start")
    table.refuse(
        (table.texts("asset") == "", "asset", lambda row: "a running total needs its asset. Name it."),
        (table.floats("count") != 1, "count", lambda row: "a running total is one asset's. Give each its own row."),
        (
            np.isfinite(end) & (start < end),
            "end",
            lambda row: "a running total needs the exact age of each failure. Give one age.",
        ),
    )
    asset = pd.factorize(table.texts("asset"))[0]
    order = np.lexsort((table.texts("status") == "running", np.isinf(end), start, asset))
    is_last = np.r_[np.diff(asset[order]) != 0, True]
    is_event = table.texts("status")[order] != "running"
    # Only the last look at a running asset matters. One that ends in a failure runs on from there.
    copies = (is_event | is_last).astype(int) + (is_last & np.isfinite(end[order]))
    rows = np.repeat(order, copies)
    gaps, asset = table.keeping(rows), asset[rows]
    status = np.where(np.r_[False, np.diff(rows) == 0], "running", gaps.texts("status")).astype(object)

    # Failures at one age all count: they are spread over half of the finest step that the ages show.
    total, failed = pd.Series(start[rows]), status == "failed"
    ties = total.groupby([asset, total, failed])
    step = np.diff(np.unique(np.r_[0.0, start])).min(initial=max(start.max(), 1.0)) / 2
    total -= failed * step * ties.cumcount(ascending=False) / np.maximum(ties.transform("size") - 1, 1)
    before = total.groupby(asset).shift(fill_value=0.0)
    renewed = total.where(status == "removed").groupby(asset).ffill().groupby(asset).shift().fillna(0.0)
    gap, watched_from = total - before, gaps.frame["entry"].groupby(asset).transform("max")
    frame = gaps.frame.assign(
        start=gap,
        end=gap.where(failed, np.inf),
        entry=np.clip(watched_from - before, 0.0, gap),
        carried=before - renewed,
        status=pd.Series(status, dtype=object),
    )
    return replace(gaps, frame=frame[sorted(frame)])
