"""Where assets wait for spares: their availability, what settled the stock, and what money for stock buys."""

import math

from engine.core import wording
from engine.core.display.report import Headline
from engine.core.fit import named
from engine.core.study.plan import Plan
from engine.planning.part_plan import PartPlan
from engine.planning.plant.stock_budget import StockPurchase
from engine.planning.strategies.headlines import span

CHOSEN_BY = {
    "stock_level": "The level that you fixed",
    "downtime_cost": "The cheapest level",
    "stock_budget": "What the money for stock allows",
}


def share_running(availability: float) -> str:
    """With enough decimals to show the time lost. A simulation that saw no wait does not show that there is none."""
    if availability > 0.99999:
        return "over 99.999%"
    decimals = min(max(math.ceil(-math.log10(1 - availability)) - 1, 1), 3)
    return f"{100 * availability:.{decimals}f}%"


def availability_headline(part: PartPlan) -> Headline:
    """Over the horizon, from today's stock on."""
    share, days = (named(part.decision, name).estimate for name in ("availability", "days_waiting"))
    why = (
        f"The share of {span(part)} for which an asset is not waiting for a spare, starting from what you have today. "
        "The days are added up over the assets. The time that the work itself takes is left out."
    )
    waiting = f"{wording.number(days, 2)} days" if days >= 1.05 else "About a day" if days > 0.5 else "Under a day"
    return Headline("Availability", share_running(share), f"{waiting} of waiting in all", why)


def stock_basis(part: PartPlan) -> str:
    """For a report's assumptions: what settled the stock."""
    stock, plan = part.spares.stock, part.plan
    if stock is None or stock.chosen_by == "service_level":
        sentence = f"The stock is for a service level of {wording.percent(plan.service_level)}."
    else:
        sentence = f"The stock is {CHOSEN_BY[stock.chosen_by].lower()}."
    if stock and stock.levels and plan.downtime_cost is not None:
        cost = wording.money(plan.downtime_cost, plan.currency, 12)
        sentence += f" An asset with no spare waits for one, at {cost} a day."
    return sentence


def purchase_answer(purchase: StockPurchase, plan: Plan) -> str:
    """What to add to the shelves, what that gives, and what more money would."""
    curve, bought = purchase.curve, purchase.bought
    if not purchase.levels and len(curve) == 1:
        return "There is nothing to choose: each part has a fixed level or no price. Set those under One part."
    before, after = curve.iloc[0], curve[curve["bought"]].iloc[-1]
    if len(bought):
        what = f"{wording.count(bought['quantity'].sum(), 'part')} of {wording.count(len(bought), 'kind')}"
        sentence = (
            f"Add {what} to the stock, for {wording.money(after['spent'], plan.currency)}. Once they are in, "
            f"availability is {share_running(after['availability'])}, against {share_running(before['availability'])} "
            "at today's levels."
        )
    else:
        sentence = (
            f"Add nothing to the stock. At today's levels, availability is {share_running(before['availability'])}."
        )
    if purchase.lacking:
        return f"{sentence} The cheapest levels would take {wording.money(purchase.lacking, plan.currency)} more."
    if (rest := curve[~curve["bought"]]).empty:
        return f"{sentence} The simulation shows nothing more to gain."
    if purchase.stops_at_cheapest:
        return f"{sentence} More stock would cost more to hold than it saves."
    step = rest.iloc[0]
    return f"{sentence} Next would come {step['part']}, for {wording.money(step['cost'], plan.currency)}."
