"""How well a model forecasts later readings from earlier ones, and whether the readings contradict it."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats, Ints, evenly
from engine.inference.goodness import p_value
from engine.inference.optimum import find_peak
from engine.methods.degradation.density import PROCESSES, Scales
from engine.methods.degradation.draws import pace_at, quick_draws
from engine.methods.degradation.evidence import Evidence
from engine.methods.degradation.steps import Steps

_MOST_PARTS, _HIDDEN_PER_PART, _DRAWS = 300, 3, 400
_WINDOW, _SURPRISE = 0.002, 0.01
"""A reading counts as forecast within this share of the typical wear. Any reading is allowed this much chance."""


def _some(evidence: Evidence) -> Evidence:
    assert evidence.records
    moving = np.flatnonzero([len(life.age) > 1 for life in evidence.lives])
    kept = moving[evenly(len(moving), _MOST_PARTS)]
    records = replace(evidence.records, lives=tuple(evidence.lives[at] for at in kept))
    return replace(evidence, records=records, terms=evidence.terms[kept])


def quick_fit(evidence: Evidence, steps: Steps, fixed: Floats, seed: int) -> Floats:
    """A few natural vectors from the posterior given some steps, or the one of maximum likelihood."""
    name, rng = evidence.settings.process, np.random.default_rng(seed)
    scales = Scales.of(PROCESSES[name], steps, evidence.terms, fixed)
    density = scales.density(name, steps, evidence.terms)
    peak = find_peak(density.log_posterior if evidence.settings.is_bayesian else density.log_likelihood, density.start)
    theta = peak.point[None]
    if evidence.settings.is_bayesian and len(peak.point):
        theta = quick_draws(density.log_posterior, peak, density, rng)[:_DRAWS]
    return scales.natural(theta)


def later_readings(evidence: Evidence, fixed: Floats, seed: int) -> Floats:
    """Per part: the log density of its next, middle and last hidden reading, with every later half hidden from the fit.

    They are the readings as taken, dips and all, so that every model is scored on the same ones.
    """
    evidence = _some(evidence)
    process, lives = PROCESSES[evidence.settings.process], evidence.lives
    known = np.array([max(2, (len(life.age) + 1) // 2) for life in lives])
    hidden = [
        (part, known[part] + at)
        for part, life in enumerate(lives)
        for at in evenly(len(life.age) - known[part], _HIDDEN_PER_PART)
    ]
    if not hidden:
        return np.empty(0)
    steps = evidence.steps(tuple(life.head(count) for life, count in zip(lives, known, strict=True)))
    vectors = quick_fit(evidence, steps, fixed, seed)
    pace = pace_at(vectors, evidence.terms)
    *_, belief = process.follow(pace, steps)

    part = np.array([part for part, _ in hidden])
    age, value = np.array([(lives[part].age[at], lives[part].value[at]) for part, at in hidden]).T
    part_belief, clock = belief.at(np.arange(len(vectors))[:, None], part), age**pace.c - steps.age[part, -1] ** pace.c
    span = float(np.mean([np.ptp(life.value) for life in lives]))
    moves = np.abs(np.concatenate([np.diff(life.value) for life in lives]))
    # Half of the gauge's own step at least, so that a repeat of a rounded reading is no surprise.
    half = max(_WINDOW * span, min(moves[moves > 0].min() / 2, 0.05 * span))
    more, less = (evidence.gauge.wear(value + side * evidence.sign * half) for side in (1, -1))
    chance = (part_belief.below(clock, more) - part_belief.below(clock, less)).mean(axis=0)
    scores = np.log((1 - _SURPRISE) * np.nan_to_num(chance) / (2 * half) + _SURPRISE / (4 * span))
    return np.bincount(part, scores)[np.unique(part)]


def contradiction(evidence: Evidence, vectors: Floats, seed: int) -> float:
    """The Bayesian p-value, on where each reading fell in the forecast from those before it."""
    evidence, process = _some(evidence), PROCESSES[evidence.settings.process]
    steps = evidence.steps()

    def ranges(chosen: Floats, rows: Ints) -> tuple[Floats, Floats]:
        pace = pace_at(chosen, evidence.terms)
        places = [
            belief.below(steps.age[:, at] ** pace.c - steps.age[:, at - 1] ** pace.c, steps.wear[:, at])
            for at, belief in zip(range(1, steps.age.shape[1]), process.follow(pace, steps), strict=False)
        ]
        seen = np.stack(places, axis=2)[:, steps.real][:, rows]
        return seen, seen

    # Rounded readings are more regular than chance, which is no fault of the model.
    return min(p_value(ranges, vectors, np.ones(int(steps.real.sum())), np.random.default_rng(seed)), 0.95)
