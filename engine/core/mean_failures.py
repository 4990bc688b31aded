"""The mean number of failures of patched assets as they run on, with no planned replacement."""

import numpy as np

from engine.core.arrays import Floats, Ints, evenly
from engine.core.predictive import in_chunks
from engine.core.recurrence import Recurrence

_PATHS_IN_ALL, _FEWEST_PATHS, _MOST_PATHS = 24_000, 16, 4000
_CELLS_IN_ALL, _FEWEST_DRAWS = 20_000_000, 40
_MOST_PER_PATH, _MOST_HAZARD = 1000, 1e12


def mean_failures(recurrence: Recurrence, assets: Ints, use: Floats, from_new: bool, most: float = np.inf) -> Floats:
    """Per row of `use` and asset: the failures to expect by then in an average season, from new or from today.

    `use` rises down each asset's column. With no restoration the mean is the cumulative hazard. Otherwise it has no
    closed form, and is that hazard averaged over seeded paths; it is then infinite once it has passed `most`.
    """
    if not len(assets):
        return np.zeros(use.shape)
    draws, is_exact = len(recurrence.restoration), not recurrence.restoration.any()
    if is_exact:
        draw = evenly(draws, max(_CELLS_IN_ALL // use.size, _FEWEST_DRAWS))
    else:
        paths = int(np.clip(_PATHS_IN_ALL // len(assets), _FEWEST_PATHS, _MOST_PATHS))
        draw = ((np.arange(paths) + 0.5) * draws / paths).astype(int)

    def work(at: Ints) -> Floats:
        start = np.zeros((len(draw), len(at))) if from_new else recurrence.virtual_age[draw[:, None], assets[at]]
        if not is_exact:
            return _over_paths(recurrence, draw, assets[at], start, use[:, at], most)
        levels = recurrence.curves.log_reliability(draw[:, None, None], assets[at], start[:, None] + use[:, at])
        before = recurrence.curves.log_reliability(draw[:, None], assets[at], start)
        return np.clip(before[:, None] - levels, 0, _MOST_HAZARD).mean(axis=0)

    return in_chunks(work, np.arange(len(assets)), len(draw) * (len(use) if is_exact else 1))


def _over_paths(recurrence: Recurrence, draws: Ints, assets: Ints, start: Floats, use: Floats, most: float) -> Floats:
    rng, curves, shape = np.random.default_rng(0), recurrence.curves, start.shape
    draw, column = (np.broadcast_to(index, shape).ravel() for index in (draws[:, None], np.arange(len(assets))))
    asset, age = assets[column], start.astype(float).ravel()
    # Each path holds its virtual age and use at its last failure, and the virtual age at which it fails next.
    used, borne, count = np.zeros((3, len(age)))
    luck = rng.standard_exponential(len(age))
    fails, means = recurrence.next_failure(draw, asset, age, luck), np.full(use.shape, np.inf)
    going = np.ones(len(assets), dtype=bool)
    for row, reach in enumerate(use):
        due = live = np.flatnonzero(going[column])
        while len(due := due[used[due] + fails[due] - age[due] <= reach[column[due]]]):
            due = due[count[due] < _MOST_PER_PATH]
            used[due] += fails[due] - age[due]
            borne[due] += luck[due]
            count[due] += 1
            age[due], luck[due] = recurrence.after_failure(draw[due], fails[due]), rng.standard_exponential(len(due))
            fails[due] = recurrence.next_failure(draw[due], asset[due], age[due], luck[due])
        now = np.minimum(age[live] + reach[column[live]] - used[live], fails[live])
        since = curves.log_reliability(draw[live], asset[live], age[live]) - curves.log_reliability(
            draw[live], asset[live], now
        )
        # A path that is no longer followed goes on at the pace that it has kept.
        paced = np.where(count[live] < _MOST_PER_PATH, 1, reach[column[live]] / np.maximum(used[live], 1e-300))
        total = np.bincount(column[live], (borne[live] + np.nan_to_num(since)) * paced, len(assets))
        means[row, going] = total[going] / len(draws)
        if not (going := going & (means[row] <= most)).any():
            break
    return means
