"""Inspecting, set beside replacing by age and running to failure, for a part at the usual conditions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.display.report import Axis, Chart, Mark, Report, ResultTable, Series
from engine.core.errors import InputError
from engine.core.fit import Estimate
from engine.planning.part_plan import PartPlan
from engine.planning.policy.economics import Economics
from engine.planning.strategies.inspect.intervals import Intervals

_YEAR, _TABLE = 365.25, "rules"
INSPECT, REPLACE, LEAVE = "Inspect", "Replace by age", "Run to failure"


def _over_draws(name: str, label: str, values: Floats) -> Estimate:
    spread = (values.std(), *np.quantile(values, [0.05, 0.95])) if len(values) > 1 else ()
    return Estimate(name, label, float(values.mean()), *map(float, spread))


@dataclass(frozen=True, kw_only=True)
class InspectionEconomics(Economics):
    """The rows of the summary under inspection. There is no threshold to trade off."""

    intervals: Intervals

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """Every look is taken to be made when it falls due."""
        intervals = self.intervals
        unchecked = intervals.cycles.cost(np.inf, intervals.prices)
        rows = [
            _over_draws("cost_rate", "Cost at the cheapest interval, per unit of age", intervals.cost_rate),
            _over_draws("cost_rate_run_to_failure", "Cost of running to failure, per unit of age", unchecked),
        ]
        if (use := _YEAR * np.nan_to_num(self.cache.forecast.fleet.usage_per_day)).any():
            cost, left = intervals.fleet_costs(use)
            rows.append(_over_draws("yearly_cost", "Long-run cost a year under the rule", cost))
            rows.append(_over_draws("saving_over_run_to_failure", "Saved a year over running to failure", left - cost))
        return tuple(rows)


@dataclass(frozen=True)
class Comparison:
    """Each of the three ways at its cheapest, in the long run."""

    part: PartPlan
    intervals: Intervals

    @cached_property
    def _scale(self) -> tuple[float, str]:
        """The use over which costs are given, and that in words."""
        usage = self.part.forecast.fleet.usage_per_day
        if len(paces := usage[usage > 0]):
            return _YEAR * float(np.median(paces)), "per asset and year"
        return 1000.0, f"per 1,000 {self.part.unit}"

    @cached_property
    def table(self) -> pd.DataFrame:
        """The `rules` result table, the cheapest first. A way that gains nothing on running to failure has no row."""
        cache, intervals, prices = self.part.cache, self.intervals, self.intervals.prices
        failures = intervals.cycles.rates(np.inf)[2].mean()
        rows = [(LEAVE, np.nan, prices.failure * failures, failures)]
        if cache.forecast.wears_out and prices.planned:
            age = cache.typical_long_run.best_age(np.array([prices.planned]), np.array([prices.failure]))
            if np.isfinite(age[0]):
                jobs, failures = (rate.mean() for rate in cache.typical_long_run.rates(age, np.zeros(1, dtype=int)))
                rows.append((REPLACE, age[0], prices.planned * jobs + prices.failure * failures, failures))
        if np.isfinite(intervals.typical):
            failures = intervals.cycles.rates(intervals.typical)[2].mean()
            rows.append((INSPECT, intervals.typical, intervals.cost_rate.mean(), failures))
        table = pd.DataFrame(rows, columns=["way", "interval", "cost_rate", "failure_rate"])
        table = table.assign(cost=table["cost_rate"] * self._scale[0], failures=table["failure_rate"] * self._scale[0])
        return table.sort_values("cost_rate", kind="stable", ignore_index=True)

    @property
    def cheapest(self) -> str:
        """The name of the way that costs least."""
        return str(self.table["way"].iloc[0])

    @property
    def sentence(self) -> str:
        """Which is cheapest, and what the others cost."""
        phrases = {
            INSPECT: "inspecting every {} {}",
            REPLACE: "replacing every {} {}",
            LEAVE: "running to failure",
        }
        table, unit = self.table, self.part.unit
        best, *others = (
            phrases[way].format(wording.number(every), unit) for way, every in table[["way", "interval"]].values
        )
        least, *costs = (wording.money(cost, self.part.plan.currency) for cost in table["cost"])
        if not others:
            return "Running to failure is cheapest: at these costs, neither inspecting nor replacing early pays."
        against = wording.listing(f"{cost} for {way}" for cost, way in zip(costs, others, strict=True))
        return f"{wording.capital(best)} is cheapest: {least} {self._scale[1]}, against {against}."

    def _chart(self) -> Chart:
        intervals, (use, per), table, unit = self.intervals, self._scale, self.table, self.part.unit
        middle = intervals.typical if np.isfinite(intervals.typical) else float(np.median(intervals.cycles.delay))
        every = middle * np.geomspace(0.2, 5, 31)
        costs = use * np.array([intervals.cycles.cost(interval, intervals.prices) for interval in every])
        band = np.quantile(costs, [0.05, 0.95], axis=1) if costs.shape[1] > 1 else (None, None)
        series = [Series("line", INSPECT, every, costs.mean(axis=1), 0, band[0], band[1])]
        top = 1.15 * min(max(table["cost"].max(), costs.mean(axis=1).min()), 4 * table["cost"].min())
        for colour, way in enumerate((LEAVE, REPLACE), 1):
            for cost in table.loc[(table["way"] == way) & (table["cost"] < top), "cost"]:
                series.append(Series("dashed", way, every[[0, -1]], np.full(2, cost), colour))
        currency = f" ({self.part.plan.currency})" if self.part.plan.currency else ""
        return Chart(
            "What each interval costs",
            "In the long run, for a part as usually run. Where the curve is flat, pick the interval that suits a round."
            + (" The band is a 90% range." if costs.shape[1] > 1 else ""),
            Axis(f"Interval between inspections ({unit})"),
            Axis(f"Cost {per}{currency}", limits=(0, top)),
            tuple(series),
            (Mark("x", intervals.typical, "Cheapest"),) if np.isfinite(intervals.typical) else (),
        )

    @property
    def result(self) -> ResultTable:
        """The table with its sentence and chart, as a tab of the timeline."""
        columns = {"way": ("Way", "text"), "interval": (f"Every ({self.part.unit})", "age")}
        columns |= {"cost": (f"Cost {self._scale[1]}", "money")}
        columns |= {"failures": (f"Failures {self._scale[1]}", "thousandths")}

        def report(table: pd.DataFrame) -> Report:
            return Report(self.sentence, charts=(self._chart(),))

        return ResultTable(_TABLE, "Inspect or replace?", "timeline", columns, lambda: self.table, report)


def cheapest_way(part: PartPlan) -> str:
    """Which of the three ways is cheapest, for a plan with no tab on that. Empty unless the records and costs say."""
    if part.plan.inspection_cost is None or any(table.name == _TABLE for table in part.own_tables):
        return ""
    try:
        return Comparison(part, Intervals.of(part.forecast, part.plan)).sentence
    except InputError:
        return ""
