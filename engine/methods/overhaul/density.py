"""The log-density of the counts: each overhaul's, given the mix of ages that the counts before it left."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core import special
from engine.core.arrays import Flags, Floats, Ints
from engine.inference.density import NUMPY, Arrays, Block, Density, Ops, Tensor
from engine.methods.overhaul.tables import Assembly

USUAL_SHAPE, LOG_SHAPE_SD, ANCHOR_SD = 2.0, 0.8, 3.0
_TINY, _SLIGHT = 1e-300, 1e-60
_LEAST_VARIANCE = 1 / (2 * np.pi)
"""At which a normal density peaks at 1, as the chance of a certain count does."""


@dataclass(frozen=True)
class CountsModel:
    """The free parameters are the log cumulative hazard at a typical age, which the counts pin down, and log shape."""

    free_scale: bool
    free_shape: bool
    most_overhauls: int

    def anchor_and_shape(self, xp: Ops, theta: Tensor, c: Arrays) -> tuple[Tensor, Tensor]:
        """The anchor and the shape per draw. With the scale fixed, the typical age is the scale."""
        zero = 0 * theta.sum(axis=1)
        log_shape = theta[:, -1] if self.free_shape else zero + c["log_shape"]
        return theta[:, 0] if self.free_scale else zero, xp.exp(log_shape)

    def log_prior(self, xp: Ops, theta: Tensor, constants: Arrays) -> Tensor:
        anchor, shape = self.anchor_and_shape(xp, theta, constants)
        return -(((anchor + 1) / ANCHOR_SD) ** 2 + ((xp.log(shape) - constants["log_shape"]) / LOG_SHAPE_SD) ** 2) / 2

    def chances(self, xp: Ops, theta: Tensor, c: Arrays, rows: Arrays) -> Iterator[tuple[Tensor, Tensor, Tensor]]:
        """Overhaul after overhaul, per draw and assembly, given the counts before it.

        The chance that a part is rejected, that it is reused, and a binomial's variance over the count's.
        """
        anchor, shape = (draws[:, None, None] for draws in self.anchor_and_shape(xp, theta, c))
        cohort = np.eye(self.most_overhauls + 1)[:, :-1]
        shares, before = cohort[0], 0.0
        for step in range(self.most_overhauls):
            hazard = rows["fitted_by"][:, step] * xp.exp(anchor + shape * rows["log_age"][:, step])
            log_kept = -rows["fitted_by"][:, step] * (hazard - before) - _TINY
            lost, kept = xp.exp(xp.log1mexp(log_kept)) + _SLIGHT, xp.exp(log_kept) + _SLIGHT
            rejected, reused = (shares * lost).sum(axis=2), (shares * kept).sum(axis=2)
            size = rows["rejected"][:, step] + rows["reused"][:, step]
            variance = size * (shares * lost * kept).sum(axis=2)
            sharpness = (size * rejected * reused + _LEAST_VARIANCE) / (variance + _LEAST_VARIANCE)
            yield rejected, reused, sharpness
            # Which parts were reused: one Newton step for the shift of every cohort's odds that gives the count seen.
            shift = (sharpness * (rows["log_odds"][:, step] - xp.log(rejected / reused)))[:, :, None]
            left = shares * kept / (kept * xp.exp(-xp.softplus(shift)) + lost * xp.exp(-xp.softplus(-shift)))
            seen = rows["share"][:, step, None]
            shares, before = (1 - seen) * left / left.sum(axis=2)[:, :, None] + cohort[step + 1] * seen, hazard

    def terms(self, xp: Ops, theta: Tensor, c: Arrays, rows: Arrays) -> Iterator[Tensor]:
        """The log-likelihood of each overhaul. It is zero past an assembly's last, where the counts are zero.

        Cohorts with different chances give a count that varies less than a binomial. Efron's double binomial allows
        for that, and is the plain binomial where the chances are equal.
        """
        for step, (rejected, reused, sharpness) in enumerate(self.chances(xp, theta, c, rows)):
            count, rest, best = (rows[name][:, step] for name in ("rejected", "reused", "log_best"))
            shortfall = best - count * xp.log(rejected) - rest * xp.log(reused)
            yield rows["log_ways"][:, step] + best + xp.log(sharpness) / 2 - sharpness * shortfall

    def log_likelihood(self, xp: Ops, theta: Tensor, constants: Arrays, kind: str, rows: Arrays) -> Tensor:
        return sum(self.terms(xp, theta, constants, rows))


@dataclass(frozen=True)
class Counts(Density):
    """A block's rows are assemblies, whose overhauls hang together; but each overhaul is one observation."""

    model: CountsModel

    @property
    def counts(self) -> Floats:
        return np.ones(int(_recorded(self.blocks[0]).sum()))

    def pointwise(self, theta: Floats) -> Iterator[tuple[Block, Floats]]:
        for piece in self.blocks[0].pieces(max(1, 250_000 // (len(theta) * self.model.most_overhauls))):
            with np.errstate(all="ignore"):
                terms = list(self.model.terms(NUMPY, theta, self.constants, piece.rows))
            values = np.stack(terms, axis=2)[:, _recorded(piece)]
            yield Block(piece.kind, {"count": np.ones(values.shape[1])}), np.where(np.isfinite(values), values, -1e250)

    def probability_ranges(self, theta: Floats, at: Ints) -> tuple[Floats, Floats]:
        """Per draw and overhaul: the chance of fewer rejections than were seen, and of no more."""
        rows, recorded = self.blocks[0].rows, _recorded(self.blocks[0])
        with np.errstate(all="ignore"):
            chances = np.stack(
                [rejected for rejected, *_ in self.model.chances(NUMPY, theta, self.constants, rows)], axis=2
            )
        chance = np.clip(np.nan_to_num(chances[:, recorded][:, at], nan=1.0), 0, 1)
        count = rows["rejected"][recorded][at]
        size = (count + rows["reused"][recorded][at]).astype(int)
        return special.bdtr(np.maximum(count - 1, 0), size, chance) * (count > 0), special.bdtr(count, size, chance)


def _recorded(block: Block) -> Flags:
    return block.rows["rejected"] + block.rows["reused"] > 0


def pose(assemblies: Sequence[Assembly], fixed: Mapping[str, float]) -> Counts:
    """The density of the counts. Its rows hold each cohort's age, per assembly, overhaul and cohort."""
    width = max(len(assembly.times) for assembly in assemblies)
    typical = fixed.get("scale") or float(
        np.exp(np.log(np.concatenate([assembly.times for assembly in assemblies])).mean())
    )

    def padded(values: Iterable[Floats]) -> Floats:
        return np.array([np.pad(row, (0, width - len(row))) for row in values])

    times, rejected = (
        padded(assembly.times for assembly in assemblies),
        padded(assembly.rejected for assembly in assemblies),
    )
    reused = padded(assembly.fitted - assembly.rejected for assembly in assemblies)
    fitted_by = np.tri(width, dtype=bool) & (times > 0)[:, :, None]
    ages = times[:, :, None] - np.pad(times[:, None, :-1], ((0, 0), (0, 0), (1, 0)))
    share = rejected / np.maximum(rejected + reused, 1)
    rows = {
        "fitted_by": fitted_by.astype(float),
        "log_age": np.log(np.where(fitted_by, ages, typical) / typical),
        "rejected": rejected,
        "reused": reused,
        "share": share,
        "log_odds": np.log((share + 1e-9) / (1 - share + 1e-9)),
        "log_best": special.xlogy(rejected, share) + special.xlog1py(reused, -share),
        "log_ways": -np.log(rejected + reused + 1) - special.betaln(rejected + 1, reused + 1),
        "count": np.ones(len(assemblies)),
    }
    model = CountsModel("scale" not in fixed, "shape" not in fixed, width)
    constants = {"log_shape": np.log(fixed.get("shape", USUAL_SHAPE)), "typical": typical}
    start = np.array([-1.0, np.log(USUAL_SHAPE)])[[model.free_scale, model.free_shape]]
    return Counts(model, constants, (Block("assemblies", rows),), start)


def scale_and_shape(density: Counts, theta: Floats) -> tuple[Floats, Floats]:
    """The Weibull scale, in the records' unit, and shape for each row of `theta`."""
    anchor, shape = density.model.anchor_and_shape(NUMPY, theta, density.constants)
    return density.constants["typical"] * np.exp(np.clip(-anchor / shape, -200, 200)), shape
