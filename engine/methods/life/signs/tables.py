"""The result tables `bad_actors` and `failures_by_age`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Dataset
from engine.core.display.report import Report, ResultTable
from engine.core.fit import Fit
from engine.core.fleet import Fleet
from engine.core.forecast import Forecast
from engine.core.study.plan import Plan
from engine.methods.life.settings import LifeSettings
from engine.methods.life.signs import charts
from engine.methods.life.signs.actors import failures_by_asset
from engine.methods.life.signs.bunching import FailureDays
from engine.methods.life.signs.by_age import Careers
from engine.methods.life.signs.survey import survey

_YEAR = 365.25


def with_signs(forecast: Forecast, fit: Fit, data: Dataset, settings: LifeSettings) -> Forecast:
    """The forecast with any batches in the records, and with these tables after its own."""
    if (lives := data.tables.get("lives")) is None:
        return forecast

    def own_tables(plan: Plan) -> tuple[ResultTable, ...]:
        return *forecast.own_tables(plan), *_tables(forecast, fit, data, settings, plan)

    days = FailureDays.of(lives)
    return replace(forecast, own_tables=own_tables, batches=days.batches if days else None)


def _tables(forecast: Forecast, fit: Fit, data: Dataset, settings: LifeSettings, plan: Plan) -> Iterator[ResultTable]:
    lives = data.tables["lives"]
    if (result := survey(lives, settings, fit)).actors and result.runs:
        assets = failures_by_asset(result.runs, result.actors)
        money = f" ({plan.currency})" if plan.currency else ""
        columns = {"asset": ("Asset", "text"), "failures": ("Failures", "whole")}
        columns |= {"expected": ("An ordinary asset", "tenths"), "excess_cost": (f"Extra cost a year{money}", "money")}
        table = partial(_bad_actors, assets.loc[result.actors], forecast.fleet, plan)
        report = partial(_actors_report, assets=assets, plan=plan)
        yield ResultTable("bad_actors", "Bad actors", "timeline", columns, table, report)
    if result.careers and (settings.is_patched or np.bincount(result.careers.whose).max() > 1):
        columns = {"age": (f"Age since new ({data.unit})", "age"), "mean": ("Failures per asset", "thousandths")}
        columns |= {"se": ("Standard error", "thousandths")}
        by_age = partial(_by_age_report, careers=result.careers, forecast=forecast, unit=data.unit)
        yield ResultTable("failures_by_age", "Failures by age", "fit", columns, result.careers.table, by_age)


def _bad_actors(named: pd.DataFrame, fleet: Fleet, plan: Plan) -> pd.DataFrame:
    """`excess_cost` is what the failures beyond those expected have cost in a year, on average."""
    place = np.array([fleet.places.get(name, -1) for name in named.index])
    cost = np.append(fleet.setting("failure_cost", plan), np.nan if plan.failure_cost is None else plan.failure_cost)
    days = named["days"].fillna(named["use"] / np.append(fleet.usage_per_day, np.nan)[place])
    excess = named["failures"] - named["expected"]
    table = named.assign(excess=excess, excess_cost=excess * cost[place] * _YEAR / days.where(days > 0))
    table = table.sort_values(["excess_cost", "excess"], ascending=False, kind="stable").rename_axis("asset")
    return table.reset_index()[["asset", "failures", "expected", "excess_cost"]].astype({"failures": int})


def _actors_report(table: pd.DataFrame, assets: pd.DataFrame, plan: Plan) -> Report:
    extra = wording.number((table["failures"] - table["expected"]).sum(), 2)
    answer = f"Investigate {wording.listing(table['asset'], 5)}, with {extra} more failures than would be usual."
    if table["excess_cost"].notna().any():
        answer += f" Those cost about {wording.money(table['excess_cost'].sum(), plan.currency, 2)} a year."
    else:
        answer += " Give the cost of a failure to see what that comes to in a year."
    why = "The cause usually lies in the position: its alignment, foundation, duty, or the way that it is run."
    return Report(answer, points=(why,), charts=(charts.actors_chart(assets, list(table["asset"])),))


def _by_age_report(table: pd.DataFrame, careers: Careers, forecast: Forecast, unit: str) -> Report:
    """The sentence is for an age that many assets have reached."""
    row = table.iloc[max(int(np.searchsorted(table["age"], np.quantile(careers.closed, 0.75), "right")) - 1, 0)]
    mean = wording.number(row["mean"], 2)
    answer = f"By {wording.number(row['age'])} {unit}, an asset has had {mean} failures on average."
    return Report(answer, charts=(charts.by_age_chart(table, careers.modelled(forecast), unit),))
