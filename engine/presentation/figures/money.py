"""Charts of cost: the trade-off, the budget and the scenarios."""

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.display.report import Axis, Chart, Mark, Series
from engine.core.study.plan import Plan
from engine.planning.part_plan import PartPlan
from engine.presentation.figures.plan import period_bars


def money_axis(what: str, plan: Plan, limits: tuple[float, float] | None = None) -> Axis:
    """An axis of amounts, with the currency where there is one."""
    return Axis(f"{what} ({plan.currency})" if plan.currency else what, limits=limits)


def trade_off_chart(part: PartPlan, practice: tuple[float, Floats] | None) -> Chart:
    """Cost (or else jobs) under the failures. `practice` is today's threshold, with its jobs, failures and cost."""
    table, plan = part.economics.trade_off, part.plan
    costed, levels = table["cost"].notna().all(), table["threshold"].to_numpy()
    name = "cost" if costed else "jobs"
    values, failures = table[name].to_numpy(), table["failures"].to_numpy()
    lower, upper = (
        [Series("line", "", levels, values)],
        [Series("line", "", levels, failures, 1)],
    )
    reach = [values[0], *values[levels <= max(plan.threshold, 0.9)][-1:]]
    if costed:
        best = [int(values.argmin())]
        name = f"Cheapest on average: {wording.percent(levels[best[0]])}"
        lower.append(Series("points", name, levels[best], values[best], 2))
    if practice:
        at, (jobs, failed, cost) = np.array([practice[0]]), practice[1]
        reach.append(cost if costed else jobs)
        lower.append(Series("diamonds", "Today's interval", at, np.array(reach[-1:]), 3))
        upper.append(Series("diamonds", "Today's interval", at, np.array([failed]), 3))
    limits, across = (0.8 * values.min(), 1.15 * max(reach)), Axis("Reliability threshold", "percent")
    return Chart(
        "The trade-off, per year",
        "In the long run, with each job done when due."
        + (" Give the two costs to find the cheapest." if not costed else ""),
        across,
        money_axis("Cost", plan, limits) if costed else Axis("Jobs", limits=(0, limits[1])),
        tuple(lower),
        (Mark("x", part.threshold, ""),) if part.threshold else (),
        (Chart("", "", across, Axis("Failures"), tuple(upper)),),
    )


def budget_chart(budget: pd.DataFrame, plan: Plan) -> Chart:
    """Planned on unplanned spending, with the range of their total."""
    across, series = period_bars(budget, plan.budget_period)
    series = tuple(drawn for drawn in series if drawn.kind != "bars" or drawn.y.any())
    caption = (
        "Averages over simulated futures, in which a failure can take the place of a scheduled job. "
        f"The first and last {plan.budget_period} may be partial."
    )
    return Chart(f"Spending per {plan.budget_period}", caption, across, money_axis("Cost", plan), series)


def scenarios_chart(table: pd.DataFrame, plan: Plan) -> Chart:
    """Each scenario's cost with its range, or without costs the parts that it uses."""
    names = table["scenario"].to_numpy(dtype=object)
    if table["cost"].notna().any():
        ends = table["cost_p05"].to_numpy(), table["cost_p95"].to_numpy()
        bars, axis = Series("bars", "Cost", names, table["cost"].to_numpy(), 0, *ends), money_axis("Cost", plan)
    else:
        bars, axis = Series("bars", "Parts", names, table["expected_parts"].to_numpy(), 1), Axis("Parts used")
    caption = "Whiskers are 90% ranges." if bars.low is not None else ""
    return Chart(f"Over {wording.span(plan.horizon_days)}", caption, Axis("", "category"), axis, (bars,))


def trade_off_charts(part: PartPlan) -> tuple[Chart, ...]:
    """The chart of cost and failures against the threshold, where there is a trade-off."""
    economics = part.economics
    if economics.trade_off.empty:
        return ()
    practice = None if economics.practice is None else (economics.practice_threshold, economics.practice.mean(axis=1))
    return (trade_off_chart(part, practice),)
