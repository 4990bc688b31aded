"""Folds of pass/fail trials: the field trials are dealt into parts. History and opinions stay known."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.core import checks
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.folds import Fold, Folds, Outcome, part_name
from engine.core.study.backtesting import Backtesting
from engine.core.study.plan import Plan
from engine.methods.pass_fail.analysis import analyse
from engine.methods.pass_fail.evidence import Tallies
from engine.methods.pass_fail.settings import PassFailSettings
from engine.methods.pass_fail.tables.results import STATES

_DRAWS = 200


def folds(
    settings: PassFailSettings, data: Dataset, plan: Plan, asked: Backtesting, seed: int
) -> Folds[PassFailSettings]:
    """Each trial falls into one part, by chance."""
    table = data.tables.get("trials")
    if table is None or not Tallies.of(data).trials.sum() > 1:
        raise InputError("The study has too few field trials to hide any.")
    counts, by_part = table.frame[list(STATES)].to_numpy(dtype=np.int64), []
    field = counts * ~table.frame["past"].to_numpy(dtype=bool)[:, None]
    for index, dealt in enumerate(asked.dealt(np.full(field.size, "", dtype=object), field.ravel(), seed)):
        known, hidden = (
            replace(data, tables={**data.tables, "trials": replace(table, frame=table.frame.assign(**columns))})
            for rows in (counts - dealt.reshape(field.shape), dealt.reshape(field.shape))
            for columns in [dict(zip(STATES, rows.T.astype(float), strict=True))]
        )
        if dealt.any():
            by_part.append(Fold(part_name(index, asked.folds), np.nan, known, partial(_judge, known, hidden)))
    how = (
        f"The field trials were dealt at random into {asked.folds} batches, and each was forecast from the others. The "
        "constant rate is each item's own share of failed trials, so this tests what the prior adds to that. It "
        "cannot show a change over time."
    )
    return Folds(by_part, how)


def _judge(known: Dataset, hidden: Dataset, fit: Fit, settings: PassFailSettings) -> Outcome:
    analysis, seen = analyse(known, settings), Tallies.of(hidden)
    learnt, chance = analysis.tallies, 1 - analysis.posterior.draws(_DRAWS, np.random.default_rng(0)).T
    plain = np.clip(learnt.failures, 0.5, np.maximum(learnt.trials - 0.5, 0.5)) / np.maximum(learnt.trials, 1)
    # Items differ under the constant rate too, so there is no ranking to set against it.
    return Outcome(checks.counted(chance, plain, seen.trials, seen.failures, np.full(len(seen), np.nan)))
