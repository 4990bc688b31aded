"""The result table `repair_or_replace`: each asset's verdict, with the chart of cost against age behind it."""

from functools import partial

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import Axis, Chart, Mark, Report, ResultTable, Series
from engine.planning.calendar import dates
from engine.planning.part_plan import PartPlan
from engine.planning.strategies import headlines
from engine.planning.strategies.repair.economics import Ownership

_YEAR, _MOST_BARS = 365.25, 15
_NOW, _LATER, _REPAIR, _UNKNOWN = "Replace now", "Replace when due", "Keep repairing", "Needs the two costs"


def verdicts(part: PartPlan) -> ResultTable:
    """The table and how to present it."""
    money = f" ({part.plan.currency})" if part.plan.currency else ""
    columns = {
        "asset": ("Asset", "text"),
        "verdict": ("Advice", "text"),
        "age": (f"Age ({part.unit})", "age"),
        "best_age": (f"Replace at ({part.unit})", "age"),
        "due_date": ("Due on", "date"),
        "failures_if_kept": ("Repairs if kept", "tenths"),
        "failures_if_new": ("Repairs if new", "tenths"),
        "repair_cost": (f"Their cost if kept{money}", "money"),
    }
    return ResultTable(
        "repair_or_replace", "Repair or replace", "timeline", columns, partial(_table, part), partial(_report, part)
    )


def _table(part: PartPlan) -> pd.DataFrame:
    """The most pressing first. Failures and their cost are those within the horizon."""
    fleet, plan, first, due = part.forecast.fleet, part.plan, part.policy.first, part.timing.first_due
    assets, undated = np.arange(len(fleet)), np.isnan(fleet.usage_per_day)
    if_new = part.cache.renewals(plan.horizon_days).failures(
        assets, np.zeros(len(fleet)), np.full(len(fleet), plan.horizon_days)
    )
    if_kept, interval = np.where(undated, np.nan, part.failures_if_left), part.policy.interval[assets]
    interval = np.where(first > 0, fleet.age + first, interval)
    is_open = part.costs is None and part.rule == "cost" and part.forecast.wears_out
    table = pd.DataFrame(
        {
            "asset": fleet.names,
            "verdict": np.select(
                [first == 0, due < plan.horizon_days], [_NOW, _LATER], _UNKNOWN if is_open else _REPAIR
            ),
            "age": fleet.age,
            "best_age": np.where(np.isfinite(interval), interval, np.nan),
            "due_date": dates(plan, due),
            "failures_if_kept": if_kept,
            "failures_if_new": np.where(undated, np.nan, if_new),
            "repair_cost": if_kept * fleet.setting("failure_cost", plan),
        }
    )
    return table.iloc[np.lexsort((-fleet.age, -np.nan_to_num(if_kept), due))].reset_index(drop=True)


def _report(part: PartPlan, table: pd.DataFrame) -> Report:
    now, span = table[table["verdict"] == _NOW], headlines.span(part)
    answer = f"Replace {wording.listing(now['asset'], 5)}." if len(now) else "No asset needs replacing today."
    if len(now) and part.is_dated:
        kept, new = (wording.number(now[column].sum(), 2) for column in ("failures_if_kept", "failures_if_new"))
        answer += (
            f" If kept, {'it' if len(now) == 1 else 'they'} would need about {kept} repairs in {span}; if new, {new}."
        )
    elif np.isinf(part.policy.first).all():
        answer = f"The assets with the most repairs to expect in {span} come first."
    return Report(answer, charts=(*_cost_chart(part), *_repairs_chart(table, span)))


def _cost_chart(part: PartPlan) -> list[Chart]:
    if not (part.costs and part.costs.planned.all() and part.forecast.wears_out):
        return []
    typical, usage = Ownership.typical(part.cache, part.costs, part.plan), part.forecast.fleet.usage_per_day
    ages, rates, best = typical.cycles.age[:, 0], typical.rates[:, 0], float(typical.best_age[0])
    middle = best if np.isfinite(best) else max(part.forecast.fleet.age.max(initial=0), ages[len(ages) // 3])
    shown = np.geomspace(middle / 4, middle * 3, 60)
    known = np.isfinite(rates)
    period, use = ("a year", _YEAR * np.median(usage[usage > 0])) if (usage > 0).any() else ("per unit of age", 1.0)
    cost = use * np.exp(np.interp(np.log(shown), np.log(ages[known]), np.log(rates[known])))
    caption = "For one asset. Replaced too young, it is bought too often; too old, it is repaired too often."
    up = Axis(f"Cost {period}{f' ({part.plan.currency})' if part.plan.currency else ''}", limits=(0, 1.1 * cost.max()))
    marks = (Mark("x", best, "Cheapest"),) if np.isfinite(best) else ()
    across = Axis(f"Age at replacement ({part.unit})")
    return [
        Chart("The cost of repairs and replacements", caption, across, up, (Series("line", "", shown, cost),), marks)
    ]


def _repairs_chart(table: pd.DataFrame, span: str) -> list[Chart]:
    if (worst := table.dropna(subset="failures_if_kept").nlargest(_MOST_BARS, "failures_if_kept")).empty:
        return []
    names = worst["asset"].to_numpy(dtype=object)
    series = (
        Series("bars", "If kept", names, worst["failures_if_kept"].to_numpy(), 1),
        Series("diamonds", "If new", names, worst["failures_if_new"].to_numpy(), 0),
    )
    caption = f"The {len(worst)} assets with the most." if len(worst) < len(table) else ""
    return [Chart(f"Repairs to expect in {span}", caption, Axis("", "category"), Axis("Repairs"), series)]
