"""The root finder, against SciPy's."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import elementwise

from engine.core.roots import roots


@settings(max_examples=30)
@given(seed=st.integers(0, 1000), f_tolerance=st.sampled_from([0.0, 1e-6, 1e-2]))
def test_it_stops_where_scipy_does(seed, f_tolerance):
    power, level = np.random.default_rng(seed).uniform([0.2, -0.2], [9, 1.2], (20, 2)).T
    which, ends = np.arange(20), np.array([np.zeros(20), np.full(20, 3.0)])

    def excess(x, at):
        return -np.expm1(-(x ** power[at])) - level[at]

    found = roots(excess, ends, excess(ends, which), 1e-8, f_tolerance)
    theirs = elementwise.find_root(excess, tuple(ends), args=(which,), tolerances={"xatol": 1e-8, "fatol": f_tolerance})
    np.testing.assert_allclose(found, theirs.x, rtol=1e-12)


def test_a_step_is_found_and_ends_on_one_side_give_no_root():
    steps, ends = np.array([0.3, 7.0]), np.array([[0.0, 0.0], [1.0, 1.0]])

    def side(x, at):
        return np.where(x < steps[at], -1.0, 1.0)

    np.testing.assert_allclose(roots(side, ends, side(ends, np.arange(2)), 1e-9), [0.3, np.nan], atol=1e-9)
