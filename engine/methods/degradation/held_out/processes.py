"""The gamma and Wiener processes on hidden parts."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats, evenly
from engine.core.errors import InputError
from engine.methods.degradation.curves import WearCurves
from engine.methods.degradation.density import PROCESSES
from engine.methods.degradation.draws import pace_at, spread_over
from engine.methods.degradation.evidence import Evidence
from engine.methods.degradation.held_out.marks import Cuts, HeldOut, Marks, by_age_alone, in_batches, typical_life
from engine.methods.degradation.scoring import quick_fit
from engine.methods.degradation.tables.limits import limits_of
from engine.methods.degradation.tables.lives import Life
from engine.methods.degradation.tables.runs import Run, runs_to_limit

BATCHES, MOST_PER_BATCH, DRAWS = 4, 30, 40
FEWEST_FAILURES = 4
_MOST_KNOWN = 200


def curves_at(cuts: Cuts, lives: dict[int, Life], vectors: Floats, evidence: Evidence) -> WearCurves:
    """Each hidden part's curves from its cut. `lives` are the whole paths, by their first row."""
    process, heads = PROCESSES[evidence.settings.process], [lives[run.rows[0]].head(len(run.age)) for run in cuts.heads]
    pace = pace_at(spread_over(vectors, process, cuts.life, DRAWS), np.zeros((len(heads), 0)))
    *_, belief = process.follow(pace, evidence.steps(tuple(heads)))
    names = np.array([life.asset for life in heads], dtype=object)
    starts = np.array([life.value[0] if np.isnan(life.start) else life.start for life in heads])
    ends = evidence.gauge.wear(limits_of(names, starts, evidence.settings.limit, {}))
    every = np.arange(len(heads))
    return WearCurves.of(every, belief, pace.c, ends, cuts.read, cuts.read, every < 0)


def held_out(evidence: Evidence, fixed: Floats, seed: int) -> HeldOut:
    """Each batch of parts is forecast from a fit to the others."""
    assert evidence.records
    runs = runs_to_limit(evidence.lives, evidence.sign, evidence.settings.limit)
    if (
        evidence.design.names
        or evidence.settings.by_paper
        or sum(run.ending == "failed" for run in runs) < FEWEST_FAILURES
    ):
        raise InputError(
            f"To be judged on lives, a model needs {FEWEST_FAILURES} parts that reached the study's limit, and no "
            'conditions. Compare the models again (in a study file: `score = "readings"`).'
        )
    lives, model, age_alone = {int(life.rows[0]): life for life in evidence.lives}, [], []
    for known, hidden in in_batches(runs, BATCHES):
        if (cuts := Cuts.of(hidden, typical_life(runs), MOST_PER_BATCH)).heads:
            vectors = _fitted(evidence, [known[at] for at in evenly(len(known), _MOST_KNOWN)], lives, fixed, seed)
            model.append(Marks.of(cuts, curves_at(cuts, lives, vectors, evidence), DRAWS))
            age_alone.append(Marks.of(cuts, by_age_alone(known, cuts)))
    if not model:
        raise InputError('No part was read twice before it reached the limit, so use `score = "readings"`.')
    return HeldOut(Marks.joined(model), Marks.joined(age_alone), evidence.records.table.unit)


def _fitted(evidence: Evidence, known: list[Run], lives: dict[int, Life], fixed: Floats, seed: int) -> Floats:
    paths = tuple(lives[run.rows[0]] for run in known)
    return quick_fit(replace(evidence, terms=np.zeros((len(paths), 0))), evidence.steps(paths), fixed, seed)
