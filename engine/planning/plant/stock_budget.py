"""Which spares a sum of money buys: each next one is that which saves most waiting for its price.

This is marginal analysis. Where a shelf's next part saves more than the one before, the two are bought together. Each
point of the curve is then the best that its money can do, up to the first step that the money does not reach.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Texts
from engine.core.notes import Note
from engine.planning.spares.holding import Holding
from engine.planning.spares.levels import YEAR

COLUMNS = ["part", "quantity", "stock", "cost", "spent", "availability", "days_waiting", "bought"]
_ROUNDING = 1e-6


@dataclass(frozen=True)
class _Step:
    shelf: str
    start: int
    level: int
    cost: float
    worth: float
    """The waiting that it saves, for each unit of money."""


@dataclass(frozen=True)
class StockPurchase:
    """How the money for stock is spent."""

    levels: Mapping[str, int]
    """By shelf, for those whose level the money settles."""
    curve: pd.DataFrame
    """The `stock_purchases` result table: today's stock, what is bought, and then what more money would buy."""
    notes: tuple[Note, ...]
    stops_at_cheapest: bool
    """Whether each shelf has a cheapest level, past which nothing is bought."""
    lacking: float
    """The further money that it would take to reach those levels."""

    @property
    def bought(self) -> pd.DataFrame:
        """A row per shelf that gets any: how many, to what level, and for how much."""
        steps = self.curve[self.curve["bought"] & (self.curve["quantity"] > 0)].groupby("part", sort=False)
        return steps.agg(quantity=("quantity", "sum"), stock=("stock", "max"), cost=("cost", "sum")).reset_index()


class Machines:
    """A machine runs while none of its parts waits for a spare. The shelves run short independently."""

    def __init__(self, served: Mapping[str, Texts]) -> None:
        """`served` has, by shelf or by part, the machine of each of its assets that runs."""
        codes, names = pd.factorize(np.concatenate(list(served.values())))
        ends = np.cumsum([len(machines) for machines in served.values()])
        self._served, self._count = dict(zip(served, np.split(codes, ends[:-1]), strict=True)), len(names)
        self._log_running, self._logs = np.zeros(self._count), dict.fromkeys(served, 0.0)

    def set(self, name: str, availability: float) -> None:
        """Take this as the availability of each asset of a shelf or part."""
        log = float(np.log(max(availability, 1e-12)))
        np.add.at(self._log_running, self._served[name], log - self._logs[name])
        self._logs[name] = log

    @property
    def availability(self) -> float:
        """The mean over the machines."""
        return float(np.exp(self._log_running).mean().clip(0, 1))


def buy_stock(holdings: Mapping[str, Holding], served: Mapping[str, Texts], budget: float | None) -> StockPurchase:
    """Levels that the user has fixed are paid for first. Nothing is bought past a shelf's cheapest level."""
    priced = {name: holding for name, holding in holdings.items() if holding.levels.plan.part_cost is not None}
    in_money = all(holding.levels.plan.downtime_cost is not None for holding in priced.values())
    start = {name: holding.stock.level for name, holding in holdings.items()}
    bought, limits = list[_Step](), dict[str, int]()
    for name, holding in priced.items():
        if holding.stock.chosen_by == "stock_level":
            start[name], level = min(holding.owned, holding.stock.level), holding.stock.level
            bought += [_Step(name, start[name], level, _price(holding, level), np.inf)] if level > start[name] else []
            continue
        is_capped = holding.stock.chosen_by == "downtime_cost" or budget is None
        limits[name] = holding.stock.level if is_capped else holding.levels.most
        start[name] = min(holding.owned, limits[name])
    fixed_cost = sum(step.cost for step in bought)
    left = np.inf if budget is None else max(budget - fixed_cost, 0)
    levels = {name: start[name] for name in limits}

    def offers(first: Mapping[str, int], last: Mapping[str, int]) -> list[_Step]:
        steps = (step for name in limits for step in _steps(name, holdings[name], first[name], last[name], in_money))
        return sorted(steps, key=lambda step: -step.worth)

    # When the best step no longer fits, what is left goes to the best of those that do, which may be part of it.
    while steps := offers(levels, {name: _reach(holdings[name], levels[name], limits[name], left) for name in limits}):
        for step in steps:
            if step.cost > left + _ROUNDING:
                break
            levels[step.shelf], left = step.level, max(left - step.cost, 0)
            bought.append(step)
    wanted = offers(levels, limits)
    # Parts past a limit that are owned already, or come with the last pack, are no purchase.
    paid_for = {name: holdings[name].owned + _quantity(holdings[name], limits[name]) for name in limits}
    beyond = offers(paid_for, {name: holdings[name].levels.most for name in limits})
    today = start | {name: holdings[name].owned for name in limits}
    curve = _curve(holdings, served, today, bought, [*wanted, *beyond])
    unpriced = [name for name in holdings if name not in priced]
    notes = () if budget is None else tuple(_notes(unpriced, fixed_cost, budget))
    has_cheapest = all(holdings[name].stock.chosen_by == "downtime_cost" for name in limits)
    lacking = sum(step.cost for step in wanted) if has_cheapest else 0.0
    return StockPurchase(levels, curve, notes, has_cheapest, lacking)


def _reach(holding: Holding, level: int, limit: int, money: float) -> int:
    """The highest level, up to a limit, to which some money raises a shelf."""
    plan = holding.levels.plan
    if not plan.part_cost or np.isinf(money):
        return limit
    packs = int((money + _ROUNDING / 2) / (plan.part_cost * plan.pack_size))
    return min(limit, holding.owned + _quantity(holding, level) + packs * plan.pack_size)


def _quantity(holding: Holding, level: int) -> int:
    """The parts to buy to reach a level, in whole packs."""
    pack = holding.levels.plan.pack_size
    return -(-max(level - holding.owned, 0) // pack) * pack


def _price(holding: Holding, level: int) -> float:
    return _quantity(holding, level) * (holding.levels.plan.part_cost or 0)


def _steps(name: str, holding: Holding, start: int, limit: int, in_money: bool) -> Iterator[_Step]:
    """From one level to another, along the lower convex hull of waiting against money."""
    levels = holding.levels
    stock = np.arange(start // levels.unit + 1, limit // levels.unit + 1)
    loss = levels.waiting_cost if in_money else levels.waiting
    price = np.array([_price(holding, level) for level in (levels.unit * stock).tolist()])
    ceiling = np.inf
    while len(stock):
        cost, saved = price - _price(holding, start), loss[min(start // levels.unit, len(loss) - 1)] - loss[stock]
        worth = saved / np.maximum(cost, 1e-9)
        best = int(worth.argmax())
        if worth[best] <= 0 < cost[best]:
            return
        ceiling = min(ceiling, float(worth[best]))  # Rounding must not put a shelf's steps out of order.
        yield _Step(name, start, level := int(levels.unit * stock[best]), float(cost[best]), ceiling)
        start, stock, price = level, stock[best + 1 :], price[best + 1 :]


def _curve(
    holdings: Mapping[str, Holding],
    served: Mapping[str, Texts],
    start: Mapping[str, int],
    bought: list[_Step],
    rest: list[_Step],
) -> pd.DataFrame:
    machines, waiting, spent = Machines(served), dict[str, float](), 0.0

    def hold(name: str, level: int) -> None:
        levels = holdings[name].levels
        waiting[name] = float(levels.waiting[min(level // levels.unit, len(levels.waiting) - 1)])
        machines.set(name, 1 - waiting[name] / levels.assets)

    for name, level in start.items():
        hold(name, level)
    rows = [("", 0, 0, 0.0, 0.0, machines.availability, YEAR * sum(waiting.values()), True)]
    for index, step in enumerate([*bought, *rest]):
        hold(step.shelf, step.level)
        holding, spent = holdings[step.shelf], spent + step.cost
        quantity = _quantity(holding, step.level) - _quantity(holding, step.start)
        gives = machines.availability, YEAR * sum(waiting.values())
        rows.append((step.shelf, quantity, step.level, step.cost, spent, *gives, index < len(bought)))
    return pd.DataFrame(rows, columns=COLUMNS)


def _notes(unpriced: list[str], fixed_cost: float, budget: float) -> Iterator[Note]:
    if unpriced:
        text = f"The money for stock leaves out {wording.quoted(unpriced)}, for which no price is given. Give it."
        yield Note("stock_budget", "warning", text)
    if fixed_cost > budget:
        text = (
            f"The stock levels that you fixed take {wording.number(fixed_cost)} to reach, and the money for stock is "
            f"{wording.number(budget)}. Lower those levels, or raise the money to that sum."
        )
        yield Note("stock_budget", "warning", text)
