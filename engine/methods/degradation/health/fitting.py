"""The fit of the exponential path: learn it, forecast hidden parts with it, and draw what is in doubt."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.core import special, wording
from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Diagnostics, Estimate, Fit
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.inference.likelihood import offer
from engine.inference.posterior import build_trace
from engine.inference.summaries import Quantity, from_draws
from engine.methods.degradation.hazards import HazardTable
from engine.methods.degradation.health.model import HealthModel, Outlook
from engine.methods.degradation.health.records import Histories, learned
from engine.methods.degradation.health.regimes import jump_together
from engine.methods.degradation.held_out.marks import Cuts, HeldOut, Marks, by_age_alone, in_batches, typical_life
from engine.methods.degradation.held_out.processes import BATCHES, MOST_PER_BATCH
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.sudden import SuddenFailures

_DRAWS, _FEW_PARTS = 400, 10
_TRUSTS, _UNTESTED_TRUST = (1.0, 0.7, 0.5, 0.3, 0.1, 0.0), 0.5
"""Powers of the likelihood of a part's readings. Below 1 they allow for paths that are not quite the model's."""


def shifts(draws: int) -> Floats:
    """The error in the mean log life under each draw, in standard errors."""
    return special.ndtri((np.arange(draws) + 0.5) / draws)


def sudden_failures(model: HealthModel) -> SuddenFailures:
    """Those among the parts that the model learned from."""
    return SuddenFailures(tuple(run.asset for run in model.sudden), model.exposure)


def wear_out(
    model: HealthModel, outlooks: Sequence[Outlook], trust: float, draws: int, kind: Ints, since: Floats
) -> HazardTable:
    """The curves of wear alone, with an outlook for each kind of part. One draw stands for the mean of all."""
    drawn = shifts(draws) if draws > 1 else None
    chances = [np.logaddexp.reduce(model.log_chances(outlook, trust, drawn), axis=1) for outlook in outlooks]
    return HazardTable.of_chances(kind, np.array([each.left for each in outlooks]), np.stack(chances, axis=1), since)


def curves_at(cuts: Cuts, model: HealthModel, trusts: Sequence[float]) -> list[HazardTable]:
    """Each hidden part's curves from its cut, for wear and sudden failure together, under each trust."""
    outlooks = [model.outlook(*model.index.project(head)) for head in cuts.heads]
    since, every = cuts.read - [outlook.read for outlook in outlooks], np.arange(len(outlooks))
    rate = sudden_failures(model).rates(1)
    return [wear_out(model, outlooks, trust, 1, every, since).with_rate(rate) for trust in trusts]


def fit(data: Dataset, settings: DegradationSettings, seed: int, progress: Progress) -> Fit:
    """Nothing is random, so the seed plays no part."""
    progress(0.0, "Learning how parts wear out")
    histories, model = learned(data, settings)
    _refuse_other_keys(settings)
    trust, held_out = _held_out(histories, progress)
    new = wear_out(model, [model.outlook(np.empty(0), np.empty(0))], trust, _DRAWS, np.zeros(1, dtype=int), np.zeros(1))
    every, only, rates = np.arange(_DRAWS), np.zeros(1, dtype=int), sudden_failures(model).rates(_DRAWS)
    drawn = [Quantity("b50", "Age by which half wear out", new.use_at(every, only, np.log([0.5])), True)]
    if model.sudden:
        drawn.append(Quantity("sudden_rate", "Sudden failures per unit of use", rates, True))
    rows = (
        Estimate("units", "Parts learned from", len(model.worn)),
        Estimate("readings", "Readings learned from", sum(len(run.rows) for run in model.worn)),
        Estimate("signals", "Signals used", len(model.index.used)),
        Estimate("patterns", "Patterns in which the signals drift", len(model.modes)),
        Estimate("bend", "Bend of the path (1 is exponential)", model.bend),
        Estimate("trust", "Weight of a part's own readings", trust),
        *map(from_draws, drawn),
    )
    order = np.random.default_rng(0).permutation(_DRAWS)  # Sorted draws would look like a chain that drifts.
    trace = build_trace({quantity.name: ((), quantity.values[order]) for quantity in drawn}, {})
    offer(trace, np.ones(len(model.worn)), lambda draws: _log_densities(model, shifts(_DRAWS)[order[draws]]))
    result = Fit(trace, rows, Diagnostics("exact"), notes=tuple(_cautions(histories, model, held_out is not None)))
    return held_out.scoring(result) if held_out else result


def _log_densities(model: HealthModel, drawn: Floats) -> Floats:
    """Per draw and part that wore out, the log density of its life."""
    lives = np.array([run.end for run in model.worn])
    by_mode = np.log(model.shares)[:, None, None] + [mode.log_life_density(lives, drawn) for mode in model.modes]
    return np.logaddexp.reduce(by_mode, axis=0) - np.log(lives)


def _refuse_other_keys(settings: DegradationSettings) -> None:
    plain = DegradationSettings(process="exponential")
    keys = ("process", "estimator", "crack", "priors", "stresses", "parameters")
    if others := [f"`{key}`" for key in keys if getattr(settings, key) != getattr(plain, key)]:
        raise InputError(
            "Signals and a learned limit go with the exponential path, which has one estimator, and no conditions or "
            f"held parameters. Leave {wording.listing(others)} out of the model."
        )


def _held_out(histories: Histories, progress: Progress) -> tuple[float, HeldOut | None]:
    """The trust under which hidden parts are forecast best, and their marks. None if too few are left to learn from."""
    by_trust, age_alone, life = [], [], typical_life(histories.runs)
    for index, (known, hidden) in enumerate(in_batches(histories.runs, BATCHES)):
        progress((index + 1) / (BATCHES + 1), "Forecasting hidden parts")
        try:
            model = histories.model(known)
        except InputError:
            return _UNTESTED_TRUST, None
        if (cuts := Cuts.of(hidden, life, MOST_PER_BATCH)).heads:
            by_trust.append([Marks.of(cuts, curves) for curves in curves_at(cuts, model, _TRUSTS)])
            age_alone.append(Marks.of(cuts, by_age_alone(known, cuts)))
    if not by_trust:
        return _UNTESTED_TRUST, None
    marks = [Marks.joined(batches) for batches in zip(*by_trust, strict=True)]
    best = int(np.argmax([each.score.sum() for each in marks]))
    return _TRUSTS[best], HeldOut(marks[best], Marks.joined(age_alone), histories.table.unit)


def on_regimes(histories: Histories) -> Iterator[Note]:
    """On the operating regimes that were taken out of the signals, and on leaps that are left."""
    if histories.regimes:
        text = (
            f"The log switches between {len(histories.regimes.shifts)} operating regimes, such as loads or speeds. "
            "Every reading is shifted to the commonest one, so that a change of regime does not pass for wear."
        )
        yield Note("regimes_found", "info", text)
    if jump_together(histories.runs):
        text = (
            "Several signals often jump at once, as they do when the load or speed changes, and that can pass for "
            "wear. Keep only the readings under one load, or add a column that gives the load at each reading."
        )
        yield Note("signals_jump", "warning", text)


def _cautions(histories: Histories, model: HealthModel, is_tested: bool) -> Iterator[Note]:
    yield from histories.notes
    yield from on_regimes(histories)
    standings = zip(histories.signals, model.index.standings, strict=True)
    if dropped := [name for name, standing in standings if standing != "used"]:
        text = f"The health index leaves out {wording.quoted(dropped)}: flat, or lost in noise, as parts wear."
        yield Note("signals_dropped", "info", text)
    if len(model.worn) < _FEW_PARTS or not is_tested:
        text = (
            f"The fit rests on only {wording.count(len(model.worn), 'part')} that wore out, so others may well differ."
        )
        yield Note("few_units", "warning", text if is_tested else f"{text} None could be hidden to test it on.")
