"""The likelihoods, the updates and the remaining life, against SciPy and simulated paths."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import engine
from benchmarks.wear_fleets import Wear
from engine.inference.density import NUMPY
from engine.methods.degradation.curves import WearCurves
from engine.methods.degradation.density import PROCESSES
from engine.methods.degradation.processes.halving import log_likelihood_by_halving
from engine.methods.degradation.processes.process import Pace
from engine.methods.degradation.steps import Steps
from engine.methods.degradation.views.result_tables import averaged

AGES, WEAR = np.array([0, 1, 2.5, 3, 5.0]), np.array([0, 1.4, 3.1, 3.9, 7.2])
ONE = pd.DataFrame({"asset": "A", "years": AGES, "wear": WEAR})
WIENER = Wear("wiener", scatter=0.25, spread=0.2, noise=0.3)


def lives(results, shares=(0.05, 0.5, 0.95)):
    return np.array([results.part_plan.cache.current.remaining(share) for share in shares])


def test_gamma_likelihood_equals_quadrature_over_each_units_beta(wear_study):
    fit = engine.fit(
        wear_study({"readings": ONE}, estimator="mle", limit=20, parameters={"alpha": 4, "c": 1.2, "spread": 0.3})
    )
    weight, beta = 0.3**-2, fit.estimate("beta").estimate

    def joint(own):
        steps = stats.gamma.pdf(np.diff(WEAR), 4 * np.diff(AGES**1.2), scale=1 / own).prod()
        return steps * stats.gamma.pdf(own, weight, scale=beta / weight)

    assert fit.scores.log_likelihood == pytest.approx(np.log(integrate.quad(joint, 0, 30, points=[beta])[0]), abs=1e-6)


def test_wiener_likelihood_equals_the_multivariate_normal(wear_study):
    held = {"diffusion": 0.4, "c": 1.2, "spread": 0.3, "noise": 0.2}
    fit = engine.fit(wear_study({"readings": ONE}, estimator="mle", process="wiener", limit=20, parameters=held))
    clock, drift = AGES[1:] ** 1.2, fit.estimate("drift").estimate
    covariance = 0.16 * np.minimum.outer(clock, clock) + (0.3 * drift) ** 2 * np.outer(clock, clock) + 0.04 * np.eye(4)
    assert fit.scores.log_likelihood == pytest.approx(
        stats.multivariate_normal.logpdf(WEAR[1:], drift * clock, covariance)
    )


@given(st.integers(2, 41), st.integers(0, 1000))
def test_the_wiener_likelihood_for_nuts_equals_the_filters(width, seed):
    rng = np.random.default_rng(seed)
    kept = np.minimum(np.arange(width), rng.integers(1, width, (4, 1)))
    age, wear = (np.take_along_axis(np.cumsum(rng.uniform(0.1, 1, (4, width)), axis=1), kept, 1) for _ in range(2))
    rows = PROCESSES["wiener"].blocks(Steps(age - age[:, :1], wear, np.arange(4) < 2), np.empty((4, 0)))[0].rows
    pace = Pace(*rng.uniform(0.1, 1.5, (5, 3, 1)))
    assert log_likelihood_by_halving(NUMPY, pace, rows, width) == pytest.approx(
        PROCESSES["wiener"].log_likelihood(NUMPY, pace, "parts", rows, False, width)
    )


def test_gamma_remaining_life_agrees_with_simulated_paths_of_units_like_it(analysed):
    known = {"alpha": 4, "beta": 4, "c": 1.2, "spread": 0.3}
    found = lives(analysed({"readings": ONE}, estimator="given", limit=12, parameters=known))[:, 0]
    rng, ahead = np.random.default_rng(1), np.linspace(5, 14, 901)
    beta = rng.gamma(0.3**-2, 4 * 0.3**2, 200_000)
    weights = stats.gamma.pdf(WEAR[-1], 4 * 5**1.2, scale=1 / beta)
    beta = rng.choice(beta, (10_000, 1), p=weights / weights.sum())
    paths = WEAR[-1] + np.cumsum(rng.gamma(4 * np.diff(ahead**1.2), 1 / beta), axis=1)
    crossing = ahead[(paths < 12).sum(axis=1)] - 5 + 0.005
    assert found == pytest.approx(np.quantile(crossing, [0.05, 0.5, 0.95]), rel=0.025)


def test_wiener_remaining_life_agrees_with_simulated_paths(analysed):
    known = {"drift": 1, "diffusion": 0.4, "c": 1.2, "spread": 0.3}
    found = lives(analysed({"readings": ONE}, estimator="given", process="wiener", limit=12, parameters=known))[:, 0]
    rng, ahead, precision = np.random.default_rng(1), np.linspace(5, 12, 1401), 1 / 0.09 + 5**1.2 / 0.16
    drift, clock = rng.normal((1 / 0.09 + WEAR[-1] / 0.16) / precision, precision**-0.5, (6000, 1)), np.diff(ahead**1.2)
    paths = np.maximum.accumulate(WEAR[-1] + np.cumsum(rng.normal(drift * clock, 0.4 * np.sqrt(clock)), axis=1), axis=1)
    assert found == pytest.approx(np.quantile(ahead[(paths < 12).sum(axis=1)] - 5, [0.05, 0.5, 0.95]), rel=0.025)


def test_with_no_spread_remaining_life_is_the_gamma_distribution_at_the_units_age(analysed):
    found = lives(
        analysed({"readings": ONE}, estimator="given", limit=12, parameters={"alpha": 4, "beta": 4, "c": 0.7})
    )
    assert stats.gamma.cdf(12 - 7.2, 4 * ((5 + found[:, 0]) ** 0.7 - 5**0.7), scale=1 / 4) == pytest.approx(
        [0.95, 0.5, 0.05], abs=1e-4
    )


@given(
    st.sampled_from(list(PROCESSES)),
    st.floats(-3, 8),
    st.floats(0.4, 2.5),
    st.sampled_from([0.0, 0.1, 0.5]),
    st.floats(1e-3, 30),
    st.floats(-8, -1e-3),
)
def test_use_at_inverts_a_falling_reliability(name, log_regularity, c, spread, gap, level):
    first, second = (log_regularity, log_regularity) if name == "gamma" else (0, -log_regularity / 2)
    pace = Pace(*(np.array([[value]], dtype=float) for value in (first, second, c, spread, 0)))
    *_, belief = PROCESSES[name].follow(pace, Steps(np.array([[0, 2.0]]), np.array([[0, 2.0**c]]), np.array([True])))
    at, age = np.zeros(1, dtype=int), np.array([2.0])
    curves = WearCurves.of(at, belief, pace.c, age**c + gap, age, age, np.array([False]))
    use = curves.use_at(at, at, np.array([level]))
    assert curves.log_reliability(at, at, use) == pytest.approx(level, rel=0.02)
    assert (np.diff(curves.log_reliability(at, at, use * np.linspace(0, 3, 30))) <= 1e-12).all()


@pytest.mark.parametrize(
    ("wear", "truth"),
    [
        (Wear(c=1.4), {"alpha": 6.25, "beta": 6.25, "c": 1.4, "spread": 0.25}),
        (WIENER, {"drift": 1, "diffusion": 0.25, "c": 1, "spread": 0.2, "noise": 0.3}),
    ],
    ids=["gamma", "wiener"],
)
@pytest.mark.slow
def test_a_simulated_fleet_gives_back_its_parameters_and_ranges_that_hold(analysed, wear, truth):
    table, left = wear.fleet(200, 7, 10, np.random.default_rng(2))
    results = analysed({"readings": table}, limit=10, process=wear.process)
    for name, value in truth.items():
        row = results.choice.fit.estimate(name)
        assert abs(row.estimate - value) < 3.3 * row.sd
    low, high = (pd.Series(each, results.forecast.fleet.names)[left.index] for each in lives(results, (0.05, 0.95)))
    assert 0.85 <= ((low <= left) & (left <= high)).mean() <= 0.95


@pytest.mark.parametrize(("wear", "best"), [(Wear(c=1.6), "gamma curved"), (WIENER, "wiener")], ids=["curved", "noisy"])
@pytest.mark.slow
def test_the_comparison_finds_the_kind_of_wear(analysed, wear, best):
    rivals = [
        {"name": f"{process} {shape}", "process": process, "parameters": held}
        for process in PROCESSES
        for shape, held in (("curved", {}), ("straight", {"c": 1}))
    ]
    table = wear.fleet(30, 14, 10, np.random.default_rng(3))[0]
    trials = analysed({"readings": table}, limit=10, top={"candidates": rivals}).choice.ranking.trials
    assert trials[0].name.startswith(best) or (trials[1].name == best and "curved" in trials[0].name)
    assert trials[-1].status == "rejected"
    assert {trial.fit.trace["pointwise"].sizes["row"] for trial in trials} == {30}


def test_the_units_of_age_and_wear_change_nothing(analysed):
    age, wear = 1e8, 1e-5
    table = Wear().fleet(6, 6, 10, np.random.default_rng(4))[0]
    scaled = table.assign(years=table["years"] * age, wear=(100 - table["wear"]) * wear)
    plain, other = lives(analysed({"readings": table}, limit=10)), lives(analysed({"readings": scaled}, limit="90%"))
    assert other / age == pytest.approx(plain, rel=0.01)


@pytest.mark.slow
def test_the_fast_update_agrees_with_nuts_on_all_the_readings_at_once(state):
    table = Wear(c=1.2).fleet(16, 7, 10, np.random.default_rng(5))[0]
    in_field = table["asset"].isin(["U0", "U1", "U2", "U3"])
    fast = state({"tests": table[~in_field], "readings": table[in_field]}, limit=10)
    full = state({"readings": table}, limit=10, estimator="nuts")
    assert (full.fit.diagnostics.route, full.fit.diagnostics.converged) == ("nuts", True)
    for share in (0.05, 0.5, 0.95):
        assert averaged(fast.current).remaining(share) == pytest.approx(
            averaged(full.current).remaining(share)[:4], rel=0.03
        )


def test_a_crack_is_forecast_as_one_over_its_length_and_the_comparison_finds_it(analysed):
    table, left = Wear(scatter=0.1, spread=0.15).fleet(12, 7, 10, np.random.default_rng(8))
    cracks = table.assign(wear=1 / (1 - table["wear"] / 12))
    rivals = [{"name": "curved"}, {"name": "crack", "crack": True}]
    results = analysed({"readings": cracks}, limit=6, top={"candidates": rivals})
    assert results.choice.settings.crack
    assert lives(results) == pytest.approx(lives(analysed({"readings": table}, limit=10)), rel=0.03)
    assert np.median(lives(results)[1] / left.to_numpy()) == pytest.approx(1, abs=0.1)
    with pytest.raises(engine.InputError, match="above zero from new"):
        analysed({"readings": table}, limit=10, crack=True)
