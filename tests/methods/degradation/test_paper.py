"""The LED case of Limon and Yadav, against the values recomputed with SciPy."""

import numpy as np
import pytest
from scipy import stats

import engine
from engine.methods.degradation import paper
from engine.methods.degradation.steps import Steps
from tests.helpers import SAMPLES

LEDS = engine.load(SAMPLES / "limon_leds")


def with_model(study=LEDS, **keys):
    return study.changed(model=study.model.changed(**keys))


def test_the_pooled_fit():
    fit = engine.fit(with_model(estimator="mle"))
    assert (fit.scores.log_likelihood, fit.estimate("c").estimate) == pytest.approx((-348.797, 0.47485), abs=1e-3)
    assert fit.estimate("alpha").sd / fit.estimate("alpha").estimate == pytest.approx(3.2, abs=0.05)


@pytest.mark.slow
def test_every_step_of_the_papers_route():
    tables = engine.run(with_model(priors="paper"))
    units, priors = tables["test_units"].set_index("unit"), tables["priors"].set_index(["parameter", "family"])
    assert list(units.loc["140C-40mA-2", ["alpha", "beta", "c"]]) == pytest.approx([2.723, 0.3111, 0.4753], rel=0.006)
    assert units["alpha_factor"].round(6).nunique() == 4
    assert list(priors.xs("gamma", level=1)["anderson_darling"]) == pytest.approx([0.608, 0.268, 0.683], abs=2e-3)
    used = priors[priors["used"] == "yes"]
    assert [family for _, family in used.index] == ["lognormal", "weibull", "lognormal"]
    assert tables["assets"]["remaining_p50"][0] == pytest.approx(2650, abs=100)
    assert "prior_conflict" in set(tables["notes"]["code"])


def test_the_user_can_choose_the_papers_gamma_priors():
    state = with_model(priors="paper", families=dict.fromkeys(paper.NAMES, "gamma"))
    priors = paper.chosen(paper.units_of(engine.fit(state)), state.model)
    shapes = [prior.distribution.args[0] for prior in priors]
    assert shapes == pytest.approx([0.973, 2.89, 9.97], rel=0.005)


def test_the_posterior_under_the_printed_priors():
    printed = ((0.9727, 0.0001564), (2.890, 0.0006969), (9.996, 21.725))
    priors = [paper.Prior("", "gamma", stats.gamma(shape, scale=1 / rate), 0) for shape, rate in printed]
    hours, lux = (
        np.array([[0, 1000, 1500, 2000, 2500, 3000.0]]),
        np.array([[148.41, 138.29, 132.19, 125.89, 118.54, 112.23]]),
    )
    draws = np.exp(paper.updated(priors, Steps(hours, -lux, np.array([True])), np.zeros(5), np.random.default_rng(1)))
    assert list(draws[:, :3].mean(axis=0)) == pytest.approx([0.350, 88.1, 1.138], rel=0.04)


def test_remaining_life_counts_the_units_age():
    known = {"alpha": 272.7, "beta": 1194, "c": 0.6819}
    assets = engine.run(with_model(estimator="given", stresses={}, parameters=known))["assets"]
    assert list(assets.loc[0, ["remaining_p05", "remaining_p50", "remaining_p95"]]) == pytest.approx(
        [3549.5, 3580.4, 3611.3], abs=0.2
    )


def test_the_default_route_follows_the_field_where_it_contradicts_the_tests():
    tables = engine.run(LEDS)
    assert {"prior_conflict", "extrapolation"} <= set(tables["notes"]["code"])
    assert tables["assets"]["remaining_p50"][0] == pytest.approx(2650, abs=200)


def test_the_error_of_extrapolating_reaches_a_unit_with_no_readings(wear_study):
    def widths(**use):
        stresses = {
            name: stress.changed(use=use[name]).model_dump(exclude_none=True)
            for name, stress in LEDS.model.stresses.items()
        }
        tables = {"tests": (SAMPLES / "limon_leds" / "tests.csv").read_text(), "assets": "asset,age\nNew,0\n"}
        row = engine.run(
            wear_study(tables, {"horizon_days": 1, "lead_time_days": 0}, "hours", limit="50%", stresses=stresses)
        )["assets"].iloc[0]
        return row["remaining_p95"] / row["remaining_p05"]

    assert widths(celsius=40, milliamps=10) > 50 * widths(celsius=150, milliamps=37)
