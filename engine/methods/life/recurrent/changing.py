"""Lives under conditions that a sensor log shows to change: their damage, in few enough terms to fit.

Damage is the sum of running time over the scale under each reading (Nelson, 1980). A life's readings are pooled into
a few bins by how harsh a first estimate finds them. Each bin stands at its readings' mean, weighted by damage, so the
damage and its gradient are exact at that estimate, and the fit repeats this from its own answer.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.data.stresses import Conditions, Design
from engine.core.data.tables import Table
from engine.methods.life.families import FAMILIES
from engine.methods.life.settings import LifeSettings
from engine.records.history.lives import WorkedLives
from engine.records.sensors.exposures import Readings

BINS = 6


def logged_stresses(table: Table, settings: LifeSettings) -> dict[str, int]:
    """The model's stresses that change within some life, each with its column among the readings."""
    if not isinstance(table, WorkedLives) or not (exposures := table.exposures):
        return {}
    columns = {
        name: at
        for name, stress in settings.stresses.items()
        for at, heading in enumerate(exposures.variables)
        if stress.law != "category" and table.find(name) is table.others[heading]
    }
    lives = exposures.by_digest.values()
    return {name: at for name, at in columns.items() if any(np.ptp(life.watched.values[:, at]) > 0 for life in lives)}


def follows_log(table: Table, settings: LifeSettings) -> bool:
    """Whether the fit goes by accumulated damage. If not, each life counts at the mean of its readings."""
    is_cumulative = FAMILIES[settings.distribution].in_logs and settings.exposure == "cumulative"
    return is_cumulative and not settings.is_patched and bool(logged_stresses(table, settings))


@dataclass(frozen=True)
class Stretches:
    """Stretches under constant conditions, life after life. Each life's shares add up to 1."""

    life: Ints
    shares: Floats
    terms: Floats

    def binned(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """Per life and bin, a weight and terms, such that the mean of 1 / scale is the weighted sum over the bins."""
        lives, harshness = int(self.life[-1]) + 1, -self.terms @ coefficients
        firsts = np.searchsorted(self.life, np.arange(lives))
        low, high = (end.reduceat(harshness, firsts)[self.life] for end in (np.minimum, np.maximum))
        place = np.minimum((harshness - low) / np.maximum(high - low, 1e-300) * BINS, BINS - 1).astype(int)
        cell, damage = self.life * BINS + place, self.shares * np.exp(np.maximum(harshness - high, -300))
        mass, centres = np.bincount(cell, damage, lives * BINS), np.repeat(self.terms[firsts], BINS, axis=0)
        for column, values in enumerate(self.terms.T):
            centres[mass > 0, column] = np.bincount(cell, damage * values, lives * BINS)[mass > 0] / mass[mass > 0]
        weights = np.bincount(cell, self.shares * np.exp(harshness + centres[cell] @ coefficients), lives * BINS)
        return weights.reshape(lives, BINS), centres.reshape(lives, BINS, -1)

    def mean_rate(self, coefficients: Floats, about: Floats) -> Floats:
        """Per life: the mean of 1 / scale, over that at the terms `about`."""
        return np.bincount(self.life, self.shares * np.exp((about[self.life] - self.terms) @ coefficients))


@dataclass(frozen=True)
class Changing:
    """The terms that the lives of a table ran under. One that the log does not reach keeps its own throughout."""

    design: Design
    """With the range of each stress that the readings cover."""
    unwatched: Stretches
    watched: Stretches
    last: Floats
    unwatched_share: Floats
    means: Floats
    """The terms at each life's mean conditions."""

    @classmethod
    def of(cls, table: Table, settings: LifeSettings, design: Design, conditions: Conditions) -> "Changing":
        """The stretches of a table for which `follows_log` holds."""
        assert isinstance(table, WorkedLives)
        assert table.exposures
        columns, means = logged_stresses(table, settings), design.matrix(conditions, len(table))
        unread = Readings(np.full((1, len(table.exposures.variables)), np.nan), np.ones(1))
        lives = [table.exposures.by_digest.get(digest) for digest in table.frame["exposure"]]
        tested = {factor.name: factor.tested for factor in design.factors}

        def stretches(readings: list[Readings]) -> Stretches:
            life = np.repeat(np.arange(len(readings)), [len(part.shares) for part in readings])
            values = np.vstack([part.values for part in readings])
            met = {name: own[life] for name, own in conditions.items()}
            for name, at in columns.items():
                met[name] = np.where(np.isnan(values[:, at]), met[name], values[:, at])
                ends = np.r_[met[name], tested[name] or ()]
                tested[name] = float(ends.min()), float(ends.max())
            with np.errstate(all="ignore"):  # The forecast tells of a reading that its law cannot take.
                terms = design.matrix(met, len(life))
            shares = np.concatenate([part.shares for part in readings])
            return Stretches(life, shares, np.where(np.isfinite(terms), terms, means[life]))

        unwatched = stretches([life.unwatched if life else unread for life in lives])
        watched = stretches([life.watched if life else unread for life in lives])
        last = stretches([Readings(life.last[None], np.ones(1)) if life else unread for life in lives]).terms
        design = replace(design, factors=tuple(replace(f, tested=tested[f.name]) for f in design.factors))
        share = table.floats("entry") / np.maximum(table.floats("start"), 1e-300)
        return cls(design, unwatched, watched, last, share, means)

    def steady_terms(self, coefficients: Floats) -> Floats:
        """Per life: constant terms that would have done the same damage, under these coefficients."""
        early, late = (part.mean_rate(coefficients, self.means) for part in (self.unwatched, self.watched))
        excess = np.log(self.unwatched_share * early + (1 - self.unwatched_share) * late)
        return self.means - excess[:, None] * coefficients / max(float(coefficients @ coefficients), 1e-300)
