"""A trace works with ArviZ as it is, whether downloaded or taken from `wearcast.fit`."""

import numpy as np
import plotly.io
import pytest
from scipy import stats

import wearcast
from engine.inference import likelihood
from engine.storage.traces import trace_bytes
from engine.workflow.fitted_plant import fit_part
from engine.workflow.for_arviz import with_log_likelihood
from tests.helpers import SAMPLES, censored_lives

ONE_OF_EACH_METHOD = ["feed_pumps", "wall_thickness", "diaphragms", "fire_water", "okoh_overhauls"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("sample", ONE_OF_EACH_METHOD)
def test_arviz_scores_and_draws_a_downloaded_trace(sample, tmp_path, monkeypatch):
    import arviz as az

    monkeypatch.setattr(plotly.io.templates, "default", "plotly")  # The page tests' Streamlit has put in its own.
    study = wearcast.load(SAMPLES / sample)
    fitted = fit_part(study)
    (tmp_path / "trace.nc").write_bytes(trace_bytes(with_log_likelihood(fitted)))
    with az.from_netcdf(tmp_path / "trace.nc") as trace:
        score = az.loo(trace).elpd
        assert len(az.plot_trace(trace).viz["figure"].item().data) > 0
    assert az.loo(wearcast.fit(study).trace).elpd == pytest.approx(score)
    if study.method in ("life", "three_state", "overhaul"):
        assert score == pytest.approx(fitted.choice.fit.scores.loo, abs=0.1)


@pytest.mark.parametrize(("most", "draws"), [(likelihood.MOST_VALUES, 4000), (30_000, 1000)])
def test_a_saved_fit_gives_the_log_likelihood_of_its_own_draws(study, monkeypatch, most, draws):
    monkeypatch.setattr(likelihood, "MOST_VALUES", most)
    lives = censored_lives(30)
    seals = study({"lives": lives})
    wearcast.fit(seals)
    trace = wearcast.fit(seals).trace
    values = trace["log_likelihood"]["records"]
    assert values.shape == (1, draws, 30)

    drawn = trace["posterior"].sel(chain=0, draw=values["draw"][7])
    law = stats.weibull_min(float(drawn["shape"]), scale=np.exp(float(drawn["intercept"])))
    ages = lives.select_dtypes("number").iloc[:, 0]
    expected = np.where(lives["status"] == "failed", law.logpdf(ages), law.logsf(ages))
    assert float(values[0, 7].sum()) == pytest.approx(expected.sum())
