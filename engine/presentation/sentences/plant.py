"""A plant's plan in plain words."""

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.headlines import range_of
from engine.core.display.report import Headline, Report
from engine.core.fit import Estimate, named
from engine.planning.plant.overview import Overview
from engine.presentation.sentences.schedule import span


def _ranged(label: str, row: Estimate, currency: str | None = None) -> tuple[Headline, ...]:
    if np.isnan(row.estimate):
        return ()
    value = (
        wording.number(row.estimate, 3 - (row.estimate < 100))
        if currency is None
        else wording.money(row.estimate, currency)
    )
    return (Headline(label, value, range_of(row.low, row.high)),)


def schedule_report(overview: Overview) -> Report:
    """What is overdue, and what comes next."""
    plan, rows, schedule = overview.plant.plan, overview.estimates, overview.schedule
    overdue, dated = named(rows, "overdue").estimate, schedule.dropna(subset="date")
    answer = f"No job is planned in {span(plan)}."
    if len(dated):
        first = dated["date"].iloc[0]
        when = "today" if first.date() == plan.today else f"on {wording.day(first)}"
        answer = (
            f"{wording.count(len(dated), 'job')} on {wording.count(dated['machine'].nunique(), 'machine')} in "
            f"{span(plan)}, starting with {(dated['date'] == first).sum():,} {when}."
        )
    answer += f" {wording.count(overdue, 'part is', 'parts are')} overdue." * bool(overdue)
    cost, saved = named(rows, "schedule_cost").estimate, named(rows, "setup_saving").estimate
    within = "" if plan.budget is None else f"of a budget of {wording.money(plan.budget, plan.currency)}"
    headlines = (
        Headline("Overdue", f"{overdue:,.0f}", f"of {len(overview.assets):,} parts in service"),
        *[Headline("Planned jobs cost", wording.money(cost, plan.currency), within)] * bool(np.isfinite(cost)),
        *_ranged("Failures to expect", named(rows, "expected_failures")),
        *_ranged("Cost with failures", named(rows, "expected_cost"), plan.currency),
    )
    shared = sum(int((share.given.saved > 0).sum()) for share in overview.plant.shares.values())
    grouped = (
        f"{wording.count(shared, 'job shares', 'jobs share')} a set-up, which saves "
        f"{wording.money(saved, plan.currency)}."
    )
    return Report(answer, headlines, (grouped,) * bool(shared))


def buy_down_answer(overview: Overview) -> str:
    """How much of the risk the money takes away."""
    curve, plan = overview.plant.buy_down, overview.plant.plan
    last = curve[curve["funded"]].iloc[-1]
    said = (
        f"Spending {wording.money(named(overview.estimates, 'schedule_cost').estimate, plan.currency)} on "
        f"{wording.count(last['jobs'], 'job')} cuts the "
        "failures "
        f"from about {wording.number(curve['failures'].iloc[0])} to {wording.number(last['failures'])}"
    )
    if np.isnan(last["failure_cost"]):
        return f"{said}."
    before, after = (
        wording.money(each, plan.currency) for each in (curve["failure_cost"].iloc[0], last["failure_cost"])
    )
    return f"{said}, and their cost from {before} to {after}."


def orders_report(overview: Overview) -> Report:
    """What to order first, and what may run out before it comes."""
    plan, orders, shelves = overview.plant.plan, overview.orders, overview.shelves
    if shelves["stock"].isna().all():
        return Report("No asset has a use per day, so there is no forecast of spares. Give it for each part.")
    answer, cost = (
        f"The parts on hand and on order last {span(plan)}.",
        named(overview.estimates, "order_cost").estimate,
    )
    if len(orders):
        first = orders[orders["order_date"] == orders["order_date"].iloc[0]]
        day = first["order_date"].iloc[0]
        when = "today" if day <= pd.Timestamp(plan.today) else f"on {wording.day(day)}"
        answer = (
            f"Order {wording.count(first['quantity'].sum(), 'part')} of {wording.count(len(first), 'kind')} {when}."
        )
    short = shelves["part"][shelves["runout_chance_in_lead_time"] > 0.5]
    answer += f" {wording.listing(short, 3)} will probably run out before an order can come." * bool(len(short))
    headlines = (
        Headline("Kinds of spare", f"{len(shelves):,}"),
        Headline("Parts to order", f"{orders['quantity'].sum():,}", f"In {span(plan)}"),
        *[Headline("They cost", wording.money(cost, plan.currency))] * bool(np.isfinite(cost)),
        Headline("Spares for failures", f"{shelves['stock'].sum():,.0f}", "Plus parts for the jobs"),
    )
    return Report(answer, headlines)
