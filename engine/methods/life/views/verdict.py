"""Life data and life models in plain words."""

from collections.abc import Iterator

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.stresses import Design, Factor
from engine.core.data.tables import Dataset
from engine.core.display.headlines import SHAPE_HELP, aside, life_headline
from engine.core.display.report import Headline, Report
from engine.core.fit import Estimate, Fit
from engine.methods.life.fitted import Fitted
from engine.methods.life.lives import Lives
from engine.methods.life.views import charts
from engine.records.history.lives import WorkedLives


def describe(data: Dataset) -> Report:
    """What the tables hold."""
    sentences, pictures = [], []
    if table := data.tables.get("lives"):
        lives = Lives.of(table)
        counts = [wording.count(lives.failures, "failure"), f"{lives.units('running'):,} running"]
        if vague := lives.units("left", "interval"):
            counts[0] += f" ({vague:,} found at an inspection)"
        if removed := lives.units("removed"):
            counts.append(f"{removed:,} removed unfailed")
        sentences.append(f"{', '.join(counts)}, {_ages(np.where(lives.failed, lives.end, lives.start), data.unit)}.")
        if late := int(lives.count[lives.entry > 0].sum()):
            sentences.append(f"{late:,} had already run when the records begin.")
        kinds = {
            "Failed": lives.failed,
            "Running": lives.status == "running",
            "Removed unfailed": lives.status == "removed",
        }
        ages = {name: (lives.typical_age[rows], lives.count[rows]) for name, rows in kinds.items()}
        if isinstance(table, WorkedLives):
            sentences[0] = f"The work orders give {wording.count(lives.count.sum(), 'life', 'lives')}: {sentences[0]}"
        else:
            pictures.append(charts.ages_chart("Ages in the records", ages, data.unit))
    if table := data.tables.get("assets"):
        age, count = table.floats("age"), table.floats("count")
        sentence, known = f"{wording.count(count.sum(), 'asset')} in service", np.isfinite(age)
        sentences.append(f"{sentence}, {_ages(age, data.unit)}." if known.all() else f"{sentence}.")
        if known.all():
            pictures.append(charts.ages_chart("Ages of the assets in service", {"In service": (age, count)}, data.unit))
    if table := data.tables.get("sensors"):
        assets, variables = table.frame["asset"].nunique(), wording.listing(table.others)
        sentences.append(f"{wording.count(len(table), 'reading')} of {variables} on {wording.count(assets, 'asset')}.")
        pictures += charts.readings_chart(table)
    if table := data.tables.get("meters"):
        sentences.append(f"{wording.count(len(table), 'meter reading')}.")
    if (table := data.tables.get("history")) and not isinstance(data.tables.get("lives"), WorkedLives):
        done = table.frame["action"].value_counts()
        kinds_done = {"failure": "failure", "removal": "other replacement", "repair": "repair"}
        counted = [wording.count(done[action], noun) for action, noun in kinds_done.items() if action in done]
        sentences.append(f"The history has {wording.listing(counted) or 'no renewals'}.")
    return Report(" ".join(sentences), charts=tuple(pictures))


def _ages(ages: Floats, unit: str) -> str:
    low, high = wording.number(ages.min(), 4), wording.number(ages.max(), 4)
    return f"age {low} {unit}" if low == high else f"ages {low} to {high} {unit}"


def explain(fit: Fit, fitted: Fitted) -> Report:
    """Whether the parts wear out, how long they last, and what changes that."""
    unit, design = fitted.unit, fitted.design
    pattern, sentence = _wear(fit, fitted)
    b10 = fit.estimate("b10")
    if np.isnan(b10.estimate):
        life = f"With 95% confidence, nine in ten last at least {wording.number(b10.low)} {unit}{design.use_in_words}."
    else:
        life = f"One in ten fails by {wording.number(b10.estimate)} {unit}{design.use_in_words}"
        life += f"{aside(b10.low, b10.high)}."
    shape_help = SHAPE_HELP if fitted.family.title == "Weibull" else ""
    headlines = [Headline("Failure pattern", pattern, _shape(fit, fitted), shape_help)]
    headlines += [life_headline(fit.estimate(name), unit, where=design.use_in_words) for name in ("b10", "b50")]
    points = [point for factor in design.factors for point in _effects(fit, fitted, factor)]
    points += _interactions(fit, design)
    points += _groups(fitted)
    pictures = [charts.probability_plot(fitted), *(charts.stress_chart(fitted, factor) for factor in design.factors)]
    return Report(f"{sentence} {life}", tuple(headlines), tuple(points), tuple(pictures))


def _range(row: Estimate) -> str:
    return f"{wording.number(row.low)} to {wording.number(row.high)}" if np.isfinite(row.high) else ""


def _shape(fit: Fit, fitted: Fitted) -> str:
    if not fitted.family.spread:
        return "Constant failure rate"
    row = fit.estimate(fitted.family.spread)
    text = f"{fitted.family.title} {row.name} {wording.number(row.estimate)}"
    return f"{text} ({_range(row)})" if _range(row) else text


def _wear(fit: Fit, fitted: Fitted) -> tuple[str, str]:
    family = fitted.family
    if not family.spread:
        return "Random failures", "This model assumes that age makes no difference, so replacing early gains nothing."
    if not family.in_logs:
        return "Wears out", "Under this model the parts wear out."
    wear = fitted.wear
    if wear.wears_out and wear.settled:
        estimated = _range(fit.estimate(family.spread))
        return "Wears out", "These parts wear out." if estimated else "With the shape as given, these parts wear out."
    if wear.settled:
        return "No wear-out", "These parts do not wear out, so replacing them early gains nothing."
    if wear.wears_out:
        return "May wear out", "These parts may wear out, but the records cannot settle it."
    return "No sign of wear-out", "The records show no sign of wear-out, though they cannot rule it out."


def _effects(fit: Fit, fitted: Fitted, factor: Factor) -> Iterator[str]:
    design, p = fitted.design, fitted.parameters
    rows = {row.name: row for row in fit.estimates}
    moves: list[tuple[object, object, str]]
    if factor.law == "category":
        moves = [(factor.use, level, f"{factor.name} {level}, against {factor.use},") for level in factor.levels[1:]]
    else:
        low, high = factor.tested or (factor.use, factor.use * 1.1 or 1.0)
        moves = [(low, high, f"Raising {factor.name} from {wording.number(low, 4)} to {factor.said(high)}")]
    for before, after, subject in moves:
        values = np.array([before, after], dtype=object if factor.law == "category" else float)
        change = np.diff(design.matrix(design.at_use(2) | {factor.name: values}, 2), axis=0)[0]
        moved = [index for index in np.flatnonzero(change) if design.names[index] in rows]
        if not moved:
            continue
        shift = p.coefficients @ change
        ends = np.quantile(shift, [0.05, 0.95]) if len(p) > 1 else np.full(2, np.nan)
        if len(p) == 1 and len(moved) == 1:
            row = rows[design.names[moved[0]]]
            ends = np.sort(np.array([row.low, row.high]) * change[moved[0]])
        yield wording.capital(f"{subject} {_change(float(np.median(shift)), ends, fitted)}.")


def _change(shift: float, ends: Floats, fitted: Fitted) -> str:
    def size(value: float) -> str:
        if not fitted.family.in_logs:
            return f"{wording.number(abs(value))} {fitted.unit}"
        if abs(value) > np.log(10):
            return f"a factor of {wording.number(np.exp(min(abs(value), 600)), 2)}"
        return f"{abs(np.expm1(value)):.0%}"

    if ends[0] < 0 < ends[1]:
        return f"has no clear effect: it may shorten life by {size(ends[0])} or lengthen it by {size(ends[1])}"
    text = f"{'lengthens' if shift > 0 else 'shortens'} life by {size(shift)}"
    near, far = sorted(ends, key=abs)
    return text + aside(near, far, size)


def _interactions(fit: Fit, design: Design) -> Iterator[str]:
    for pair in design.interactions:
        names = set(Design(design.factors, (pair,)).names) - set(Design(design.factors, ()).names)
        if rows := [row for row in fit.estimates if row.name in names]:
            clear = any(not row.low <= 0 <= row.high for row in rows)
            yield f"The effect of {pair[0]} {'depends' if clear else 'does not clearly depend'} on {pair[1]}."


def _groups(fitted: Fitted) -> Iterator[str]:
    if fitted.parameters.group_effects.size:
        names, effects = fitted.groups, fitted.parameters.group_effects
        worst = int(effects.mean(axis=0).argmin())
        ends = np.quantile(effects[:, worst], [0.05, 0.95])
        change = _change(float(np.median(effects[:, worst])), ends, fitted)
        yield f"Of the {len(names)} groups, {names[worst]} fares worst: against a typical group, being there {change}."
