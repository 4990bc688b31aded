"""The method's own result tables: states over time, what to inspect next, and the screen."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Dataset
from engine.core.display.report import Axis, Report, ResultTable
from engine.core.progress import silent
from engine.core.study.plan import Plan
from engine.methods.three_state import screening
from engine.methods.three_state.fitted import Fitted
from engine.methods.three_state.forecasting.occupancy import Occupancy
from engine.methods.three_state.stays import DEGRADED, FAILED, STATES
from engine.methods.three_state.views import charts

_YEAR = 365.25
_FURTHEST_DAY = 200 * 365
_SHORT_LIFE_YEARS = 3
SCREEN_COLUMNS = {
    "size": ("Kept", "whole"),
    "r2": ("Explained (R²)", "thousandths"),
    "subset": ("Best combination", "text"),
}


def own_tables(fitted: Fitted, data: Dataset, occupancy: Occupancy, plan: Plan) -> Iterator[ResultTable]:
    """This method's result tables. Those about the fleet need assets, and dates need their use per day."""
    settings, fleet, unit = fitted.settings, occupancy.service.fleet, fitted.unit
    by_age = partial(charts.states_by_age, occupancy.stays, fitted.covariates.design.use_terms)
    yield ResultTable("states", "States by age", "panel", {}, by_age, lambda table: Report(""))
    if settings.screened and fitted.table:

        def screen() -> pd.DataFrame:
            return screening.screen(data, settings, screening.offered(data, settings), silent).table

        yield ResultTable("screening", "The screen", "panel", SCREEN_COLUMNS, screen, lambda table: Report(""))
    if not len(fleet):
        return
    columns = {"asset": ("Asset", "text"), "inspect_by": ("Inspect by", "date"), "last_grade": ("Last found", "text")}
    columns |= {"since": (f"Run since ({unit})", "age"), "inspect_after": (f"Inspect within ({unit})", "age")}
    columns |= {name: (f"{name.capitalize()} today", "percent") for name in STATES}
    columns |= {"failed_by_horizon": (f"Failed in {wording.span(plan.horizon_days)}", "percent")}
    report = partial(_inspect_report, plan, settings.destructive)
    yield ResultTable("inspect", "Inspect next", "timeline", columns, partial(_to_inspect, occupancy, plan), report)
    if not np.isnan(fleet.usage_per_day).all():
        date = {"date": ("Date", "date")}
        whole, asset_states = (partial(make, occupancy, plan) for make in (_fleet_states, _asset_states))
        yield ResultTable(
            "fleet_states", "Fleet by state", "fleet", date | charts.state_columns("tenths"), whole, _fleet_report
        )
        columns = date | {"age": (f"Age ({unit})", "age")} | charts.state_columns("percent")
        yield ResultTable("asset_states", "Asset by state", "asset", columns, asset_states, _asset_report, pick="asset")


def _steps(occupancy: Occupancy, plan: Plan) -> Iterator[tuple[pd.Timestamp, float, Floats]]:
    """A date, the years until then and each asset's use. Yearly for ten years or more; monthly if lives are short."""
    usage = occupancy.service.fleet.usage_per_day
    life = np.median(sum(occupancy.stays.medians(occupancy.terms.mean(axis=0))))
    years = int(np.ceil(plan.horizon_days / _YEAR - 0.01)) or 1
    if life < _SHORT_LIFE_YEARS * _YEAR * np.nanmedian(usage):
        months = range(0, 12 * years + 1, 1 if years <= 2 else 3 if years <= 10 else 12)
    else:
        months = range(0, 12 * max(years, 10) + 1, 12)
    for month in months:
        date = pd.Timestamp(plan.today) + pd.DateOffset(months=month)
        yield date, month / 12, np.nan_to_num(usage) * plan.day_of(date.date())


def _fleet_states(occupancy: Occupancy, plan: Plan) -> pd.DataFrame:
    """The range is that of the expected number, from the doubt about the parameters."""
    dated = ~np.isnan(occupancy.service.fleet.usage_per_day)
    dates, years, uses = zip(*_steps(occupancy, plan), strict=True)
    totals = np.stack([occupancy.after(use) @ dated for use in uses], axis=2)
    return pd.DataFrame({"year": years, "date": dates, **charts.summarised(totals)})


def _asset_states(occupancy: Occupancy, plan: Plan) -> pd.DataFrame:
    fleet = occupancy.service.fleet
    pieces = [
        pd.DataFrame(
            {"asset": fleet.names, "date": date, "age": fleet.age + use, **charts.summarised(occupancy.after(use))}
        )
        for date, _, use in _steps(occupancy, plan)
    ]
    dated = ~np.isnan(fleet.usage_per_day)
    return pd.concat(piece[dated] for piece in pieces).sort_index(kind="stable").reset_index(drop=True)


def _fleet_report(table: pd.DataFrame) -> Report:
    now, then = table.iloc[0], table[table["year"] == 1].iloc[0]

    def mix(row: pd.Series) -> str:
        return wording.listing(f"{row[name]:,.0f} {name}" for name in STATES)

    answer = f"Expect about {mix(now)} today. If nothing is replaced, in a year that becomes {mix(then)}."
    title = "Expected numbers if nothing is replaced"
    first, *bands = charts.state_charts(table, "date", Axis("", "date"), Axis("Assets", "whole"), title)
    caption = "Each band is a 90% range for the expected number. The actual count scatters more."
    return Report(answer, charts=(first, *(replace(band, caption=caption) for band in bands)))


def _asset_report(table: pd.DataFrame) -> Report:
    now, last = table.iloc[0], table.iloc[-1]
    answer = (
        f"{now['asset']} is degraded today with a chance of {wording.percent(now['degraded'])}. Its chance of having "
        f"failed is {wording.percent(now['failed'])} today, and {wording.percent(last['failed'])} by "
        f"{wording.day(last['date'])}."
    )
    title = "Its chance of each state if left alone"
    return Report(answer, charts=charts.state_charts(table, "date", Axis("", "date"), charts.chance_axis(), title))


def _to_inspect(occupancy: Occupancy, plan: Plan) -> pd.DataFrame:
    """An asset is due a look when the chance that its last grade still holds falls to the threshold."""
    service, fleet = occupancy.service, occupancy.service.fleet
    use, usage = occupancy.use_until_worse(1 - fleet.setting("threshold", plan)), fleet.usage_per_day
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        days = np.where(use == 0, 0, np.floor(use / usage))
    today, later = (occupancy.after(np.nan_to_num(usage) * day).mean(axis=1) for day in (0, plan.horizon_days))
    table = pd.DataFrame(
        {
            "asset": fleet.names,
            "inspect_by": pd.Timestamp(plan.today) + pd.to_timedelta(np.where(days < _FURTHEST_DAY, days, np.nan), "D"),
            "inspect_after": use,
            "last_grade": np.where(service.inspected, np.array(STATES)[service.state], "not inspected"),
            "since": service.since,
            **dict(zip(STATES, today, strict=True)),
            "failed_by_horizon": np.where(np.isnan(usage), np.nan, later[FAILED]),
        }
    )
    order = np.lexsort((-today[DEGRADED], -today[FAILED].round(6), use * np.isnan(days), days))
    return table.iloc[order[service.state[order] != FAILED]].reset_index(drop=True)


def _inspect_report(plan: Plan, destructive: bool, table: pd.DataFrame) -> Report:
    if table.empty:
        return Report("Every asset was last found failed, so there is nothing to learn from another look.")
    now = int((table["inspect_after"] == 0).sum())
    soon = int((table["inspect_by"] < pd.Timestamp(plan.today) + pd.Timedelta(days=plan.horizon_days)).sum())
    first = wording.listing(table["asset"][: min(now, 3) or 1])
    answer = f"Inspect {wording.count(now, 'asset')} now, starting with {first}" if now else f"Inspect {first} first"
    later = f"; {soon - now:,} {'more ' if now else ''}will need a look in {wording.span(plan.horizon_days)}."
    answer += later if soon > now else "."
    points = [
        "A look is due when the chance that a part is no worse than last known falls to the threshold, "
        f"{wording.percent(plan.threshold)}. Of those due now, the likeliest to have failed come first."
    ]
    if destructive:
        points.append("Inspection destroys the part, so each one is also a replacement.")
    return Report(answer, points=tuple(points))
