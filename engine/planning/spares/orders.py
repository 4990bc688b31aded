"""From the stock on hand to an order list, the chance of running out, and a last-time buy."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.fit import Estimate
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.calendar import Periods, dates
from engine.planning.spares import by_day
from engine.planning.spares.stock import repaired

ORDER_COLUMNS = ["order_date", "arrives", "quantity", "packs", "cost"]


@dataclass(frozen=True)
class Orders:
    """What to buy so that, on every day that an order can still reach, the parts suffice at the service level."""

    table: pd.DataFrame
    runout: pd.DataFrame
    """Per day: the chance of having run out if nothing more is ordered, and of being short with the list."""
    peak: Ints
    """Per future: the most parts ever lacking that a new order could supply. Negative where some are left over."""
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, demand: Ints, plan: Plan, parts_each: int, to_level: Ints | None = None) -> "Orders":
        """`demand` is every job per future and day, planned or not.

        With `to_level`, from `bought_by_day`, the list is instead what reordering to a level is expected to buy.
        """
        plan = plan.changed(horizon_days=max(plan.horizon_days, plan.lead_time_days))
        lacking = _lacking(demand[:, : plan.horizon_days], plan, parts_each)
        unordered = lacking - _on_their_way(plan, plan.lead_time_days).astype(lacking.dtype)
        needed = np.maximum.accumulate(by_day.enough(unordered, plan.service_level))
        if to_level is not None:
            needed = np.maximum.accumulate(to_level.mean(axis=0).round().astype(int))
        arrivals, quantities = _order_list(needed, plan)
        listed = np.bincount(arrivals, quantities, plan.horizon_days).cumsum()[: plan.horizon_days]
        delivered = listed if to_level is None else to_level
        table = {
            "order_date": dates(plan, (arrivals - plan.lead_time_days).astype(float)),
            "arrives": dates(plan, arrivals.astype(float)),
            "quantity": quantities,
            "packs": quantities // plan.pack_size,
            "cost": quantities * (np.nan if plan.part_cost is None else plan.part_cost),
        }
        runout = {
            "date": dates(plan, np.arange(plan.horizon_days, dtype=float)),
            "without_orders": by_day.total(by_day.running(np.logical_or, lacking > 0), 0) / len(lacking),
            "with_orders": by_day.total(lacking > delivered, 0) / len(lacking),
        }
        notes = _bought_again(lacking, int(quantities.sum()), plan) if to_level is None else ()
        peak = unordered.max(axis=1).astype(int)
        return cls(pd.DataFrame(table, columns=ORDER_COLUMNS), pd.DataFrame(runout), peak, notes)

    def estimates(self, plan: Plan) -> tuple[Estimate, ...]:
        """Rows of the summary."""
        chance: Floats = self.runout["without_orders"].to_numpy()
        early = chance[min(plan.lead_time_days, len(chance)) - 1] if plan.lead_time_days else 0.0
        likely = np.argmax(chance >= 0.5) if chance[-1] >= 0.5 else np.nan
        return (
            Estimate("runout_chance", "Chance of running out with no new order", float(chance[-1])),
            Estimate("runout_chance_in_lead_time", "Chance of running out before an order can come", float(early)),
            Estimate("runout_days", "Days until running out is an even chance", float(likely)),
            Estimate("order_quantity", "Parts to order", float(self.table["quantity"].sum())),
            Estimate("order_cost", "Cost of those parts", float(self.table["cost"].sum(skipna=False))),
        )

    def last_time_buy(self, plan: Plan) -> tuple[Estimate, ...]:
        """One purchase for the whole horizon, which is to end with the service."""
        needed = max(int(np.quantile(self.peak, plan.service_level, method="inverted_cdf")), 0)
        quantity = _in_packs(needed, plan)
        return (
            Estimate("last_time_buy", "Parts to last to the end of service", quantity),
            Estimate(
                "last_time_buy_cost",
                "Cost of those parts",
                quantity * (np.nan if plan.part_cost is None else plan.part_cost),
            ),
            Estimate("last_time_buy_cover", "Chance that they last", float((self.peak <= quantity).mean())),
            Estimate(
                "last_time_buy_unused",
                "Parts never needed, on average",
                float(np.maximum(quantity - self.peak, 0).mean()),
            ),
        )


def _in_packs(parts: int, plan: Plan) -> int:
    """Rounded up to whole packs."""
    return -(-parts // plan.pack_size) * plan.pack_size


def _lacking(demand: Ints, plan: Plan, parts_each: int) -> Ints:
    """Per future and day: the parts used so far, less those on hand, delivered and back from repair."""
    days = demand.shape[1]
    net = demand
    if plan.repair_days is not None and plan.repair_days < days:
        net = demand.copy(order="K")
        net[:, plan.repair_days :] -= repaired(demand, plan, np.random.default_rng(0))[:, : days - plan.repair_days]
    supply = np.full(days, plan.on_hand)
    for order in plan.open_orders:
        supply[max(plan.day_of(order.date), 0) :] += order.quantity
    owned = plan.on_hand + sum(order.quantity for order in plan.open_orders)
    lacking = by_day.running(np.add, net, by_day.holding(parts_each * (int(by_day.total(demand, 1).max()) + 1) + owned))
    lacking *= parts_each
    lacking -= supply.astype(lacking.dtype)
    return lacking


def _on_their_way(plan: Plan, within: int) -> Ints:
    """Per day: the parts still to come, of orders due `within` so many days. A job may wait for those."""
    coming = np.zeros(plan.horizon_days, dtype=int)
    for order in plan.open_orders:
        if 0 < (day := plan.day_of(order.date)) <= within:
            coming[:day] += order.quantity
    return coming


def late_orders(plan: Plan) -> list[dt.date]:
    """The dates of the open orders that come later than a new one would."""
    return [
        order.date for order in plan.open_orders if order.quantity and plan.day_of(order.date) > plan.lead_time_days
    ]


def _bought_again(lacking: Ints, listed: int, plan: Plan) -> tuple[Note, ...]:
    """A warning if the list would be shorter with every open order brought forward."""
    if not (late := late_orders(plan)):
        return ()
    unordered = lacking - _on_their_way(plan, plan.day_of(max(late)))
    needed = np.maximum.accumulate(by_day.enough(unordered, plan.service_level))
    if (saved := listed - int(_order_list(needed, plan)[1].sum())) <= 0:
        return ()
    text = (
        f"The order list buys {wording.count(saved, 'part')} only because what is on order for "
        f"{wording.listing(map(wording.day, sorted(set(late))), 3)} comes too late. If the supplier can deliver "
        "sooner, change that date instead."
    )
    return (Note("order_too_late", "warning", text),)


def _order_list(needed: Ints, plan: Plan) -> tuple[Ints, Ints]:
    """At most one delivery a period, on the first day that it is needed, in whole packs."""
    periods, bought, rows = Periods.of(plan, plan.period), 0, []
    for end in periods.first_day + periods.days:
        if end <= plan.lead_time_days and end < len(needed):
            continue
        if (more := needed[end - 1] - bought) > 0:
            rows.append((max(int(np.argmax(needed > bought)), plan.lead_time_days), _in_packs(more, plan)))
            bought += rows[-1][1]
    rows = [row for row in rows if not plan.end_of_service or row[0] < plan.day_of(plan.end_of_service)]
    arrivals, quantities = np.array(rows, dtype=int).reshape(-1, 2).T
    return arrivals, quantities
