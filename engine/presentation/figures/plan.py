"""Charts of the plan's result tables."""

import datetime as dt
from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import Axis, Chart, Mark, Series, Values
from engine.core.study.plan import Plan
from engine.presentation.figures.tables import period_names

_RANKED, _SCHEDULED, _MOST_JOBS = 24, 24, 3000


def timeline_chart(paths: Mapping[str, pd.DataFrame], unit: str, threshold: float | None, banded: bool) -> Chart:
    """Each asset's reliability on the calendar, or against age where none has dates."""
    along = "date" if any("date" in path for path in paths.values()) else "age"
    series = tuple(
        Series(
            "line",
            name,
            path[along].to_numpy(),
            path["reliability"].to_numpy(),
            colour,
            *((path["low"].to_numpy(), path["high"].to_numpy()) if banded else ()),
        )
        for colour, (name, path) in enumerate(paths.items())
        if along in path
    )
    if len(series) == 1 and "if_left" in (path := paths[series[0].name]):
        series += (Series("dashed", "If nothing is done", series[0].x, path["if_left"].to_numpy(), -1),)
    caption = "Reliability is the chance that a part lasts this long, from new or from the last look at its condition."
    caption += " Each jump is a planned replacement." if along == "date" else ""
    return Chart(
        f"Reliability of {wording.listing(paths, 3)}",
        caption + (" Bands are 90% ranges." if banded else ""),
        Axis("", "date") if along == "date" else Axis(f"Age ({unit})"),
        Axis("Reliability", "percent"),
        series,
        (Mark("y", threshold, f"Threshold {wording.percent(threshold)}"),) if threshold else (),
    )


def risk_chart(assets: pd.DataFrame, plan: Plan) -> Chart:
    """The assets most likely to fail. Where all of them will, by how soon."""
    dated = assets["risk"].notna().any()
    top = (assets.dropna(subset="risk") if dated else assets).head(_RANKED)
    if dated and top["risk"].median() > 0.99:
        values = (top["remaining_p50"] / top["usage_per_day"]).sort_values(kind="stable")
        top, axis = top.loc[values.index], Axis("Days until failure is an even chance")
    elif dated:
        values, axis = (
            top["risk"],
            Axis(f"Chance of failing in {wording.span(plan.horizon_days)}", "percent"),
        )
    else:
        values, axis = 1 - top["reliability"], Axis("Share of parts that fail by this age", "percent")
    labels = values.map(wording.percent if axis.scale == "percent" else wording.number).to_numpy(dtype=object)
    caption = f"The {len(top)} riskiest of {len(assets):,}, if" if len(top) < len(assets) else "If"
    bars = Series("row_bars", "", values.to_numpy(), top["asset"].to_numpy(dtype=object), labels=labels)
    return Chart("Assets most at risk", f"{caption} nothing is done.", axis, Axis("", "category"), (bars,))


def schedule_chart(schedule: pd.DataFrame, plan: Plan, unit: str) -> Chart:
    """A row per asset and a dot per job."""
    date, asset, age, reason = (schedule[name].to_numpy() for name in ("date", "asset", "age", "reason"))
    dated = np.flatnonzero(~np.isnat(date))
    order, names = pd.factorize(asset[dated])
    shown = dated[order < _SCHEDULED][:_MOST_JOBS]
    overdue = np.array([text.startswith("Overdue") for text in reason[shown]], dtype=bool)
    series = tuple(
        Series(
            kind,  # type: ignore[arg-type]
            name,
            date[jobs],
            asset[jobs],
            colour,
            labels=np.array([f"{asset[job]}, at {wording.number(age[job])} {unit}" for job in jobs]),
        )
        for kind, name, jobs, colour in (
            ("points", "Overdue", shown[overdue], 1),
            ("points", "Due", shown[~overdue], 0),
        )
        if len(jobs)
    )
    arrival = plan.today + dt.timedelta(plan.lead_time_days)
    first_delivery = (
        (Mark("x", arrival, "Parts ordered today arrive"),) if 0 < plan.lead_time_days < plan.horizon_days else ()
    )
    return Chart(
        "Jobs by date",
        f"The first {_SCHEDULED} of {len(names):,} assets to fall due." if len(names) > _SCHEDULED else "",
        Axis("", "date"),
        Axis("", "category"),
        series,
        (
            *(
                Mark("x", shutdown.date, ("Shutdown" if len(plan.open_shutdowns) < 5 else ""))
                for shutdown in plan.open_shutdowns
            ),
        )
        or first_delivery,
    )


def period_starts(table: pd.DataFrame, period: str) -> Values:
    """Evenly spaced, even where the first period is cut short."""
    return table["start"].dt.to_period(period[0].upper()).dt.start_time.to_numpy()


def period_bars(table: pd.DataFrame, period: str) -> tuple[Axis, tuple[Series, ...]]:
    """Planned on unplanned per period, with the range of their total."""
    few = len(table) <= 6
    x = period_names(table, period).to_numpy(dtype=object) if few else period_starts(table, period)
    unplanned, planned, total, low, high = (
        table[["unplanned", "planned", "total", "total_p05", "total_p95"]].to_numpy().T
    )
    return Axis("", "category" if few else "date"), (
        *([Series("bars", "Failures", x, unplanned, 1)] if unplanned.any() else []),
        *([Series("bars", "Planned jobs", x, planned, 0)] if planned.any() else []),
        Series("open_points", "Total, with 90% range", x, total, -1, low, high),
    )


def demand_chart(spares: pd.DataFrame, plan: Plan) -> Chart:
    """The parts used per period."""
    across, series = period_bars(spares, plan.period)
    caption = f"The first and last {plan.period} may be partial."
    if spares["unplanned"].any() and spares["planned"].any():
        caption = f"Where a failure brings a new part, it often takes the place of a planned job. {caption}"
    return Chart(f"Parts needed per {plan.period}", caption, across, Axis("Parts", "whole"), series)


def need_chart(spares: pd.DataFrame, plan: Plan, level: int) -> Chart:
    """The stock that each period needs, beside the stock for the whole horizon."""
    return Chart(
        f"Stock needed per {plan.period}",
        f"Enough for any lead time that starts in that {plan.period}.",
        Axis("", "date"),
        Axis("Spares", "whole", limits=(0, level * 1.25 + 0.5)),
        (Series("steps", "Stock needed", period_starts(spares, plan.period), spares["stock_needed"].to_numpy(), 2),),
    )


def models_chart(curves: Mapping[str, pd.DataFrame], chosen: str, threshold: float, unit: str) -> Chart:
    """Several models' curves for a new part."""
    return Chart(
        "Reliability of a new part under each model",
        "At the usual conditions. The solid line is the model that plans.",
        Axis(f"Age ({unit})"),
        Axis("Reliability", "percent"),
        tuple(
            Series(
                "line" if name == chosen else "dashed",
                name,
                curve["age"].to_numpy(),
                curve["reliability"].to_numpy(),
                colour,
            )
            for colour, (name, curve) in enumerate(curves.items())
        ),
        (Mark("y", threshold, f"Threshold {wording.percent(threshold)}"),) if threshold else (),
    )
