"""What the rule costs in a year of the long run, beside today's interval and running to failure."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.core.fit import Estimate
from engine.core.study.plan import Plan
from engine.planning.forecast_cache import ForecastCache
from engine.planning.policy.interest import typical_per_use
from engine.planning.policy.policy import Costs, Policy

_YEAR = 365.25
_ONLY = np.zeros(1, dtype=int)
_THRESHOLDS = np.r_[np.arange(10, 100), 99.5] / 100


@dataclass(frozen=True)
class Economics:
    """Every job is taken to be done when it falls due, so shutdowns and today's backlog play no part."""

    cache: ForecastCache
    policy: Policy
    plan: Plan
    costs: Costs | None
    unit: str
    assets: Ints
    """The places of the assets that run, and whose parts can fail."""

    @cached_property
    def _settled(self) -> Ints:
        return self.cache.forecast.fitted(self.assets, np.full(len(self.assets), np.inf))

    def _yearly(self, jobs: Floats, failures: Floats) -> Floats:
        """The fleet's jobs, failures and cost in a year, from each asset's rates per unit of use."""
        use = _YEAR * self.cache.forecast.fleet.usage_per_day[self.assets]
        cost = np.full(jobs.shape[:-1], np.nan)
        if self.costs:
            cost = (jobs * self.costs.planned[self.assets] + failures * self.costs.failure[self.assets]) @ use
        return np.array([jobs @ use, failures @ use, cost])

    def _at(self, ages: Floats | float) -> Floats:
        """Per draw: the fleet's jobs, failures and cost in a year, when parts are replaced at these ages."""
        return self._yearly(*self.cache.long_run.rates(np.broadcast_to(ages, self.assets.shape), self._settled))

    def _at_one_age(self, name: str, age: float) -> Floats:
        """The same for a rival to the rule, which no threshold changes."""
        return self.cache.latest(name, (age, self._priced), lambda: self._at(age))

    @property
    def _priced(self) -> tuple[bytes, ...]:
        """Which assets run, and at what costs, as a key."""
        prices = (self.costs.planned, self.costs.failure) if self.costs else ()
        return tuple(values.tobytes() for values in (self.assets, *prices))

    @cached_property
    def practice(self) -> Floats | None:
        """Per draw: jobs, failures and cost in a year under today's interval."""
        interval = self.plan.current_interval
        return self._at_one_age("practice", interval) if interval and len(self.assets) else None

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """Rows of the summary; none without costs."""
        if self.costs is None:
            return ()
        typical, (planned, failure) = self.cache.typical_long_run, self.costs.typical(self.plan)
        interest = typical_per_use(self.plan, self.cache.forecast.fleet)
        can_pay = self.cache.forecast.wears_out and planned[0]
        best = float(typical.best_age(planned, failure, interest)[0]) if can_pay else np.inf

        def rate(name: str, label: str, age: float) -> Estimate:
            jobs, failures = self.cache.latest(name, age, lambda: np.array(typical.rates(np.array([age]), _ONLY)))
            return _over_draws(name, f"{label}, per unit of age", (planned * jobs + failure * failures)[:, 0])

        rows = [
            Estimate("best_age", f"Cheapest age for a new part ({self.unit})", best if np.isfinite(best) else np.nan),
            rate("cost_rate", "Cost at the cheapest age", best),
            rate("cost_rate_run_to_failure", "Cost of running to failure", np.inf),
        ]
        if self.plan.current_interval:
            rows.append(rate("cost_rate_current", "Cost at today's interval", self.plan.current_interval))
        if len(self.assets):
            cost = self._at(self.policy.interval[self._settled])[2]
            rows.append(_over_draws("yearly_cost", "Long-run cost a year under the rule", cost))
            saved = self._at_one_age("run_to_failure", np.inf)[2] - cost
            rows.append(_over_draws("saving_over_run_to_failure", "Saved a year over running to failure", saved))
            if self.practice is not None:
                rows.append(
                    _over_draws("saving_over_current", "Saved a year over today's interval", self.practice[2] - cost)
                )
        return tuple(rows)

    @cached_property
    def trade_off(self) -> pd.DataFrame:
        """Jobs, failures and cost in a year at each threshold. Assets with their own threshold keep it."""
        columns = ["threshold", "jobs", "failures", "cost"]
        if not self.cache.forecast.wears_out or not len(self.assets):
            return pd.DataFrame(columns=columns, dtype=float)
        own_thresholds = self.cache.forecast.fleet.own.get(
            "threshold", np.full(len(self.cache.forecast.fleet), np.nan)
        )[self.assets]
        levels, lower = np.union1d(_THRESHOLDS, self.plan.threshold)[:, None], self.plan.threshold_on == "lower"

        def curves() -> Floats:
            each = np.where(np.isnan(own_thresholds), levels, own_thresholds)
            return np.column_stack(
                [levels, *self._yearly(*self.cache.long_run.at_threshold(each, self._settled, lower))]
            )

        rows = self.cache.latest("trade_off", (levels.tobytes(), lower, self._priced), curves)
        return pd.DataFrame(rows, columns=columns, copy=True)

    @property
    def practice_threshold(self) -> float:
        """The threshold that today's interval amounts to, on average over the fleet."""
        interval = self.plan.current_interval or np.nan
        each = partial(self.cache.new.reliability, interval, self._settled)
        return float(self.cache.latest("practice_threshold", (interval, self._priced), each).mean())


def _over_draws(name: str, label: str, values: Floats) -> Estimate:
    spread = (values.std(), *np.quantile(values, [0.05, 0.95])) if len(values) > 1 else ()
    return Estimate(name, label, float(values.mean()), *map(float, spread))
