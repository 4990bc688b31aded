"""One asset's past and future: its conditions on top, its reliability below."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import Axis, Chart, Mark, Series, Values
from engine.core.forecast import Lever, Past
from engine.core.study.plan import Plan

_EVENT_COLOURS = {"Failed": 1, "Replaced": 2, "Repaired": 4}
_MOST_PANELS = 3


def story_chart(
    name: str,
    place: int,
    past: Past | None,
    path: pd.DataFrame,
    levers: Sequence[Lever],
    plan: Plan,
    unit: str,
    threshold: float | None,
) -> Chart:
    """`path` is the future under the plan. With no dates, the axis is use before and after today."""
    dated = "date" in path

    def along(days: pd.Series | Values) -> Values:
        days = np.asarray(days, dtype=float)
        return np.datetime64(plan.today, "s") + np.round(86400 * days).astype("timedelta64[s]") if dated else days

    def banded(label: str, x: Values, frame: pd.DataFrame, colour: int) -> Series:
        return Series(
            "line", label, x, frame["reliability"].to_numpy(), colour, frame["low"].to_numpy(), frame["high"].to_numpy()
        )

    ahead = path["date"].to_numpy().astype("datetime64[s]") if dated else (path["age"] - path["age"].iloc[0]).to_numpy()
    series = [banded("Under the plan", ahead, path, 0)]
    if dated:
        series.append(Series("dashed", "If nothing is done", ahead, path["if_left"].to_numpy(), -1))
    if past:
        series.insert(0, banded("So far", along(past.reliability["day"]), past.reliability, 5))
        for label, events in past.events.groupby("label"):
            series.append(Series("diamonds", label, along(events["day"]), np.ones(len(events)), _EVENT_COLOURS[label]))

    across, panels = Axis("", "date") if dated else Axis(f"Use from today ({unit})"), []
    for lever in [lever for lever in levers if not lever.levels][:_MOST_PANELS]:
        days, values = _planned(lever, name, place, plan)
        lines = [Series("dashed", "Planned conditions", np.r_[along(days), ahead[-1]], values, 3)]
        if past and lever.name in past.conditions:
            readings = past.conditions[lever.name]
            lines.insert(0, Series("steps", "Readings", along(readings["day"]), readings["value"].to_numpy(), 3))
        limits = tuple(Mark("y", end, "") for end in lever.tested or ())
        panels.append(Chart("", "", across, Axis(lever.title), tuple(lines), limits))
    marks = [Mark("x", along(np.zeros(1)).tolist()[0], "Today")]
    marks += [Mark("y", threshold, f"Threshold {wording.percent(threshold)}")] if threshold else []
    caption = (
        "A break in the readings is standby."
        if past and any(f["value"].isna().any() for f in past.conditions.values())
        else ""
    )
    caption += (
        " Dotted lines on a condition bound the range that the records cover." if any(p.marks for p in panels) else ""
    )
    return Chart(
        f"The past and future of {name}",
        caption,
        across,
        Axis("Reliability", "percent"),
        tuple(series),
        tuple(marks),
        tuple(panels),
    )


def _planned(lever: Lever, name: str, place: int, plan: Plan) -> tuple[Values, Values]:
    """The corners of a line that steps to each planned value. The last value is repeated for the horizon's end."""
    changes = sorted(
        (max(plan.day_of(load.start), 0) if load.start else 0, load.asset is not None, order, load.values[lever.name])
        for order, load in enumerate(plan.loads)
        if load.asset in (None, name) and lever.name in load.values
    )
    steps = {0: lever.now[place]} | {day: value for day, _, _, value in changes if day < plan.horizon_days}
    return np.repeat(list(steps), 2)[1:], np.repeat(np.array(list(steps.values()), dtype=float), 2)
