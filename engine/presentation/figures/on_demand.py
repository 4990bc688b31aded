"""The charts and the table of assets that fail on demand."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from engine.core import wording
from engine.core.display.report import Axis, Chart, Columns
from engine.core.study.plan import Plan
from engine.presentation.figures.plan import timeline_chart


def demands_chart(paths: Mapping[str, pd.DataFrame], threshold: float | None, banded: bool) -> Chart:
    """Each asset's chance of having met every demand, by date or else by demands."""
    chart = timeline_chart(paths, "demands", threshold, banded)
    return replace(
        chart,
        title=f"Chance of no failed demand: {wording.listing(paths, 3)}",
        caption="It falls because demands add up, not because the part ages."
        + (" Bands are 90% ranges." if banded else ""),
        x=chart.x if chart.x.scale == "date" else Axis("Demands"),
        y=Axis("Chance of no failed demand", "percent"),
        series=tuple(series for series in chart.series if series.kind == "line"),
    )


def demands_view(assets: pd.DataFrame, plan: Plan) -> tuple[pd.DataFrame, Columns]:
    """The first to reach its threshold comes first."""
    shown = assets.assign(yearly=365 * assets["usage_per_day"]).sort_values(["threshold_date", "threshold_demands"])
    return shown, {
        "asset": ("Asset", "text"),
        "threshold_date": ("Falls to its threshold on", "date"),
        "threshold_demands": ("Demands to its threshold", "tenths"),
        **({"threshold": ("Threshold", "percent")} if assets["threshold"].nunique() > 1 else {}),
        "yearly": ("Demands per year", "number"),
        "risk": (f"Risk in {wording.span(plan.horizon_days)}", "percent"),
    }
