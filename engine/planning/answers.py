"""The plan in a sentence and a few figures."""

import numpy as np

from engine.core import wording
from engine.core.fit import Estimate, named
from engine.core.report import Headline, Report
from engine.planning.outlook import Outlook


def _span(outlook: Outlook) -> str:
    days = outlook.plan.horizon_days
    return {365: "the next year", 730: "the next two years"}.get(days, f"the next {wording.count(days, 'day')}")


def _expected(label: str, row: Estimate) -> Headline:
    if np.isnan(row.estimate):
        return Headline(label, "Unknown", "Needs the use per day")
    value = f"{row.estimate:,.0f}" if row.estimate >= 10 else wording.number(row.estimate, 2)
    return Headline(label, value, f"90% range {row.low:,.0f} to {row.high:,.0f}")


def schedule_answer(outlook: Outlook) -> str:
    """What falls due, and when."""
    fleet, jobs, span = len(outlook.forecast.fleet), outlook.jobs, _span(outlook)
    if not outlook.forecast.ages:
        return "Replace nothing early: under this model a new part is no safer than an old one."
    if outlook.plan.rule == "run_to_failure":
        return f"No jobs are planned: all {wording.count(fleet, 'asset')} run until they fail."
    due, overdue = int((jobs.is_first & ~np.isnan(jobs.day)).sum()), outlook.overdue
    if np.isnan(outlook.forecast.fleet.usage_per_day).all():
        return f"{overdue:,} of {wording.count(fleet, 'asset')} overdue. The rest have a due age but no date yet."
    upcoming = outlook.assets.dropna(subset="due_date").sort_values("due_date", kind="stable")
    first = f"{upcoming['asset'].iloc[0]}, on {wording.day(upcoming['due_date'].iloc[0])}" if len(upcoming) else ""
    if not due:
        return f"Nothing falls due in {span}." + (f" The first will be {first}." if first else "")
    said = f"{due:,} of {wording.count(fleet, 'asset')} {'falls' if due == 1 else 'fall'} due in {span}"
    if overdue:
        return f"{said}; {overdue:,} {'is' if overdue == 1 else 'are'} overdue and should be replaced now."
    return f"{said}. The first is {first}."


def schedule_headlines(outlook: Outlook) -> tuple[Headline, ...]:
    """What the plan costs in jobs, failures and spares."""
    age, stock = outlook.policy.typical_interval, outlook.spares.stock
    return (
        Headline(
            "Replace a part after",
            f"{wording.number(age)} {outlook.unit}" if np.isfinite(age) else "It fails",
            "At the usual conditions" if np.isfinite(age) else "",
        ),
        Headline("Planned jobs", f"{len(outlook.jobs.asset):,}", f"In {_span(outlook)}"),
        _expected(
            "Failures all the same" if len(outlook.jobs.asset) else "Failures",
            named(outlook.decision, "expected_failures"),
        ),
        Headline("Spares to hold", f"{stock.level:,}" if stock else "Unknown", "Besides parts for planned jobs"),
    )


def stock_report(outlook: Outlook) -> Report:
    """How many to hold, and how well that does by both meanings of a service level."""
    stock, plan, kits = outlook.spares.stock, outlook.plan, int(outlook.kits["kits"].sum())
    if stock is None:
        return Report(f"Demand has no dates until the use per day is known. Give the {outlook.unit} per day below.")
    answer = f"Hold {wording.count(stock.level, 'spare') if stock.level else 'no spares'} against failures"
    answer += f", and order {wording.count(kits, 'kit')} for the jobs planned in {_span(outlook)}." if kits else "."
    return Report(
        answer,
        (
            Headline("Spares to hold", f"{stock.level:,}", "Reorder each one used"),
            Headline(
                "Chance they last a lead time",
                wording.percent(min(stock.cover, 0.9995) if plan.lead_time_days else 1.0),
                f"In the worst {wording.count(plan.lead_time_days, 'day')}",
            ),
            Headline("Failures met from the shelf", wording.percent(min(stock.fill_rate, 0.9995)), "The fill rate"),
            _expected(f"Parts used in {_span(outlook)}", named(outlook.decision, "expected_parts")),
        ),
    )
