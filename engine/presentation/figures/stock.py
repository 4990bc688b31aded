"""Charts of the stock: its level against service and cost, running out, and where the doubt comes from."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import Axis, Chart, Columns, Mark, Series
from engine.core.study.plan import Plan
from engine.planning.spares.stock import Stock
from engine.presentation.figures.money import money_axis
from engine.presentation.figures.plan import period_starts
from engine.presentation.sentences.availability import share_running

_AVAILABILITY = Axis("Availability (%)")


def level_charts(chosen: Stock, plan: Plan) -> list[Chart]:
    """Both meanings of the service level against the stock; and its cost and availability, where those are known."""
    curve, level = chosen.curve, chosen.level
    best = curve["cost"].idxmin() if curve["cost"].notna().all() else None
    enough = int((curve["cover"] < max(0.999, plan.service_level)).sum())
    shown = curve[: max(enough, best or 0, int((curve["stock"] < level).sum())) + 3]
    stock, across, held = shown["stock"].to_numpy(), Axis("Spares held", "whole"), Mark("x", level, f"Hold {level:,}")
    service = (
        Series("line", "Chance of lasting a lead time", stock, shown["cover"].to_numpy()),
        Series("dashed", "Share met from the shelf", stock, shown["fill_rate"].to_numpy(), 1),
    )
    target = Mark("y", plan.service_level, wording.percent(plan.service_level))
    caption = f'"{target.label}" can mean either. The stock is chosen by the first.'
    marks: tuple[Mark, ...] = (held, target)
    if chosen.chosen_by != "service_level":
        caption, marks = "", (held,)
    charts = [Chart("Service against stock", caption, across, Axis("Service", "percent"), service, marks)]
    if chosen.levels:
        running = Series("line", "", stock, 100 * shown["availability"].to_numpy())
        caption = "Once the shelf has been brought to that level."
        charts.insert(0, Chart("Availability against stock", caption, across, _AVAILABILITY, (running,), (held,)))
    if best is not None:
        cost = shown["cost"].to_numpy()
        series = Series("line", "", stock, cost), Series("points", "Cheapest", stock[[best]], cost[[best]], 2)
        axis = money_axis("Cost a year", plan, (0, min(cost.max(), 6 * max(cost[best], cost[-1])) * 1.05 or 1))
        title = "Cost of holding and waiting" if chosen.levels else "Cost of holding and shortage"
        charts.insert(1, Chart(title, "", across, axis, series, (held,)))
    return charts


def purchase_chart(curve: pd.DataFrame, plan: Plan) -> Chart:
    """Availability against the money added to the shelves. The long flat end of the curve is left off."""
    last, lost = int(curve["bought"].sum()) - 1, curve["days_waiting"] - curve["days_waiting"].iloc[-1]
    shown = curve[: max(int((lost > 0.002 * lost.iloc[0]).sum()), last + 1) + 2]
    spent, running = shown["spent"].to_numpy(), 100 * shown["availability"].to_numpy()
    labels = np.array(
        [
            f"{f'{row.part} to {row.stock:,}' if row.part else 'Today'}: {share_running(share)}"
            for row, share in zip(shown.itertuples(), shown["availability"], strict=True)
        ]
    )
    series = (
        Series("line", "Bought", spent[: last + 1], running[: last + 1], labels=labels[: last + 1]),
        Series("dashed", "With more money", spent[last:], running[last:], -1, labels=labels[last:]),
        Series("points", "This plan", spent[[last]], running[[last]], 2, labels=labels[[last]]),
    )
    caption = "The share of the time for which a machine waits for none of its parts, once the stock is in."
    return Chart("Availability against money", caption, money_axis("Added to the stock", plan), _AVAILABILITY, series)


def purchase_columns(plan: Plan) -> Columns:
    """Of the parts to add to the shelves."""
    return {
        "part": ("Part or stock number", "text"),
        "quantity": ("Add", "whole"),
        "stock": ("Then hold", "whole"),
        "cost": (money_axis("Cost", plan).title, "money"),
    }


def as_unplanned(demand: Chart, columns: Columns) -> tuple[Chart, Columns]:
    """The chart and the table of demand, retitled for where removals come off the shelf as well as failures."""
    series = tuple(replace(line, name=line.name.replace("Failures", "Unplanned")) for line in demand.series)
    titles = {name: (title.replace("Failures", "Unplanned"), kind) for name, (title, kind) in columns.items()}
    return replace(demand, series=series), titles


def runout_chart(runout: pd.DataFrame, plan: Plan) -> Chart:
    """The chance of having no part when one is needed, with and without the order list."""
    days = runout["date"].to_numpy()
    return Chart(
        "Chance of running out",
        "With no order: of having run out by then. With the list: of being short on that day.",
        Axis("", "date"),
        Axis("Chance", "percent", limits=(-0.02, 1.02)),
        (
            Series("dashed", "With no new order", days, runout["without_orders"].to_numpy(), 1),
            Series("line", "With the order list", days, runout["with_orders"].to_numpy()),
        ),
        (Mark("y", 1 - plan.service_level, "Accepted risk"),),
    )


def doubt_chart(spares: pd.DataFrame, plan: Plan) -> Chart:
    """Each period's range, split by the shares of its variance."""
    width, share = (spares["total_p95"] - spares["total_p05"]).to_numpy(dtype=float), spares["data_share"].to_numpy()
    x, labels = (
        period_starts(spares, plan.period),
        np.array([f"{period_share:.0%} from thin data" for period_share in share]),
    )
    series = (
        Series("bars", "Chance", x, width * (1 - share), -1, labels=labels),
        Series("bars", "Thin data", x, width * share, 4, labels=labels),
    )
    return Chart(
        "Where the range comes from", "", Axis("", "date"), Axis("Width of the 90% range (parts)", "whole"), series
    )
