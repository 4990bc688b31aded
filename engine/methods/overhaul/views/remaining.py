"""The timeline's tab on the remaining life of each cohort in service."""

from functools import partial

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import Axis, Chart, Mark, Report, ResultTable, Series
from engine.core.study.plan import Plan
from engine.methods.overhaul.programme import Overhauls
from engine.methods.overhaul.remaining import cohorts_of

_MOST_CHARTED, _FURTHEST_DAY = 12, 200 * 365


def result(work: Overhauls, plan: Plan, unit: str) -> ResultTable:
    """The `cohorts` result table, shown one assembly at a time."""
    columns = {"fitted_at": (f"Fitted at ({unit})", "age"), "parts": ("Parts", "tenths")}
    columns |= {"age": (f"Age ({unit})", "age"), "reliability": ("Sound today", "percent")}
    columns |= {"remaining_p50": (f"Life left ({unit})", "age"), "remaining_p05": ("90% range from", "age")}
    columns |= {"remaining_p95": ("to", "age"), "half_worn_by": ("Half worn out by", "date")}
    columns |= {"rejected_next": ("Rejected at the next overhaul", "percent")}
    table, report = partial(_table, work, plan), partial(_report, work, unit)
    return ResultTable("cohorts", "Remaining life", "timeline", columns, table, report, pick="asset")


def _table(work: Overhauls, plan: Plan) -> pd.DataFrame:
    fleet, tables = work.fleet, {}
    for place, name in enumerate(fleet.names):
        table = cohorts_of(work.mixes[place], work.life, fleet.age[place], work.next_ages(place, 1)[0])
        days = np.floor(table["remaining_p50"] / fleet.usage_per_day[place])
        when = pd.Timestamp(plan.today) + pd.to_timedelta(days.where(days < _FURTHEST_DAY), "D")
        tables[name] = table.assign(half_worn_by=when)
    return pd.concat(tables, names=["asset"]).reset_index("asset").reset_index(drop=True)


def _report(work: Overhauls, unit: str, table: pd.DataFrame) -> Report:
    name = table["asset"].iloc[0]
    place, likely = work.fleet.places[name], table[table["parts"] >= min(0.5, table["parts"].max())]
    first = likely.loc[likely["remaining_p50"].idxmin()]
    which = f"fitted at {wording.number(first['fitted_at'], 4)} {unit}" if first["fitted_at"] else "that are original"
    low, middle, high = (wording.number(first[f"remaining_p{share}"]) for share in ("05", "50", "95"))
    answer = (
        f"In {name}, the parts {which} have the least life left: about {middle} {unit} (90% range {low} to {high}). "
        f"They number about {wording.number(first['parts'], 2)} of {table['parts'].sum():,.0f}."
    )
    shown = table.nlargest(_MOST_CHARTED, "parts").sort_index()
    labels = [f"Fitted at {wording.number(at, 4)}" if at else "Original" for at in shown["fitted_at"]]
    left, start, end = shown[["remaining_p50", "remaining_p05", "remaining_p95"]].to_numpy(dtype=float).T
    chart = Chart(
        "Life left, by cohort",
        "Until a part is worn enough to be rejected. Whiskers hold nine parts in ten.",
        Axis(f"Further use ({unit})"),
        Axis("", "category"),
        (Series("points", "", left, np.array(labels, dtype=object), 0, start, end),),
        (Mark("x", work.next_ages(place, 1)[0] - work.fleet.age[place], "Next overhaul"),),
    )
    return Report(answer, charts=(chart,))
