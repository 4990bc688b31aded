"""Simulated fleets with a known truth, and their likelihood written out from the textbook. Neither uses the engine."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special, stats

FIRST, DAYS = pd.Timestamp(2020, 1, 1), 2191
TODAY = FIRST.date() + dt.timedelta(DAYS)
PLAN = {"as_of": TODAY, "usage_per_day": 1, "rule": "run_to_failure"}


def failure_days(rng, shape, scale, restoration=1.0, rate=1.0, days=DAYS, age=0.0, scale_on=None):
    """One asset's failures, on whole days."""
    day, found = 0, []
    while True:
        own = scale_on(day) if scale_on else scale
        gap = max(round(own * ((age / own) ** shape + rng.exponential() / rate) ** (1 / shape) - age), 1)
        if (day := day + gap) >= days:
            return found
        found.append(day)
        age = (1 - restoration) * (age + gap)


@dataclass(frozen=True)
class Fleet:
    """Assets that were new on the first day."""

    failures: list

    @classmethod
    def simulated(cls, assets=30, seed=0, shape=2.2, scale=600.0, spread=0.0, **truth):
        rng = np.random.default_rng(seed)
        rates = rng.gamma(spread**-2, spread**2, assets) if spread else np.ones(assets)
        return cls([failure_days(rng, shape, scale, rate=rate, **truth) for rate in rates])

    @property
    def names(self):
        return [f"M{at:02}" for at in range(len(self.failures))]

    @property
    def tables(self):
        rows = [(name, day) for name, days in zip(self.names, self.failures, strict=True) for day in days]
        return {"history": orders(rows), "assets": pd.DataFrame({"asset": self.names, "installed": FIRST})}

    def gaps(self, restoration):
        """Per asset: each gap's first day, its virtual ages at start and end, and whether it ended in a failure."""
        for days in self.failures:
            began, rows, age = [0, *days], [], 0.0
            for first, last in zip(began, [*days, DAYS], strict=True):
                rows.append((first, age, age + last - first, last < DAYS))
                age = (1 - restoration) * (age + last - first)
            yield np.array(rows, dtype=float).T

    def log_likelihood(self, shape, scale, restoration=1.0, asset_spread=0.0, life_ratio=1.0, changed=0):
        """With a spread, each asset's gamma rate is integrated out of its whole history at once."""
        total = 0.0
        for began, start, end, failed in self.gaps(restoration):
            own = np.where(began < changed, scale / life_ratio, scale)
            hazard, count = ((end / own) ** shape - (start / own) ** shape).sum(), failed.sum()
            total += failed @ np.log(shape / own * (end / own) ** (shape - 1))
            if asset_spread:
                k = asset_spread**-2
                total += special.gammaln(k + count) - special.gammaln(k) + k * np.log(k)
                total -= (k + count) * np.log(k + hazard)
            else:
                total -= hazard
        return total


def orders(rows):
    """Failures, from pairs of an asset and a day."""
    frame = pd.DataFrame([(name, FIRST + pd.Timedelta(days=day)) for name, day in rows], columns=["asset", "date"])
    return frame.assign(reason="failure"), {"failed": ["failure"], "as_of": TODAY, "records_from": FIRST.date()}


def mixed_lives(rows=300, seed=0):
    """A fifth fail early, and some still run."""
    rng = np.random.default_rng(seed)
    life = np.where(rng.random(rows) < 0.2, 80 * rng.weibull(1.1, rows), 1500 * rng.weibull(3.5, rows))
    watched = rng.uniform(500, 3000, rows)
    return pd.DataFrame({"days": np.minimum(life, watched), "status": np.where(life < watched, "failed", "running")})


def mixture(shape, scale, early_share, early_shape, early_scale):
    """Its density and its survival function."""
    main, early = stats.weibull_min(shape, scale=scale), stats.weibull_min(early_shape, scale=early_scale)
    return (
        lambda age: (1 - early_share) * main.pdf(age) + early_share * early.pdf(age),
        lambda age: (1 - early_share) * main.sf(age) + early_share * early.sf(age),
    )
