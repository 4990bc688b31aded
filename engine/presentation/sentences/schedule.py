"""The plan in a sentence and a few figures."""

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.headlines import range_of
from engine.core.display.report import Headline
from engine.core.fit import Estimate, named
from engine.core.study.plan import Plan
from engine.planning.part_plan import PartPlan


def span(plan: Plan) -> str:
    """The horizon in words."""
    return wording.span(plan.horizon_days)


def expected(label: str, row: Estimate, help: str = "") -> Headline:
    """A simulated count with its range."""
    if np.isnan(row.estimate):
        return Headline(label, "Unknown", "Needs the use per day")
    value = f"{row.estimate:,.0f}" if row.estimate >= 10 else wording.number(row.estimate, 2)
    return Headline(
        label,
        value,
        range_of(row.low, row.high, "{:,.0f}".format),
        f"{help} The count falls in its 90% range nine times in ten.".strip(),
    )


def _when(date: pd.Timestamp, plan: Plan) -> str:
    return "now" if date.date() <= plan.today else f"on {wording.day(date)}"


def _money_range(row: Estimate) -> str:
    return f"{wording.number(row.low)} to {wording.number(row.high)}" if row.low < row.high else ""


def _programme_answer(part_plan: PartPlan) -> str:
    dated = part_plan.schedule.dropna(subset="date")
    if dated.empty:
        return (
            f"No {part_plan.timing.programme.action if part_plan.timing.programme else 'job'} has a date in "
            f"{span(part_plan.plan)}."
        )
    first = dated.iloc[0]
    said = f"{wording.count(len(dated), first['action'])} in {span(part_plan.plan)}."
    return f"{said} The first is {first['asset']}, on {wording.day(first['date'])}."


def _first_at_threshold(part_plan: PartPlan) -> pd.Series:
    return part_plan.assets.sort_values(["threshold_date", "threshold_demands"], kind="stable").iloc[0]


def _on_demand_answer(part_plan: PartPlan) -> str:
    first, why = _first_at_threshold(part_plan), "Replace nothing early: these parts do not age."
    if np.isnan(demands := first["threshold_demands"]):
        return f"No asset's chance of meeting every demand falls to the threshold. {why}"
    level = wording.percent(first["threshold"])
    if demands < 1:
        return f"One demand already takes {first['asset']} below a {level} chance of no failure. {why}"
    when = f"after {wording.number(demands, 2)} demands"
    when = f"on {wording.day(first['threshold_date'])}" if pd.notna(first["threshold_date"]) else when
    whose = f"first for {first['asset']}, {when}" if len(part_plan.assets) > 1 else when
    return f"The chance of no failed demand falls to {level} {whose}. {why}"


def _on_demand_headlines(part_plan: PartPlan) -> tuple[Headline, ...]:
    first, table, plan = _first_at_threshold(part_plan), part_plan.assets, part_plan.plan
    if table["risk"].isna().all():
        return ()
    date = wording.day(first["threshold_date"]) if pd.notna(first["threshold_date"]) else "Never"
    date = "At the next demand" if first["threshold_demands"] < 1 else date
    reached = int((table["threshold_date"] < pd.Timestamp(plan.today) + pd.Timedelta(days=plan.horizon_days)).sum())
    return (
        Headline("Threshold reached", date, first["asset"] * (date != "Never")),
        *[Headline("Assets that reach it", f"{reached:,} of {len(table):,}", f"In {span(plan)}")] * (len(table) > 1),
        expected(f"Failed demands in {span(plan)}", named(part_plan.decision, "expected_failures")),
    )


def schedule_answer(part_plan: PartPlan) -> str:
    """What falls due, and when."""
    fleet, jobs, plan = len(part_plan.forecast.fleet), part_plan.jobs, part_plan.plan
    if part_plan.forecast.programme:
        return _programme_answer(part_plan)
    if part_plan.forecast.on_demand and fleet:
        return _on_demand_answer(part_plan)
    if not len(jobs) and part_plan.forecast.assumed_only:
        return "No job is planned: nothing has failed yet, so the records give no date."
    if not len(jobs) and not part_plan.forecast.wears_out:
        return "Replace nothing early: under this model a new part is no safer than an old one."
    if plan.rule == "run_to_failure":
        others = f"apart from {wording.count(len(jobs), 'forced job')}" if len(jobs) else "and no jobs are planned"
        return f"Every part runs until it fails, {others}."
    if not len(jobs) and np.isinf(part_plan.policy.first).all():
        return "Replace nothing early: running these parts to failure is as cheap."
    due, overdue = int((part_plan.timing.first_due < plan.horizon_days).sum()), part_plan.overdue
    if np.isnan(part_plan.forecast.fleet.usage_per_day).all():
        return f"{overdue:,} of {wording.count(fleet, 'asset')} overdue. The rest have a due age but no date yet."
    if fleet == due == 1 and not plan.shutdowns:
        only = part_plan.assets.iloc[0]
        when = "is overdue and should be replaced now" if overdue else f"falls due {_when(only['due_date'], plan)}"
        return f"{only['asset']} {when}."
    share = f"All {fleet:,} assets" if due == fleet > 1 else f"{due:,} of {wording.count(fleet, 'asset')}"
    said = f"{share} {'falls' if due == 1 else 'fall'} due in {span(plan)}"
    late = f"{overdue:,} {'is' if overdue == 1 else 'are'} overdue"
    if plan.open_shutdowns:
        first = part_plan.shutdowns.iloc[0]
        held = f"The shutdown on {wording.day(first['date'])} holds {wording.count(first['jobs'], 'job')}."
        return f"{said}{f', and {late}' if overdue else ''}. {held}"
    if overdue:
        return f"{said}; {late}{'' if plan.shutdowns else ' and should be replaced now'}."
    upcoming = part_plan.assets.dropna(subset="due_date").sort_values("due_date", kind="stable")
    soonest = f"{upcoming['asset'].iloc[0]}, {_when(upcoming['due_date'].iloc[0], plan)}" if len(upcoming) else ""
    if not due:
        return f"Nothing falls due in {span(plan)}." + (f" The first will be {soonest}." if soonest else "")
    return f"{said}. The first is {soonest}."


def schedule_headlines(part_plan: PartPlan) -> tuple[Headline, ...]:
    """What the plan comes to in jobs, failures, money and spares."""
    age, plan = part_plan.policy.typical_interval, part_plan.plan
    why = "For a new part at the usual conditions. It allows for the doubt in the fit, so with few failures it is "
    why += "earlier than the fit's best estimate alone would say."
    jobs, cost = int((~np.isnan(part_plan.jobs.day)).sum()), named(part_plan.decision, "expected_cost")
    price = [
        Headline(
            "Cost",
            wording.money(cost.estimate, plan.currency),
            _money_range(cost),
            f"Of jobs and failures in {span(plan)}, with its 90% range.",
        )
    ]
    if part_plan.forecast.on_demand and len(part_plan.forecast.fleet):
        return *_on_demand_headlines(part_plan), *price * bool(np.isfinite(cost.estimate))
    if part_plan.forecast.programme:
        first = Headline(
            "Overhaul interval",
            f"{wording.number(age, 4)} {part_plan.unit}",
            "Once past the listed ages" * bool(plan.overhauls and not plan.overhaul_interval),
        )
        third = expected("Parts rejected", named(part_plan.decision, "expected_parts"))
    else:
        first = Headline("Due age", f"{wording.number(age)} {part_plan.unit}", "At the usual conditions", why)
        first = first if np.isfinite(age) else Headline("Due age", "None", "Parts run to failure")
        third = expected(
            "Failures to expect", named(part_plan.decision, "expected_failures"), "Even with every job done."
        )
    return (
        first,
        Headline("Planned jobs", f"{jobs:,}", f"In {span(plan)}", "An asset that falls due twice counts twice."),
        third,
        *price * bool(np.isfinite(cost.estimate)),
        _spares_headline(part_plan, jobs),
    )


def _spares_headline(part_plan: PartPlan, jobs: int) -> Headline:
    stock, level = part_plan.spares.stock, wording.percent(part_plan.plan.service_level)
    if stock is None:
        return Headline("Spares for failures", "Unknown", "Needs the use per day")
    if part_plan.forecast.programme:
        why = f"Enough for the busiest lead time, at a service level of {level}."
        return Headline("Spares to hold", f"{stock.level:,}", "At the busiest time", why)
    why = f"Kept on the shelf, at a service level of {level}. Parts for planned jobs are ordered for their dates."
    return Headline(
        "Spares for failures", f"{stock.level:,}", "Plus parts for the jobs" if jobs else f"{level} service level", why
    )


def savings(part_plan: PartPlan) -> str:
    """What the rule saves in a year of the long run; empty without costs."""
    plan, phrases = part_plan.plan, []
    rivals = {
        "saving_over_current": f"replacing every {wording.number(plan.current_interval or 0, 5)} {part_plan.unit}"
    }
    rivals |= {"saving_over_run_to_failure": "running to failure"} if plan.rule != "run_to_failure" else {}
    for name, rival in rivals.items():
        row = named(part_plan.economics.estimates, name)
        if abs(row.estimate) > 0:
            low, high = (row.low, row.high) if row.estimate > 0 else (-row.high, -row.low)
            doubt = f" ({wording.number(low, 2)} to {wording.number(high, 2)})" if low < high else ""
            amount = wording.money(abs(row.estimate), plan.currency)
            phrases.append(f"{amount} a year {'less' if row.estimate > 0 else 'more'}{doubt} than {rival}")
    if not phrases:
        return ""
    return (
        f"In the long run{', with each job done when due,' * bool(plan.shutdowns)} this rule costs "
        f"{', and '.join(phrases)}."
    )


def overrides_answer(part_plan: PartPlan) -> str:
    """What the user's forced and barred jobs cost."""
    failures, cost = (named(part_plan.overrides, name).estimate for name in ("override_failures", "override_cost"))
    if np.isnan(failures):
        return ""
    change = f"{abs(failures):,.2f} {'more' if failures > 0 else 'fewer'} failures on average"
    said = (
        "Against the plan without them, your choices mean "
        f"{change if abs(failures) >= 0.005 else 'about the same failures'}"
    )
    if np.isnan(cost) or not part_plan.costs:
        return f"{said}."
    if abs(cost) < 0.01 * part_plan.costs.planned.mean():
        return f"{said}, and cost about the same."
    amount = wording.money(abs(cost), part_plan.plan.currency, 2)
    return f"{said}, and {'cost' if cost >= 0 else 'save'} {amount}, counting the life left in the parts."


def budget_answer(part_plan: PartPlan) -> str:
    """What to set aside."""
    cost, plan = named(part_plan.decision, "expected_cost"), part_plan.plan
    middle, high = (wording.money(amount, plan.currency) for amount in (cost.estimate, cost.high))
    return f"Expect to spend {middle} in {span(plan)}. A budget of {high} is enough 19 times in 20."
