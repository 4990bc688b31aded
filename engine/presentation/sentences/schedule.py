"""The plan in a sentence and a few figures."""

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.headlines import range_of
from engine.core.display.report import Headline
from engine.core.fit import Estimate, named
from engine.core.study.plan import Plan
from engine.planning.outlook import Outlook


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


def _programme_answer(outlook: Outlook) -> str:
    dated = outlook.schedule.dropna(subset="date")
    if dated.empty:
        return (
            f"No {outlook.timing.programme.action if outlook.timing.programme else 'job'} has a date in "
            f"{span(outlook.plan)}."
        )
    first = dated.iloc[0]
    said = f"{wording.count(len(dated), first['action'])} in {span(outlook.plan)}."
    return f"{said} The first is {first['asset']}, on {wording.day(first['date'])}."


def _first_at_threshold(outlook: Outlook) -> pd.Series:
    return outlook.assets.sort_values(["threshold_date", "threshold_demands"], kind="stable").iloc[0]


def _on_demand_answer(outlook: Outlook) -> str:
    first, why = _first_at_threshold(outlook), "Replace nothing early: these parts do not age."
    if np.isnan(demands := first["threshold_demands"]):
        return f"No asset's chance of meeting every demand falls to the threshold. {why}"
    level = wording.percent(first["threshold"])
    if demands < 1:
        return f"One demand already takes {first['asset']} below a {level} chance of no failure. {why}"
    when = f"after {wording.number(demands, 2)} demands"
    when = f"on {wording.day(first['threshold_date'])}" if pd.notna(first["threshold_date"]) else when
    whose = f"first for {first['asset']}, {when}" if len(outlook.assets) > 1 else when
    return f"The chance of no failed demand falls to {level} {whose}. {why}"


def _on_demand_headlines(outlook: Outlook) -> tuple[Headline, ...]:
    first, table, plan = _first_at_threshold(outlook), outlook.assets, outlook.plan
    if table["risk"].isna().all():
        return ()
    date = wording.day(first["threshold_date"]) if pd.notna(first["threshold_date"]) else "Never"
    date = "At the next demand" if first["threshold_demands"] < 1 else date
    reached = int((table["threshold_date"] < pd.Timestamp(plan.today) + pd.Timedelta(days=plan.horizon_days)).sum())
    return (
        Headline("Threshold reached", date, first["asset"] * (date != "Never")),
        *[Headline("Assets that reach it", f"{reached:,} of {len(table):,}", f"In {span(plan)}")] * (len(table) > 1),
        expected(f"Failed demands in {span(plan)}", named(outlook.decision, "expected_failures")),
    )


def schedule_answer(outlook: Outlook) -> str:
    """What falls due, and when."""
    fleet, jobs, plan = len(outlook.forecast.fleet), outlook.jobs, outlook.plan
    if outlook.forecast.programme:
        return _programme_answer(outlook)
    if outlook.forecast.on_demand and fleet:
        return _on_demand_answer(outlook)
    if not len(jobs) and outlook.forecast.assumed_only:
        return "No job is planned: nothing has failed yet, so the records give no date."
    if not len(jobs) and not outlook.forecast.wears_out:
        return "Replace nothing early: under this model a new part is no safer than an old one."
    if plan.rule == "run_to_failure":
        others = f"apart from {wording.count(len(jobs), 'forced job')}" if len(jobs) else "and no jobs are planned"
        return f"Every part runs until it fails, {others}."
    if not len(jobs) and np.isinf(outlook.policy.first).all():
        return "Replace nothing early: running these parts to failure is as cheap."
    due, overdue = int((outlook.timing.first_due < plan.horizon_days).sum()), outlook.overdue
    if np.isnan(outlook.forecast.fleet.usage_per_day).all():
        return f"{overdue:,} of {wording.count(fleet, 'asset')} overdue. The rest have a due age but no date yet."
    if fleet == due == 1 and not plan.shutdowns:
        only = outlook.assets.iloc[0]
        when = "is overdue and should be replaced now" if overdue else f"falls due {_when(only['due_date'], plan)}"
        return f"{only['asset']} {when}."
    share = f"All {fleet:,} assets" if due == fleet > 1 else f"{due:,} of {wording.count(fleet, 'asset')}"
    said = f"{share} {'falls' if due == 1 else 'fall'} due in {span(plan)}"
    late = f"{overdue:,} {'is' if overdue == 1 else 'are'} overdue"
    if plan.open_shutdowns:
        first = outlook.shutdowns.iloc[0]
        held = f"The shutdown on {wording.day(first['date'])} holds {wording.count(first['jobs'], 'job')}."
        return f"{said}{f', and {late}' if overdue else ''}. {held}"
    if overdue:
        return f"{said}; {late}{'' if plan.shutdowns else ' and should be replaced now'}."
    upcoming = outlook.assets.dropna(subset="due_date").sort_values("due_date", kind="stable")
    soonest = f"{upcoming['asset'].iloc[0]}, {_when(upcoming['due_date'].iloc[0], plan)}" if len(upcoming) else ""
    if not due:
        return f"Nothing falls due in {span(plan)}." + (f" The first will be {soonest}." if soonest else "")
    return f"{said}. The first is {soonest}."


def schedule_headlines(outlook: Outlook) -> tuple[Headline, ...]:
    """What the plan comes to in jobs, failures, money and spares."""
    age, plan = outlook.policy.typical_interval, outlook.plan
    why = "For a new part at the usual conditions. It allows for the doubt in the fit, so with few failures it is "
    why += "earlier than the fit's best estimate alone would say."
    jobs, cost = int((~np.isnan(outlook.jobs.day)).sum()), named(outlook.decision, "expected_cost")
    price = [
        Headline(
            "Cost",
            wording.money(cost.estimate, plan.currency),
            _money_range(cost),
            f"Of jobs and failures in {span(plan)}, with its 90% range.",
        )
    ]
    if outlook.forecast.on_demand and len(outlook.forecast.fleet):
        return *_on_demand_headlines(outlook), *price * bool(np.isfinite(cost.estimate))
    if outlook.forecast.programme:
        first = Headline(
            "Overhaul interval",
            f"{wording.number(age, 4)} {outlook.unit}",
            "Once past the listed ages" * bool(plan.overhauls and not plan.overhaul_interval),
        )
        third = expected("Parts rejected", named(outlook.decision, "expected_parts"))
    else:
        first = Headline("Due age", f"{wording.number(age)} {outlook.unit}", "At the usual conditions", why)
        first = first if np.isfinite(age) else Headline("Due age", "None", "Parts run to failure")
        third = expected(
            "Failures to expect", named(outlook.decision, "expected_failures"), "Even with every job done."
        )
    return (
        first,
        Headline("Planned jobs", f"{jobs:,}", f"In {span(plan)}", "An asset that falls due twice counts twice."),
        third,
        *price * bool(np.isfinite(cost.estimate)),
        _spares_headline(outlook, jobs),
    )


def _spares_headline(outlook: Outlook, jobs: int) -> Headline:
    stock, level = outlook.spares.stock, wording.percent(outlook.plan.service_level)
    if stock is None:
        return Headline("Spares for failures", "Unknown", "Needs the use per day")
    if outlook.forecast.programme:
        why = f"Enough for the busiest lead time, at a service level of {level}."
        return Headline("Spares to hold", f"{stock.level:,}", "At the busiest time", why)
    why = f"Kept on the shelf, at a service level of {level}. Parts for planned jobs are ordered for their dates."
    return Headline(
        "Spares for failures", f"{stock.level:,}", "Plus parts for the jobs" if jobs else f"{level} service level", why
    )


def savings(outlook: Outlook) -> str:
    """What the rule saves in a year of the long run; empty without costs."""
    plan, phrases = outlook.plan, []
    rivals = {"saving_over_current": f"replacing every {wording.number(plan.current_interval or 0, 5)} {outlook.unit}"}
    rivals |= {"saving_over_run_to_failure": "running to failure"} if plan.rule != "run_to_failure" else {}
    for name, rival in rivals.items():
        row = named(outlook.economics.estimates, name)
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


def overrides_answer(outlook: Outlook) -> str:
    """What the user's forced and barred jobs cost."""
    failures, cost = (named(outlook.overrides, name).estimate for name in ("override_failures", "override_cost"))
    if np.isnan(failures):
        return ""
    change = f"{abs(failures):,.2f} {'more' if failures > 0 else 'fewer'} failures on average"
    said = (
        "Against the plan without them, your choices mean "
        f"{change if abs(failures) >= 0.005 else 'about the same failures'}"
    )
    if np.isnan(cost) or not outlook.costs:
        return f"{said}."
    if abs(cost) < 0.01 * outlook.costs.planned.mean():
        return f"{said}, and cost about the same."
    amount = wording.money(abs(cost), outlook.plan.currency, 2)
    return f"{said}, and {'cost' if cost >= 0 else 'save'} {amount}, counting the life left in the parts."


def budget_answer(outlook: Outlook) -> str:
    """What to set aside."""
    cost, plan = named(outlook.decision, "expected_cost"), outlook.plan
    middle, high = (wording.money(amount, plan.currency) for amount in (cost.estimate, cost.high))
    return f"Expect to spend {middle} in {span(plan)}. A budget of {high} is enough 19 times in 20."
