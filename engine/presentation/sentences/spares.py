"""The stock and the orders in a sentence and a few figures."""

import datetime as dt
from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.display.report import Headline, Report
from engine.core.fit import named
from engine.planning.part_plan import PartPlan
from engine.planning.strategies.headlines import expected, span
from engine.presentation.sentences.availability import CHOSEN_BY, availability_headline
from engine.presentation.sentences.plant import orders_report
from engine.workflow.planning import Plant


def _simulated(share: float) -> str:
    """A simulation that saw no shortage does not show that there can be none."""
    return wording.percent(min(share, 0.9995))


def spares_report(plant: Plant) -> Report:
    """The spares page's answer: one part's stock, or a plant's first order."""
    return stock_report(plant.only_part) if plant.only_part else orders_report(plant.overview)


def stock_report(part: PartPlan) -> Report:
    """How many to hold, and how well that does by both meanings of a service level."""
    stock, plan = part.spares.stock, part.plan
    if stock is None:
        return Report(part.stock_answer())
    lead = wording.count(plan.lead_time_days if plan.repair_days is None else plan.repair_days, "day")
    cover, fill = (_simulated(share) if plan.lead_time_days else "100%" for share in (stock.cover, stock.fill_rate))
    if stock.level:
        why = "That they are enough until an order arrives."
        if stock.chosen_by == "service_level":
            why += " The service level is the least that you accept for this."
        label = f"Chance that {stock.level:,} {'lasts' if stock.level == 1 else 'last'}"
        second = Headline(label, cover, f"In the worst {lead}", why)
        why = "The share of the parts needed that are there at once, with no wait."
        third = Headline("Demand met from the shelf", fill, f"If you hold {stock.level:,}", why)
    else:
        second = Headline("Chance of no failure in a lead time", cover, f"In the worst {lead}")
        third = Headline(
            "Wait after a failure", lead, "One spare would avoid most waits" if plan.lead_time_days else ""
        )
    why = "A failure often takes the place of a planned job, so the two do not simply add up." if part.kit_jobs else ""
    used = expected(f"Parts used in {span(part)}", part, "expected_parts", why)
    answer = " ".join(filter(None, [part.stock_answer(), _next_order(part), _shortage(part)]))
    first = part.stock_headline(stock.level)
    first = replace(first, detail=CHOSEN_BY.get(stock.chosen_by, first.detail))
    return Report(answer, (first, second, availability_headline(part) if stock.levels else third, used))


def _shortage(part: PartPlan) -> str:
    """Trouble that no order can prevent."""
    early, plan = named(part.decision, "runout_chance_in_lead_time").estimate, part.plan
    how = "will run out" if early > 0.995 else f"have a {wording.percent(early)} chance of running out"
    sentence = f"With {plan.on_hand:,} on hand, you {how} before any order can arrive: expedite or borrow."
    return sentence if early > 1 - plan.service_level else ""


def _next_order(part: PartPlan) -> str:
    orders, stock, plan = part.spares.orders, part.spares.stock, part.plan
    if orders and stock and stock.sets_orders:
        due = orders.table["quantity"][orders.table["order_date"] <= np.datetime64(plan.today)].sum()
        then = f"top up to {stock.level:,} as they are used" if stock.level else "order each part when it is needed"
        return f"Order {wording.count(due, 'part')} today, then {then}." if due else f"{wording.capital(then)}."
    if orders is None or orders.table.empty:
        if (chance := named(part.decision, "runout_chance").estimate) > 1 - plan.service_level:
            return f"No order is listed, though the chance of a shortage at some point is {wording.percent(chance)}."
        return f"What you have is enough for {span(part)}."
    first = orders.table.iloc[0]
    when = "today" if first["order_date"].date() <= plan.today else f"on {wording.day(first['order_date'])}"
    for_jobs = stock and not stock.level and part.kit_jobs
    return f"Order {wording.count(first['quantity'], 'part')} {when}{', for planned jobs' if for_jobs else ''}."


def doubt_answer(part: PartPlan) -> str:
    """How much of the range of demand more data could remove."""
    share = named(part.decision, "data_share").estimate
    if part.forecast.draws == 1:
        return "The ranges show chance alone: with one set of parameters, the doubt in the model is left out."
    share = round(20 * share) / 20
    sentence = (
        f"About {share:.0%} of the uncertainty in total demand comes from thin data"
        if share
        else "Thin data add little"
    )
    return f"{sentence}, and {1 - share:.0%} of the uncertainty is chance. More records can narrow only the first."


def orders_answer(part: PartPlan) -> str:
    """What to buy in all, and what happens with no order."""
    plan, rows = part.plan, part.decision
    chance, days, quantity, cost = (
        named(rows, name).estimate for name in ("runout_chance", "runout_days", "order_quantity", "order_cost")
    )
    if np.isnan(days):
        sentence = f"With no new order, the chance of running out in {span(part)} is {wording.percent(chance)}."
    else:
        when = f"by {wording.day(plan.today + dt.timedelta(days))}" if days else "today"
        sentence = f"With no new order, expect to run out {when}."
    if quantity:
        price = f" for {wording.money(cost, plan.currency)}" if cost > 0 else ""
        buys = (
            "Reordering is expected to buy" if part.spares.stock and part.spares.stock.sets_orders else "The list buys"
        )
        sentence += f" {buys} {wording.count(quantity, 'part')}{price}."
    return sentence


def level_answer(part: PartPlan) -> str:
    """The reorder point, and the cheapest level."""
    stock, plan = part.spares.stock, part.plan
    assert stock
    sentence = part.reorder_answer(stock.level)
    if not stock.level and stock.chosen_by != "service_level":
        sentence = "Hold none, and order a part only when one is needed."
    if np.isnan(stock.cheapest):
        if plan.downtime_cost is not None and stock.levels:
            return f"{sentence} Give the cost of holding a part to find the cheapest level."
        return f"{sentence} To find the cheapest level, give the cost of holding and that of downtime or of a shortage."
    costs = stock.curve.set_index("stock")["cost"]
    least, mine = (wording.money(costs[level], plan.currency) for level in (int(stock.cheapest), stock.level))
    if stock.chosen_by == "downtime_cost":
        return f"{sentence} That is the cheapest level, at {least} a year for holding and waiting."
    if stock.cheapest == stock.level:
        return f"{sentence} That is also the cheapest level, at {least} a year."
    cheapest = f"The cheapest level is {stock.cheapest:,.0f}, at {least} a year"
    return f"{sentence} {cheapest}; holding {stock.level:,} costs {mine}."


def last_buy_answer(part: PartPlan) -> str:
    """One purchase to the end of service."""
    quantity, cost, cover, unused = (row.estimate for row in part.last_time_buy)
    end = wording.day(part.plan.end_of_service or part.plan.today)
    if not quantity:
        return f"What you have and have ordered lasts until {end} with a chance of {_simulated(cover)}."
    price = f" for {wording.money(cost, part.plan.currency)}" if cost > 0 else ""
    return (
        f"Buy {wording.count(quantity, 'part')}{price} to last until {end}, on top of what you have and have ordered. "
        f"The chance that they last is {_simulated(cover)}; about {unused:,.0f} will never be needed."
    )
