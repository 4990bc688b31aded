"""Failures that come before a part has worn out. They are taken to come at a constant rate, whatever its wear."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.core import special, wording
from engine.core.arrays import Floats
from engine.core.data.tables import Dataset
from engine.core.forecast import Curves, Forecast
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.degradation.hazards import HazardTable, unordered
from engine.methods.degradation.service import readings_known
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.tables import limits
from engine.methods.degradation.tables.runs import Run, read_runs
from engine.methods.degradation.tables.signals import signal_names

_WELL_SHORT = 0.7
"""As a share of the way from new to the limit."""


@dataclass(frozen=True)
class SuddenFailures:
    """The assets in which they happened, and the use of all the parts on record."""

    assets: tuple[str, ...] = ()
    exposure: float = 0.0

    @classmethod
    def short_of_limit(cls, data: Dataset, settings: DegradationSettings, plan: Plan) -> Self:
        """The failures on record of parts whose readings, carried on to that day, were well short of a stated limit."""
        if not settings.sudden or (table := readings_known(data, plan)) is None:
            return cls()
        runs = [run.without_gaps() for run in read_runs(table, data, signal_names(table)[:1], plan)[0]]
        runs = [run for run in runs if len(run.age)]
        names, starts = (
            np.array([run.asset for run in runs], dtype=object),
            np.array([run.values[0, 0] for run in runs]),
        )
        ends = limits.limits_of(names, starts, settings.limit, limits.own_limits(data))
        short = [
            run.asset for run, end in zip(runs, ends, strict=True) if run.ending == "failed" and _is_short(run, end)
        ]
        return cls(tuple(short), sum(run.end for run in runs))

    def rates(self, draws: int) -> Floats:
        """Per draw, from the gamma posterior under Jeffreys' prior. Nil where there was no such failure."""
        if not self.assets:
            return np.zeros(draws)
        return special.gammaincinv(len(self.assets) + 0.5, unordered(draws)) / self.exposure

    def in_words(self, unit: str) -> str:
        """How many there were, and how often they come."""
        return (
            f"{wording.count(len(self.assets), 'part')} failed before wearing out ({wording.listing(self.assets)}): "
            f"about one in {wording.number(self.exposure / len(self.assets), 2)} {unit} of use."
        )

    def added_to(self, wear: Forecast, unit: str) -> Forecast:
        """The forecast of wear and of these together. No inspection foresees them, so it has no signs."""
        if not self.assets:
            return wear

        def both(curves: Curves) -> HazardTable:
            table = curves if isinstance(curves, HazardTable) else HazardTable.of_curves(curves, wear.draws)
            return table.with_rate(self.rates(wear.draws))

        text = f"{self.in_words(unit)} The forecast includes such failures, which no planned job prevents."
        return replace(
            wear,
            current=both(wear.current),
            replacement=both(wear.replacement),
            typical=both(wear.typical),
            signs=None,
            notes=(*wear.notes, Note("sudden_failures", "info", text)),
        )


def _is_short(run: Run, limit: float) -> bool:
    """At the pace of the later half of its readings. A part last read before half its life may have worn unseen."""
    value, middle = run.values[:, 0], (len(run.age) - 1) // 2
    if len(value) < 2 or run.age[-1] < run.end / 2 or limit == value[0]:
        return False
    used = (value - value[0]) / (limit - value[0])
    pace = max((used[-1] - used[middle]) / (run.age[-1] - run.age[middle]), 0)
    return bool(used[-1] + pace * (run.end - run.age[-1]) < _WELL_SHORT)
