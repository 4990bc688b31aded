"""The work on a forecast that no rule, cost or threshold changes, done once and shared by every plan."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.forecast import Curves, Forecast
from engine.core.predictive import Predictive
from engine.planning.policy.long_run import LongRun
from engine.planning.policy.patched import Cycles, patched_renewals
from engine.planning.policy.renewal import IN_SERVICE, Renewals

_DRAWS_BY_FLEET = ((300, 1), (1500, 2), (np.inf, 5))
"""Up to so many distinct assets, dates and risks average over every so-manyth draw. The simulation uses them all."""
_FEWEST_DRAWS, _NO_CHANCE = 100, 1e-9


@dataclass(frozen=True)
class ForecastCache:
    """Each piece is worked out when first asked for."""

    forecast: Forecast
    _risks: dict[int, Floats] = field(default_factory=dict)
    _renewals: dict[int, Renewals] = field(default_factory=dict)
    _latest: dict[str, tuple[Hashable, Floats]] = field(default_factory=dict)

    def latest(self, name: str, inputs: Hashable, make: Callable[[], Floats]) -> Floats:
        """A result that depends on a few settings, made again only when those differ from the last time."""
        if (kept := self._latest.get(name)) is None or kept[0] != inputs:
            kept = self._latest[name] = inputs, make()
        return kept[1]

    def _predictive(self, curves: Curves, rough: bool = False) -> Predictive:
        kinds, draws = int(self.forecast.current.kind.max(initial=0)) + 1, self.forecast.draws
        stride = next(stride for most, stride in _DRAWS_BY_FLEET if kinds <= most)
        stride = min(draws if rough else stride, max(1, draws // _FEWEST_DRAWS))
        is_whole = curves is self.forecast.replacement and self.forecast.new_is_whole
        return Predictive(curves, np.arange(stride // 2, draws, stride)[:, None], is_whole)

    @cached_property
    def current(self) -> Predictive:
        """The parts now in service."""
        return self._predictive(self.forecast.current)

    @cached_property
    def new(self) -> Predictive:
        """A new part in each asset."""
        return self._predictive(self.forecast.replacement)

    @cached_property
    def typical(self) -> Predictive:
        """A new part at the usual conditions."""
        return self._predictive(self.forecast.typical)

    @cached_property
    def long_run(self) -> LongRun:
        """The long-run rates of each asset's replacement."""
        return LongRun(self.new)

    @cached_property
    def typical_long_run(self) -> LongRun:
        """The long-run rates of a new part at the usual conditions."""
        return LongRun(self.typical)

    @cached_property
    def cycles(self) -> Cycles:
        """Where failures are patched: each asset's failures by age, from new."""
        assert self.forecast.recurrence
        return Cycles.of(self.forecast.recurrence, self.forecast.recurrence.curves)

    @cached_property
    def typical_cycles(self) -> Cycles:
        """The same for an asset at the usual conditions."""
        assert self.forecast.recurrence
        return Cycles.of(self.forecast.recurrence, self.forecast.typical)

    @cached_property
    def reliability(self) -> Floats:
        """Each present part's mean reliability today."""
        return self.current.reliability(0.0)

    @cached_property
    def spent(self) -> Flags:
        """The parts with no life left, such as those past a wear limit. No job comes in time, but each needs one."""
        return self.reliability < _NO_CHANCE

    @cached_property
    def remaining_life(self) -> dict[str, Floats]:
        """What is left of each part if nothing is done, as columns of the `assets` table."""
        left = {f"remaining_p{share:02}": self.current.remaining(share / 100) for share in (5, 50, 95)}
        # A mean beyond the 95th percentile is made by a few far-fetched draws, and may not even exist.
        mean = self.current.mean_remaining()
        left["remaining_mean"] = np.where(mean <= left["remaining_p95"], mean, np.nan)
        return {name: np.where(values == np.inf, np.nan, values) for name, values in left.items()}

    def risk(self, days: int) -> Floats:
        """Each part's chance of failing within some days, if nothing is done."""
        if days not in self._risks:
            self._risks[days] = self.current.risk(self.forecast.fleet.usage_per_day * days)
        return self._risks[days]

    def risk_by(self, assets: Ints, fitted: Floats, days: Floats) -> Floats:
        """The chance that parts fail by some days. Each was fitted on a day of the plan, or is `IN_SERVICE`."""
        since, present, risk = np.maximum(fitted, 0.0), fitted == IN_SERVICE, np.empty(len(assets))
        use = np.maximum(days - since, 0.0) * self.forecast.fleet.usage_per_day[assets]
        risk[present] = self.current.risk(use[present], assets[present])
        risk[~present] = self.new.risk(use[~present], self.forecast.fitted(assets, since)[~present])
        return risk

    def renewals(self, days: int) -> Renewals:
        """The failures to expect over any stretch of a horizon."""
        if days not in self._renewals and (recurrence := self.forecast.recurrence) and recurrence.is_patched:
            self._renewals[days] = patched_renewals(self.forecast, recurrence, days)
        if days not in self._renewals:
            current, new = (
                self._predictive(curves, rough=True) for curves in (self.forecast.current, self.forecast.replacement)
            )
            self._renewals[days] = Renewals.of(self.forecast, current, new, days)
        return self._renewals[days]
