"""Whether a file of lives holds each asset's running total, and not each part's own age."""

import numpy as np
import pandas as pd

from engine.core import special
from engine.core.data.tables import Table
from engine.methods.life.lives import Lives

_BY_CHANCE, _MOST_EXCEPTIONS = 1e-3, 0.05
_FEWEST_ASSETS = 3


def running_totals(table: Table) -> pd.DataFrame | None:
    """The `asset`, `age` and `failed` of the assets with several rows, if their ages look like totals.

    A total is highest in the row that still runs, which of k separate parts has about a 1 in k chance. With no such
    rows, totals rise down the file, which has a 1 in k! chance unless the file is sorted by age.
    """
    lives = Lives.of(table)
    rows = pd.DataFrame({"asset": table.texts("asset"), "age": lives.typical_age, "failed": lives.failed})
    rows = rows[(rows["asset"] != "") & (lives.count == 1) & rows["asset"].duplicated(keep=False)]
    by_asset = rows.groupby("asset", sort=False)
    sizes, unfailed = by_asset.size(), rows[~rows["failed"]].groupby("asset")["age"]
    if len(sizes) < _FEWEST_ASSETS:
        return None
    if (unfailed.size() == 1).sum() > len(sizes) / 2:
        sizes = sizes[unfailed.size().index]
        fits, evidence = unfailed.max() >= by_asset["age"].max()[sizes.index], np.log(sizes)
    elif unfailed.ngroups or rows["age"].is_monotonic_increasing:
        return None
    else:
        fits = (by_asset["age"].diff().fillna(0) >= 0).groupby(rows["asset"], sort=False).all()
        evidence = special.gammaln(sizes + 1)
    is_clear = fits.mean() >= 1 - _MOST_EXCEPTIONS and evidence[fits].sum() > -np.log(_BY_CHANCE)
    return rows if is_clear else None
