"""Every inspection of a part, and effects per stay, against quadrature and simulated parts."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import engine
from benchmarks.three_state import inspections, lives, regraded
from engine import InputError
from engine.inference import likelihood
from engine.methods.three_state import expansion
from engine.methods.three_state.forecasting.curves import HazardTables
from engine.methods.three_state.histories import Histories
from engine.methods.three_state.stays import Stays
from engine.methods.three_state.tables.looks import looks_used
from engine.workflow.backtest.running import backtest
from engine.workflow.fitted_plant import fit_part
from engine.workflow.studies import read
from tests.helpers import codes
from tests.methods.three_state.conftest import GIVEN, KNOWN, stays_with

FIRST, SECOND = stats.weibull_min(2.0, scale=150), stats.weibull_min(2.5, scale=120)
FOLLOWED = "asset,days,state\nA,60,1\nA,100,2\nA,160,2\nA,210,3\nB,90,1\nB,250,3\nC,50,2\nC,80,2\nD,40,1\nD,70,1\n"


def chance(sound, worn, degraded, failed=np.inf, first=FIRST, second=SECOND):
    def at(onset):
        return first.pdf(onset) * (second.sf(degraded - onset) - second.sf(failed - onset))

    return integrate.fixed_quad(at, sound, worn, n=200)[0]


def followed(count=150, effects=(0.0, 0.0), seed=0):
    rng = np.random.default_rng(seed)
    load = rng.random(count).round(2)
    looks = regraded(lives(KNOWN, np.outer(effects, load), rng), 70, 4, rng)
    return looks.assign(load=load[looks.index])


def test_the_likelihood_of_each_kind_of_history_is_its_integral(fitted):
    exact = np.log([chance(60, 100, 160, 210), chance(90, 250, 0, 250), chance(0, 50, 80), FIRST.sf(70)]).sum()
    fit = fitted(FOLLOWED, look="all", **GIVEN)
    assert fit.scores.log_likelihood == pytest.approx(exact, abs=1e-5)
    assert (fit.estimate("units").estimate, fit.estimate("inspections").estimate) == (4, 10)


@given(st.lists(st.floats(2, 120), min_size=4, max_size=4), st.floats(0.7, 5), st.floats(0.7, 5))
def test_what_the_next_look_can_find_adds_up_to_the_chance_of_the_history(gaps, shape_1, shape_2):
    sound, worn, degraded, age = (np.full(3, at) for at in np.cumsum(gaps))
    looks = Histories(np.r_[age[:2], degraded[0]], np.array([1, 2, 1]), sound, worn, np.r_[degraded[:2], worn[0]])
    still, failed, before = looks.log_chances(stays_with(shape_1=shape_1, shape_2=shape_2), np.zeros((3, 0)), 96)[0]
    assert np.logaddexp(still, failed) == pytest.approx(before, abs=1e-4)


def test_looks_count_until_a_failure_or_a_better_grade(graded):
    records = "asset,days,state\nA,10,1\nA,20,3\nA,30,3\nB,15,2\nB,25,1\nB,35,2\nC,12,1\nC,12,2\nC,0,1\n"
    study = graded(records, {"look": "all", **GIVEN})
    assert list(looks_used(read(study), study.model).floats("time")) == [10, 20, 15, 12]
    assert "not_monotone" in codes(engine.fit(study))


def test_with_one_look_each_it_is_the_same_fit(fitted):
    records = followed(200).groupby("asset").sample(random_state=0)
    first, every = (fitted(records, estimator="mle", look=look) for look in ("first", "all"))
    assert first.scores == every.scores


def test_earlier_looks_say_how_long_a_part_has_been_degraded(graded):
    records = "asset,days,state\nLately,190,1\nLately,200,2\nLong,60,1\nLong,100,2\nLong,200,2\n"
    assets = engine.run(graded(records, {"look": "all", **GIVEN}))["assets"].set_index("asset")
    for name, (sound, worn) in {"Lately": (190, 200), "Long": (60, 100)}.items():
        for share in (5, 50, 95):
            until = 200 + assets.loc[name, f"remaining_p{share:02}"]
            assert chance(sound, worn, 200, until) / chance(sound, worn, 200) == pytest.approx(share / 100, abs=1e-3)


def test_a_known_effect_on_one_stay_leaves_the_other_alone(graded):
    model = {"estimator": "given", "covariates": ["make"], "use": {"make": "old"}, "effects": "per_stay"}
    model["parameters"] = KNOWN | {"make[new]_1": 0.0, "make[new]_2": -1.0}
    median = engine.run(graded({"assets": "asset,age,make\nA,0,new\n"}, model))["assets"]["remaining_p50"][0]
    slower = stats.weibull_min(2.5, scale=120 * np.exp(1 / 2.5))
    assert chance(0, median, 0, median, second=slower) == pytest.approx(0.5, abs=1e-3)


def test_a_large_fleet_is_interpolated_over_both_effects():
    rng, alike = np.random.default_rng(0), vars(stays_with(2))
    stays = Stays(**alike | {"effects_1": np.tile([1.0, 0.0], (2, 1)), "effects_2": np.tile([0.0, 0.8], (2, 1))})
    state, age, terms = np.zeros(600, dtype=int), rng.uniform(80, 140, 600), rng.random((600, 2))
    many, few = (HazardTables.of(stays, state[:size], age[:size], terms[:size]) for size in (600, 5))
    assert many.log_hazard[:, :5, 5:35] == pytest.approx(few.log_hazard[:, :, 5:35], abs=0.01)


@pytest.mark.slow
def test_an_effect_per_stay_is_recovered_and_ranks_first(graded):
    rivals = [{"name": "alike"}, {"name": "apart", "effects": "per_stay"}]
    study = graded(followed(100, (2.0, -2.0)), {"look": "all", "covariates": ["load"]}, candidates=rivals)
    fit = engine.fit(study)
    for name, truth in (KNOWN | {"load_1": 2.0, "load_2": -2.0}).items():
        assert abs(fit.estimate(name).estimate - truth) < 3 * fit.estimate(name).sd
    assert not fit.scores.contradicted


@pytest.mark.slow
def test_the_back_test_forecasts_each_hidden_look_from_those_before(graded):
    records = followed(120)
    tables = engine.run(graded(records, {"look": "all", **GIVEN, "estimator": "mle"}, backtest={"cutoffs": 2}))
    tested = tables["backtest"].drop_duplicates("cutoff").query("cutoff.str.startswith('batch')")
    assert tested["worn_observed"].sum() == (records["state"] > 1).sum()
    assert tested["worn_predicted"].sum() == pytest.approx(tested["worn_observed"].sum(), rel=0.1)


@pytest.mark.slow
def test_the_average_takes_each_close_subset_by_its_score(graded):
    rng = np.random.default_rng(2)
    records = inspections(150, KNOWN | {"real": 2.5, "idle": 0.0}, rng)
    choice = fit_part(graded(records, {"select": True, "elbow": 3, "average": True})).choice
    fit, scores = choice.fit, {trial.name: trial.fit.scores.lpml for trial in choice.ranking.trials}
    assert choice.name == "Age, real and idle; weighted average of subsets"
    real, idle = (fit.draws("effect") != 0).mean(axis=0)
    weight = 1 / (1 + np.exp(scores["Age and real"] - scores["Age, real and idle"]))
    assert (real, idle) == pytest.approx((1, weight), abs=0.02)
    assert 0.1 < idle < 0.9
    assert "subsets_averaged" in codes(fit)


@pytest.mark.slow
def test_an_average_of_effects_per_stay_has_a_back_test_and_a_log_likelihood(graded):
    records = followed(40, (1.0, -1.0))
    shapes = {"shape_1": KNOWN["shape_1"], "shape_2": KNOWN["shape_2"]}
    model = {"look": "all", "covariates": ["load"], "effects": "per_stay", "average": True, "parameters": shapes}
    with likelihood.kept():
        fitted = fit_part(graded(records, model, backtest={"cutoffs": 2}), cache=False)
    logs = fitted.choice.fit.trace["log_likelihood"]["records"].to_numpy().reshape(-1, 40)
    assert -np.log(np.exp(-logs).mean(axis=0)).sum() == pytest.approx(fitted.choice.fit.scores.lpml, abs=0.3)
    tested = backtest(fitted).table
    assert tested["worn_observed"].sum() == (records["state"] > 1).sum()
    assert tested["worn_predicted"].sum() == pytest.approx(tested["worn_observed"].sum(), rel=0.2)


def test_an_average_needs_a_posterior_and_an_effect_a_name_of_its_own(fitted):
    with pytest.raises(InputError, match="needs a Bayesian estimator"):
        fitted(followed(20), covariates=["load"], estimator="mle", average=True)
    with pytest.raises(InputError, match='"shape_1", as a parameter is'):
        fitted(followed(20).rename(columns={"load": "shape"}), covariates=["shape"], effects="per_stay")


@pytest.mark.slow
def test_the_polynomial_for_many_parts_gives_the_exact_fit(fitted, monkeypatch):
    rng = np.random.default_rng(0)
    days = rng.integers(2, 40, 30_000) * 10
    records = pd.DataFrame({"days": days, "state": 1 + (days > lives(KNOWN, 0.0 * days, rng)).sum(axis=0)})
    exact, used, plain = fitted(records), [], expansion.Expanded.log_likelihood
    monkeypatch.setattr(expansion, "FEWEST_ROWS", 50)
    monkeypatch.setattr(expansion.Expanded, "log_likelihood", lambda *args: used.append(1) or plain(*args))
    quick = fitted(records)
    assert used
    for row in map(exact.estimate, KNOWN):
        assert quick.estimate(row.name).estimate == pytest.approx(row.estimate, abs=0.05 * row.sd)
        assert quick.estimate(row.name).sd == pytest.approx(row.sd, rel=0.03)
    assert quick.scores.loo == pytest.approx(exact.scores.loo, abs=0.15)


def test_a_model_of_fewer_looks_is_not_ranked_against_one_of_all(graded):
    rivals = [{"name": "every", "look": "all"}, {"name": "one", "look": "first"}]
    ranking = fit_part(graded(FOLLOWED, GIVEN, candidates=rivals)).choice.ranking
    best, other = ranking.trials
    assert (best.name, other.status, ranking.passed_over) == ("every", "rejected", None)
    assert other.fit.scores.aic < best.fit.scores.aic
