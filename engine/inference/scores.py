"""How well a model predicts its own data: LOO, LPML and DIC."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.fit import Scores
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.inference.density import Density
from engine.inference.importance import WORST_PARETO_K, log_sum, smoothed

_SMOOTH_ABOVE_SD = 0.3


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
        """A fit's scores, with the log-likelihood at the mean of the draws."""
        at_mean = float(density.log_likelihood(theta.mean(axis=0, keepdims=True))[0])
        return Scores(at_mean, p_value, loo=float(self.loo @ density.counts), dic=self.dic, lpml=self.lpml)

    def on_influence(
        self, code: Literal["influential_rows", "influential_records"], advice: str = ""
    ) -> Iterator[Note]:
        """The note on single records that sway the fit, if any do. Its two codes mean the same."""
        if self.doubtful:
            text = f"The fit leans heavily on {wording.count(self.doubtful, 'record')}, so its LOO score is rough."
            yield Note(code, "info", f"{text} {advice}".strip())


def predictive_scores(density: Density, theta: Floats, progress: Progress) -> Predictive:
    """LOO, LPML and DIC from one pass over the likelihood. DIC takes the deviance at the mean of `theta`."""
    counts = density.counts
    draws = theta[:: 4 if len(counts) > 2000 else 1]
    loo: list[Floats] = [np.empty(0)]
    sway, evenly = np.zeros(len(draws)), np.full(len(draws), 1 / len(draws))
    lpml, mean_fit, doubtful, done = 0.0, 0.0, 0, 0
    for piece, values in density.pointwise(draws):
        progress(done / len(counts), "Scoring the model")
        count, lowest = piece.rows["count"], values.min(axis=0)
        with np.errstate(over="ignore"):
            gaps = lowest - values
            mean_gap, mean_square = evenly @ gaps, np.vecdot(gaps.T, gaps.T) / len(draws)
            uneven = (mean_gap < -1e100) | (mean_square > mean_gap**2 + _SMOOTH_ABOVE_SD**2)
        weights = np.exp(gaps, out=gaps)
        mean_weight = evenly @ weights
        left_out = lowest - np.log(mean_weight)
        sway += weights @ (count / mean_weight)
        lpml += left_out @ count
        mean_fit += evenly @ values @ count
        # Where the weights hardly vary, smoothing them changes nothing and LOO is the harmonic mean.
        for row in np.flatnonzero(uneven):
            log_weights, k = smoothed(-values[:, row])
            left_out[row] = log_sum(log_weights + values[:, row])
            if k > WORST_PARETO_K:
                doubtful += int(count[row])
        loo.append(left_out)
        done += len(piece)
    at_mean = density.log_likelihood(draws.mean(axis=0, keepdims=True))[0]
    dic = float(2 * at_mean - 4 * mean_fit)
    return Predictive(np.concatenate(loo), float(lpml), dic, doubtful, float(sway.std()), len(draws))
