"""The three chances, and the curves made from them, against outside references."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg, stats

from benchmarks.three_state import lives
from engine.methods.three_state.density import pose
from engine.methods.three_state.fitted import Fitted
from engine.methods.three_state.forecasting.curves import HazardTables
from engine.methods.three_state.stays import DEGRADED, SOUND
from engine.workflow.studies import read
from tests.methods.three_state.conftest import KNOWN, stays_with

NO_TERMS, FIRST = np.zeros((1, 0)), np.zeros(1, dtype=int)
REFERENCE = [
    (100, 150, 2, 120, 2.5, 0.6411803884, 0.3292205138, 0.02959909775),
    (100, 150, 0.6, 120, 0.7, 0.4565519971, 0.287702379, 0.255745624),
    (200, 100, 6, 50, 5, 1.603810891e-28, 0.0002478881211, 0.9997521119),
    (1, 150, 3, 120, 3, 0.9999997037, 2.962962438e-07, 8.57338731e-15),
    (500, 100, 3, 400, 2, 5.166420633e-55, 0.3509500618, 0.6490499382),
]
shapes, scales = st.floats(0.5, 7), st.floats(10, 600)


@pytest.mark.parametrize("row", REFERENCE)
def test_the_reference_rows_hold(row):
    stays = stays_with(**dict(zip(KNOWN, row[1:5], strict=True)))
    assert stays.chances(np.array([row[0]]), NO_TERMS).ravel() == pytest.approx(row[5:], rel=1e-7, abs=0)


@pytest.mark.parametrize("row", REFERENCE)
def test_the_likelihood_picks_a_rule_fine_enough_for_them(row, graded):

    held = dict(zip(KNOWN, row[1:5], strict=True))
    study = graded("days,state\n" + "".join(f"{row[0]},{state}\n" for state in (1, 2, 3)), {"parameters": held})
    records, theta = Fitted.before(read(study), study.model), np.empty((1, 0))
    density = pose(records.table, records.covariates, study.model).accurate_at(theta)
    assert np.exp([values[0, 0] for _, values in density.pointwise(theta)]) == pytest.approx(row[5:], rel=1e-4, abs=0)


@given(scales, scales, st.floats(0.1, 400), st.floats(-1, 1))
def test_with_both_shapes_at_one_it_is_the_matrix_exponential(scale_1, scale_2, age, x):
    rates = np.exp(0.7 * x) / np.array([scale_1, scale_2])
    generator = np.array([[-rates[0], rates[0], 0], [0, -rates[1], rates[1]], [0, 0, 0]])
    stays = stays_with(1, [0.7], scale_1=scale_1, shape_1=1, scale_2=scale_2, shape_2=1)
    found = stays.chances(np.array([age]), np.array([[x]])).ravel()
    assert found == pytest.approx(linalg.expm(generator * age)[0], rel=1e-5, abs=1e-13)


@given(scales, shapes, scales, shapes)
def test_the_chances_sum_to_one_and_lives_invert_them(scale_1, shape_1, scale_2, shape_2):
    stays = stays_with(scale_1=scale_1, shape_1=shape_1, scale_2=scale_2, shape_2=shape_2)
    chances = stays.chances(np.r_[stays.life(0.1, NO_TERMS[0]), stays.life(0.5, NO_TERMS[0])], NO_TERMS)[:, 0]
    assert chances.sum(axis=0) == pytest.approx(1, abs=1e-6)
    assert chances[2] == pytest.approx([0.1, 0.5], rel=5e-3)


@pytest.mark.parametrize("draws", [1, 2])
@pytest.mark.parametrize(("state", "age"), [(SOUND, 0), (SOUND, 140), (DEGRADED, 20), (DEGRADED, 160), (DEGRADED, 330)])
def test_conditional_curves_agree_with_simulation(state, age, draws):
    degrades, fails = lives(KNOWN, np.zeros(1_000_000), np.random.default_rng(1))
    left = fails[degrades > age if state == SOUND else (degrades <= age) & (fails > age)] - age
    tables = HazardTables.of(stays_with(draws), np.array([state]), np.array([float(age)]), NO_TERMS)
    shares = np.array([0.05, 0.3, 0.5, 0.95])
    found = -np.expm1(-tables.hazard(FIRST, FIRST, np.quantile(left, shares)))
    assert (np.abs(found - shares) < 4 * np.sqrt(shares * (1 - shares) / len(left))).all()


@pytest.mark.parametrize(("draws", "error"), [(1, 1e-5), (2, 2e-3)])
@pytest.mark.parametrize("age", [0.5, 8, 60, 300, 800])
def test_both_tails_of_a_new_parts_curve_agree_with_quadrature(age, draws, error):
    first, second = stats.weibull_min(2, scale=150), stats.weibull_min(2.5, scale=120)
    step = second.cdf if age < 200 else second.sf
    area = integrate.quad(lambda t: first.pdf(t) * step(age - t), 0, age, epsabs=0, epsrel=1e-8)[0]
    wanted = -np.log1p(-area) if age < 200 else -np.log(area + first.sf(age))
    tables = HazardTables.of(stays_with(draws), np.array([SOUND]), np.zeros(1), NO_TERMS)
    assert tables.hazard(FIRST, FIRST, np.array([age])) == pytest.approx(wanted, rel=error, abs=0)


@pytest.mark.parametrize("shape_1", [0.4, 1, 3])
def test_a_short_sharp_degraded_stay_in_an_old_part_agrees_with_a_fine_sum(shape_1):
    first, second = stats.weibull_min(shape_1, scale=100), stats.weibull_min(10, scale=10)
    age, so_far = first.ppf(0.9), np.linspace(0.001, 19.999, 10_000)
    stays = stays_with(2, scale_1=100, shape_1=shape_1, scale_2=10, shape_2=10)
    tables = HazardTables.of(stays, np.array([DEGRADED]), np.array([age]), NO_TERMS)
    uses = np.array([0.0, 0.1, 1, 5])
    lasting = second.sf(so_far + uses[:, None]) @ first.pdf(age - so_far)
    assert tables.hazard(FIRST, FIRST, uses[1:]) == pytest.approx(-np.log(lasting[1:] / lasting[0]), rel=0.01)


@given(shapes, scales, shapes, st.sampled_from([SOUND, DEGRADED]), st.floats(0.01, 400))
def test_a_curve_only_falls_and_has_an_inverse(shape_1, scale_2, shape_2, state, age):
    stays = stays_with(2, shape_1=shape_1, scale_2=scale_2, shape_2=shape_2)
    tables, hazards = HazardTables.of(stays, np.array([state]), np.array([age]), NO_TERMS), np.geomspace(1e-12, 50, 80)
    uses = tables.use(FIRST, FIRST, hazards)
    assert (np.diff(uses) > 0).all()
    assert tables.hazard(FIRST, FIRST, uses) == pytest.approx(hazards, rel=2e-4, abs=0)


@pytest.mark.parametrize("state", [SOUND, DEGRADED])
def test_a_large_fleet_gets_the_curves_that_each_asset_would_alone(state):
    rng, stays = np.random.default_rng(3), stays_with(2, [1.0])
    ages, terms, states = rng.uniform(3, 250, 1500), rng.uniform(-1.5, 1.5, (1500, 1)), np.full(1500, state)
    together, alone = (
        HazardTables.of(stays, states, ages, terms),
        HazardTables.of(stays, states[:20], ages[:20], terms[:20]),
    )
    cases, hazards = np.arange(20), np.array([[1e-5], [0.1], [2.0]])
    assert together.use(FIRST, cases, hazards) == pytest.approx(alone.use(FIRST, cases, hazards), rel=2e-3)
