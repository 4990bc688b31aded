"""Pictures of the three states."""

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Table
from engine.core.display.report import Axis, Chart, Series
from engine.methods.three_state.fitted import Fitted
from engine.methods.three_state.goodness import age_groups
from engine.methods.three_state.stays import STATES, Stays
from engine.methods.three_state.tables.inspections import states

COLOURS = dict(zip(STATES, (0, 4, 1), strict=True))
_AGES = 41


def state_columns(kind: str) -> dict[str, tuple[str, str]]:
    """Each state with its range."""
    return {
        name + end: (title, kind)
        for name in STATES
        for end, title in (("", name.capitalize()), ("_p05", "90% range from"), ("_p95", "to"))
    }


def summarised(values: Floats) -> dict[str, Floats]:
    """From values per state and draw, each state's mean and its 5 and 95% bands."""
    low, high = np.quantile(values, [0.05, 0.95], axis=1)
    parts = {"": values.mean(axis=1), "_p05": low, "_p95": high}
    return {name + end: part[code] for code, name in enumerate(STATES) for end, part in parts.items()}


def states_by_age(stays: Stays, terms: Floats, oldest: float = np.nan) -> pd.DataFrame:
    """A new part's three chances, at round ages up to that by which most have failed."""
    oldest = float(np.median(stays.life(0.95, terms))) if np.isnan(oldest) else oldest
    age = float(f"{oldest / (_AGES - 1):.1e}") * np.arange(_AGES, dtype=np.float64)
    chances = stays.chances(age, terms[None], 32)
    return pd.DataFrame({"age": age, **summarised(np.where(age > 0, chances, np.eye(3)[0, :, None, None]))})


def stacked(table: pd.DataFrame, x: str, across: Axis, up: Axis, title: str, caption: str = "") -> Chart:
    """The states on top of one another."""
    areas = (
        Series("area", name.capitalize(), table[x].to_numpy(), table[name].to_numpy(), COLOURS[name]) for name in STATES
    )
    return Chart(title, caption, across, up, tuple(areas))


def banded(table: pd.DataFrame, x: str, across: Axis, up: Axis, title: str, caption: str = "") -> Chart:
    """A line per state, each with its band."""
    lines = []
    for name in STATES:
        mean, low, high = (table[name + end].to_numpy() for end in ("", "_p05", "_p95"))
        lines.append(Series("line", name.capitalize(), table[x].to_numpy(), mean, COLOURS[name], low, high))
    return Chart(title, caption, across, up, tuple(lines))


def chance_axis() -> Axis:
    """An axis of chance, from 0 to 100%."""
    return Axis("Chance", "percent", limits=(0, 1))


def state_charts(table: pd.DataFrame, x: str, across: Axis, up: Axis, title: str) -> tuple[Chart, ...]:
    """Stacked, and where there is any doubt about the parameters, with bands too."""
    first = stacked(table, x, across, up, title)
    if (table["failed_p95"] == table["failed_p05"]).all():
        return (first,)
    return first, banded(table, x, across, up, "How sure that is", "Each band is a 90% range.")


def grades_by_age(table: Table, unit: str) -> Chart:
    """A chart of the states found at each age, from the records alone."""
    group, ages, counts = age_groups(table), table.floats("time"), table.floats("count", 1)
    spans = pd.Series(ages).groupby(group).agg(["min", "max"]).to_numpy()
    for digits in range(3, 9):
        names = np.array(
            [" to ".join(dict.fromkeys(wording.number(end, digits) for end in span)) for span in spans], dtype=object
        )
        if len(set(names)) == len(names):
            break
    bars = (
        Series("bars", name.capitalize(), names, np.bincount(group, counts * (states(table) == code)), COLOURS[name])
        for code, name in enumerate(STATES)
    )
    caption = "Older parts should be found in worse states. If not, check what each grade means."
    across = Axis(f"Age when inspected ({unit})", "category")
    return Chart("What the inspections found", caption, across, Axis("Inspections", "whole"), tuple(bars))


def seen_and_expected(fitted: Fitted) -> Chart:
    """The check behind the p-value."""
    mix = fitted.mix
    shares, series = mix.seen / mix.seen.sum(axis=1, keepdims=True), []
    for code, name in enumerate(STATES):
        series.append(Series("line", name.capitalize(), mix.age, mix.expected[:, :, code].mean(axis=0), COLOURS[name]))
        series.append(Series("points", name.capitalize(), mix.age, shares[:, code], COLOURS[name]))
    return Chart(
        "The model against the inspections",
        "Dots are the shares found in each group of ages. Lines are what the model expects of those same parts.",
        Axis(f"Age when inspected ({fitted.unit})"),
        Axis("Share of parts", "percent", limits=(-0.03, 1.03)),
        tuple(series),
    )
