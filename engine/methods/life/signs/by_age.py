"""The mean number of failures per asset by age (Nelson, 1995), with the robust error of Lawless and Nadeau (1995)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints, Texts, evenly
from engine.core.data.tables import Table
from engine.core.forecast import Forecast
from engine.core.mean_failures import mean_failures
from engine.core.recurrence import Recurrence

_MOST_AGES, _MOST_MODELLED, _STEPS, _DIGITS = 1000, 2000, 40, 7


@dataclass(frozen=True)
class Careers:
    """Each stretch of an asset from new to its next true replacement. Ages count from new, in the study's unit."""

    asset: Texts
    opened: Floats
    closed: Floats
    """It was watched between these two ages."""
    failed_at: Floats
    whose: Ints
    """Per failure, in order of age: its career."""

    @classmethod
    def of(cls, table: Table) -> "Careers | None":
        """None unless the age since new is known at some failure."""
        table = table.keeping(np.isfinite(table.floats("carried")))
        carried, failed, asset = table.floats("carried"), np.isfinite(table.floats("end")), table.texts("asset")
        if not failed.any():
            return None
        career = pd.MultiIndex.from_arrays([asset, pd.Series(carried == 0).groupby(asset).cumsum()]).factorize()[0]
        entry, end = (_rounded(carried + table.floats(role)) for role in ("entry", "start"))
        spans = pd.DataFrame({"asset": asset, "entry": entry, "end": end}).groupby(career)
        order = np.flatnonzero(failed)[np.argsort(end[failed], kind="stable")]
        names = spans["asset"].first().to_numpy(dtype=object)
        return cls(names, spans["entry"].min().to_numpy(), spans["end"].max().to_numpy(), end[order], career[order])

    def table(self) -> pd.DataFrame:
        """The `failures_by_age` result table: a row per age at which something failed, or an even choice of those."""
        ages, which, failures = np.unique(self.failed_at, return_inverse=True, return_counts=True)
        first, after = (np.searchsorted(ages, edge, "right") for edge in (self.opened, self.closed))
        edges = np.bincount(first, minlength=len(ages) + 1) - np.bincount(after, minlength=len(ages) + 1)
        watched = np.maximum(edges.cumsum()[:-1], 1)
        due, seen = np.r_[0, np.cumsum(failures / watched**2)], np.zeros(len(first))
        shown, errors, counted = evenly(len(ages), _MOST_AGES), [], 0
        for place in shown:
            new = slice(counted, counted := int(np.searchsorted(which, place, "right")))
            np.add.at(seen, self.whose[new], 1 / watched[which[new]])
            residual = seen - (due[np.minimum(after, place + 1)] - due[np.minimum(first, place + 1)])
            errors.append(np.sqrt(residual @ residual))
        return pd.DataFrame({"age": ages[shown], "mean": np.cumsum(failures / watched)[shown], "se": errors})

    def modelled(self, forecast: Forecast) -> tuple[Floats, Floats]:
        """Ages, and the model's mean by each: at every age, of those assets in service that were watched at it."""
        ages = np.linspace(self.opened.min(), self.failed_at[-1], _STEPS + 1)
        place = np.array([forecast.fleet.places.get(name, -1) for name in self.asset])
        careers = np.flatnonzero(place >= 0)[evenly(int((place >= 0).sum()), _MOST_MODELLED)]
        if not len(careers):
            return np.empty(0), np.empty(0)
        renewed = Recurrence(np.ones(forecast.draws), np.zeros((forecast.draws, 0)), forecast.replacement)
        recurrence = forecast.recurrence or renewed
        _, first, kind = np.unique(recurrence.curves.kind[place[careers]], return_index=True, return_inverse=True)
        means = mean_failures(recurrence, place[careers][first], np.tile(ages[:, None], len(first)), from_new=True)
        watched = 1e-9 + ((self.opened[careers] < ages[1:, None]) & (self.closed[careers] > ages[:-1, None]))
        return ages, np.r_[0, np.average(np.diff(means, axis=0)[:, kind], axis=1, weights=watched).cumsum()]


def _rounded(ages: Floats) -> Floats:
    """Sums of gaps that differ only by rounding are one age."""
    return np.round(ages, _DIGITS - int(np.ceil(np.log10(max(ages.max(), 1e-300)))))
