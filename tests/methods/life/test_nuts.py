"""NUTS in its worker process. Tests that can share a compiled model do, since each compile takes a while."""

import sys

import numpy as np
import pytest

from engine.core.progress import Cancelled
from engine.inference import nuts, posterior
from engine.inference.importance import importance_draws
from engine.inference.optimum import Peak, find_peak
from engine.workflow.fitted_plant import fit_part
from tests.helpers import censored_lives, codes
from tests.methods.life.test_likelihood import MIXED


def assert_agree(quick, slow, names):
    assert (quick.diagnostics.route, slow.diagnostics.route) == ("importance", "nuts")
    assert slow.diagnostics.converged
    error = np.sqrt(1 / quick.diagnostics.effective_draws + 1 / slow.diagnostics.effective_draws)
    for name in names:
        a, b = quick.estimate(name), slow.estimate(name)
        assert a.estimate == pytest.approx(b.estimate, abs=4 * error * b.sd)
        assert a.high - a.low == pytest.approx(b.high - b.low, rel=0.12)


def test_cancelling_ends_the_worker(study):
    def progress(share, text):
        if text.startswith("Starting the sampler"):
            started.append(nuts._WORKER._process)
            raise Cancelled

    started = []
    with pytest.raises(Cancelled):
        fit_part(study({"lives": censored_lives()}, {"estimator": "nuts"}), progress)
    assert started[0].poll() is not None


@pytest.mark.parametrize("rows", [40, 90])
@pytest.mark.slow
def test_bayes_and_nuts_agree(fit, rows):
    load = np.linspace(0, 1, rows)
    lives = censored_lives(rows, scale=1000 * np.exp(-load), load=load)
    quick, slow = (fit(lives, estimator=name, stresses={"load": {}}) for name in ("bayes", "nuts"))
    assert_agree(quick, slow, ["shape", "load", "b10", "scale"])
    assert slow.trace["posterior"].sizes["chain"] == 4
    assert "pymc" not in sys.modules


@pytest.mark.slow
def test_bayes_and_nuts_agree_with_groups_and_every_kind_of_censoring(fit):
    header, *rows = MIXED.splitlines()
    text = "\n".join([f"{header},site", *(f"{row},{site}" for site in "abc" for row in rows[ord(site) % 3 :])])
    lives = (text, {"columns": {"group": "site"}})
    quick, slow = (fit(lives, estimator=name, distribution="lognormal") for name in ("bayes", "nuts"))
    assert_agree(quick, slow, ["sigma", "b10"])


@pytest.mark.slow
def test_bayes_goes_on_to_nuts_when_its_draws_are_poor(fit, monkeypatch):
    load = np.linspace(0, 1, 40)
    lives = censored_lives(40, scale=1000 * np.exp(-load), load=load)
    good = fit(lives, stresses={"load": {}})

    def from_a_bad_start(log_posterior, peak, *rest):
        return importance_draws(log_posterior, Peak(peak.point + 3, 0.0, peak.root / 1000, True), *rest)

    monkeypatch.setattr(posterior, "importance_draws", from_a_bad_start)
    rescued = fit(lives, stresses={"load": {}})
    assert "used_nuts" in codes(rescued)
    assert_agree(good, rescued, ["shape", "load"])


def test_importance_draws_from_a_funnel_are_refused():
    def funnel(theta):
        return (
            -(theta[:, 0] ** 2) / 18
            - ((theta[:, 1:] ** 2) * np.exp(np.minimum(-theta[:, :1], 300)) + theta[:, :1]).sum(axis=1) / 2
        )

    peak = find_peak(funnel, np.zeros(10))
    assert not importance_draws(funnel, peak, np.random.default_rng(0), lambda *_: None)[1].converged


def test_chains_that_disagree_or_diverge_have_not_converged():
    draws, calm = np.random.default_rng(0).standard_normal((4, 1000, 2)), np.zeros((4, 1000), dtype=bool)
    assert nuts.diagnose(draws, calm).converged
    assert not nuts.diagnose(draws + np.arange(4)[:, None, None], calm).converged
    assert not nuts.diagnose(draws, draws[..., 0] > 1).converged
