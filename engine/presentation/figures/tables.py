"""How each result table is shown, on a page and in the report: which columns, under which titles."""

import pandas as pd

from engine.core import wording
from engine.core.display.report import Columns
from engine.core.study.plan import Plan
from engine.planning.strategies import rule_titles


def cost_column(title: str, plan: Plan) -> tuple[str, str]:
    """A column of money, with the currency in its title."""
    return f"{title} ({plan.currency})" if plan.currency else title, "money"


def schedule_view(schedule: pd.DataFrame, plan: Plan, unit: str) -> tuple[pd.DataFrame, Columns]:
    """A job too soon for an order to arrive needs a part from the shelf, and says so."""
    too_soon = schedule["date"] < pd.Timestamp(plan.today) + pd.Timedelta(days=plan.lead_time_days)
    shown = schedule.assign(
        risk=schedule["risk"].where((schedule["risk"] > 0) & (schedule["action"] == "replace")),
        order_by=in_words(schedule["order_by"], "date").mask(too_soon & schedule["order_by"].notna(), "Stock, or rush"),
        action=schedule["action"].map(wording.capital),
        reason=schedule["reason"] + schedule["flag"].map(lambda flag: flag and f". {flag}"),
    )
    return shown, {
        "asset": ("Asset", "text"),
        "date": ("Date", "date"),
        **({"action": ("Job", "text")} if (schedule["action"] != "replace").any() else {}),
        "order_by": ("Order by", "text"),
        "age": (f"Age ({unit})", "age"),
        "reliability": ("Reliability", "percent"),
        "risk": ("Risk until then", "percent"),
        "risk_if_deferred": ("Risk if put off", "percent"),
        "deferred_to": ("Put off to", "date"),
        "reason": ("Reason", "text"),
    }


def assets_columns(unit: str) -> Columns:
    """The fleet by risk."""
    return {
        "asset": ("Asset", "text"),
        "age": (f"Age ({unit})", "age"),
        "reliability": ("Reliability now", "percent"),
        "risk": ("Risk", "percent"),
        "due_date": ("Due on", "date"),
        "due_age": (f"Due age ({unit})", "age"),
        "remaining_p50": (f"Life left ({unit})", "age"),
        "remaining_p05": ("90% range from", "age"),
        "remaining_p95": ("to", "age"),
    }


def period_names(table: pd.DataFrame, period: str) -> pd.Series:
    """Each period as people say it, with its length where the horizon cuts it short."""
    start = table["start"].dt
    names, whole = {
        "week": ("Week " + start.strftime("%V, %G"), 7),
        "month": (start.strftime("%b %Y"), start.days_in_month),
        "quarter": ("Q" + start.quarter.astype(str) + start.strftime(" %Y"), 90),
        "year": (start.strftime("%Y"), 365),
    }[period]
    return names.where(
        table["days"] >= whole, names + " (" + table["days"].map(lambda days: wording.count(days, "day")) + ")"
    )


def spares_view(spares: pd.DataFrame, plan: Plan) -> tuple[pd.DataFrame, Columns]:
    """The total's range is one cell beside it. Those of its two shares are left to the download."""
    shown, columns = (
        spares.assign(period=period_names(spares, plan.period)),
        {"period": (plan.period.capitalize(), "text")},
    )
    kinds = (
        {"planned": "Planned jobs", "unplanned": "Failures"}
        if spares["unplanned"].any() and spares["planned"].any()
        else {}
    )
    ends = zip(spares["total_p05"], spares["total_p95"], strict=True)
    shown["total_range"] = [f"{low:,} to {high:,}" if low < high else f"{low:,}" for low, high in ends]
    columns |= {name: (title, "tenths") for name, title in (kinds | {"total": "Total"}).items()}
    return shown, columns | {"total_range": ("90% range", "range"), "stock_needed": ("Stock needed", "whole")}


def orders_columns(plan: Plan) -> Columns:
    """The order list."""
    columns = {"order_date": ("Order on", "date"), "arrives": ("Arrives", "date"), "quantity": ("Parts", "whole")}
    packs = {"packs": (f"Packs of {plan.pack_size:,}", "whole")} if plan.pack_size > 1 else {}
    return columns | packs | {"cost": (cost_column("Cost", plan)[0], "whole")}


def budget_view(budget: pd.DataFrame, plan: Plan) -> tuple[pd.DataFrame, Columns]:
    """Spending per period."""
    return budget.assign(period=period_names(budget, plan.budget_period)), {
        "period": (plan.budget_period.capitalize(), "text"),
        **({"planned": cost_column("Planned jobs", plan)} if budget["planned"].any() else {}),
        "unplanned": cost_column("Failures", plan),
        "total": cost_column("Total", plan),
        "total_p05": ("90% range from", "money"),
        "total_p95": ("to", "money"),
    }


def shutdowns_columns(plan: Plan) -> Columns:
    """What each shutdown holds."""
    columns = {"date": ("Shutdown", "date"), "jobs": ("Jobs", "whole"), "jobs_cap": ("Most jobs", "whole")}
    columns |= {"hours": ("Crew hours", "tenths"), "hours_cap": ("Most hours", "tenths")}
    return columns | {"money": cost_column("Jobs at full price", plan), "money_cap": ("Most money", "whole")}


def scenarios_view(table: pd.DataFrame, plan: Plan, unit: str) -> tuple[pd.DataFrame, Columns]:
    """The scenarios side by side."""
    titles = rule_titles() | {"cost": "Least cost", "run_to_failure": "Run to failure", "overhaul": "Overhauls"}
    levels = "Threshold " + table["threshold"].fillna(0).map(wording.percent)
    rules = table["rule"].map(titles).mask(table["threshold"].notna(), levels)
    columns = {"scenario": ("Scenario", "text"), "rule": ("Rule", "text"), "due_age": (f"Due age ({unit})", "age")}
    columns |= {
        "planned_jobs": ("Jobs", "whole"),
        "expected_failures": ("Failures", "tenths"),
        "stock": ("Stock", "whole"),
    }
    columns |= {"expected_parts": ("Parts", "whole")}
    columns |= {
        name: (title, "whole")
        for name, title in (("shutdowns", "Shutdowns"), ("choices", "Own choices"))
        if table[name].any()
    }
    if table["cost"].notna().any():
        columns |= {"cost": cost_column("Cost", plan), "yearly_cost": cost_column("Long run, a year", plan)}
    return table.assign(rule=rules), columns | ({"problem": ("Problem", "text")} if table["problem"].any() else {})


def in_words(values: pd.Series, kind: str) -> pd.Series:
    """A column as rounded text, empty where there is no value."""
    say = {
        "date": wording.day,
        "time": lambda when: f"{wording.day(when)}, {when:%H:%M}",
        "percent": wording.percent,
        "whole": lambda value: f"{value:,.0f}",
        "tenths": lambda value: f"{value:,.1f}",
        "money": wording.number,
        "text": str,
        "range": str,
    }.get(kind, lambda value: wording.number(value, 4))
    return values.astype(object).map(say, na_action="ignore").fillna("")
