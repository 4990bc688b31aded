"""The picture behind each finding."""

import calendar

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, evenly
from engine.core.display.report import Axis, Chart, Series
from engine.methods.life.lives import Lives
from engine.methods.life.signs.bunching import FailureDays, Season
from engine.methods.life.signs.early import Mixture
from engine.methods.life.signs.runs import Runs
from engine.methods.life.views.nonparametric import failed_by_age

_MOST_POINTS, _MOST_BARS, _FEWEST_IN_A_BAR = 300, 15, 3


def share_failed(runs: Runs, rows: Flags | None = None, shift: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """Ages, and the share failed by each. `shift` is taken off the log of every age."""
    runs, shrink = runs if rows is None else runs.keeping(rows), np.exp(-shift)
    return failed_by_age(Lives(runs.stop * shrink, runs.found * shrink, runs.entry * shrink, runs.count, runs.asset))


def _steps(name: str, ages: Floats, failed: Floats, colour: int) -> Series:
    shown = evenly(len(ages), _MOST_POINTS)
    return Series("steps", name, np.r_[0, ages[shown]], np.r_[0, failed[shown]], colour)


def between_failures(runs: Runs) -> pd.Series:
    """The use per failure, by how many repairs on record the asset had had since it was new."""
    career = [runs.asset, pd.Series(runs.carried == 0).groupby(runs.asset).cumsum().to_numpy()]
    repairs = pd.Series(runs.failed).groupby(career).cumsum().to_numpy() - runs.failed
    edges = np.array([0, 1, 2, 3, 5, 9, 17])
    labels = np.array(["None", "1", "2", "3 or 4", "5 to 8", "9 to 16", "17 or more"], dtype=object)
    sums = pd.DataFrame({"use": runs.stop - runs.entry, "failures": runs.failed})
    sums = sums.groupby(np.searchsorted(edges, repairs, "right") - 1).sum()
    sums = sums[sums["failures"] >= _FEWEST_IN_A_BAR]
    return pd.Series((sums["use"] / sums["failures"]).to_numpy(), labels[sums.index])


def repairs_chart(gaps: pd.Series, unit: str) -> Chart:
    """The mean time between failures against the repairs so far."""
    bars = Series("bars", "", gaps.index.to_numpy(dtype=object), gaps.to_numpy())
    caption = "If a repair made it as good as new, the bars would be about level."
    return Chart("Time between failures", caption, Axis("Repairs so far", "category"), Axis(f"MTBF ({unit})"), (bars,))


def change_chart(runs: Runs, later: Flags, day: str, unit: str) -> Chart:
    """The share failed by age, of the parts fitted before a date and of those fitted since."""
    series = (
        _steps("Fitted before", *share_failed(runs, ~later), 0),
        _steps(f"Fitted since {day}", *share_failed(runs, later), 1),
    )
    caption = "If nothing had changed, the two lines would run together."
    return Chart("Parts fitted before and since", caption, Axis(f"Age ({unit})"), Axis("Failed", "percent"), series)


def actors_chart(assets: pd.DataFrame, named: list[str]) -> Chart:
    """The failures of the bad actors and of the next worst, beside those of an ordinary asset."""
    ranked = assets.assign(named=assets.index.isin(named), excess=assets["failures"] - assets["expected"])
    worst = ranked.sort_values(["named", "excess"], ascending=False, kind="stable").head(_MOST_BARS)
    names, seen = worst.index.to_numpy(dtype=object), worst["failures"].to_numpy(dtype=float)
    series = (
        Series("bars", "Bad actors", names, np.where(worst["named"], seen, 0), 1),
        *(
            []
            if worst["named"].all()
            else [Series("bars", "The next worst", names, np.where(worst["named"], 0, seen), -1)]
        ),
        Series("diamonds", "An ordinary asset", names, worst["expected"].to_numpy(), 0),
    )
    caption = "Each diamond is what an ordinary asset would have had in the same time and conditions."
    return Chart("Failures by asset", caption, Axis("", "category"), Axis("Failures", "whole"), series)


def early_chart(runs: Runs, mixture: Mixture, unit: str) -> Chart:
    """The share failed by age, against one Weibull."""
    ages, failed = share_failed(runs, shift=mixture.shift)
    grid, (scale, shape) = np.linspace(0, ages.max(initial=mixture.main_median), 100), mixture.single
    one = Series("dashed", "If all parts were alike", grid, -np.expm1(-((grid / scale) ** shape)), -1)
    caption = "The records climb at once, level off, and climb again as the sound parts wear out."
    series = (_steps("The records", ages, failed, 1), one)
    return Chart("Failures soon after fitting", caption, Axis(f"Age ({unit})"), Axis("Failed", "percent"), series)


def batches_chart(days: FailureDays) -> Chart:
    """The failures of each day."""
    ordinary = np.flatnonzero((days.failures > 0) & ~days.is_batch)
    kinds = {"Other days": (ordinary[evenly(len(ordinary), 2000)], -1), "Batches": (np.flatnonzero(days.is_batch), 1)}
    series = tuple(
        Series("points", name, days.day[rows].astype("datetime64[D]"), days.failures[rows], colour)
        for name, (rows, colour) in kinds.items()
    )
    caption = "A batch is more failures in one day than chance would bring."
    return Chart("Failures in a day", caption, Axis("", "date"), Axis("Assets that failed", "whole"), series)


def season_chart(season: Season) -> Chart:
    """The failures of each month of the year."""
    months = np.array(calendar.month_abbr[1:], dtype=object)
    series = (
        Series("bars", "Seen", months, season.seen),
        Series("dashed", "With no season", months, season.expected, -1),
    )
    caption = "All years together. The line allows for the ages of what was running."
    return Chart("Failures by month", caption, Axis("", "category"), Axis("Failures", "whole"), series)


def totals_chart(rows: pd.DataFrame, unit: str) -> Chart:
    """Each asset's ages along a line."""
    shown = rows[rows["asset"].isin(rows["asset"].unique()[:_MOST_BARS])]
    series = tuple(
        Series(
            "points" if failed else "diamonds",
            "Failed" if failed else "Running",
            part["age"].to_numpy(),
            part["asset"].to_numpy(dtype=object),
            int(bool(failed)),
        )
        for failed, part in shown.groupby("failed")
    )
    caption = (
        f"For {wording.count(shown['asset'].nunique(), 'asset')}. The ages read like one clock that is never reset."
    )
    return Chart("The ages of each asset", caption, Axis(f"Age ({unit})"), Axis("", "category"), series)


def by_age_chart(table: pd.DataFrame, model: tuple[Floats, Floats], unit: str) -> Chart:
    """The mean number of failures per asset with its 90% band, and the model's on top."""
    mean, reach = table["mean"].to_numpy(), 1.645 * table["se"].to_numpy()
    seen = Series("steps", "The records", table["age"].to_numpy(), mean, 0, np.maximum(mean - reach, 0), mean + reach)
    series = (seen, Series("dashed", "The model", *model, 1)) if len(model[0]) else (seen,)
    caption = "A line that keeps bending upward means that failures come faster with age. The band is a 90% range."
    return Chart(
        "Failures per asset, by age", caption, Axis(f"Age since new ({unit})"), Axis("Failures so far"), series
    )
