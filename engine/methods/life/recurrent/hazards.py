"""The hazard that each gap met under fitted parameters, and what that says of each asset's own rate."""

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.methods.life.families import Family
from engine.methods.life.parameters import Parameters
from engine.methods.life.recurrent.gaps import Gaps
from engine.methods.life.settings import LifeSettings

_ROWS_AT_ONCE = 1000


def month_shares(gaps: Gaps, family: Family, parameters: Parameters, terms: Floats) -> Floats:
    """Per gap and month: its share of the gap's hazard under one draw. The shares hardly depend on which."""
    law, scale = parameters.law(family, np.array(0)), family.age(parameters.location(terms)[0])
    age = gaps.virtual_age(parameters.restoration[:1])[0]
    return gaps.month_shares(lambda use: -law.log_reliability((age + use) / scale))


def hazard_by_asset(
    gaps: Gaps, family: Family, parameters: Parameters, terms: Floats, settings: LifeSettings
) -> Floats:
    """Per draw and asset of `gaps`: the failures to be expected of an average asset over the same gaps."""
    lives, draws, season = gaps.lives, np.arange(len(parameters))[:, None], parameters.season
    middle = parameters.take(np.argsort(parameters.sigma)[[len(parameters) // 2]])
    shares = None if season is None else month_shares(gaps, family, middle, terms)
    old = gaps.began_before(settings.changed_on) if settings.changed_on else None
    law, total = parameters.law(family, draws), np.zeros((gaps.asset.max() + 1, len(parameters)))
    for low in range(0, len(terms), _ROWS_AT_ONCE):
        rows: Ints = np.arange(low, min(low + _ROWS_AT_ONCE, len(terms)))
        scale, age = family.age(parameters.location(terms[rows])), gaps.virtual_age(parameters.restoration, rows)
        if old is not None:
            scale = scale / parameters.extras["life_ratio"][:, None] ** old[rows]
        entered, reached = (law.log_reliability((age + use[rows]) / scale) for use in (lives.entry, lives.start))
        factor = 1.0 if season is None or shares is None else season @ shares[rows].T
        np.add.at(total, gaps.asset[rows], ((entered - reached) * factor).T)
    return total.T


def own_rates(spread: Floats, failures: Floats, hazard: Floats) -> Floats:
    """Per draw and asset: a draw of what multiplies its failure rate, or with one draw, the mean of that.

    It is gamma with shape k + failures and rate k + hazard, where k = 1 / spread ** 2. The draws are scaled to
    their exact mean, so that chance does not reorder the assets.
    """
    k = spread[:, None] ** -2.0
    shape, rate = k + failures, k + hazard
    drawn = np.maximum(np.random.default_rng(0).standard_gamma(shape), 1e-12) / rate
    return drawn * ((shape / rate).mean(axis=0) / drawn.mean(axis=0))
