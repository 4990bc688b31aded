"""A fit in plain words, and the states under any conditions."""

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Dataset
from engine.core.display.headlines import age_headline, life_headline
from engine.core.display.panel import PanelForm
from engine.core.display.report import Axis, Chart, Report
from engine.core.fit import Fit
from engine.inference.summaries import Quantity, from_draws, prior_and_posterior
from engine.methods.three_state.fitted import Fitted, quantities, stays_of
from engine.methods.three_state.settings import ThreeStateSettings
from engine.methods.three_state.views import charts
from engine.methods.three_state.views.effects import effects_chart, effects_of, entangled

_DRAWS_SHOWN = 400
_MOST_EFFECTS_SAID, _MOST_CONDITIONS_SAID = 6, 2


def _by_age(table: pd.DataFrame, unit: str, title: str) -> tuple[Chart, ...]:
    return charts.state_charts(table, "age", Axis(f"Age ({unit})"), charts.chance_axis(), title)


def explain(fit: Fit, data: Dataset, settings: ThreeStateSettings) -> Report:
    """How long each stay lasts, and what changes that."""
    fitted = Fitted.before(data, settings).after(fit)
    design, effects = fitted.covariates.design, effects_of(fitted, fit)
    b10, degraded = (f"{wording.number(fit.estimate(name).estimate)} {data.unit}" for name in ("b10", "median_sound"))

    where = design.use_in_words if len(design.factors) <= _MOST_CONDITIONS_SAID else " at the usual conditions"
    answer = f"Half of new parts are degraded by {degraded}, and one in ten fails by {b10}{where}."
    if any(note.code == "no_failures" for note in fit.notes):
        answer = (
            "No part has been found failed, so these records cannot say when parts fail. "
            f"Half probably stay sound for over {wording.number(fit.estimate('median_sound').low)} {data.unit}{where}."
            if np.isfinite(fit.estimate("median_sound").low)
            else answer
        )
    points = [effect.sentence for effect in effects[:_MOST_EFFECTS_SAID]]
    points += [note.text for note in fit.notes if note.code in ("widest_gap", "subsets_averaged")]
    points += entangled(fitted.covariates.owners, fitted.covariates.matrix, settings.covariates)
    if fitted.table and fitted.table.others and not settings.covariates and not settings.screened:
        points.append("This fit ignores the other columns. The comparison page can find which of them change life.")
    usual = charts.states_by_age(fitted.thinned(_DRAWS_SHOWN), design.use_terms)
    return Report(
        answer,
        (
            age_headline(
                "Half stay sound for", fit.estimate("median_sound"), data.unit, f"From new{design.use_in_words}."
            ),
            age_headline(
                "Then half stay degraded for",
                fit.estimate("median_degraded"),
                data.unit,
                "The warning time: from visible wear to failure.",
            ),
            *(life_headline(fit.estimate(name), data.unit, where=design.use_in_words) for name in ("b10", "b50")),
        ),
        tuple(points),
        (
            *_by_age(usual, data.unit, "A new part's chance of each state"),
            *([charts.seen_and_expected(fitted)] if fitted.table else []),
            *([effects_chart(effects)] if effects else []),
        ),
    )


def other_conditions(fitted: Fitted, form: PanelForm) -> None:
    """The three chances for conditions that the user types in."""
    design, conditions, outside = fitted.covariates.design, {}, []
    why = "Try another value to see what it does to a new part. The plan does not change."
    for start in range(0, len(design.factors), 4):
        for column, factor in zip(form.columns(4), design.factors[start : start + 4], strict=False):
            if factor.law == "category":
                levels = {level: level for level in factor.levels}
                conditions[factor.name] = np.array([column.choice(factor.name, factor.name, levels, factor.use, why)])
                continue
            typed = column.number(factor.name, factor.name, factor.use, why, "The usual")
            value = float(np.clip(factor.use if typed is None else typed, -1e100, 1e100))
            conditions[factor.name] = np.array([value])
            if factor.tested and not factor.tested[0] <= value <= factor.tested[1]:
                outside.append(factor.name)
    stays, terms = fitted.thinned(_DRAWS_SHOWN), design.matrix(conditions, 1)[0]
    lives = (from_draws(Quantity("", "", fitted.stays.life(share, terms), True)) for share in (0.1, 0.5))
    b10, b50 = (f"{wording.number(life.estimate)} {fitted.unit}" for life in lives)
    points = [f"No inspected part ran at such a {wording.listing(outside)}, so the records cannot check this."]
    table = charts.states_by_age(stays, terms)
    pictures = _by_age(table, fitted.unit, "At these conditions")
    form.report(
        Report(
            f"Here one in ten fails by about {b10}, and half by {b50}.", (), tuple(points) if outside else (), pictures
        )
    )
    form.table("states", table, {"age": (f"Age ({fitted.unit})", "age"), **charts.state_columns("percent")})


def details(fit: Fit, data: Dataset, settings: ThreeStateSettings) -> tuple[Chart, ...]:
    """Prior against posterior, for whatever was not held fixed."""
    if not fit.has_uncertainty:
        return ()
    records = Fitted.before(data, settings)
    before, after = (quantities(stays_of(fit, group), records) for group in ("prior", "posterior"))
    return tuple(
        prior_and_posterior(prior, posterior)
        for prior, posterior in zip(before, after, strict=True)
        if posterior.varies and prior.name not in ("b50", "scale_1", "scale_2")
    )
