"""The likelihood and its optimum, against SciPy and closed forms."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from engine import InputError
from tests.helpers import DISTRIBUTIONS, LEONI, PRESSURE, censored_lives, codes, scipy_life, spread_name

MIXED = """start,end,status,count,entry
400,400,failed,1,0
700,700,failed,2,100
900,900,failed,1,0
1300,1300,failed,1,600
500,,running,3,0
1200,,running,2,300
,600,left,1,0
,800,left,2,200
600,1000,interval,3,0
900,1500,interval,1,400
"""


def scipy_log_likelihood(life):
    total = 0.0
    for row in pd.read_csv(io.StringIO(MIXED)).itertuples():
        entered = life.cdf(row.entry) if row.entry else 0.0
        chance = {
            "failed": life.pdf(row.end),
            "running": life.sf(row.start),
            "left": life.cdf(row.end) - entered,
            "interval": life.cdf(row.end) - life.cdf(row.start),
        }[row.status]
        total += row.count * np.log(chance / (1 - entered))
    return total


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_every_kind_of_censoring_agrees_with_scipy(fit, distribution):
    found, name = fit(MIXED, estimator="mle", distribution=distribution), spread_name(distribution)
    point = np.log([found.estimate("scale").estimate, found.estimate(name).estimate if name else 1.0])

    def loss(logs):
        return -scipy_log_likelihood(scipy_life(distribution, *np.exp(logs)))

    assert found.scores.log_likelihood == pytest.approx(-loss(point), abs=1e-7)
    assert optimize.minimize(loss, point + 0.1, method="Nelder-Mead").fun >= loss(point) - 1e-7


def test_exponential_interval_is_the_closed_form(fit):
    lives = censored_lives()
    failures = (lives["status"] == "failed").sum()
    scale = fit(lives, estimator="mle", distribution="exponential").estimate("scale")
    assert scale.estimate == pytest.approx(lives["hours"].sum() / failures, rel=1e-6)
    assert scale.high == pytest.approx(scale.estimate * np.exp(1.644854 / np.sqrt(failures)), rel=1e-4)


def test_every_law_agrees_with_least_squares(fit):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({name: rng.uniform(20, 90, 80) for name in ("load", "speed", "volts", "heat")})
    table["oil"] = rng.choice(["a", "b", "c"], 80)
    terms = {
        "load": table["load"],
        "speed": table["speed"],
        "speed^2": table["speed"] ** 2,
        "volts": np.log(table["volts"]),
        "heat": 11604.5 / ((table["heat"] + 459.67) * 5 / 9),
        "oil[a]": table["oil"] == "a",
        "oil[c]": table["oil"] == "c",
        "load*oil[a]": table["load"] * (table["oil"] == "a"),
        "load*oil[c]": table["load"] * (table["oil"] == "c"),
        "load*volts": table["load"] * np.log(table["volts"]),
    }
    table["hours"] = np.exp(9 - 0.02 * table["load"] + 0.3 * rng.standard_normal(80))
    stresses = {
        "load": {"law": "linear"},
        "speed": {"law": "quadratic"},
        "volts": {"law": "power"},
        "heat": {"law": "arrhenius", "unit": "F"},
        "oil": {"law": "category", "use": "b"},
    }
    interactions = [["load", "oil"], ["load", "volts"]]
    found = fit(table, estimator="mle", distribution="lognormal", stresses=stresses, interactions=interactions)
    exact = np.linalg.lstsq(np.column_stack([np.ones(80), *terms.values()]).astype(float), np.log(table["hours"]))[0]
    assert [found.estimate(name).estimate for name in ("intercept", *terms)] == pytest.approx(exact, rel=1e-4, abs=1e-7)


def test_least_squares_cost_of_leoni_et_al(fit):
    found = fit(LEONI, estimator="mle", distribution="normal", stresses=PRESSURE)
    assert found.estimate("least_squares_cost").estimate == pytest.approx(45.641, abs=1e-3)
    assert found.estimate("scale").estimate == pytest.approx(179.217 - 2.5 * 9.4434, abs=0.01)


@pytest.mark.parametrize("held", ["sigma", "pressure", "intercept", "scale"])
def test_holding_a_parameter_at_its_optimum_leaves_the_rest_and_away_from_it_fits_worse(fit, held):
    model = {"estimator": "mle", "distribution": "normal", "stresses": PRESSURE}
    free = fit(LEONI, **model)
    best = free.estimate(held).estimate
    same, moved = (fit(LEONI, **model, parameters={held: value}) for value in (best, 1.05 * best))
    for name in ("sigma", "pressure", "intercept", "scale"):
        assert same.estimate(name).estimate == pytest.approx(free.estimate(name).estimate, rel=1e-5)
    assert moved.estimate(held).estimate == pytest.approx(1.05 * best)
    assert moved.scores.log_likelihood < free.scores.log_likelihood - 0.01


@pytest.mark.slow
@given(
    power=st.integers(-6, 9), distribution=st.sampled_from(DISTRIBUTIONS), estimator=st.sampled_from(["mle", "bayes"])
)
def test_the_unit_of_age_changes_nothing(fit, power, distribution, estimator):
    lives = censored_lives(15)
    plain, scaled = (
        fit(lives.assign(hours=lives["hours"] * factor), estimator=estimator, distribution=distribution).estimate("b50")
        for factor in (1, 10.0**power)
    )
    assert np.array([scaled.estimate, scaled.high]) / 10.0**power == pytest.approx(
        [plain.estimate, plain.high], rel=3e-3
    )


def test_a_count_is_that_many_rows(fit):
    counted = fit("hours,status,count\n300,F,2\n500,F,3\n800,S,4\n")
    listed = fit("hours,status\n" + "300,F\n" * 2 + "500,F\n" * 3 + "800,S\n" * 4)
    assert counted.estimate("shape").estimate == pytest.approx(listed.estimate("shape").estimate, rel=0.02)
    assert counted.scores.loo == pytest.approx(listed.scores.loo, abs=0.1)


def test_group_likelihood_agrees_with_quadrature(fit):
    rng = np.random.default_rng(2)
    site = np.repeat(list("abcdef"), [25, 20, 10, 5, 3, 2])
    effects = dict(zip("abcdef", rng.normal(0, 0.6, 6), strict=True))
    lives = censored_lives(65, scale=1000 * np.exp([effects[name] for name in site]), site=site)
    found = fit((lives, {"columns": {"group": "site"}}), estimator="mle")
    shape, scale, spread = (found.estimate(name).estimate for name in ("shape", "scale", "group_sd"))

    def log_marginal(rows):
        grid = np.linspace(-4, 4, 4001)[:, None]
        life = stats.weibull_min(shape, scale=scale * np.exp(grid))
        each = np.where(rows["status"] == "failed", life.logpdf(rows["hours"]), life.logsf(rows["hours"]))
        return np.log(integrate.simpson(np.exp(each.sum(axis=1)) * stats.norm.pdf(grid[:, 0], 0, spread), x=grid[:, 0]))

    assert found.scores.log_likelihood == pytest.approx(
        sum(log_marginal(rows) for _, rows in lives.groupby("site")), abs=1e-3
    )


def test_with_no_failures_a_known_shape_gives_the_classical_bound(fit):
    found = fit("hours,status,count\n4200,S,3\n12000,S,2\n", estimator="mle", parameters={"shape": 2})
    assert found.estimate("scale").low == pytest.approx(np.sqrt((3 * 4200**2 + 2 * 12000**2) / -np.log(0.05)))
    assert np.isnan(found.estimate("scale").estimate)
    assert "no_failures" in codes(found)


@pytest.mark.parametrize(
    ("lives", "stresses", "said"),
    [
        ("hours,status\n100,S\n200,S\n", {}, "no failures"),
        ("hours,status\n100,S\n200,S\n300,F\n", {}, "no answer"),
        ("hours,status\n300,F\n300,F\n", {}, "no answer"),
        ("hours,status,oil\n100,F,a\n200,F,a\n300,S,b\n", {"oil": {"law": "category"}}, 'no failures for oil "b"'),
    ],
)
def test_maximum_likelihood_refuses_where_it_has_no_peak_and_bayes_warns(fit, lives, stresses, said):
    with pytest.raises(InputError, match=said):
        fit(lives, estimator="mle", stresses=stresses)
    assert codes(fit(lives, stresses=stresses)) & {"no_failures", "few_failures"}


def test_repeated_and_constant_columns_are_dropped_with_a_note(fit):
    heat = np.linspace(40, 90, 60)
    lives = censored_lives(scale=3000 * np.exp(-heat / 50), c=heat, f=(1.8 * heat + 32).round(1), rpm=2950)
    alone = fit(lives, estimator="mle", stresses={"c": {}})
    found = fit(lives, estimator="mle", stresses={"c": {}, "f": {}, "rpm": {}})
    assert found.estimate("c").estimate == pytest.approx(alone.estimate("c").estimate)
    assert sum(note.code == "dropped_column" for note in found.notes) == 2


def test_a_makers_b10_life_can_stand_for_the_scale(fit):
    found = fit(MIXED, estimator="given", parameters={"shape": 2, "b10": 500})
    assert stats.weibull_min(2, scale=found.estimate("scale").estimate).cdf(500) == pytest.approx(0.1)
