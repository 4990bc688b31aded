"""What the readings hold and what the fit says, in plain words."""

import contextlib
from dataclasses import replace
from functools import partial

import numpy as np

from engine.core import wording
from engine.core.data.tables import Dataset
from engine.core.display.headlines import aside, life_headline
from engine.core.display.report import Headline, Report
from engine.core.errors import InputError
from engine.core.fit import Estimate, Fit, named
from engine.inference.summaries import from_draws
from engine.methods.degradation.draws import quantities
from engine.methods.degradation.forecast import conflict, speeding_up
from engine.methods.degradation.held_out.marks import in_words
from engine.methods.degradation.state import WearState
from engine.methods.degradation.tables.lives import read_lives
from engine.methods.degradation.tables.readings import signal
from engine.methods.degradation.tables.signals import signal_names
from engine.methods.degradation.views.charts import fleet_chart
from engine.methods.degradation.views.result_tables import averaged


def describe(data: Dataset) -> Report:
    """What the tables hold, in words. A panel draws the paths, beside the limit."""
    sentences: list[str] = []
    has_signals = any("value" not in table.frame for table in data.only("tests", "readings").tables.values())
    for name, noun in (("tests", "test unit"), ("readings", "asset")):
        if (table := data.tables.get(name)) and has_signals:
            sentences.append(
                f"{wording.count(len(table), 'reading')} of {wording.count(table.frame['asset'].nunique(), noun)}, "
                f"each of {wording.count(len(signal_names(table)), 'signal')}."
            )
        elif table:
            records = read_lives(table, data, "")
            what = "the reading" if "wear" in signal(table).lower() else signal(table).lower()
            way = {1: f"; {what} rises with wear", -1: f"; {what} falls with wear"}
            sentences.append(
                f"{wording.count(len(table), 'reading')} of {wording.count(table.frame['asset'].nunique(), noun)}, "
                "to an "
                f"age of {wording.number(max(life.age[-1] for life in records.lives))} {data.unit}"
                f"{'' if sentences else way.get(records.sign, '')}."
            )
    if table := data.tables.get("assets"):
        sentences.append(f"{wording.count(table.floats('count', 1).sum(), 'asset')} in service.")
    return Report(" ".join(sentences))


def _shape(c: Estimate) -> tuple[str, str]:
    if c.estimate == 1 or (c.low < 1 < c.high and c.high / c.low < 1.5) or abs(c.estimate - 1) < 0.05 > c.high - c.low:
        return "Steady", "Wear runs at a steady pace."
    if c.low < 1 < c.high:
        return "Unsettled", "The readings do not settle whether wear speeds up or slows down."
    return ("Speeds up", "Wear speeds up with age.") if c.estimate > 1 else ("Slows down", "Wear slows down with age.")


def explain(state: WearState) -> Report:
    """How a new part wears, given the fit and the field readings."""
    fit, unit, design = state.fit, state.data.unit, state.evidence.design
    rows = fit.estimates
    with contextlib.suppress(InputError):  # Said below.
        if fit.has_uncertainty and not state.settings.by_paper:
            rows = tuple(map(from_draws, quantities(state.shared.vectors, state.process, [])))
    c, spread = named(rows, "c"), named(rows, "spread")
    pattern, sentence = _shape(c)
    if state.settings.crack:
        pattern, sentence = "As a crack", "Wear is taken to run faster the further it has gone."
    figures = [
        Headline(
            "Pace of wear",
            pattern,
            f"Curvature {wording.number(c.estimate)}",
            "A curvature of 1 is a steady pace. Above 1 wear speeds up, and below 1 it slows down.",
        )
    ]
    points = in_words(fit, unit)
    if np.isfinite(spread.estimate):
        points.append(
            f"Parts differ in pace by about {wording.percent(min(spread.estimate, 0.89))} either way, so each one's "
            "forecast follows its own readings."
        )
    elif not state.settings.by_paper:
        points.append("All parts are taken to wear alike: a part that has worn fast is not expected to go on so.")
    if np.isfinite(noise := named(rows, "noise").estimate) and not state.settings.crack:
        points.append(
            f"A reading is off by about {wording.number(noise, 2)} either way, and the forecast allows for that."
        )
    try:
        b10, b50 = (float(averaged(state.typical).remaining(share)[0]) for share in (0.1, 0.5))
        charts = (fleet_chart(state),)
    except InputError as error:
        return Report(sentence, tuple(figures), (*points, *error.problems, *_effects(fit, state)))
    points += [note.text for note in (*conflict(state), *speeding_up(state))]
    limit, where = f"At the limit of {wording.number(state.limits[1], 4)}", design.use_in_words
    lives = Estimate("b10", "", b10), Estimate("b50", "", b50)
    figures += [replace(life_headline(row, unit, "are worn out", where), detail=limit) for row in lives]
    answer = f"{sentence} One new part in ten reaches the limit by {wording.number(b10)} {unit}{where}."
    return Report(answer, tuple(figures), (*points, *_effects(fit, state)), charts)


def _effects(fit: Fit, state: WearState) -> list[str]:
    """Each condition's effect over the range that the records cover, with the others as usual."""
    design, sentences = state.evidence.design, []
    if design.interactions or fit.diagnostics.route == "given":
        return []
    for factor in design.factors:
        if factor.tested and factor.law != "quadratic":
            step = float(np.diff(factor.terms(np.array(factor.tested))[factor.name])[0])
            changes = {
                factor.name: (
                    step,
                    f"Raising {factor.name} from {wording.number(factor.tested[0], 4)} to "
                    f"{factor.said(factor.tested[1])}",
                )
            }
        else:
            changes = {
                f"{factor.name}[{level}]": (1.0, f'With {factor.name} "{level}" in place of "{factor.use}", that')
                for level in factor.levels[1:]
            }
        for term, (step, change) in changes.items():
            row = fit.estimate(term)
            middle, *ends = np.exp(np.clip(step * np.array([row.estimate, row.low, row.high]), -200, 200))
            within = aside(min(ends), max(ends), partial(wording.number, digits=2))
            sentences.append(f"{change} multiplies the wear by {wording.number(middle, 2)}{within}.")
    return sentences
