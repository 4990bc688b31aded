"""How well a model predicts its own data: LOO, LPML, DIC and the Bayesian p-value."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.fit import Scores
from engine.core.progress import Progress
from engine.inference.density import Density
from engine.inference.importance import WORST_PARETO_K, smoothed

_SMOOTH_ABOVE_SD = 0.3
_MOST_UNITS_CHECKED = 20_000


@dataclass(frozen=True)
class Predictive:
    """Scores from leaving out one unit at a time."""

    loo: Floats
    """The log predictive density for one unit of each row."""
    lpml: float
    dic: float
    doubtful: int
    """How many units sway the fit so much that their LOO value is unreliable."""
    lpml_sway: float = np.nan
    """The Monte Carlo error of LPML, times the square root of the number of independent draws."""
    draws: int = 0

    def lpml_error(self, effective_draws: float) -> float:
        """How much LPML would change with another seed, by the delta method."""
        return self.lpml_sway / float(np.sqrt(min(effective_draws, self.draws)))

    def scores(self, density: Density, theta: Floats, p_value: float) -> Scores:
        """With the log-likelihood at the mean of the draws."""
        at_mean = float(density.log_likelihood(theta.mean(axis=0, keepdims=True))[0])
        return Scores(at_mean, p_value, loo=float(self.loo @ density.counts), dic=self.dic, lpml=self.lpml)


def predictive_scores(density: Density, theta: Floats, progress: Progress) -> Predictive:
    """All from one pass over the likelihood. DIC uses the deviance at the mean of the unconstrained draws."""
    counts = density.counts
    draws = theta[:: 4 if len(counts) > 2000 else 1]
    loo: list[Floats] = [np.empty(0)]
    sway = np.zeros(len(draws))
    lpml, mean_fit, doubtful, done = 0.0, 0.0, 0, 0
    for piece, values in density.pointwise(draws):
        progress(done / len(counts), "Scoring the model")
        count, lowest = piece.rows["count"], values.min(axis=0)
        weights = np.exp(lowest - values)
        left_out = lowest - np.log(weights.mean(axis=0))
        sway += weights @ (count / weights.mean(axis=0))
        lpml += left_out @ count
        mean_fit += values.mean(axis=0) @ count
        # Where the weights hardly vary, smoothing them changes nothing and LOO is the harmonic mean.
        for row in np.flatnonzero(np.maximum(values, -1e100).std(axis=0) > _SMOOTH_ABOVE_SD):
            log_weights, k = smoothed(-values[:, row])
            left_out[row] = np.logaddexp.reduce(log_weights + values[:, row])
            doubtful += int(count[row]) * (k > WORST_PARETO_K)
        loo.append(left_out)
        done += len(piece)
    at_mean = density.log_likelihood(draws.mean(axis=0, keepdims=True))[0]
    dic = float(2 * at_mean - 4 * mean_fit)
    return Predictive(np.concatenate(loo), float(lpml), dic, doubtful, float(sway.std()), len(draws))


def p_value(
    ranges: Callable[[Floats, Ints], tuple[Floats, Floats]],
    theta: Floats,
    counts: Floats,
    rng: np.random.Generator,
    among: Flags | None = None,
) -> float:
    """The chance that data from the model stray further from it than the real data do (Cramér-von Mises).

    `ranges(theta, rows)` gives, per draw and row, the ends of the range in which the observation's cumulative
    probability lies. They are equal for an exact observation; otherwise a point is drawn between them.
    With `among`, only the probabilities up to the highest of those rows are checked.
    """
    units = int(counts.sum())
    if units > _MOST_UNITS_CHECKED:
        rows = rng.choice(len(counts), _MOST_UNITS_CHECKED, p=counts / units)
    else:
        rows = np.repeat(np.arange(len(counts)), counts.astype(int))
    draws = int(np.clip(1_000_000 // len(rows), 100, 1000))
    distinct, which = np.unique(rows, return_inverse=True)
    low, high = (end[:, which] for end in ranges(theta[np.linspace(0, len(theta) - 1, draws).astype(int)], distinct))
    uniforms = low + rng.random(low.shape) * (high - low)
    if among is None or not among[rows].any():
        seen = _cramer_von_mises(uniforms)
    else:
        tops = uniforms[:, among[rows]].max(axis=1)
        below = [each[each <= top] / max(top, 1e-300) for each, top in zip(uniforms, tops, strict=True)]
        seen = np.concatenate([_cramer_von_mises(each[None]) for each in below])
    # The statistic's distribution no longer depends on the sample size beyond a hundred or so.
    expected = np.sort(_cramer_von_mises(rng.random((4000, min(len(rows), 100)))))
    return float(1 - np.searchsorted(expected, seen).mean() / len(expected))


def _cramer_von_mises(uniforms: Floats) -> Floats:
    n = uniforms.shape[1]
    return 1 / (12 * n) + ((np.sort(uniforms, axis=1) - (np.arange(n) + 0.5) / n) ** 2).sum(axis=1)
