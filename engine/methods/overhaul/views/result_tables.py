"""The result tables of the overhaul method: a new assembly, those in service, and other intervals."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from engine.core import special, wording
from engine.core.arrays import Floats, Texts
from engine.core.display.report import Axis, Chart, Mark, Report, ResultTable, Series
from engine.core.study.plan import Plan
from engine.methods.overhaul.cohorts import Life, Mix
from engine.methods.overhaul.programme import Overhauls
from engine.methods.overhaul.views import remaining

_FUTURES, _NEXT, _COHORTS_DRAWN = 5000, 4, 6


def own_tables(work: Overhauls, size: int, plan: Plan, unit: str) -> Iterator[ResultTable]:
    """The overhaul method's result tables. Assemblies in service come first, where there are any."""
    columns = {"time": (f"Overhaul at ({unit})", "age"), "rejected": ("Rejected", "tenths")}
    columns |= {
        "rejected_p05": ("90% range from", "whole"),
        "rejected_p95": ("to", "whole"),
        "replaced": ("Replaced", "tenths"),
    }
    columns |= {
        "reused": ("Reused", "tenths"),
        "new_set_chance": ("Chance that a new set is the better buy", "percent"),
    }
    new = Mix.new(size, work.life)
    if len(work.fleet):

        def one(rows: pd.DataFrame) -> Report:
            name = rows["asset"].iloc[0]
            return _report(name, work.mixes[work.fleet.places[name]], work.life, unit, rows)

        yield ResultTable(
            "assemblies", "In service", "timeline", columns, partial(_in_service, work, plan), one, pick="asset"
        )
        yield remaining.result(work, plan, unit)
    table = partial(_overhauls, new, work.life, work.ages, plan, _FUTURES)
    report = partial(_report, "A new assembly", new, work.life, unit)
    yield ResultTable("overhauls", "A new assembly", "timeline", columns, table, report)
    columns = {"interval": (f"Interval ({unit})", "age"), "rejected": ("Rejected per overhaul", "tenths")}
    columns |= {"parts": (f"Parts per 1,000 {unit}", "number"), "worn_share": ("Time run worn out", "percent")}
    columns |= {"cost": (f"Cost per 1,000 {unit}", "money")}
    gap = float(work.gap_after(np.array(np.inf)))
    table = partial(_intervals, work.life, size, gap, plan)
    yield ResultTable("intervals", "Other intervals", "timeline", columns, table, partial(_intervals_report, gap, unit))


def _overhauls(mix: Mix, life: Life, ages: Floats, plan: Plan, futures: int) -> pd.DataFrame:
    size = mix.parts[0].sum().round()
    counts = mix.simulated(life, ages, np.arange(futures) % len(life.scale), np.random.default_rng(0))
    rejected, (low, high) = (
        mix.mean_rejected(life, ages),
        np.quantile(counts, [0.05, 0.95], axis=0, method="inverted_cdf"),
    )
    # Without both prices, a set is taken to cost as much as its parts.
    enough = plan.set_share * (plan.set_cost / plan.part_cost if plan.set_cost and plan.part_cost else size)
    table = {"time": ages, "rejected": rejected, "rejected_p05": low, "rejected_p95": high, "replaced": rejected}
    table |= {"reused": size - rejected, "reused_p05": size - high, "reused_p95": size - low}
    return pd.DataFrame(table | {"new_set": rejected >= enough, "new_set_chance": (counts >= enough).mean(axis=0)})


def _in_service(work: Overhauls, plan: Plan) -> pd.DataFrame:
    futures, tables = _FUTURES if len(work.fleet) <= 100 else 1000, {}
    for place, name in enumerate(work.fleet.names):
        use = np.nan_to_num(work.fleet.usage_per_day[place]) * plan.horizon_days
        ages = work.next_ages(place, int(np.clip(use / np.diff(work.ages, prepend=0).min() + 1, _NEXT, 50)))
        tables[name] = _overhauls(work.mixes[place], work.life, ages, plan, futures)
    return pd.concat(tables, names=["asset"]).reset_index("asset").reset_index(drop=True)


def _report(name: str, mix: Mix, life: Life, unit: str, table: pd.DataFrame) -> Report:
    first, size, ages = table.iloc[0], mix.parts[0].sum().round(), table["time"].to_numpy(dtype=float)
    answer = (
        f"{name} should have about {first['rejected']:,.0f} of {size:,.0f} parts rejected at "
        f"{wording.number(ages[0], 4)} "
        f"{unit} (90% range {first['rejected_p05']:,.0f} to {first['rejected_p95']:,.0f}). "
    )
    if table["new_set"].any():
        answer += f"At {wording.number(ages[table['new_set'].argmax()], 4)} {unit}, a whole new set is the better buy."
    else:
        answer += "At none of these overhauls is a whole new set expected to be the better buy."
    labels, across = (
        np.array([wording.number(age, 4) for age in ages], dtype=object),
        Axis(f"Overhaul at ({unit})", "category"),
    )
    rejected, low, high, reused = table[["rejected", "rejected_p05", "rejected_p95", "reused"]].to_numpy(dtype=float).T
    outcome = (
        Series("bars", "Rejected and replaced", labels, rejected, 4),
        Series("bars", "Reused", labels, reused, 5),
        Series("points", "90% range", labels, rejected, 1, low, high),
    )
    findings = Chart("What each overhaul finds", "", across, Axis("Parts", "whole"), outcome)
    return Report(answer, charts=(findings, _cohorts_chart(mix, life, ages, labels, unit)))


def _cohorts_chart(mix: Mix, life: Life, ages: Floats, labels: Texts, unit: str) -> Chart:
    mixes = [mix, *mix.expected(life, ages)]
    born, x = mixes[-1].born, np.r_[np.array(["Now"], dtype=object), labels]
    parts = np.array(
        [np.pad(later_mix.parts.mean(axis=0), (0, len(born) - len(later_mix.born))) for later_mix in mixes]
    )
    merged = max(len(born) - _COHORTS_DRAWN, 0)
    series = [Series("bars", "Earlier", x, parts[:, :merged].sum(axis=1), -1)] if merged else []
    series += [
        Series("bars", f"Fitted at {wording.number(born[at], 4)}" if at else "Original", x, parts[:, at], at - merged)
        for at in range(merged, len(born))
    ]
    across = Axis(f"After the overhaul at ({unit})", "category")
    caption = "The cohorts of parts in the assembly, by when they were fitted."
    return Chart("The mix of ages", caption, across, Axis("Parts", "whole"), tuple(series))


def _intervals(life: Life, size: int, gap: float, plan: Plan) -> pd.DataFrame:
    """In the long run a part serves a whole number of intervals: its life, rounded up to the next overhaul."""
    intervals, steps = gap * np.array([0.5, 0.625, 0.75, 0.875, 1, 1.25, 1.5, 1.75, 2]), 400
    mean_life = (life.scale * special.gamma(np.minimum(1 + 1 / life.shape, 100)))[:, 0]

    def served(interval: float) -> Floats:
        reach = life.hazard(np.array([(steps - 0.5) * interval]))[:, 0]
        beyond = mean_life / interval * special.gammaincc(1 / life.shape[:, 0], reach)
        return np.exp(-life.hazard(np.linspace(0, interval * (steps - 1), steps))).sum(axis=1) + beyond

    intervals_served = np.array([served(interval) for interval in intervals])
    rejected = size * (1 / intervals_served).mean(axis=1)
    cost = (plan.planned_cost or 0) + rejected * (plan.part_cost or np.nan)
    worn = (1 - mean_life / (intervals_served * intervals[:, None])).mean(axis=1)
    table = {"interval": intervals, "rejected": rejected, "parts": 1000 * rejected / intervals, "worn_share": worn}
    return pd.DataFrame(table | {"cost": 1000 * cost / intervals})


def _intervals_report(gap: float, unit: str, table: pd.DataFrame) -> Report:
    now, longer = (table.iloc[int(np.abs(table["interval"] - gap * times).argmin())] for times in (1, 1.25))
    answer = (
        f"Going from {wording.number(gap, 4)} to {wording.number(longer['interval'], 4)} {unit} would take the "
        f"rejections per overhaul from {wording.number(now['rejected'])} to {wording.number(longer['rejected'])}, "
        "and the time that parts run while worn enough to be rejected from "
        f"{wording.percent(now['worn_share'])} to {wording.percent(longer['worn_share'])}."
    )
    x, across, mark = table["interval"].to_numpy(), Axis(f"Overhaul interval ({unit})"), (Mark("x", gap, "This plan"),)
    name, title = ("cost", "Cost") if table["cost"].notna().all() else ("parts", "Parts")
    used = Axis(f"{title} per 1,000 {unit}"), (Series("line", "", x, table[name].to_numpy()),)
    worn = Axis("Share of running time", "percent"), (Series("line", "", x, table["worn_share"].to_numpy(), 1),)
    caption = "The records do not show what such running risks: weigh it against the saving."
    long_run = Chart(f"{title} in the long run", "", across, *used, mark)
    overrun = Chart("Running on parts that would be rejected", caption, across, *worn, mark)
    return Report(answer, charts=(long_run, overrun))
