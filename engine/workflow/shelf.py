"""What is on each shelf when the plan starts: the last count, plus the parts received, less those that jobs took."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any, Literal

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.notes import Note
from engine.core.study.plan import OpenOrder, Plan
from engine.records.names import name_key
from engine.workflow.done_jobs import counted_twice, done_jobs, misplaced
from engine.workflow.parts.members import Member

LEDGER_KEYS = ("on_hand", "counted", "open_orders", "receipts")
SHELF_COLUMNS = ["part", "date", "what", "asset", "change", "on_hand"]


@dataclass(frozen=True)
class Movement:
    """A count, a delivery or a job, with the parts that it adds to the shelf."""

    date: dt.date
    what: Literal["counted", "received", "replaced", "failed"]
    asset: str
    change: int


@dataclass(frozen=True)
class Ledger:
    """The shelf of the parts that share a stock number, or of one part."""

    name: str
    members: tuple[Member, ...]
    """One for each part."""
    plan: Plan
    """The first part's plan, with the count, the orders and the receipts of the whole shelf."""
    movements: tuple[Movement, ...]
    """From the count on. Without a dated count there are none, and `on_hand` is the shelf at the start."""

    @property
    def balance(self) -> int:
        """Below zero where jobs have used parts that were never counted or received."""
        return sum(move.change for move in self.movements) if self.movements else self.plan.on_hand

    @property
    def on_hand(self) -> int:
        """The parts on the shelf when the plan starts."""
        return max(self.balance, 0)

    @property
    def on_order(self) -> int:
        """The parts in open orders."""
        return sum(order.quantity for order in self.plan.open_orders)

    @property
    def for_planning(self) -> dict[str, Any]:
        """The keys of a plan that starts from this shelf. Parts that it lacks came out of the orders that are due."""
        plan, lacking, orders = self.plan, self.on_hand - self.balance, []
        for order in plan.open_orders:
            used = min(lacking, order.quantity) if order.date <= plan.today else 0
            lacking -= used
            orders.append(order.changed(quantity=order.quantity - used))
        counted_on = plan.counted.date if plan.counted else plan.today
        later = (receipt for receipt in plan.receipts if receipt.date > max(plan.today, counted_on))
        orders += [OpenOrder(date=receipt.date, quantity=receipt.quantity) for receipt in later]
        return {"on_hand": self.on_hand, "open_orders": orders, "counted": None, "receipts": ()}

    @property
    def table(self) -> pd.DataFrame:
        """Its rows of the `shelf` result table."""
        rows = [(self.name, move.date, move.what, move.asset, move.change) for move in self.movements]
        table = pd.DataFrame(rows, columns=SHELF_COLUMNS[:-1]).astype({"change": int})
        return table.assign(date=pd.to_datetime(table["date"]), on_hand=table["change"].cumsum())

    def notes(self, named: bool) -> Iterator[Note]:
        """What does not add up. `named` says which shelf is meant."""
        of = f" of {self.name}" if named else ""
        for member in self.members:
            yield from counted_twice(member, named)
            yield from misplaced(member, named)
        is_kept = self.plan.on_hand or self.plan.receipts or self.plan.open_orders
        lowest = int(np.cumsum([move.change for move in self.movements]).min(initial=0))
        if self.balance < 0 and is_kept:
            text = (
                f"Jobs have used {wording.count(-self.balance, 'part')}{of} more than were counted or received, so the "
                "shelf is taken as empty. Mark any delivery as received, or count the shelf."
            )
            yield Note("shelf_below_zero", "warning", text)
        elif lowest < 0 and is_kept:
            text = (
                f"Jobs used {wording.count(-lowest, 'part')}{of} that the shelf did not hold at the time, so as many "
                "are taken from a later delivery. If they came from elsewhere, count the shelf."
            )
            yield Note("shelf_below_zero", "warning", text)
        if self.plan.receipts and not self.plan.counted:
            text = (
                f"The receipts{of} up to the start of the plan add nothing, since the stock on hand has no date. Give "
                "the date of the count."
            )
            yield Note("count_undated", "warning", text)


def ledgers_of(members: Iterable[Member]) -> dict[str, Ledger]:
    """Each part's shelf, by the part's name."""
    shelves: dict[str, dict[str, Member]] = defaultdict(dict)
    for member in members:
        shelves[member.study.plan.stock_number or member.part].setdefault(member.part, member)
    ledgers = {name: _ledger(name, tuple(parts.values())) for name, parts in shelves.items()}
    return {part: ledgers[name] for name, parts in shelves.items() for part in parts}


def shelf_table(ledgers: Iterable[Ledger]) -> pd.DataFrame:
    """The `shelf` result table: each shelf's movements since it was counted."""
    tables = [ledger.table for ledger in distinct(ledgers) if ledger.movements]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=SHELF_COLUMNS)


def distinct(ledgers: Iterable[Ledger]) -> list[Ledger]:
    """Each shelf once, however many parts share it."""
    return list({ledger.name: ledger for ledger in ledgers}.values())


def _ledger(name: str, members: tuple[Member, ...]) -> Ledger:
    plan = _pooled([member.study.plan for member in members])
    if plan.counted is None:
        return Ledger(name, members, plan, ())
    day, in_count = plan.counted.date, Counter(map(name_key, plan.counted.after))
    moves = [
        Movement(receipt.date, "received", "", receipt.quantity)
        for receipt in plan.receipts
        if day <= receipt.date <= plan.today and not (receipt.in_count and receipt.date == day)
    ]
    for job in (job for member in members for job in done_jobs(member, day)):
        if job.date == day and in_count[name_key(job.asset)]:
            in_count[name_key(job.asset)] -= 1
        elif job.date >= day:
            moves.append(Movement(job.date, job.what, job.asset, -job.parts))
    count = Movement(day, "counted", "", plan.on_hand)
    return Ledger(name, members, plan, (count, *sorted(moves, key=lambda move: move.date)))


def _pooled(plans: Sequence[Plan]) -> Plan:
    """Each speaks of the same shelf, so nothing is added up. The latest count stands, and of equals the largest."""
    if len(plans) == 1:
        return plans[0]
    count = max(plans, key=lambda plan: (plan.counted.date if plan.counted else dt.date.min, plan.on_hand))
    lists = {
        key: list(reduce(or_, (Counter(getattr(plan, key)) for plan in plans)).elements())
        for key in ("open_orders", "receipts")
    }
    return plans[0].changed(on_hand=count.on_hand, counted=count.counted, **lists)
