"""The facts of a shelf: counts, orders placed and parts received."""

import datetime as dt
from collections.abc import Iterable, Iterator

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.plan import OpenOrder, Plan, Receipt, StockCount
from engine.core.study.study import Event, Study


def latest_day(plan: Plan) -> dt.date:
    """The last day on which something can have happened: today, or the start of a plan that begins later."""
    return max(dt.date.today(), plan.today)


def brought_up_to(study: Study, date: dt.date) -> Study:
    """The study with its plan starting no earlier than a day on which something happened."""
    if date > latest_day(study.plan):
        raise InputError(f"{wording.day(date)} is still to come. Give the day on which it happened.")
    return study.starting(date) if date > study.plan.today else study


def count_on(date: dt.date, events: Iterable[Event]) -> StockCount:
    """A count that is made after the jobs that are marked so far."""
    return StockCount(date=date, after=tuple(event.asset for event in events if event.date == date))


def count(study: Study, quantity: int, date: dt.date | None = None) -> Study:
    """The study with its shelf counted, by default when the plan starts. That overrules all that went before."""
    study = brought_up_to(study, date := date or study.plan.today)
    receipts = [receipt.changed(in_count=receipt.date == date) for receipt in study.plan.receipts]
    return study.with_plan(on_hand=quantity, counted=count_on(date, study.events), receipts=receipts)


def place(study: Study, due: dt.date, quantity: int) -> Study:
    """The study with one more open order."""
    return study.with_plan(open_orders=[*study.plan.open_orders, {"date": due, "quantity": quantity}])


def amend(study: Study, order: OpenOrder, new: OpenOrder | None) -> Study:
    """The study with an open order changed, or with None, cancelled. Of equal orders, only one is."""
    orders = list(study.plan.open_orders)
    if order not in orders:
        raise InputError("That order is no longer open. Look at the list again.")
    place = orders.index(order)
    return study.with_plan(open_orders=[*orders[:place], *filter(None, [new]), *orders[place + 1 :]])


def arrival_day(plan: Plan, order: OpenOrder) -> dt.date:
    """The likeliest day for parts that have come: when they were due, if that is past, but not before the count."""
    return min(max(order.date, plan.counted.date if plan.counted else plan.today), latest_day(plan))


def receive(study: Study, order: OpenOrder, date: dt.date | None = None, quantity: int | None = None) -> Study:
    """The study with an order's parts on the shelf. Any that did not come stay on order."""
    date, quantity = date or arrival_day(study.plan, order), order.quantity if quantity is None else quantity
    rest = order.changed(quantity=order.quantity - quantity) if quantity < order.quantity else None
    study = amend(brought_up_to(study, date), order, rest)
    return study.with_plan(receipts=[*study.plan.receipts, Receipt.checked({"date": date, "quantity": quantity})])


def following(before: Study, after: Study) -> Study:
    """`after`, kept in step with what `before` knew to have happened."""
    return with_count_dated(before, _not_wound_back(before, after))


def _not_wound_back(before: Study, after: Study) -> Study:
    """Old records date the plan by their last order. That may be earlier than a job or a delivery since."""
    if not (before.plan.as_of and after.plan.as_of) or after.plan.today >= before.plan.today:
        return after
    if any(source.file != after.tables.get(name, source).file for name, source in before.tables.items()):
        earliest = min(before.plan.today, max(_days_of_facts(before), default=dt.date.min))
    else:
        earliest = before.plan.today if _has_newer_files(before, after) else dt.date.min
    return after.starting(earliest) if after.plan.today < earliest else after


def _days_of_facts(study: Study) -> Iterator[dt.date]:
    shelves = (
        {key: part.plan[key] for key in ("counted", "receipts") if key in part.plan} for part in study.parts.values()
    )
    plans = [study.plan, *map(Plan.checked, shelves)]
    yield from (event.date for event in _every_mark(study))
    yield from (fact.date for plan in plans for fact in (*plan.receipts, plan.counted) if fact)


def with_count_dated(before: Study, after: Study, day: dt.date | None = None) -> Study:
    """`after`, with the day of its stock on hand written down if something has happened that the shelf must follow.

    Until then `on_hand` is the stock when the plan starts. `day` is that start, if it is not the one of `before`.
    """
    old, new = before.plan, after.plan
    if new.counted or new.on_hand != old.on_hand or not before.method:
        return after
    has_stock = any(
        keys.get("on_hand") or keys.get("open_orders")
        for keys in (dict(old), *(part.plan for part in before.parts.values()))
    )
    has_moved = old.as_of is not None and (new.today > old.today or _has_newer_files(before, after))
    if not has_stock or not (has_moved or len(after.events) > len(before.events) or new.receipts != old.receipts):
        return after
    return after.with_plan(counted=count_at_the_start(before, day))


def count_at_the_start(study: Study, day: dt.date | None = None) -> StockCount:
    """What an undated `on_hand` stands for. `day` is the start, if it is not the study's."""
    return count_on(day or study.plan.today, _every_mark(study))


def _every_mark(study: Study) -> list[Event]:
    return [*study.events, *(event for part in study.parts.values() for event in part.events)]


def _has_newer_files(before: Study, after: Study) -> bool:
    shared = before.tables.keys() & after.tables.keys()
    return any(set(after.tables[name].files) - set(before.tables[name].files) for name in shared)
