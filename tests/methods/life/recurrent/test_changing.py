"""The fit under a load that changes within a life."""

import numpy as np
import pandas as pd
import pytest

from tests.helpers import codes
from tests.methods.life.recurrent.fleets import DAYS, FIRST, orders
from tests.methods.life.recurrent.test_likelihood import assert_is_peak


def peaks(assets=8):
    """Each day's load, with short peaks that do most of the damage; and every life's first day, last day and end."""
    rng, lives = np.random.default_rng(0), []
    loads = rng.uniform(0, 0.5, (assets, DAYS + 1)) + 3 * (
        rng.random((assets, DAYS + 1)) < 0.1 * rng.random((assets, 1))
    )
    loads = np.repeat(loads[:, ::5], 5, axis=1)[:, : DAYS + 1].round(2)
    for asset, load in enumerate(loads):
        first = 0
        while first < DAYS:
            last = first + 1 + np.searchsorted(np.cumsum(np.exp(load[first:]) / 800), rng.weibull(2.5))
            last -= last % 5 == 0  # Not as the reading changes.
            lives.append((asset, first, min(last, DAYS), last < DAYS))
            first = last
    log = [(f"M{at}", day, load[day]) for at, load in enumerate(loads) for day in (*range(0, DAYS, 5), DAYS)]
    log = pd.DataFrame(log, columns=["asset", "time", "load"])
    tables = {
        "history": orders([(f"M{asset}", last) for asset, _, last, failed in lives if failed]),
        "assets": pd.DataFrame({"asset": [f"M{at}" for at in range(assets)], "installed": FIRST}),
        "sensors": log.assign(time=FIRST + pd.to_timedelta(log["time"], unit="D")),
    }
    return loads, lives, tables


def test_the_fit_adds_up_the_damage_of_each_reading(fit_orders):
    loads, lives, tables = peaks()

    def log_likelihood(shape, scale, load):
        total = 0.0
        for asset, first, last, failed in lives:
            rates = np.exp(load * loads[asset, first:last]) / scale
            total += failed * np.log(shape * rates.sum() ** (shape - 1) * rates[-1]) - rates.sum() ** shape
        return total

    tables["sensors"]["load"] *= -1  # So that its coefficient is above zero, like the other two parameters.
    found = fit_orders(tables, estimator="mle", stresses={"load": {"use": 0}})
    assert_is_peak(found, ["shape", "scale", "load"], log_likelihood, within=0.02)
    assert found.estimate("scale").low < 800 < found.estimate("scale").high


@pytest.mark.slow
def test_the_posterior_follows_the_log_too_and_a_patched_model_says_that_it_does_not(fit_orders):
    tables, stresses = peaks()[2], {"load": {"use": 0}}
    effect = fit_orders(tables, stresses=stresses).estimate("load")
    assert effect.low < -1 < effect.high
    assert "mean_conditions" in codes(fit_orders(tables, stresses=stresses, restoration=0.9))
