"""The stock and the orders in a sentence and a few figures."""

import datetime as dt

import numpy as np

from engine.core import wording
from engine.core.display.report import Headline, Report
from engine.core.fit import named
from engine.planning.part_plan import PartPlan
from engine.presentation.sentences.schedule import expected, span


def _simulated(share: float) -> str:
    """A simulation that saw no shortage does not show that there can be none."""
    return wording.percent(min(share, 0.9995))


def stock_report(part_plan: PartPlan) -> Report:
    """How many to hold, and how well that does by both meanings of a service level."""
    stock, plan = part_plan.spares.stock, part_plan.plan
    if stock is None and part_plan.forecast.on_demand:
        return Report("The spares depend on how often the assets are called on. Give the demands per year below.")
    if stock is None:
        return Report(f"Demand has no dates until the use per day is known. Give the {part_plan.unit} per day below.")
    answer = f"Hold {wording.count(stock.level, 'spare') if stock.level else 'no spares'} against failures."
    if part_plan.forecast.on_demand:
        served = int(np.isfinite(part_plan.forecast.fleet.usage_per_day).sum())
        answer = f"{answer[:-1]} of {wording.count(served, 'asset')} in service."
        if part_plan.forecast.current.kind.any():
            answer = f"If one kind of spare serves every component, {answer[0].lower()}{answer[1:]}"
    answer = " ".join([*[answer] * (not part_plan.forecast.programme), _next_order(part_plan), *_shortage(part_plan)])
    lead = wording.count(plan.lead_time_days if plan.repair_days is None else plan.repair_days, "day")
    cover, fill = (
        _simulated(share) if plan.lead_time_days else wording.percent(1.0) for share in (stock.cover, stock.fill_rate)
    )
    on_top = "Plus parts for the planned jobs" * bool(len(part_plan.jobs))
    held = (
        Headline("Needed for the busiest lead time", f"{stock.level:,}", "The order list times them")
        if part_plan.forecast.programme
        else Headline("Spares for failures", f"{stock.level:,}", on_top),
        Headline(
            f"Chance that {stock.level:,} {'lasts' if stock.level == 1 else 'last'}",
            cover,
            f"In the worst {lead}",
            "That they are enough until an order arrives. The service level is the least that you accept for this.",
        ),
        Headline(
            "Demand met from the shelf",
            fill,
            f"If you hold {stock.level:,}",
            "The share of the parts needed that are there at once, with no wait.",
        ),
    )
    none = (
        Headline("Spares for failures", "0", on_top or "Order a part when one fails"),
        Headline("Chance of no failure in a lead time", cover, f"In the worst {lead}"),
        Headline("Wait after a failure", lead, "One spare would avoid most waits" * bool(plan.lead_time_days)),
    )
    why = "A failure often takes the place of a planned job, so the two do not simply add up."
    both = len(part_plan.jobs) and not part_plan.forecast.programme
    used = expected(f"Parts used in {span(plan)}", named(part_plan.decision, "expected_parts"), why * bool(both))
    return Report(answer, (*(held if stock.level else none), used))


def _shortage(part_plan: PartPlan) -> list[str]:
    """Trouble that no order can prevent."""
    early, plan = named(part_plan.decision, "runout_chance_in_lead_time").estimate, part_plan.plan
    how = "will run out" if early > 0.995 else f"have a {wording.percent(early)} chance of running out"
    said = f"With {plan.on_hand:,} on hand, you {how} before any order can arrive: expedite or borrow."
    return [said] * (early > 1 - plan.service_level)


def _next_order(part_plan: PartPlan) -> str:
    orders, plan = part_plan.spares.orders, part_plan.plan
    if orders is None or orders.table.empty:
        if (chance := named(part_plan.decision, "runout_chance").estimate) > 1 - plan.service_level:
            return f"No order is listed, though the chance of a shortage at some point is {wording.percent(chance)}."
        return f"What you have is enough for {span(plan)}."
    first = orders.table.iloc[0]
    when = "today" if first["order_date"].date() <= plan.today else f"on {wording.day(first['order_date'])}"
    stock = part_plan.spares.stock
    for_jobs = stock and not stock.level and len(part_plan.jobs) and not part_plan.forecast.programme
    return f"Order {wording.count(first['quantity'], 'part')} {when}{', for planned jobs' if for_jobs else ''}."


def doubt_answer(part_plan: PartPlan) -> str:
    """How much of the range of demand more data could remove."""
    share = named(part_plan.decision, "data_share").estimate
    if part_plan.forecast.draws == 1:
        return "The ranges show chance alone: with one set of parameters, the doubt in the model is left out."
    share = round(20 * share) / 20
    said = (
        f"About {share:.0%} of the uncertainty in total demand comes from thin data"
        if share
        else "Thin data add little"
    )
    return f"{said}, and {1 - share:.0%} of the uncertainty is chance. More records can narrow only the first."


def orders_answer(part_plan: PartPlan) -> str:
    """What to buy in all, and what happens with no order."""
    plan, rows = part_plan.plan, part_plan.decision
    chance, days, quantity, cost = (
        named(rows, name).estimate for name in ("runout_chance", "runout_days", "order_quantity", "order_cost")
    )
    if np.isnan(days):
        said = f"With no new order, the chance of running out in {span(plan)} is {wording.percent(chance)}."
    else:
        when = f"by {wording.day(plan.today + dt.timedelta(days))}" if days else "today"
        said = f"With no new order, expect to run out {when}."
    if quantity:
        price = f" for {wording.money(cost, plan.currency)}" if cost > 0 else ""
        said += f" The list buys {wording.count(quantity, 'part')}{price}."
    return said


def level_answer(part_plan: PartPlan) -> str:
    """The reorder point, and the cheapest level."""
    stock, plan = part_plan.spares.stock, part_plan.plan
    assert stock
    said = (
        "Reorder when the parts on hand and on order, less those set aside for planned jobs, fall below "
        f"{stock.level:,}."
    )
    if part_plan.forecast.programme:
        said = (
            f"The busiest lead time needs {wording.count(stock.level, 'part')}; the order list times them to each job."
        )
    elif not stock.level:
        said = "At this service level, order a part only when one fails."
    if np.isnan(stock.cheapest):
        return f"{said} Give both costs below to find the cheapest level."
    costs = stock.curve.set_index("stock")["cost"]
    least, mine = (wording.money(costs[level], plan.currency) for level in (int(stock.cheapest), stock.level))
    if stock.cheapest == stock.level:
        return f"{said} That is also the cheapest level, at {least} a year."
    return (
        f"{said} The cheapest level is {stock.cheapest:,.0f}, at {least} a year; holding {stock.level:,} costs {mine}."
    )


def last_buy_answer(part_plan: PartPlan) -> str:
    """One purchase to the end of service."""
    quantity, cost, cover, unused = (row.estimate for row in part_plan.last_time_buy)
    end = wording.day(part_plan.plan.end_of_service or part_plan.plan.today)
    if not quantity:
        return f"What you have and have ordered lasts until {end} with a chance of {_simulated(cover)}."
    price = f" for {wording.money(cost, part_plan.plan.currency)}" if cost > 0 else ""
    return (
        f"Buy {wording.count(quantity, 'part')}{price} to last until {end}, on top of what you have and have ordered. "
        f"The chance that they last is {_simulated(cover)}; about {unused:,.0f} will never be needed."
    )
