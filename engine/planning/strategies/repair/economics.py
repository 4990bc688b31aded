"""When a new asset pays, and what that rule costs beside today's interval."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.core.fit import Estimate
from engine.core.study.plan import Plan
from engine.planning.forecast_cache import ForecastCache
from engine.planning.policy.economics import Economics
from engine.planning.policy.interest import per_use
from engine.planning.policy.patched import Cycles
from engine.planning.policy.policy import Costs

_YEAR = 365.25


@dataclass(frozen=True)
class Ownership:
    """Some assets with their costs. `interest` is a continuous rate per unit of use."""

    cycles: Cycles
    assets: Ints
    planned: Floats
    failure: Floats
    interest: Floats

    @classmethod
    def of_fleet(cls, cache: ForecastCache, costs: Costs, plan: Plan) -> "Ownership":
        """Every asset, under the conditions that the plan ends with."""
        fleet = cache.forecast.fleet
        return cls(
            cache.cycles, np.arange(len(fleet)), costs.planned, costs.failure, per_use(plan, fleet.usage_per_day)
        )

    @classmethod
    def typical(cls, cache: ForecastCache, costs: Costs, plan: Plan) -> "Ownership":
        """One asset at the usual conditions, costs and use per day."""
        usage = cache.forecast.fleet.usage_per_day
        pace = np.median(usage[usage > 0]) if (usage > 0).any() else plan.usage_per_day or np.nan
        return cls(cache.typical_cycles, np.zeros(1, dtype=int), *costs.typical(plan), per_use(plan, np.array([pace])))

    @cached_property
    def rates(self) -> Floats:
        """Per step of age and asset: the cost per unit of use, if it is always replaced at that age."""
        return self.cycles.cost_rates(self.planned, self.failure, self.interest, self.assets)

    @cached_property
    def best_age(self) -> Floats:
        """Per asset; infinite where repairing for ever is as cheap."""
        return self.cycles.best_age(self.rates, self.assets)

    def rate_at(self, ages: Floats | float) -> Floats:
        """Per asset, the cost per unit of use of replacing at these ages."""
        return self.cycles.read(self.rates, np.broadcast_to(ages, self.assets.shape), self.assets)


class RepairEconomics(Economics):
    """Repairs for ever may cost without limit, so there is no saving over running to failure, and no threshold."""

    @cached_property
    def practice(self) -> Floats | None:
        """Nothing, since there is no trade-off to mark today's interval on."""
        return None

    @cached_property
    def trade_off(self) -> pd.DataFrame:
        """Empty."""
        return pd.DataFrame(columns=["threshold", "jobs", "failures", "cost"], dtype=float)

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """Rows of the summary; none without costs."""
        if self.costs is None or not self.costs.planned.all():
            return ()
        typical, interval = Ownership.typical(self.cache, self.costs, self.plan), self.plan.current_interval
        best = float(typical.best_age[0]) if self.cache.forecast.wears_out else np.inf
        rows = [
            Estimate("best_age", f"Age at which a new one pays ({self.unit})", best if np.isfinite(best) else np.nan),
            Estimate("cost_rate", "Cost at the cheapest age, per unit of age", float(typical.rate_at(best)[0])),
        ]
        if interval:
            rate = float(typical.rate_at(interval)[0])
            rows.append(Estimate("cost_rate_current", "Cost at today's interval, per unit of age", rate))
        fleet = self.cache.forecast.fleet
        ages = self.policy.interval[: len(fleet)]
        if len(self.assets) and np.isfinite(ages[self.assets]).any():
            owned, use = Ownership.of_fleet(self.cache, self.costs, self.plan), _YEAR * fleet.usage_per_day[self.assets]
            yearly = float(owned.rate_at(ages)[self.assets] @ use)
            rows.append(Estimate("yearly_cost", "Long-run cost a year under the rule", yearly))
            if interval:
                saved = float(owned.rate_at(interval)[self.assets] @ use) - yearly
                rows.append(Estimate("saving_over_current", "Saved a year over today's interval", saved))
        return tuple(rows)
