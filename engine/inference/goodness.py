"""Whether the data contradict a model: the Bayesian p-value."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Flags, Floats, Ints

type Ranges = Callable[[Floats, Ints], tuple[Floats, Floats]]
type Singles = NDArray[np.float32]
"""Seven digits are plenty for a probability that is only sorted and compared, and halve the work."""

_MOST_UNITS_CHECKED = 20_000
_CELLS_AT_ONCE = 120_000


def p_value(ranges: Ranges, theta: Floats, counts: Floats, rng: np.random.Generator) -> float:
    """The chance that data from the model stray further from it than the real data do (Cramér-von Mises).

    `ranges(theta, rows)` gives, per draw and row, the ends of the range in which the observation's cumulative
    probability lies. They are equal for an exact observation; otherwise a point is drawn between them.
    """
    check = _Check.of(ranges, theta, counts, rng)
    batches = check.uniforms(rng, _CELLS_AT_ONCE // check.units)
    return float(np.concatenate([_chances(_cramer_von_mises(batch), check.units) for batch in batches]).mean())


def contradicted_among(
    ranges: Ranges, theta: Floats, counts: Floats, rng: np.random.Generator, among: Flags, level: float
) -> bool:
    """Whether the p-value is below a level, when only probabilities up to the highest of some rows are checked."""
    check, total = _Check.of(ranges, theta, counts, rng), 0.0
    if not (marked := np.repeat(among[check.rows], check.repeats)).any():
        return False
    for uniforms in check.uniforms(rng, min(32, len(check.theta) // 25)):
        tops = uniforms[:, marked].max(axis=1, keepdims=True)
        sizes = (uniforms <= tops).sum(axis=1, keepdims=True)
        lowest = np.sort(uniforms, axis=1)[:, : sizes.max()] / np.maximum(tops, 1e-300, dtype=float)
        places = np.arange(lowest.shape[1])
        gaps = np.where(places < sizes, lowest - (places + 0.5) / sizes, 0.0)
        total += _chances(1 / (12 * sizes[:, 0]) + np.vecdot(gaps, gaps), check.units).sum()
        if total >= level * len(check.theta):
            return False  # The other draws can only add to it.
    return True


@dataclass(frozen=True)
class _Check:
    """The draws and the units that a p-value looks at."""

    ranges: Ranges
    theta: Floats
    rows: Ints
    repeats: Ints
    units: int

    @classmethod
    def of(cls, ranges: Ranges, theta: Floats, counts: Floats, rng: np.random.Generator) -> "_Check":
        many = counts.sum() > _MOST_UNITS_CHECKED
        repeats = rng.multinomial(_MOST_UNITS_CHECKED, counts / counts.sum()) if many else counts.astype(int)
        rows, units = np.flatnonzero(repeats), int(repeats.sum())
        draws = np.linspace(0, len(theta) - 1, min(max(1_000_000 // units, 100), 1000)).astype(int)
        return cls(ranges, theta[draws], rows, repeats[rows], units)

    def uniforms(self, rng: np.random.Generator, draws: int) -> Iterator[Singles]:
        """Per draw and unit, a few draws at a time: what is uniform if the model is right."""
        for start in range(0, len(self.theta), draws):
            low, high = self.ranges(self.theta[start : start + draws], self.rows)
            least, values = (np.repeat(part.astype(np.float32), self.repeats, axis=1) for part in (low, high - low))
            values *= rng.random(values.shape, dtype=np.float32)
            values += least
            yield values


def _cramer_von_mises(uniforms: Singles) -> Singles:
    """The Cramér-von Mises statistic of each row against the uniform. It overwrites its argument."""
    size = uniforms.shape[1]
    uniforms.sort(axis=1)
    uniforms -= ((np.arange(size) + 0.5) / size).astype(np.float32)
    return np.vecdot(uniforms, uniforms) + np.float32(1 / (12 * size))


def _chances(statistics: Floats | Singles, units: int) -> Floats:
    """The chance of a larger statistic, whose distribution hardly depends on the sample size beyond a hundred."""
    expected = _by_chance(min(units, 100))
    return 1 - np.searchsorted(expected, statistics.astype(np.float32)) / len(expected)


@functools.cache
def _by_chance(units: int) -> Singles:
    return np.sort(_cramer_von_mises(np.random.default_rng(units).random((20_000, units), dtype=np.float32)))
