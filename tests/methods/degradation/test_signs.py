"""The two stages of a life that an inspection plan reads, against the gamma process itself."""

import numpy as np
import pytest
from scipy import stats

from engine.methods.degradation.signs import signs_of


def test_the_stages_are_first_passages_that_add_up_to_the_life(state):
    given = {"estimator": "given", "parameters": {"alpha": 20, "beta": 20, "spread": 0.001}, "limit": 5}
    sign = signs_of(state({"readings": "asset,years,wear\nA,0,0\nA,1,1\nB,0,0\nB,3,3\n"}, **given))[2]
    only = np.zeros(1, dtype=int)
    onset, delay = sign.typical.uses(only, only, *np.random.default_rng(0).uniform(size=(2, 4000)))
    assert ("50%" in sign.finding, list(sign.found)) == (True, [False, True])
    assert np.mean(onset > 2.8) == pytest.approx(stats.gamma.cdf(2.5, 20 * 2.8, scale=1 / 20), abs=0.025)
    assert np.mean(onset + delay > 4.5) == pytest.approx(stats.gamma.cdf(5, 20 * 4.5, scale=1 / 20), abs=0.025)
