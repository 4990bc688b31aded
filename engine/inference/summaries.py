"""From draws, or from a peak, to an estimate with its range; and pictures of the draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from engine.core.arrays import Floats
from engine.core.display.report import Axis, Chart, Series
from engine.core.fit import Estimate
from engine.inference.optimum import Peak

Z_90 = NormalDist().inv_cdf(0.95)


@dataclass(frozen=True)
class Quantity:
    """Something computed from the parameters, with a value per draw."""

    name: str
    label: str
    values: Floats
    positive: bool = False

    @property
    def varies(self) -> bool:
        """Whether its draws differ by more than rounding, as those of a fixed parameter do not."""
        return bool(np.ptp(self.values) > 1e-9 * abs(self.values[0]))


def from_draws(quantity: Quantity) -> Estimate:
    """The posterior mean. Where a positive quantity's sd exceeds its mean, a few draws decide that; then the median."""
    values = np.minimum(quantity.values, 1e150)
    if np.ptp(values) <= 1e-12 * abs(values[0]):
        return Estimate(quantity.name, quantity.label, float(values[0]))
    mean, sd = float(values.mean()), float(values.std())
    low, median, high = map(float, np.quantile(values, [0.05, 0.5, 0.95]))
    if quantity.positive and sd > mean:
        return Estimate(quantity.name, quantity.label, median, np.nan, low, high)
    return Estimate(quantity.name, quantity.label, mean, sd, low, high)


def from_peak(quantities: Callable[[Floats], Sequence[Quantity]], peak: Peak) -> list[Estimate]:
    """The values at the peak, with Wald intervals by the delta method, in logs for positive quantities."""
    nudge = 1e-3 * peak.root.T
    estimates = []
    for quantity in quantities(peak.point + np.vstack([np.zeros(len(peak.point)), nudge, -nudge])):
        logs = quantity.positive and bool((quantity.values > 0).all())
        working = np.log(quantity.values) if logs else quantity.values
        up, down = working[1:].reshape(2, -1)
        value, sd = float(quantity.values[0]), float(np.linalg.norm(up - down) / 2e-3)
        ends = working[0] + np.array([-Z_90, Z_90]) * sd
        low, high = map(float, np.exp(np.minimum(ends, 700)) if logs else ends)
        spread = (sd * value if logs else sd, low, high) if sd > 1e-9 * abs(working[0]) else ()
        estimates.append(Estimate(quantity.name, quantity.label, value, *spread))
    return estimates


def narrowing(prior: Quantity, posterior: Quantity) -> float:
    """The width of the posterior's 90% interval as a share of the prior's."""
    before, after = (np.ptp(np.quantile(_working(quantity), [0.05, 0.95])) for quantity in (prior, posterior))
    return float(after / before) if before > 1e-9 else 0.0


def _working(quantity: Quantity) -> Floats:
    if quantity.positive:
        return np.log(np.clip(quantity.values, 1e-150, 1e150))
    return np.clip(quantity.values, -1e150, 1e150)


def prior_and_posterior(prior: Quantity, posterior: Quantity) -> Chart:
    """Both densities, over the range that the posterior covers and some way beyond."""
    before, after = _working(prior), _working(posterior)
    low, high = np.quantile(after, [0.005, 0.995])
    grid = np.linspace(low - (high - low) / 2, high + (high - low) / 2, 120)

    def density(draws: Floats) -> Floats:
        width = max(np.ptp(np.quantile(draws, [0.25, 0.75])) * len(draws) ** -0.2, 1e-12)
        gaps = np.clip((grid[:, None] - draws) / width, -30, 30)
        return np.exp(-(gaps**2) / 2).mean(axis=1) / (width * np.sqrt(2 * np.pi))

    x = np.exp(grid) if posterior.positive else grid
    return Chart(
        posterior.label,
        "",
        Axis(posterior.label, "log" if posterior.positive else "linear"),
        Axis("Density"),
        (Series("dashed", "Prior", x, density(before), -1), Series("line", "Posterior", x, density(after))),
    )
