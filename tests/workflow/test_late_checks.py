"""A maximum-likelihood fit's checks wait until they are read, and still reach the user."""

import numpy as np
import pandas as pd
import pytest

import engine
from engine.core.progress import silent
from engine.methods.life import fitting
from engine.workflow.fitting import fit_models
from engine.workflow.studies import read


@pytest.fixture
def misfit(study):
    """Parts that wear out sharply, under a constant failure rate."""
    lives = pd.DataFrame({"hours": 1000 * np.random.default_rng(0).weibull(6, 80), "status": "failed"})
    return study({"lives": lives}, {"estimator": "mle", "distribution": "exponential"})


@pytest.fixture
def checked(monkeypatch):
    calls, real = [], fitting.p_value
    monkeypatch.setattr(fitting, "p_value", lambda *arguments: calls.append(1) or real(*arguments))
    return calls


def test_a_lone_fit_is_checked_once_and_only_when_asked(misfit, checked):
    fit = engine.fit(misfit)
    assert np.isfinite(fit.scores.aic)
    assert not checked
    assert fit.scores.p_value < 0.01
    assert fit.scores.contradicted
    assert len(checked) == 1


def test_the_tables_hold_the_p_value_and_its_warning(misfit):
    tables = engine.run(misfit)
    assert tables["summary"].set_index("name").loc["p_value", "estimate"] == engine.fit(misfit).scores.p_value
    assert "poor_fit" in set(tables["notes"]["code"])


def test_many_fits_are_checked_at_once(misfit, checked):
    models = [misfit.model.changed(distribution=name) for name in ("weibull", "lognormal")]
    fit_models([(misfit, read(misfit), model) for model in models], silent)
    assert len(checked) == 2
