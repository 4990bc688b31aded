"""The pictures of life data and of a fitted life model."""

from dataclasses import replace

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, evenly
from engine.core.data.stresses import Factor
from engine.core.data.tables import Table
from engine.core.display.report import Axis, Chart, Mark, Series
from engine.methods.life.fitted import Fitted
from engine.methods.life.views.nonparametric import failed_by_age

_MOST_POINTS = 1500
_SHARES = (0.1, 0.5, 0.9, 0.01, 0.001, 1e-4, 1e-5, 0.99, 0.02, 0.05, 0.2, 0.999)
"""The ticks of probability paper. Where they would crowd, the earlier ones stay."""


def _banded(name: str, x: Floats, draws: Floats, colour: int = 0) -> Series:
    low, middle, high = np.quantile(draws, [0.05, 0.5, 0.95], axis=0)
    return Series("line", name, x, middle, colour, *((low, high) if len(draws) > 1 else ()))


def ages_chart(title: str, ages: dict[str, tuple[Floats, Floats]], unit: str) -> Chart:
    """A histogram of ages and their counts, stacked by status."""
    longest = max(float(values.max()) for values, _ in ages.values() if len(values))
    edges = np.linspace(0, longest * 1.0001 or 1.0, 25)
    colours = {"Failed": 1, "Removed unfailed": -1}
    middles = (edges[1:] + edges[:-1]) / 2
    bars = tuple(
        Series("bars", name, middles, np.histogram(values, edges, weights=counts)[0], colours.get(name, 0))
        for name, (values, counts) in ages.items()
        if len(values)
    )
    return Chart(title, "", Axis(f"Age ({unit})"), Axis("Parts", "whole"), bars)


def readings_chart(table: Table) -> list[Chart]:
    """The first measured variable of a sensor log, for its first few assets."""
    assets = table.frame["asset"]
    for heading, column in table.others.items():
        if column.is_numeric:
            series = []
            for colour, name in enumerate(assets.unique()[:6]):
                rows = np.flatnonzero(assets == name)
                rows = rows[evenly(len(rows), _MOST_POINTS)]
                series.append(Series("steps", name, table.frame["time"].to_numpy()[rows], column.numbers[rows], colour))
            time = Axis("", "date") if table.is_dated else Axis(f"Time on the log ({table.unit})")
            caption = "The first six assets." if assets.nunique() > 6 else ""
            return [Chart(f"Readings of {heading}", caption, time, Axis(heading), tuple(series))]
    return []


def probability_plot(fitted: Fitted) -> Chart:
    """The lives on the distribution's probability paper, where a model without early failures is a straight line."""
    family, p, lives = fitted.family, fitted.parameters, fitted.converted()
    location = p.location(fitted.design.use_terms)
    middle, sigma = float(np.median(location)), float(np.median(p.sigma))
    reach = family.age(middle + sigma * family.standard.quantile(np.array([0.01, 0.9])))
    points: tuple[Series, ...] = ()
    if lives and lives.failures:
        ages, failed = failed_by_age(lives)
        if ((lives.start == lives.end) | ~lives.failed).all():
            failed = (failed + np.r_[0, failed[:-1]]) / 2
        if (earliest := lives.entry[lives.telling].min()) > 0:
            failed = 1 - (1 - failed) * np.exp(np.median(p.log_reliability(family, earliest, location)))
        shown = np.flatnonzero((failed > 1e-9) & (failed < 1 - 1e-6) & (ages > 1e-200))
        if len(shown):
            shown = shown[evenly(len(shown), _MOST_POINTS)]
            ages, failed = ages[shown], failed[shown]
            labels = np.array([f"{wording.percent(share)} failed" for share in failed])
            points = (Series("points", "Records", ages, family.standard.quantile(failed), 1, labels=labels),)
            b10 = float(family.life(0.1, middle, sigma))
            reach = family.age(
                family.y(np.array([min(ages[0], b10), max(ages[-1], b10)])) + np.array([-0.3, 0.3]) * sigma
            )
    grid = family.age(np.linspace(family.y(reach[0]), family.y(reach[1]), 60))
    lasting, is_mixed = p.log_reliability(family, grid, location), "early_share" in p.extras
    paper = family.standard.z_at(lasting) if is_mixed else (family.y(grid) - location) / p.sigma[:, None]
    line, shares = _banded("Model", grid, paper), -np.expm1(np.median(lasting, axis=0))
    line = replace(line, labels=np.array([f"{wording.percent(share)} failed" for share in shares]))
    heights = np.concatenate([line.y, *(trace.y for trace in points)])
    limits = max(heights.min(), family.standard.quantile(1e-6)), min(heights.max(), family.standard.quantile(0.9995))
    ticks: dict[float, str] = {}
    for share in _SHARES:
        height = float(family.standard.quantile(share))
        if all(abs(height - other) > (limits[1] - limits[0]) / 13 for other in ticks):
            ticks[height] = f"{100 * share:g}%"
    caption = "If the model suits the records, the points follow the line." if points else "The model alone."
    if points and (fitted.design.factors or p.group_effects.size):
        caption += (
            f" Each age is converted to what it would have been{fitted.design.use_in_words or ' in a typical group'}."
        )
    if points and (p.restoration < 1).any():
        caption += " The age of a repaired asset is what its repairs have left it with."
    if points and "asset_spread" in p.extras:
        caption += " The line is an average asset's; the others scatter the points about it."
    return Chart(
        "Share failed by age",
        caption,
        Axis(f"Age ({fitted.unit})", "log" if family.in_logs else "linear"),
        Axis("Share failed", ticks=ticks, limits=(limits[0] - 0.2, limits[1] + 0.2)),
        (line, *points),
    )


def stress_chart(fitted: Fitted, factor: Factor) -> Chart:
    """Life against one stress, with the others at their usual values."""
    family, p, design = fitted.family, fitted.parameters, fitted.design
    if factor.law == "category":
        grid = np.array(factor.levels, dtype=object)
    else:
        low, high = factor.tested or sorted((factor.use * 0.8, factor.use * 1.2 or 1.0))
        grid = np.linspace(min(low, factor.use), max(high, factor.use), 50)
    location = p.location(design.matrix(design.at_use(len(grid)) | {factor.name: grid}, len(grid)))
    series = [
        _banded(name, grid, p.life(family, share, location), colour)
        for name, share, colour in (("Median life", 0.5, 0), ("B10 life", 0.1, 2))
    ]
    life = Axis(f"Life ({fitted.unit})", "log" if family.in_logs else "linear")
    caption = "Other conditions are held at their usual values." if len(design.factors) > 1 else ""
    if factor.law == "category":
        points = tuple(replace(trace, kind="points") for trace in series)
        caption = f"Whiskers are 90% ranges. {caption}" if len(p) > 1 else caption
        return Chart(f"Life by {factor.name}", caption, Axis(factor.title, "category"), life, points)
    if lives := fitted.converted(factor):
        for kind, name, rows, colour in (
            ("points", "Failed", lives.failed, 1),
            ("open_points", "Not failed", ~lives.failed, -1),
        ):
            at = np.flatnonzero(rows & lives.telling)
            if len(at := at[evenly(len(at), _MOST_POINTS)]):
                series.append(Series(kind, name, fitted.conditions[factor.name][at], lives.typical_age[at], colour))  # type: ignore[arg-type]
    caption = f"Bands are 90% ranges. {caption}" if len(p) > 1 else caption
    mark = Mark("x", factor.use, f"In use: {factor.said(factor.use)}")
    return Chart(f"Life against {factor.name}", caption, Axis(factor.title), life, tuple(series), (mark,))


def cost_contours(fitted: Fitted) -> Chart | None:
    """For normal life with one term and no censoring: the least-squares cost around the estimate."""
    lives, p = fitted.lives, fitted.parameters
    if fitted.family.in_logs or lives is None or p.coefficients.shape[1] != 1 or p.group_effects.size:
        return None
    x, y, weights = fitted.design.matrix(fitted.conditions, len(lives.end))[:, 0], lives.end, lives.count
    if (lives.start != lives.end).any() or np.ptp(x) == 0:
        return None
    (best_slope, best_intercept), unscaled = np.polyfit(x, y, 1, w=np.sqrt(weights), cov="unscaled")
    reach = 3 * float(np.median(p.sigma)) * np.sqrt(np.diag(unscaled))[:, None] * np.linspace(-1, 1, 61)
    slopes, intercepts = best_slope + reach[0], best_intercept + reach[1]
    moments = np.average(np.array([x, y, x * x, x * y, y * y]), axis=1, weights=weights)
    a, b = intercepts[:, None], slopes
    cost = (
        a**2 + 2 * a * b * moments[0] - 2 * a * moments[1] + b**2 * moments[2] - 2 * b * moments[3] + moments[4]
    ) / 2
    name = fitted.design.names[0]
    return Chart(
        "Least-squares cost",
        f"Half the mean squared error, in {fitted.unit} squared. Its least value is {wording.number(cost.min())}.",
        Axis(f"Coefficient of {name}"),
        Axis(f"Intercept ({fitted.unit})"),
        (
            Series("contours", "Cost", slopes, intercepts, -1, z=np.minimum(cost, 3 * cost.min())),
            Series("open_points", "Posterior draws" if len(p) > 1 else "Estimate", p.coefficients[:, 0], p.intercept),
            Series("points", "Least cost", np.array([best_slope]), np.array([best_intercept]), 1),
        ),
    )
