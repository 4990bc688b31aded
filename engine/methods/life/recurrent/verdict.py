"""What a fit beyond one renewal process found, in plain words, with its picture of the seasons."""

import calendar
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.display.headlines import aside
from engine.core.display.report import Axis, Chart, Mark, Report, Series
from engine.methods.life.fitted import Fitted
from engine.methods.life.settings import LifeSettings


def with_extras(report: Report, fitted: Fitted, settings: LifeSettings) -> Report:
    """The verdict on a life model, with what its further parameters say."""
    season = fitted.parameters.season
    charts = report.charts if season is None else (*report.charts, _season_chart(season))
    answer = f"{report.answer} {_repairs(fitted)}" if settings.is_patched else report.answer
    return replace(report, answer=answer, points=(*_points(fitted, settings), *report.points), charts=charts)


def _percent(share: float) -> str:
    return f"{np.clip(share, 0, 1):.0%}"


def _repairs(fitted: Fitted) -> str:
    row = fitted.fit.estimate("restoration")
    if row.estimate == 1:
        return "A repair leaves an asset as good as new."
    if row.estimate == 0:
        return "That is the first failure: a repair leaves an asset as old as it was."
    share = f"{_percent(row.estimate)} of an asset's age{aside(row.low, row.high, _percent)}"
    return f"That is the first failure: a repair takes off {share}."


def _points(fitted: Fitted, settings: LifeSettings) -> Iterator[str]:
    fit = fitted.fit
    if settings.early_failures:
        share, scale, shape = (fit.estimate(f"early_{name}") for name in ("share", "scale", "shape"))
        median = wording.number(scale.estimate * np.log(2) ** (1 / shape.estimate), 2)
        yield (
            f"{_percent(share.estimate)} of parts fail early{aside(share.low, share.high, _percent)}, half of them by "
            f"{median} {fitted.unit}. Every new part runs that risk. The shape and the scale are those of the rest."
        )
    if settings.changed_on:
        ratio = fit.estimate("life_ratio")
        yield (
            f"Parts fitted since {wording.day(settings.changed_on)} last {wording.number(ratio.estimate, 2)} times as "
            f"long as those before{aside(ratio.low, ratio.high)}. The lives given here are those of the later ones."
        )
    if settings.asset_effects:
        k = fit.estimate("asset_spread").estimate ** -2
        worst = wording.number(scipy.stats.gamma.ppf(0.95, k) / k, 2)
        yield (
            f"Each asset has its own rate: one in twenty fails at least {worst} times as often as an average one of "
            "its age. One with few records is drawn toward the average."
        )
    if (season := fitted.parameters.season) is not None:
        peak, month = fit.estimate("season_peak"), calendar.month_name[int(season.mean(axis=0).argmax()) + 1]
        yield (
            f"{month} is the worst month, with {wording.number(peak.estimate, 2)} times the year's mean failure "
            f"rate{aside(peak.low, peak.high)}."
        )


def _season_chart(season: Floats) -> Chart:
    low, middle, high = np.quantile(season, [0.05, 0.5, 0.95], axis=0)
    months = np.array(calendar.month_abbr[1:], dtype=object)
    return Chart(
        "Failure rate by month",
        "Whiskers are 90% ranges." if len(season) > 1 else "",
        Axis("", "category"),
        Axis("Times the year's mean"),
        (Series("points", "Model", months, middle, 0, *((low, high) if len(season) > 1 else ())),),
        (Mark("y", 1.0, "The year's mean"),),
    )
