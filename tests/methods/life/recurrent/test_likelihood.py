"""Each model's optimum and posterior, against a likelihood that owes nothing to the engine."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from engine import InputError
from engine.inference.density import NUMPY
from engine.methods.life.recurrent.law import log_season
from engine.methods.life.recurrent.problem import pose_gaps
from engine.workflow.studies import read
from tests.helpers import codes
from tests.methods.life.recurrent.fleets import DAYS, FIRST, PLAN, TODAY, Fleet, mixed_lives, mixture, orders
from tests.methods.life.test_nuts import assert_agree

CHANGED = FIRST.date() + dt.timedelta(1100)
SUPPLIER = {"scale_on": lambda day: 600 if day < 1100 else 300}


def assert_is_peak(found, names, log_likelihood, within=1e-3):
    """The fit has this likelihood's value, and a search from it finds nothing higher."""
    point = np.array([found.estimate(name).estimate for name in names])

    def loss(logs):
        return -log_likelihood(**dict(zip(names, np.exp(logs), strict=True)))

    assert found.scores.log_likelihood == pytest.approx(-loss(np.log(point)), abs=within)
    assert np.exp(optimize.minimize(loss, np.log(point)).x) == pytest.approx(point, rel=2e-3)


@pytest.mark.parametrize(
    ("truth", "model", "learnt", "held"),
    [
        ({"restoration": 0}, {"restoration": 0}, [], {"restoration": 0}),
        ({"restoration": 0.4}, {"restoration": 0.4}, [], {"restoration": 0.4}),
        ({"restoration": 0.4}, {"restoration": "learn"}, ["restoration"], {}),
        ({"spread": 0.7}, {"asset_effects": True}, ["asset_spread"], {}),
        (SUPPLIER, {"changed_on": CHANGED}, ["life_ratio"], {"changed": 1100}),
        (
            {"restoration": 0.3, "spread": 0.7},
            {"restoration": "learn", "asset_effects": True},
            ["restoration", "asset_spread"],
            {},
        ),
    ],
)
def test_the_optimum_is_that_of_the_textbook_likelihood(fit_orders, truth, model, learnt, held):
    fleet = Fleet.simulated(15, **truth)
    found = fit_orders(fleet.tables, estimator="mle", **model)
    assert_is_peak(found, ["shape", "scale", *learnt], lambda **values: fleet.log_likelihood(**values, **held))


def test_early_failures_are_a_mixture_of_two_weibulls(fit):
    lives = mixed_lives()

    def log_likelihood(**values):
        density, survival = mixture(**values)
        return np.log(np.where(lives["status"] == "failed", density(lives["days"]), survival(lives["days"]))).sum()

    found = fit(lives, estimator="mle", early_failures=True)
    assert_is_peak(found, ["shape", "scale", "early_share", "early_shape", "early_scale"], log_likelihood)
    row = {name: found.estimate(name).estimate for name in ("shape", "scale", "early_share", "early_shape", "b10")}
    b10 = row.pop("b10")
    assert mixture(**row, early_scale=found.estimate("early_scale").estimate)[1](b10) == pytest.approx(0.9, abs=1e-6)


def test_early_failures_found_at_inspections(fit):
    ends = np.ceil(mixed_lives().query("status == 'failed'")["days"].to_numpy() / 50) * 50
    stated = {"shape": 3.5, "scale": 1500, "early_share": 0.2, "early_shape": 1.1, "early_scale": 80}
    found = fit(
        pd.DataFrame({"start": ends - 50, "end": ends}), estimator="given", early_failures=True, parameters=stated
    )
    survival = mixture(**stated)[1]
    assert found.scores.log_likelihood == pytest.approx(np.log(survival(ends - 50) - survival(ends)).sum())


def winter_fleet(assets=40):
    """A constant failure rate, but for a wave that peaks in January."""
    rng, days = np.random.default_rng(1), pd.date_range(FIRST, periods=DAYS)
    rate = np.exp(0.8 * np.cos(2 * np.pi * (days.month.to_numpy() - 1) / 12)) / 300
    return Fleet([(1 + np.flatnonzero(rng.random(DAYS - 1) < rate[1:])).tolist() for _ in range(assets)])


def test_seasons_multiply_the_failure_rate_day_by_day(fit_orders):
    fleet = winter_fleet()
    found = fit_orders(fleet.tables, estimator="mle", restoration=0, seasonal=True)
    waves = np.array([[found.draws(f"{span}_{wave}")[0] for span in ("year", "half_year") for wave in ("cos", "sin")]])
    season = np.exp(log_season(NUMPY, waves))[0][pd.date_range(FIRST, periods=DAYS).month - 1]
    shape, scale = (found.estimate(name).estimate for name in ("shape", "scale"))
    days = np.concatenate(fleet.failures).astype(int)
    expected = np.log(season[days] * shape / scale * (days / scale) ** (shape - 1)).sum()
    expected -= len(fleet.failures) * season @ np.diff((np.arange(DAYS + 1) / scale) ** shape)
    assert found.scores.log_likelihood == pytest.approx(expected, abs=0.05)
    peak = found.estimate("season_peak")
    assert peak.low < np.exp(0.8) / special.i0(0.8) < peak.high


def test_the_posterior_agrees_with_quadrature(fit_orders):
    fleet = Fleet.simulated(6, restoration=0.5)
    stated = {"shape": 2.2, "scale": 600}
    found = fit_orders(fleet.tables, restoration="learn", parameters=stated).estimate("restoration")
    logits = np.linspace(-6, 8, 200)
    shares = special.expit(logits)
    heights = [fleet.log_likelihood(**stated, restoration=share) for share in shares]
    weights = special.softmax(heights + stats.norm.logpdf(logits, 0, 1.8))
    mean = weights @ shares
    assert (found.estimate, found.sd) == pytest.approx((mean, np.sqrt(weights @ (shares - mean) ** 2)), rel=0.04)


def test_single_precision_leaves_a_large_fleets_posterior_as_it_is(fit_orders, monkeypatch):
    tables = Fleet.simulated(80, scale=2500, restoration=0, spread=1).tables
    fine = fit_orders(tables, restoration=0, asset_effects=True)
    monkeypatch.setattr("engine.methods.life.fitting._MANY_ROWS", 0)
    rough = fit_orders(tables, restoration=0, asset_effects=True)
    assert rough.scores.loo != fine.scores.loo
    assert rough.scores.loo == pytest.approx(fine.scores.loo, abs=0.01)
    assert rough.estimate("shape").estimate == pytest.approx(fine.estimate("shape").estimate, rel=1e-3)


@pytest.mark.slow
def test_the_samplers_graph_has_the_same_density_and_slopes_with_every_key_at_once(study):
    """Compiling this model for NUTS takes minutes, so its graph is run as it stands."""
    import pytensor
    import pytensor.tensor as pt

    model = {"restoration": "learn", "changed_on": CHANGED}
    model |= dict.fromkeys(("asset_effects", "early_failures", "seasonal"), True)
    loaded = study(Fleet.simulated(10, restoration=0.4, spread=0.6).tables, model, PLAN, unit="days")
    density = pose_gaps(read(loaded).tables["lives"], loaded.model).density
    xp = replace(NUMPY, exp=pt.exp, log=pt.log, softplus=pt.softplus, log1p=pt.log1p)
    xp = replace(xp, beside=lambda parts: pt.concatenate(parts, axis=1))

    def tensors(arrays):
        return {name: pt.as_tensor(values) for name, values in arrays.items()}

    theta, constants, point = pt.vector(shape=density.start.shape), tensors(density.constants), density.start + 0.1
    total = density.model.log_prior(xp, theta[None], constants).sum()
    for block in density.blocks:
        total += density.model.log_likelihood(xp, theta[None], constants, block.kind, tensors(block.rows)).sum()
    height, slopes = pytensor.function([theta], [total, pt.grad(total, theta)], mode=pytensor.Mode("py", None))(point)
    steps = 1e-5 * np.eye(len(point))
    differences = density.log_posterior(point + steps) - density.log_posterior(point - steps)
    assert height == pytest.approx(density.log_posterior(point[None])[0])
    assert slopes == pytest.approx(differences / 2e-5, abs=1e-4)


@pytest.mark.slow
def test_bayes_and_nuts_agree_on_early_failures(fit):
    quick, slow = (fit(mixed_lives(), estimator=name, early_failures=True) for name in ("bayes", "nuts"))
    assert_agree(quick, slow, ["shape", "scale", "early_share", "early_shape"])


def test_a_restoration_at_the_end_of_its_range_is_held_there(fit_orders):
    tables = Fleet.simulated(15, scale_on=lambda day: 300 + day / 3).tables
    found, renewed = (fit_orders(tables, estimator="mle", restoration=share) for share in ("learn", 1))
    assert found.estimate("restoration").estimate == 1
    assert "at_a_bound" in codes(found)
    assert found.scores.log_likelihood == pytest.approx(renewed.scores.log_likelihood)


def test_running_totals_give_the_closed_form_of_the_power_law(fit):
    fleet = Fleet.simulated(10, restoration=0)
    rows = [
        (name, day, "failed" if day < DAYS else "running")
        for name, days in zip(fleet.names, fleet.failures, strict=True)
        for day in (*days, DAYS)
    ]
    shuffled = pd.DataFrame(rows, columns=["asset", "days", "status"]).sample(frac=1, random_state=0)
    found = fit((shuffled, {"cumulative": True}), estimator="mle", restoration=0)
    days = np.concatenate(fleet.failures)
    shape = len(days) / np.log(DAYS / days).sum()
    assert found.estimate("shape").estimate == pytest.approx(shape, rel=1e-4)
    assert found.estimate("scale").estimate == pytest.approx(DAYS * (10 / len(days)) ** (1 / shape), rel=1e-4)


@pytest.mark.parametrize(
    ("lives", "model", "said"),
    [
        (mixed_lives(20), {"seasonal": True}, "has no dates"),
        (mixed_lives(20), {"changed_on": TODAY}, "has no dates"),
        (mixed_lives(20), {"restoration": 0}, "in which asset"),
        (mixed_lives(20), {"early_failures": True, "distribution": "normal"}, "below zero"),
        ((mixed_lives(20), {"cumulative": True}), {}, "no column names the asset"),
        ("asset,days,status\nA,5,failed\nB,9,failed\n", {"restoration": "learn"}, "no asset has run on"),
        (mixed_lives(20), {"early_failures": True, "parameters": {"early_share": 2}}, "between 0 and 1"),
    ],
)
def test_a_model_that_the_records_cannot_bear_is_refused(fit, lives, model, said):
    with pytest.raises(InputError, match=said):
        fit(lives, **model)


def test_a_change_with_no_part_fitted_since_is_refused(fit_orders):
    tables = {"history": orders([("A", 100), ("A", 300), ("A", 450)])}
    with pytest.raises(InputError, match="no part that has run was fitted since"):
        fit_orders(tables, changed_on=CHANGED)
