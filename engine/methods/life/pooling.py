"""Part types with few failures borrow from the rest.

Across types, the logs of the B10 life and of the Weibull shape are each taken to be normal. What the other types say
of that normal, with its own doubt, becomes a thin type's prior. No type's records count twice. A type whose own
records speak against that prior does not take it.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.core import special
from engine.core.arrays import Floats
from engine.core.data.tables import Dataset
from engine.core.fit import Estimate, Fit
from engine.core.method import BorrowedPrior
from engine.inference.summaries import Z_90
from engine.methods.life.families import EXTREME_VALUE
from engine.methods.life.fitted import Fitted
from engine.methods.life.parameters import Parameters
from engine.methods.life.settings import EngineersPrior, LifeSettings

THIN, _FEWEST_LENDERS = 10, 3
_BINS, _SPREADS = 240, np.geomspace(0.03, 4, 24)
_WIDEST_SPREAD = {"b10": 1.5, "shape": 0.5}
"""The scale of the half-normal prior on how much the log differs between types."""


def borrowed_priors(types: Mapping[str, tuple[LifeSettings, Fit, Dataset]]) -> dict[str, BorrowedPrior[LifeSettings]]:
    """A prior for each thin type that has none of the user's. A type unlike the rest keeps its settings."""
    usable = {name: fitted_type for name, fitted_type in types.items() if fitted_type[1].has_uncertainty}
    failures = np.array([fit.estimate("failures").estimate for _, fit, _ in usable.values()])
    if (failures > 0).sum() < _FEWEST_LENDERS:
        return {}
    logs = [
        [_logs(fit, data, settings, group) for group in ("prior", "posterior")]
        for settings, fit, data in usable.values()
    ]
    ranges = {
        name: _from_the_others([(prior[at], posterior[at]) for prior, posterior in logs], widest)
        for at, (name, widest) in enumerate(_WIDEST_SPREAD.items())
    }
    borrowed = {}
    for place, (name, (settings, _, data)) in enumerate(usable.items()):
        if failures[place] < THIN and settings.priors == "default" and not settings.parameters:
            # Rounded, so that a little more data on one type does not refit all the thin ones.
            life, shape = ([float(f"{end:.2g}") for end in ranges[key][place]] for key in ("b10", "shape"))
            prior = EngineersPrior.checked({"b_life": life, "shape": shape})
            rows = (
                Estimate(key, label, float(np.sqrt(ends[0] * ends[1])), np.nan, *ends)
                for key, label, ends in (("b10", f"B10 life ({data.unit})", life), ("shape", "Shape", shape))
            )
            # Records with no failure may say nothing either way, and those have most need of the loan.
            alike = _support(logs[place][0], logs[place][1], (life, shape)) >= (1.0 if failures[place] else 0.3)
            borrowed[name] = BorrowedPrior(settings.changed(priors=prior) if alike else settings, tuple(rows))
    return borrowed


def _support(prior: Sequence[Floats], posterior: Sequence[Floats], lent: Sequence[Sequence[float]]) -> float:
    """The Bayes factor for a borrowed prior: how much more likely the type's own records make its region."""

    def weight(draws: Sequence[Floats]) -> float:
        pairs = [(values, np.log(ends)) for values, ends in zip(draws, lent, strict=True) if np.ptp(values) > 1e-9]
        squares = [((values - ends.mean()) / (np.ptp(ends) / (2 * Z_90))) ** 2 for values, ends in pairs]
        return float(np.exp(-np.sum(squares, axis=0) / 2).mean())

    # If no draw comes near the loan, this cannot tell, and the fit under the loan shows any conflict.
    return (weight(posterior) + 1e-6) / (weight(prior) + 1e-6)


def _logs(fit: Fit, data: Dataset, settings: LifeSettings, group: str) -> tuple[Floats, Floats]:
    """Draws of the log of the B10 life, and of the Weibull shape that has the same scatter."""
    fitted = Fitted.of(fit, data, settings)
    family, parameters = fitted.family, Parameters.of(fit, fitted.family, group)
    location = parameters.location(fitted.design.use_terms)[:, 0]
    sigma = parameters.sigma / (1.0 if family.in_logs else np.maximum(np.abs(location), 1e-100))
    life = np.clip(family.life(0.1, location, parameters.sigma), 1e-100, 1e100)
    return np.log(life), np.log(EXTREME_VALUE.sd / family.standard.sd / sigma)


def _from_the_others(draws: list[tuple[Floats, Floats]], widest: float) -> Floats:
    """Per type, the 90% range that the other types give it. A type's likelihood is its posterior over its prior."""
    middles = np.array([np.median(posterior) for _, posterior in draws])
    edges = np.linspace(np.quantile(middles, 0.02) - 3 * widest, np.quantile(middles, 0.98) + 3 * widest, _BINS + 1)
    grid, likelihood = (edges[1:] + edges[:-1]) / 2, np.ones((len(draws), _BINS))
    for row, (prior, posterior) in enumerate(draws):
        if np.ptp(posterior) > 1e-9:  # An exponential says nothing of the shape.
            low, centre, high = np.quantile(prior, [0.16, 0.5, 0.84])
            weights = np.exp(np.minimum(((posterior - centre) / ((high - low) / 2)) ** 2 / 2, 4.5))
            likelihood[row] = np.histogram(posterior, edges, weights=weights)[0] + 1e-6 * weights.sum() / _BINS
    kernel = np.exp(-(((grid - grid[::2, None, None]) / _SPREADS[:, None]) ** 2) / 2)
    kernel = (kernel / kernel.sum(axis=2, keepdims=True)).reshape(-1, _BINS)
    log_evidence = np.log(likelihood @ kernel.T)
    before = np.tile(np.log(_SPREADS) - (_SPREADS / widest) ** 2 / 2, len(grid[::2]))
    below = np.cumsum(special.softmax(before + log_evidence.sum(axis=0) - log_evidence, axis=1) @ kernel, axis=1)
    # The prior is normal, and this has heavier tails, so the two are matched far out.
    low, high = np.array([np.interp([0.01, 0.99], row, edges[1:]) for row in below]).T
    half = (high - low) / 2 * special.ndtri(0.95) / special.ndtri(0.99)
    return np.exp(((low + high) / 2)[:, None] + half[:, None] * [-1, 1])
