"""The Wiener likelihood in a form that compiles for NUTS.

The Kalman filter takes a stage per reading, and a dozen stages take PyTensor many minutes. Given a part's drift, its
steps have a tridiagonal covariance, and cyclic reduction solves that in a stage per halving of their number.
"""

import numpy as np

from engine.inference.density import Arrays, Ops, Tensor
from engine.methods.degradation.processes.process import Pace


def log_likelihood_by_halving(xp: Ops, pace: Pace, rows: Arrays, width: int) -> Tensor:
    """The Wiener log-likelihood per draw and part, for paths of `width` readings."""
    stages = (width - 1).bit_length()
    step = np.arange(2**stages - 1)
    before, after = np.minimum(step, width - 1), np.minimum(step + 1, width - 1)
    real = rows["real"][:, np.minimum(step, width - 2)] * (1.0 * (step < width - 1))
    c, drift, noise = pace.c[..., None], xp.exp(pace.log_first), pace.noise[..., None] ** 2
    clock = xp.exp(c * rows["log_age"][:, after]) - xp.exp(c * rows["log_age"][:, before])
    miss = rows["wear"][:, after] - rows["wear"][:, before] - drift[..., None] * clock
    errors = real * (2 - rows["exact"][:, None] * (1.0 * (step == 0)))
    diagonal = xp.exp(2 * pace.log_second)[..., None] * clock + noise * errors + (1 - real)
    beside = -noise * real[:, 1:]

    deviance, clock_clock, clock_miss = np.log(2 * np.pi) * real.sum(axis=-1), 0.0, 0.0
    for left in reversed(range(stages)):
        pivot, its_clock, its_miss = diagonal[..., ::2], clock[..., ::2], miss[..., ::2]
        deviance = deviance + (xp.log(pivot) + its_miss**2 / pivot).sum(axis=-1)
        clock_clock = clock_clock + (its_clock**2 / pivot).sum(axis=-1)
        clock_miss = clock_miss + (its_clock * its_miss / pivot).sum(axis=-1)
        if left:
            to_earlier, to_later = beside[..., ::2], beside[..., 1::2]
            earlier, later = to_earlier / pivot[..., :-1], to_later / pivot[..., 1:]
            diagonal = diagonal[..., 1::2] - earlier * to_earlier - later * to_later
            clock = clock[..., 1::2] - earlier * its_clock[..., :-1] - later * its_clock[..., 1:]
            miss = miss[..., 1::2] - earlier * its_miss[..., :-1] - later * its_miss[..., 1:]
            beside = -later[..., :-1] * to_earlier[..., 1:]
    # The part's own drift adds a term of rank one.
    drift_variance = (pace.spread * drift) ** 2
    gain = drift_variance * clock_clock
    return -(deviance + xp.log1p(gain) - drift_variance * clock_miss**2 / (1 + gain)) / 2
