"""The steps that every method shares, on a normal mean whose answers are known."""

from dataclasses import dataclass

import numpy as np
import pytest

from engine.core.progress import silent
from engine.inference.density import Block, Density
from engine.inference.estimate import Readout
from engine.inference.optimum import find_peak
from engine.inference.scores import Predictive
from engine.inference.summaries import Quantity


@dataclass(frozen=True)
class NormalMean:
    def log_prior(self, xp, theta, constants):
        return -(theta[:, 0] ** 2) / 2

    def log_likelihood(self, xp, theta, constants, kind, rows):
        return -((theta - rows["value"]) ** 2) / 2


DENSITY = Density(NormalMean(), {}, (Block("values", {"value": np.arange(4.0), "count": np.ones(4)}),), np.zeros(1))
READOUT = Readout(lambda mean: [Quantity("mean", "Mean", mean)], lambda mean: {"mean": ((), mean)})


def natural(theta):
    return theta[:, 0]


def test_maximum_likelihood_gives_the_sample_mean_with_its_error_and_aic():
    fit = READOUT.maximum_likelihood(find_peak(DENSITY.log_likelihood, DENSITY.start), natural)
    assert (fit.estimate("mean").estimate, fit.estimate("mean").sd, fit.scores.aic) == pytest.approx(
        (1.5, 0.5, 7), 1e-4
    )
    assert not fit.has_uncertainty


def test_the_bayesian_estimator_gives_the_conjugate_posterior_and_a_score_per_record():
    peak, records = find_peak(DENSITY.log_posterior, DENSITY.start), (np.array([3, 0, 0]), np.ones(3))
    fit, _, predictive = READOUT.bayesian(DENSITY, peak, natural, np.zeros(9), "bayes", 0, silent, records=records)
    assert (fit.estimate("mean").estimate, fit.estimate("mean").sd) == pytest.approx((1.2, 0.2**0.5), abs=0.02)
    assert list(fit.trace["pointwise"]["loo"]) == list(predictive.loo[[3, 0, 0]])


@pytest.mark.parametrize("code", ["influential_rows", "influential_records"])
def test_the_note_on_influence_is_the_same_under_either_code(code):
    (note,) = Predictive(np.empty(0), 0.0, 0.0, 2).on_influence(code)
    assert (note.code, note.text) == (code, "The fit leans heavily on 2 records, so its LOO score is rough.")
    assert not list(Predictive(np.empty(0), 0.0, 0.0, 0).on_influence(code))
