"""Posterior draws and scores, against quadrature, closed forms and the checked values for Leoni et al."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from engine.inference.goodness import p_value
from tests.helpers import LEONI, PRESSURE, censored_lives, codes

PAPER = {"distribution": "normal", "priors": "paper"}


@pytest.mark.parametrize(
    ("stresses", "expected", "dic"),
    [
        (PRESSURE, {"intercept": 177.40, "pressure": -9.264, "sigma": 9.908}, 373.65),
        (PRESSURE | {"temperature": {}}, {"intercept": 177.69, "pressure": -8.968, "temperature": -0.096}, 375.69),
        ({"pressure": {"law": "quadratic"}}, {"intercept": 112.9, "pressure": 3.97, "pressure^2": -0.665}, 375.76),
    ],
)
def test_the_three_models_of_leoni_et_al(fit, stresses, expected, dic):
    found = fit(LEONI, **PAPER, stresses=stresses)
    for name, mean in expected.items():
        assert found.estimate(name).estimate == pytest.approx(mean, abs=0.06 * found.estimate(name).sd)
    assert found.scores.dic == pytest.approx(dic, abs=0.35)
    assert found.diagnostics.route == "importance"


def test_the_p_value_passes_the_papers_model_and_fails_an_exponential(fit):
    assert fit(LEONI, **PAPER, stresses=PRESSURE).scores.p_value == pytest.approx(0.45, abs=0.04)
    assert fit(LEONI, distribution="exponential").scores.p_value < 0.001


def test_the_p_value_of_known_parameters_is_scipys():
    seen = np.random.default_rng(3).beta(1.2, 1, 150)

    def ranges(theta, rows):
        return (np.tile(seen[rows], (len(theta), 1)),) * 2

    found = p_value(ranges, np.zeros((1, 0)), np.ones(150), np.random.default_rng(0))
    assert found == pytest.approx(stats.cramervonmises(seen, "uniform").pvalue, abs=0.02)


def test_an_engineers_prior_agrees_with_quadrature(fit):
    lives = censored_lives(8, seed=4)
    found = fit(lives, priors={"shape": [1.5, 4], "b_life": [200, 900], "b_percent": 5})
    log_shape, log_b5 = np.meshgrid(np.linspace(-1, 3, 300), np.linspace(3.5, 8, 300))
    shape = np.exp(log_shape)
    life = stats.weibull_min(shape[..., None], scale=(np.exp(log_b5) / (-np.log(0.95)) ** (1 / shape))[..., None])
    each = np.where(lives["status"] == "failed", life.logpdf(lives["hours"]), life.logsf(lives["hours"]))
    prior = sum(
        stats.norm.logpdf(values, np.log(ends).mean(), np.ptp(np.log(ends)) / 3.2897)
        for values, ends in ((log_shape, [1.5, 4]), (log_b5, [200, 900]))
    )
    weights = special.softmax(each.sum(axis=-1) + prior)
    assert found.estimate("shape").estimate == pytest.approx((weights * shape).sum(), rel=0.01)
    assert found.estimate("b10").estimate == pytest.approx((weights * life.ppf(0.1)[..., 0]).sum(), rel=0.01)
    assert np.quantile(found.draws("shape", "prior"), [0.05, 0.95]) == pytest.approx([1.5, 4], rel=0.03)


def test_loo_and_lpml_agree_with_exact_leave_one_out(fit):
    """With the paper's flat priors, a left-out normal life has a Student-t predictive density."""
    hours = np.random.default_rng(5).normal(20, 3, 25)
    exact = 0.0
    for index, left_out in enumerate(hours):
        rest = np.delete(hours, index)
        exact += stats.t.logpdf(left_out, 23, rest.mean(), rest.std(ddof=1) * np.sqrt(1 + 1 / 24))
    scores = fit(pd.DataFrame({"hours": hours}), **PAPER).scores
    assert (scores.loo, scores.lpml) == pytest.approx((exact, exact), abs=0.2)


@pytest.mark.slow
def test_intervals_cover_the_truth_about_nine_times_in_ten(fit):
    rows = [fit(censored_lives(30, seed)).estimate("b10") for seed in range(60)]
    covered = sum(row.low < 1000 * (-np.log(0.9)) ** 0.4 < row.high for row in rows)
    assert 47 <= covered <= 59


def test_a_prior_that_the_records_contradict_is_reported(fit):
    lives = censored_lives()
    assert "prior_conflict" in codes(fit(lives, priors={"b_life": [4000, 6000]}))
    assert "prior_conflict" in codes(fit(lives, priors={"shape": [8, 10]}))
    assert "prior_conflict" not in codes(fit(lives, priors={"b_life": [250, 600], "shape": [1.5, 4]}))


def test_a_prior_that_decides_the_answer_is_reported(fit):
    assert "prior_dominates" in codes(fit("hours,status\n9400,F\n3100,S\n8800,S\n"))
    assert "prior_dominates" not in codes(fit(censored_lives()))


def test_groups_recover_their_effects_and_a_new_group_has_a_wider_forecast(run):
    effects = np.random.default_rng(6).normal(0, 0.5, 8)
    site = np.repeat(np.arange(8), 25)
    lives = censored_lives(200, scale=1000 * np.exp(effects[site]), site=site)
    assets = "asset,age,site\nknown,0,3\nstranger,0,99\n"
    tables = run({"lives": (lives, {"columns": {"group": "site"}}), "assets": assets})
    assert np.corrcoef(tables["groups"]["effect"], effects)[0, 1] > 0.9
    part_plan = tables["assets"].set_index("asset")
    width = part_plan["remaining_p95"] / part_plan["remaining_p05"]
    assert width["stranger"] > 1.3 * width["known"]
    assert part_plan.loc["known", "remaining_p50"] == pytest.approx(864 * np.exp(effects[3]), rel=0.25)


def test_parts_that_have_barely_run_do_not_move_the_prior(fit):
    old = "hours,status,count\n5000,S,10\n"
    alone, joined = (fit(lives).estimate("b10") for lives in (old, old + "1,S,20\n"))
    assert joined.low == pytest.approx(alone.low, rel=0.15)


def test_an_engineers_shape_gives_a_normal_the_same_scatter(fit):
    found = fit(
        "hours,status,count\n300,S,40\n", distribution="normal", priors={"shape": [4, 6], "b_life": [3000, 4000]}
    )
    weibull = stats.weibull_min(4.9)
    assert found.estimate("sigma").estimate / found.estimate("scale").estimate == pytest.approx(
        weibull.std() / weibull.mean(), rel=0.15
    )


@pytest.mark.parametrize("estimator", ["bayes", "mle"])
def test_a_wrong_model_is_flagged_even_when_most_parts_survive(fit, estimator):
    life = 1000 * np.random.default_rng(0).weibull(8, 2000)
    lives = pd.DataFrame({"hours": np.minimum(life, 750), "status": np.where(life < 750, "F", "S")})
    assert "poor_fit" in codes(fit(lives, distribution="exponential", estimator=estimator))
    assert "poor_fit" not in codes(fit(lives, estimator=estimator))
