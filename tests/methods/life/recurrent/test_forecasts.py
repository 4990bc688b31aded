"""What each model forecasts, against closed forms and simulations of the truth."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.methods.life.families import FAMILIES
from engine.methods.life.recurrent.law import Law
from tests.helpers import value
from tests.methods.life.recurrent.fleets import DAYS, PLAN, TODAY, Fleet, failure_days, mixture
from tests.methods.life.recurrent.test_likelihood import CHANGED, winter_fleet

TRUE = {"shape": 2.2, "scale": 600}


@pytest.fixture
def planned(run):
    """The result tables under known parameters."""

    def plan(tables, known=None, keys=None, events=(), **model):
        model = {"estimator": "given", "parameters": TRUE | (known or {}), **model}
        return run(tables, model, PLAN | {"horizon_days": 365} | (keys or {}), unit="days", events=list(events))

    return plan


def median_left(age, rate=1.0, scale=600):
    return scale * ((age / scale) ** 2.2 + np.log(2) / rate) ** (1 / 2.2) - age


def medians(tables):
    return tables["assets"].set_index("asset")["remaining_p50"].sort_index().to_numpy()


@pytest.mark.parametrize("restoration", [0, 0.5])
def test_an_asset_goes_on_from_its_virtual_age(planned, restoration):
    fleet, rng = Fleet.simulated(8, restoration=restoration), np.random.default_rng(1)
    ages = np.array([ends[-1] for _, _, ends, _ in fleet.gaps(restoration)])
    tables = planned(fleet.tables, restoration=restoration)
    assert medians(tables) == pytest.approx(median_left(ages), rel=1e-3)
    counts = [len(failure_days(rng, 2.2, 600, restoration, days=365, age=age)) for age in np.tile(ages, 400)]
    assert value(tables, "expected_failures") == pytest.approx(8 * np.mean(counts), rel=0.04)


def test_an_assets_own_rate_is_the_mean_of_its_gamma_posterior(planned):
    fleet = Fleet.simulated(8, restoration=0, spread=0.8)
    rates = (4 + np.array([len(days) for days in fleet.failures])) / (4 + (DAYS / 600) ** 2.2)
    tables = planned(fleet.tables, {"asset_spread": 0.5}, restoration=0, asset_effects=True)
    assert medians(tables) == pytest.approx(median_left(DAYS, rates), rel=1e-3)


def test_a_part_from_before_a_change_keeps_the_old_life(planned):
    tables = planned(Fleet([[1000], [1000, 1900]]).tables, {"life_ratio": 0.5}, changed_on=CHANGED)
    assert medians(tables) == pytest.approx([median_left(DAYS - 1000, scale=1200), median_left(DAYS - 1900)], rel=1e-3)


def test_a_part_that_has_outlived_the_early_failures_is_safer_than_a_new_one(planned):
    early = {"early_share": 0.3, "early_shape": 1.2, "early_scale": 20}
    ages, survival = np.array([0, 100]), mixture(**TRUE, **early)[1]
    tables = planned({"assets": pd.DataFrame({"asset": ["A", "B"], "age": ages})}, early, early_failures=True)
    assert survival(ages + medians(tables)) / survival(ages) == pytest.approx([0.5, 0.5], abs=1e-3)


@pytest.mark.parametrize(("what", "age"), [("failed", (DAYS - 10) / 2 + 10), ("replaced", 10)])
def test_a_marked_failure_is_patched_and_a_marked_replacement_renews(planned, what, age):
    mark = {"asset": "M01", "date": TODAY - dt.timedelta(10), "what": what}
    tables = Fleet([[500], []]).tables
    tables["history"][1]["as_of"] = TODAY - dt.timedelta(30)
    assert medians(planned(tables, events=[mark], restoration=0.5))[1] == pytest.approx(median_left(age), rel=1e-3)


def test_a_load_to_come_acts_on_a_patched_asset(planned):
    tables = Fleet([[500], []]).tables
    tables["assets"]["load"] = 0.0
    change = {"loads": [{"values": {"load": 1.0}}]}
    found = planned(tables, {"load": -np.log(2)}, change, restoration=0, stresses={"load": {"use": 0}})
    assert medians(found) == pytest.approx(median_left(DAYS) / 2, rel=1e-3)


@pytest.mark.slow
def test_the_demand_follows_the_seasons(run):
    spares = run(winter_fleet().tables, {"seasonal": True}, PLAN | {"horizon_days": 365}, unit="days")["spares"]
    january, july = spares.set_index("period")["unplanned"][["2026-01", "2026-07"]]
    assert january / july == pytest.approx(np.exp(1.6), rel=0.35)


@given(
    st.sampled_from(["weibull", "lognormal", "loglogistic"]), st.floats(0.1, 2), st.floats(-5, 1), st.floats(-8, -1e-4)
)
def test_a_mixtures_curve_is_inverted(name, sigma, odds, level):
    law = Law(FAMILIES[name].standard, np.array(sigma), np.array(odds), np.array(0.8), np.array(-3.0))
    assert law.log_reliability(law.damage_at(np.array(level))) == pytest.approx(level, rel=1e-6)
