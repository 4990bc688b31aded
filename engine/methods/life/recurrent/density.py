"""The log-density of the gaps between an asset's failures: the one function behind every estimator.

A gap is a life that enters late, at the virtual age that the repairs so far have left (Kijima, 1989, model II). An
asset's own rate multiplies its hazard, and is gamma with mean 1 and variance 1 / k. It is integrated out gap by gap:
after n failures and a hazard of P, it is gamma with shape k + n and rate k + P (Lawless, 1987). So every model gives
each gap its chance given the asset's past, and all are scored on the same events.

The parameters are those of `LifeModel`, and then those named in `learnt`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.core.arrays import Floats
from engine.inference.density import NUMPY, Arrays, Block, Density, Ops, Tensor
from engine.methods.life.density import LifeModel
from engine.methods.life.families import FAMILIES
from engine.methods.life.recurrent.extras import EXTRAS, WAVES
from engine.methods.life.recurrent.law import Law, log_season

_CELLS_AT_ONCE = 150_000


@dataclass(frozen=True)
class GapModel(LifeModel):
    """A life model, with the further parameters that it learns and those that it holds at a constant.

    Rows are of three kinds: `lasted` without a failure, `exact` where any failure's age is known, and `ranged`
    where it lies between two ages. A kind ends in `+late` if its rows may enter at an age above zero.
    """

    learnt: Sequence[str] = ()
    held: Sequence[str] = ()
    bins: int = 0
    """Where conditions change within a life, how many stretches stand for each part of it."""

    def has(self, name: str) -> bool:
        """Whether the model has a parameter."""
        return name in self.learnt or name in self.held

    def extra(self, theta: Tensor, c: Arrays, name: str) -> Tensor:
        """A further parameter, unconstrained, as a column."""
        if name in self.held:
            return 0 * theta.sum(axis=1)[:, None] + c[name]
        at = self.shared + list(self.learnt).index(name)
        return theta[:, at : at + 1]

    def log_prior(self, xp: Ops, theta: Tensor, constants: Arrays) -> Tensor:
        total = super().log_prior(xp, theta, constants)
        for name in self.learnt:
            total = total - ((self.extra(theta, constants, name)[:, 0] - EXTRAS[name].mean) / EXTRAS[name].sd) ** 2 / 2
        return total

    def log_likelihood(self, xp: Ops, theta: Tensor, constants: Arrays, kind: str, rows: Arrays) -> Tensor:
        lasted, failed = self.chances(xp, theta, constants, kind, rows)
        return lasted if failed is None else lasted + failed

    def chances(self, xp: Ops, theta: Tensor, c: Arrays, kind: str, rows: Arrays) -> tuple[Tensor, Tensor]:
        """Per draw and row, the logs of the chance of lasting the gap, and of then failing as it did, if it did."""
        seen, _, late = kind.partition("+")
        law, location = self._law(xp, theta, c), self._location(xp, theta, c, rows)
        log_age, log_entry = self._log_ages(xp, theta, c, rows)
        u, u_entry = log_age - location, log_entry - location if late else None
        if self.bins:
            # Against damage, the age at which a failure's density is taken is the damage times the scale just then.
            pace = self._pace(xp, theta, rows, "watched")
            if late:
                before = self._pace(xp, theta, rows, "unwatched")
                pace, u_entry = pace + (before - pace) * rows["unwatched_share"], u_entry + xp.log(before)
            u, log_age = u + xp.log(pace), log_age + xp.log(pace)
        survival = law.log_survival(xp, u)
        hazard = law.log_survival(xp, u_entry) * rows["late"] - survival if late else -survival
        if seen == "ranged":
            survival = survival * rows["started"]
            rest = law.log_survival(xp, rows["log_end"] - location) - survival
            return -hazard * rows["started"], xp.log1mexp(rest)
        log_rate = law.log_density(xp, u) - survival - log_age if seen == "exact" else None
        if self.has(WAVES[0]):
            season = log_season(xp, xp.beside([self.extra(theta, c, name) for name in WAVES]))
            hazard = hazard * (xp.exp(season) @ rows["month_shares"].T)
            log_rate = None if log_rate is None else log_rate + season[:, rows["month"]]
        if not self.has("asset_spread"):
            return -hazard, None if log_rate is None else log_rate * rows["failed"]
        k = xp.exp(-2 * self.extra(theta, c, "asset_spread"))
        if log_rate is None:
            return -k * xp.log1p(hazard / k), None
        before = hazard.cumsum(axis=1) - hazard
        shape, rate = k + rows["failures_before"], k + (before - before[:, rows["first"]])
        return -shape * xp.log1p(hazard / rate), (log_rate + xp.log(shape / (rate + hazard))) * rows["failed"]

    def _law(self, xp: Ops, theta: Tensor, c: Arrays) -> Law:
        standard, sigma = FAMILIES[self.distribution].standard, xp.exp(self.log_sigma(theta, c))
        if not self.has("early_share"):
            return Law(standard, sigma)
        odds, shape, offset = (self.extra(theta, c, f"early_{name}") for name in ("share", "shape", "ratio"))
        return Law(standard, sigma, odds, xp.exp(shape), offset)

    def _location(self, xp: Ops, theta: Tensor, c: Arrays, rows: Arrays) -> Tensor:
        """The log of the scale, in the unit of the records."""
        location = self.centre(xp, theta, c) + rows["offset"]
        if self.slopes:
            location = location + self.slope(theta) @ rows["terms"].T
        return location - self.extra(theta, c, "life_ratio") * rows["old"] if self.has("life_ratio") else location

    def _pace(self, xp: Ops, theta: Tensor, rows: Arrays, part: str) -> Tensor:
        """The mean rate of damage over a part of each life, over the rate at its end."""
        weights, shifts, terms = (rows[f"{part}_{name}"] for name in ("weights", "offset", "terms"))
        total = 0 * theta.sum(axis=1)[:, None]
        for at in range(self.bins):
            shift = shifts[:, at] + self.slope(theta) @ terms[:, at].T if self.slopes else shifts[:, at]
            total = total + weights[:, at] * xp.exp(-shift)
        return total

    def _log_ages(self, xp: Ops, theta: Tensor, c: Arrays, rows: Arrays) -> tuple[Tensor, Tensor]:
        """The logs of the virtual age at the end of each gap, and at its entry where that is above zero."""
        if "restoration" not in self.learnt:
            return rows["log_start"], rows["log_entry"]
        carried = xp.exp(-xp.softplus(self.extra(theta, c, "restoration")) * c["lags"]) @ rows["earlier"].T
        return xp.log(carried + rows["start"]), xp.log(carried + rows["entry"])


@dataclass(frozen=True)
class GapDensity(Density):
    """A density whose rows are cut only between assets. `first` is the row at which each one's asset begins."""

    is_rough: bool = False
    """Whether seven digits will do for each row that merely lasted. That is several times as quick, and plenty for
    weighing draws, but too little for finding slopes by differences."""

    def pieces(self, draws: int) -> Iterator[Block]:
        """Every block in runs of whole assets, small enough to stay in the processor's cache."""
        for block in self.blocks:
            cuts = np.unique(block.rows["first"][:: max(1, _CELLS_AT_ONCE // draws)])
            for low, high in pairwise([*cuts, len(block)]):
                rows = {name: values[low:high] for name, values in block.rows.items()}
                yield Block(block.kind, rows | {"first": rows["first"] - low})

    def pointwise(self, theta: Floats) -> Iterator[tuple[Block, Floats]]:
        rough_theta: Tensor = theta.astype(np.float32)
        rough_constants = _single(self.constants)
        for piece in self.pieces(len(theta)):
            at, constants, rows = theta, self.constants, piece.rows
            if self.is_rough and piece.kind.startswith("lasted"):
                at, constants, rows = rough_theta, rough_constants, _single(rows)
            with np.errstate(all="ignore"):
                values = self.model.log_likelihood(NUMPY, at, constants, piece.kind, rows).astype(float, copy=False)
            finite = np.isfinite(values)
            yield piece, values if finite.all() else np.where(finite, values, -1e250)


def _single(arrays: Arrays) -> Arrays:
    """The same arrays, with the real numbers in single precision."""
    return {
        name: np.float32(values) if np.asarray(values).dtype == float else values for name, values in arrays.items()
    }
