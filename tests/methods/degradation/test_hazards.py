"""Tabulated curves, against SciPy's distributions and quadrature."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from engine.methods.degradation.hazards import HazardTable, unordered
from engine.methods.degradation.processes.gauge import crack_limit

LIFE, ONLY = stats.lognorm(0.3, scale=100), np.zeros(1, dtype=int)


def table(since=0.0):
    left = np.geomspace(1, 400, 300)
    chances = LIFE.pdf(left) * left
    return HazardTable.of_chances(ONLY, left[None], np.log(chances / chances.sum())[None, None], np.array([since]))


@pytest.mark.parametrize("since", [0.0, 90.0])
def test_a_table_with_a_constant_rate_is_the_product_of_the_two_laws(since):
    use = np.array([0.0, 20, 60, 110])
    both = table(since).with_rate(np.array([0.002])).log_reliability(ONLY, ONLY, use)
    assert both == pytest.approx(LIFE.logsf(since + use) - 0.002 * use, rel=2e-3, abs=1e-4)
    again = HazardTable.of_curves(table(since), 1).log_reliability(ONLY, ONLY, use)
    assert again == pytest.approx(LIFE.logsf(since + use), rel=0.01, abs=1e-3)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(0, 2000), st.floats(1e-3, 30))
def test_the_inverse_undoes_the_curve_however_old_the_part(since, hazard):
    curves = table(since)
    level = curves.log_reliability(ONLY, ONLY, np.zeros(1)) - hazard
    assert curves.log_reliability(ONLY, ONLY, curves.use_at(ONLY, ONLY, level)) == pytest.approx(level)


def test_unordered_chances_are_even_and_unrelated_to_their_place():
    assert np.sort(unordered(48)) == pytest.approx((np.arange(48) + 0.5) / 48)
    assert abs(np.corrcoef(unordered(48), np.arange(48))[0, 1]) < 0.1


@pytest.mark.parametrize("power", [2.0, 4.0, 5.5])
def test_the_limit_of_a_crack_of_another_power_takes_as_long_to_reach(power):
    taken = integrate.quad(lambda length: (length / 1.1) ** (-power / 2) / 1.1**2, 1.2, 1.6)[0]
    assert crack_limit(np.array(1.2), np.array(1.6), 1.1, np.array(power - 4)) + 1 / 1.2 == pytest.approx(taken)
