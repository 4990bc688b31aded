"""A plan of replacements in a planner's words."""

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import Headline
from engine.planning.calendar import dates
from engine.planning.part_plan import PartPlan
from engine.planning.strategies import headlines

_WHEN_REPLACED = {"cost": "at the age that costs least in the long run", "run_to_failure": "only when they fail"}


def _when(date: pd.Timestamp, part: PartPlan) -> str:
    return "now" if date.date() <= part.plan.today else f"on {wording.day(date)}"


def _why_none(part: PartPlan) -> str:
    """Why the rule plans no job; empty if it plans some."""
    jobs = len(part.jobs)
    if not jobs and part.forecast.assumed_only:
        return "No job is planned: nothing has failed yet, so the records give no date."
    if not jobs and not part.forecast.wears_out:
        return "Replace nothing early: under this model a new part is no safer than an old one."
    if part.plan.rule == "run_to_failure":
        others = f"apart from {wording.count(jobs, 'forced job')}" if jobs else "and no jobs are planned"
        return f"Every part runs until it fails, {others}."
    if not jobs and np.isinf(part.policy.first).all():
        return "Replace nothing early: running these parts to failure is as cheap."
    return ""


def _catching_up(part: PartPlan) -> str:
    """How the sentence on overdue parts ends. A full crew or a yearly budget spreads their jobs out."""
    if part.plan.jobs_per_day is None and part.plan.yearly_budget is None:
        return " and should be replaced now"
    jobs = part.jobs
    days = jobs.day[jobs.is_first & (part.policy.first[jobs.asset] == 0)]
    if len(days) < part.overdue:
        return f", of which the plan gets to {len(days):,}" if len(days) else ", of which the plan gets to none"
    last = dates(part.plan, np.nan_to_num(days).max(keepdims=True))[0]
    return f" and will be replaced by {wording.day(last)}" if days.any() else " and should be replaced now"


def schedule_answer(part: PartPlan) -> str:
    """What falls due, and when."""
    if why := _why_none(part):
        return why
    fleet, plan, overdue = len(part.forecast.fleet), part.plan, part.overdue
    due = int((part.timing.first_due < plan.horizon_days).sum())
    if not part.is_dated:
        return f"{overdue:,} of {wording.count(fleet, 'asset')} overdue. The rest have a due age but no date yet."
    if fleet == due == 1 and not plan.shutdowns:
        only = part.assets.iloc[0]
        when = "is overdue and should be replaced now" if overdue else f"falls due {_when(only['due_date'], part)}"
        return f"{only['asset']} {when}."
    share = f"All {fleet:,} assets" if due == fleet > 1 else f"{due:,} of {wording.count(fleet, 'asset')}"
    falling = f"{share} {'falls' if due == 1 else 'fall'} due in {headlines.span(part)}"
    late = f"{overdue:,} {'is' if overdue == 1 else 'are'} overdue"
    if plan.open_shutdowns:
        first = part.shutdowns.iloc[0]
        held = f"The shutdown on {wording.day(first['date'])} holds {wording.count(first['jobs'], 'job')}."
        return f"{falling}{f', and {late}' if overdue else ''}. {held}"
    if overdue:
        return f"{falling}; {late}{'' if plan.shutdowns else _catching_up(part)}."
    upcoming = part.assets.dropna(subset="due_date").sort_values("due_date", kind="stable")
    soonest = f"{upcoming['asset'].iloc[0]}, {_when(upcoming['due_date'].iloc[0], part)}" if len(upcoming) else ""
    if not due:
        return f"Nothing falls due in {headlines.span(part)}." + (f" The first will be {soonest}." if soonest else "")
    return f"{falling}. The first is {soonest}."


def schedule_headlines(part: PartPlan) -> tuple[Headline, ...]:
    """The due age, then jobs, failures, money and spares."""
    due_age, spares = Headline("Due age", "None", "Parts run to failure"), headlines.NO_STOCK
    if np.isfinite(age := part.policy.typical_interval):
        why = (
            "For a new part at the usual conditions. It allows for the doubt in the fit, so with few failures it is "
            "earlier than the fit's best estimate alone would say."
        )
        due_age = Headline("Due age", f"{wording.number(age)} {part.unit}", "At the usual conditions", why)
    if (held := part.spares.level) is not None:
        level = wording.percent(part.plan.service_level)
        why = f"Kept on the shelf, at a service level of {level}. Parts for planned jobs are ordered for their dates."
        detail = "Plus parts for the jobs" if part.kit_jobs else f"{level} service level"
        spares = Headline("Spares for failures", f"{held:,}", detail, why)
    failures = headlines.expected("Failures to expect", part, "expected_failures", "Even with every job done.")
    return due_age, headlines.planned_jobs(part), failures, *headlines.cost(part), spares


def stock_answer(part: PartPlan) -> str:
    """How many spares to hold against failures."""
    if (stock := part.spares.stock) is None:
        return headlines.needs_usage(part)
    return f"Hold {wording.count(stock.level, 'spare') if stock.level else 'no spares'} against failures."


def stock_headline(part: PartPlan, level: int) -> Headline:
    """The spares for failures, apart from the kits."""
    otherwise = "" if level else "Order a part when one fails"
    return Headline(
        "Spares for failures", f"{level:,}", "Plus parts for the planned jobs" if part.kit_jobs else otherwise
    )


def reorder_answer(part: PartPlan, level: int) -> str:
    """The reorder point."""
    if not level:
        return "At this service level, order a part only when one fails."
    return f"Reorder when the parts on hand and on order, less those set aside for planned jobs, fall below {level:,}."


def rule_sentence(part: PartPlan) -> str:
    """When parts are replaced, if they wear out."""
    measure = "reliability" if part.plan.threshold_on == "mean" else "lower band of reliability"
    threshold = f"when their {measure} falls to {wording.percent(part.plan.threshold)}"
    return f"Parts are replaced {_WHEN_REPLACED.get(part.plan.rule, threshold)}." if part.forecast.wears_out else ""
