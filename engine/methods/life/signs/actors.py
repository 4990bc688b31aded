"""Bad actors: the few assets that fail far more often than their age and conditions explain."""

import numpy as np
import pandas as pd

from engine.core import special
from engine.core.arrays import Flags, Floats
from engine.methods.life.signs.hazards import Hazards, RiskSets
from engine.methods.life.signs.runs import Runs

_FALSE_ALARMS, _FALSE_NAMES = 0.01, 0.05
"""The chance of naming any asset of a sound fleet; and once one is named, the share of names that may be wrong."""
_FEWEST_ASSETS, _FEWEST_FAILURES, _LEAST_RATIO, _MOST_SHARE = 5, 3, 1.5, 0.25
_ROUNDS = 3


def bad_actors(sets: RiskSets, *terms: Floats) -> list[str]:
    """A Poisson screen with Bonferroni's bound, then Benjamini and Hochberg's (1995) list against the other assets."""
    runs = sets.runs
    which, names = pd.factorize(runs.asset)
    if len(names) < _FEWEST_ASSETS or "" in names or (runs.count != 1).any():
        return []
    seen, model = np.bincount(which, runs.failed), Hazards.fit(sets, *terms)
    named = np.zeros(len(names), dtype=bool)
    for _ in range(_ROUNDS):
        expected = np.bincount(which, _expected_of_ordinary(model, ~named[which]))
        is_high = (seen >= _FEWEST_FAILURES) & (seen > _LEAST_RATIO * expected)
        chance = np.where(is_high, special.gammainc(np.maximum(seen, 1), expected), 1.0)
        if not named.any() and chance.min() * len(names) > _FALSE_ALARMS:
            return []
        order = np.argsort(chance)[: int(_MOST_SHARE * len(names))]
        passing = np.flatnonzero(chance[order] * len(names) <= _FALSE_NAMES * np.arange(1, len(order) + 1))
        named = np.isin(np.arange(len(names)), order[: passing.max(initial=0) + 1])
    return list(names[named])


def _expected_of_ordinary(model: Hazards, ordinary: Flags) -> Floats:
    """Per run, the failures to expect at the hazard of the ordinary runs.

    Where few of those were watched, the whole fleet's hazard stands in, so that no age is held to be free of risk.
    """
    sets, runs = model.sets, model.sets.runs
    first, after = sets.span
    failures = np.bincount(after[runs.failed & ordinary] - 1, minlength=len(sets.ages))
    steps = failures / np.maximum(sets.total(model.risk * ordinary), 1e-12)
    steps = np.where(sets.total(ordinary.astype(float)) >= _FEWEST_ASSETS, steps, np.diff(model.cumulative))
    cumulative = np.r_[0, np.cumsum(steps)]
    return model.risk * (cumulative[after] - cumulative[first])


def failures_by_asset(runs: Runs, named: list[str]) -> pd.DataFrame:
    """By asset: its `failures`, those `expected` of an ordinary one, and the `days` and `use` watched.

    The expectation is a Poisson regression on the model's terms, fitted to the assets that are not named.
    """
    use, ordinary = runs.stop - runs.entry, ~pd.Series(runs.asset).isin(named).to_numpy()
    spread = runs.terms.std(axis=0)
    terms = np.column_stack(
        [np.ones(len(runs)), (runs.terms - runs.terms.mean(axis=0)) / np.where(spread > 0, spread, 1)]
    )
    ridge = np.diag(np.r_[1e-9, np.full(len(spread), 0.05)])
    rate, effects = max(runs.failed[ordinary].sum(), 0.5) / use[ordinary].sum(), np.zeros(terms.shape[1])
    for _ in range(15 if len(spread) else 0):
        mean = ordinary * rate * use * np.exp(terms @ effects)
        score = (runs.failed * ordinary - mean) @ terms - ridge @ effects
        effects += np.clip(np.linalg.solve((terms.T * mean) @ terms + ridge, score), -1, 1)
    days = (runs.ended - runs.began) * use / np.maximum(runs.stop, 1e-300)
    columns = {"failures": runs.failed, "expected": rate * use * np.exp(terms @ effects), "days": days, "use": use}
    return pd.DataFrame(columns).groupby(runs.asset).sum(min_count=1)
