"""A season is told from an effect of age, even where every asset went in on 1 January."""

import numpy as np
import pytest

from engine.methods.life.signs.bunching import find_season
from engine.methods.life.signs.hazards import Hazards, RiskSets
from engine.methods.life.signs.runs import Runs

_DAYS = np.arange(np.datetime64("1970-01-01"), np.datetime64("2000-01-01"))
_IS_WINTER = np.isin(_DAYS.astype("datetime64[M]").astype(int) % 12, (11, 0, 1))


def season_of(winter_factor, shape, first_years, seed):
    """Of 3,000 Weibull lives with a scale of 15 years, whose failure rate is multiplied in winter."""
    rng = np.random.default_rng(seed)
    began = rng.integers(first_years, size=3000).astype("datetime64[Y]").astype("datetime64[D]").astype(int)
    lives = np.empty(len(began))
    for day in np.unique(began):
        by_age = np.diff((np.arange(len(_DAYS) - day + 1) / (15 * 365.25)) ** shape)
        hazard = np.cumsum(by_age * np.where(_IS_WINTER[day:], winter_factor, 1))
        lives[began == day] = np.searchsorted(hazard, rng.exponential(size=(began == day).sum())) + 0.5
    stop, none = np.minimum(lives, len(_DAYS) - began), np.zeros(len(began))
    found, no_columns = np.where(lives == stop, stop, np.inf), np.empty((len(began), 0))
    names = np.arange(len(began)).astype(str).astype(object)
    runs = Runs(names, none, stop, found, none + 1, began, began + stop, none, no_columns, no_columns)
    return find_season(Hazards.fit(RiskSets(runs, none)))


@pytest.mark.parametrize("first_years", [1, 20])
def test_a_hard_winter_is_found_at_its_true_size(first_years):
    season = season_of(3.0, 2.0, first_years, seed=0)
    assert season.peak.tolist() == [11, 0, 1]
    assert season.swing == pytest.approx(3.0, rel=0.12)


@pytest.mark.parametrize("shape", [0.5, 1.0, 4.0, 30.0])
def test_ageing_alone_is_no_season(shape):
    assert [season_of(1.0, shape, first_years, seed) for first_years in (1, 20) for seed in range(3)] == [None] * 6
