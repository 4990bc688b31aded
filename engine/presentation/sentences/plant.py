"""A plant's plan in plain words."""

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.headlines import range_of
from engine.core.display.report import Headline, Report
from engine.core.fit import Estimate, named
from engine.planning.plant.overview import Overview


def _ranged(label: str, row: Estimate, currency: str | None = None) -> tuple[Headline, ...]:
    if np.isnan(row.estimate):
        return ()
    value = (
        wording.number(row.estimate, 3 - (row.estimate < 100))
        if currency is None
        else wording.money(row.estimate, currency)
    )
    return (Headline(label, value, range_of(row.low, row.high)),)


def plant_answer(overview: Overview) -> str:
    """What is overdue, and what comes next."""
    plan, dated = overview.plant.plan, overview.schedule.dropna(subset="date")
    answer, overdue = f"No job is planned in {wording.span(plan.horizon_days)}.", overview.assets["overdue"].sum()
    if len(dated):
        first = dated["date"].iloc[0]
        when = "today" if first.date() == plan.today else f"on {wording.day(first)}"
        answer = (
            f"{wording.count(len(dated), 'job')} on {wording.count(dated['machine'].nunique(), 'machine')} in "
            f"{wording.span(plan.horizon_days)}, starting with {(dated['date'] == first).sum():,} {when}."
        )
    return f"{answer} {wording.count(overdue, 'part is', 'parts are')} overdue." if overdue else answer


def plant_figures(overview: Overview) -> Report:
    """The plan's figures, and what shared set-ups save."""
    plan, rows = overview.plant.plan, overview.estimates
    overdue, cost, saved = (named(rows, name).estimate for name in ("overdue", "schedule_cost", "setup_saving"))
    headlines = [Headline("Overdue", f"{overdue:,.0f}", f"of {len(overview.assets):,} parts in service")]
    if np.isfinite(cost):
        within = "" if plan.budget is None else f"of a budget of {wording.money(plan.budget, plan.currency)}"
        why = (
            "If every job in the schedule is done, less the set-ups that they share. A failure often takes the place "
            "of a job, so the Budget tab expects less for planned jobs."
        )
        headlines.append(Headline("Scheduled jobs cost", wording.money(cost, plan.currency), within, why))
    headlines += _ranged("Failures to expect", named(rows, "expected_failures"))
    headlines += _ranged("Cost with failures", named(rows, "expected_cost"), plan.currency)
    sharing = wording.count((overview.savings > 0).sum(), "job shares", "jobs share")
    points = (f"{sharing} a set-up, which saves {wording.money(saved, plan.currency)}.",) if saved else ()
    return Report("", tuple(headlines), points)


def buy_down_answer(overview: Overview) -> str:
    """How much of the risk the money takes away."""
    curve, plan = overview.plant.funding.curve, overview.plant.plan
    last = curve[curve["funded"]].iloc[-1]
    if not last["jobs"]:
        return f"The budget pays for no job, which leaves about {wording.number(last['failures'])} failures to expect."
    sentence = (
        f"Spending {wording.money(named(overview.estimates, 'schedule_cost').estimate, plan.currency)} on "
        f"{wording.count(last['jobs'], 'job')} cuts the "
        "failures "
        f"from about {wording.number(curve['failures'].iloc[0])} to {wording.number(last['failures'])}"
    )
    if np.isnan(last["failure_cost"]):
        return f"{sentence}."
    before, after = (
        wording.money(amount, plan.currency) for amount in (curve["failure_cost"].iloc[0], last["failure_cost"])
    )
    return f"{sentence}, and their cost from {before} to {after}."


def orders_report(overview: Overview) -> Report:
    """What to order first, and what may run out before it comes."""
    plan, orders, shelves = overview.plant.plan, overview.orders, overview.shelves
    if shelves["stock"].isna().all():
        return Report("No asset has a use per day, so there is no forecast of spares. Give it for each part.")
    answer, cost = (
        f"The parts on hand and on order last {wording.span(plan.horizon_days)}.",
        named(overview.estimates, "order_cost").estimate,
    )
    if len(orders):
        first = orders[orders["order_date"] == orders["order_date"].iloc[0]]
        day = first["order_date"].iloc[0]
        when = "today" if day <= pd.Timestamp(plan.today) else f"on {wording.day(day)}"
        kinds = f"of {len(first):,} kinds" if len(first) > 1 else f"({first['part'].iloc[0]})"
        answer = f"Order {wording.count(first['quantity'].sum(), 'part')} {kinds} {when}."
    short = shelves["part"][shelves["runout_chance_in_lead_time"] > 0.5]
    if len(short):
        answer += f" {wording.capital(wording.listing(short, 3))} will probably run out before an order can come."
    headlines = (
        Headline("Kinds of spare", f"{len(shelves):,}"),
        Headline("Parts to order", f"{orders['quantity'].sum():,}", f"In {wording.span(plan.horizon_days)}"),
        *([Headline("They cost", wording.money(cost, plan.currency))] if np.isfinite(cost) else []),
        Headline("Spares for failures", f"{shelves['stock'].sum():,.0f}", "Plus parts for the jobs"),
    )
    return Report(answer, headlines)
