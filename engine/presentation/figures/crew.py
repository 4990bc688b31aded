"""The plan by week and by year: the crew's load against its capacity, and spending against a yearly budget."""

import pandas as pd

from engine.core.display.report import Axis, Chart, Columns, Mark, Series
from engine.core.study.plan import Plan
from engine.presentation.figures.money import money_axis
from engine.presentation.figures.plan import period_starts
from engine.presentation.figures.tables import cost_column

_YEARS_NAMED = 12


def weeks_chart(weeks: pd.DataFrame) -> Chart:
    """The jobs of each week under the crew's capacity, with the jobs that wait above them."""
    mondays, across = period_starts(weeks, "week"), Axis("Week starting", "date")
    series, caption = [Series("bars", "Jobs", mondays, weeks["jobs"].to_numpy())], ""
    if weeks["shutdown_jobs"].any():
        series.append(Series("bars", "At shutdowns", mondays, weeks["shutdown_jobs"].to_numpy(), 4))
        caption = "Jobs at a shutdown count against its own caps, and not against the crew's."
    if weeks["capacity"].notna().any():
        series.append(Series("dashed", "Capacity", mondays, weeks["capacity"].to_numpy(), -1))
    overdue = Series("line", "Overdue at the week's end", mondays, weeks["waiting"].to_numpy(), 1)
    above = (Chart("", "", across, Axis("Overdue", "whole"), (overdue,)),) if weeks["waiting"].any() else ()
    return Chart("Jobs per week", caption, across, Axis("Jobs", "whole"), tuple(series), above=above)


def weeks_columns(weeks: pd.DataFrame) -> Columns:
    """The `weeks` result table, without the columns that hold only zeros."""
    columns = {"week": ("Week", "text"), "start": ("From", "date"), "working_days": ("Working days", "whole")}
    columns |= {"jobs": ("Jobs", "whole"), "capacity": ("Capacity (jobs)", "whole")}
    sometimes = {"waiting": "Overdue at its end", "shutdown_jobs": "Jobs at shutdowns"}
    return columns | {name: (title, "whole") for name, title in sometimes.items() if weeks[name].any()}


def capital_chart(years: pd.DataFrame, plan: Plan) -> Chart:
    """What each year spends on replacements. Where a budget puts some off, their cost is drawn above."""
    starts, across = years["start"].to_numpy(), Axis("Year starting", "date")
    if len(years) <= _YEARS_NAMED:
        starts, across = years["year"].astype(str).to_numpy(), Axis("Year", "category")
    waiting = Series("line", "Put off, at the year's end", starts, years["backlog_cost"].to_numpy(), 1)
    return Chart(
        "Capital plan by year",
        "At today's prices, on average: a part that fails first needs no job. Money left over is not carried forward.",
        across,
        money_axis("Spent", plan),
        (Series("bars", "Replacements", starts, years["spent"].to_numpy()),),
        () if plan.yearly_budget is None else (Mark("y", plan.yearly_budget, "Yearly budget"),),
        (Chart("", "", across, money_axis("Put off", plan), (waiting,)),) if years["backlog"].any() else (),
    )


def capital_columns(years: pd.DataFrame, plan: Plan) -> Columns:
    """The `capital` result table. What is put off is shown only if something is."""
    columns = {"year": ("Year", "text"), "jobs": ("Jobs", "tenths"), "spent": cost_column("Spent", plan)}
    if years["backlog"].any():
        columns |= {"spent_if_due": cost_column("Spent with no limit", plan), "backlog": ("Jobs put off", "tenths")}
    return columns | {"failures": ("Failures", "tenths"), "failure_cost": cost_column("Cost of failures", plan)}
