"""Charts of a plant's tables, and how those tables are shown."""

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import Axis, Chart, Columns, Mark, Series
from engine.core.study.plan import Plan
from engine.presentation.figures.tables import cost_column, orders_columns, schedule_view

_WORST, _MOST_COLOURS = 15, 6


def _money(title: str, plan: Plan) -> str:
    return cost_column(title, plan)[0]


def buy_down_chart(curve: pd.DataFrame, plan: Plan) -> Chart:
    """The risk that is left against the money spent, with the best buys first."""
    priced = curve["failure_cost"].notna().all()
    risk, up = (
        curve["failure_cost" if priced else "failures"],
        _money("Cost of failures", plan) if priced else "Failures",
    )
    edge = int(curve["funded"].sum())
    series = [Series("line", "In the plan", curve["spent"][:edge].to_numpy(), risk[:edge].to_numpy())]
    series += (
        [Series("dashed", "Beyond the budget", curve["spent"][edge - 1 :].to_numpy(), risk[edge - 1 :].to_numpy(), 1)]
        if edge < len(curve)
        else []
    )
    return Chart(
        "Risk bought down",
        "The failures to expect within the horizon. Jobs that must be done come first, then those that take away "
        "most risk for their cost." + (" Spending is before any saving on set-ups." if plan.setup_cost else ""),
        Axis(_money("Scheduled jobs at full price" if plan.setup_cost else "Spent on scheduled jobs", plan)),
        Axis(up, "whole"),
        tuple(series),
        ((Mark("x", float(curve["spent"].iloc[edge - 1]), "Budget used up"),) if edge < len(curve) else ()),
    )


def worst_chart(assets: pd.DataFrame, plan: Plan) -> Chart:
    """By the cost of their failures, or where no costs are given, by their number."""
    priced = assets["cost_if_left"].notna().any()
    column = "cost_if_left" if priced else "failures_if_left"
    top = assets.dropna(subset=column).head(_WORST)
    names, labels = (top["asset"] + ", " + top["part"]).to_numpy(dtype=object), top[column].map(wording.number)
    return Chart(
        "The worst assets",
        "The failures to expect within the horizon if nothing is done.",
        Axis(_money("Cost of failures", plan) if priced else "Failures"),
        Axis("", "category"),
        (Series("row_bars", "", top[column].to_numpy(), names, 1, labels=labels.to_numpy(dtype=object)),),
    )


def jobs_chart(schedule: pd.DataFrame, plan: Plan) -> Chart:
    """Jobs per month or quarter, by part."""
    dated, period = schedule.dropna(subset="date"), "month" if plan.horizon_days <= 1100 else "quarter"
    most = dated["part"].value_counts().index
    most = most if len(most) <= _MOST_COLOURS else most[: _MOST_COLOURS - 1]
    every = pd.period_range(plan.today, periods=plan.horizon_days, freq="D").asfreq(period[0].upper()).unique()
    part = dated["part"].where(dated["part"].isin(most), "Other parts")
    counts = pd.crosstab(dated["date"].dt.to_period(period[0].upper()), part).reindex(every, fill_value=0)
    series = tuple(
        Series("bars", name, every.start_time.to_numpy(), counts[name].to_numpy(), colour if name in most else -1)
        for colour, name in enumerate([*most, *counts.columns.difference(most)])
    )
    return Chart(f"Planned jobs per {period}", "", Axis("", "date"), Axis("Jobs", "whole"), series)


def borrowed_chart(rows: pd.DataFrame) -> Chart:
    """One quantity of each thin part: alone, as the others suggest, and both together."""
    series = tuple(
        Series(
            "points",
            name,
            np.arange(len(rows)) + shift,
            rows[key].to_numpy(),
            colour,
            rows[f"{key}_low"].to_numpy(),
            rows[f"{key}_high"].to_numpy(),
        )
        for key, name, colour, shift in (
            ("alone", "Alone", -1, -0.2),
            ("others", "The other parts", 4, 0),
            ("pooled", "Together", 0, 0.2),
        )
    )
    across = Axis("", ticks=dict(enumerate(rows["part"])), limits=(-0.6, len(rows) - 0.4))
    return Chart(rows["label"].iloc[0], "With 90% ranges.", across, Axis(rows["label"].iloc[0], "log"), series)


def jobs_view(schedule: pd.DataFrame, plan: Plan) -> tuple[pd.DataFrame, Columns]:
    """Ages are left to each asset's own view, since the parts' units differ."""
    columns = {"date": ("Date", "date"), "asset": ("Asset", "text"), "part": ("Part", "text")}
    if not all(map(str.startswith, schedule["asset"], schedule["machine"])):
        columns["machine"] = "Machine", "text"
    columns |= {
        "risk": ("Risk until then", "percent"),
        "cost": (_money("Cost", plan), "whole"),
        "reason": ("Reason", "text"),
    }
    return schedule_view(schedule, plan, "")[0], columns


def assets_columns(plan: Plan) -> Columns:
    """Every asset of every part."""
    columns = {"asset": ("Asset", "text"), "part": ("Part", "text"), "reliability": ("Reliability now", "percent")}
    columns |= {"risk": ("Risk", "percent"), "cost_if_left": cost_column("Cost if left", plan)}
    return columns | {"due_date": ("Due on", "date"), "next_job": ("Next job", "date")}


def machines_columns(plan: Plan) -> Columns:
    """Every machine."""
    columns = {"machine": ("Machine", "text"), "parts": ("Parts", "whole"), "risk": ("Risk", "percent")}
    return columns | {
        "cost_if_left": cost_column("Cost if left", plan),
        "worst_part": ("Worst part", "text"),
        "next_job": ("Next job", "date"),
    }


def parts_columns(plan: Plan) -> Columns:
    """Every part's place in the plan."""
    columns = {"part": ("Part", "text"), "assets": ("In service", "whole"), "overdue": ("Overdue", "whole")}
    columns |= {"planned_jobs": ("Jobs", "whole"), "expected_failures": ("Failures", "tenths")}
    return columns | {"expected_cost": cost_column("Cost", plan)}


def plant_orders_columns(plan: Plan) -> Columns:
    """The one order list."""
    return {"part": ("Part or stock number", "text"), **orders_columns(plan.changed(pack_size=1))}


SHELF_COLUMNS: Columns = {
    "part": ("Part or stock number", "text"),
    "expected_parts": ("Parts used", "tenths"),
    "stock": ("Spares to hold", "whole"),
    "on_hand": ("On hand", "whole"),
    "lead_time_days": ("Lead time (days)", "whole"),
    "runout_chance_in_lead_time": ("Runs out first", "percent"),
    "order_quantity": ("To order", "whole"),
    "used_for": ("Used for", "text"),
}
