"""The quick passes over simulated days give what NumPy's plain ones do."""

import numpy as np
import pytest

from engine.core.study.plan import Plan
from engine.planning.spares import by_day
from engine.planning.spares.orders import Orders

COUNTS = np.random.default_rng(0).poisson(0.7, (200, 30)).astype(np.int32)


@pytest.mark.parametrize("order", ["C", "F"])
def test_each_pass_agrees_with_numpy_in_either_layout(order):
    counts = COUNTS.copy(order)
    assert np.array_equal(by_day.running(np.add, counts), COUNTS.cumsum(axis=1))
    assert np.array_equal(by_day.cells(counts), np.nonzero(COUNTS))
    assert np.array_equal(by_day.total(counts > 0, 0), np.count_nonzero(COUNTS, axis=0))
    for share in (0.5, 0.9, 0.95, 0.999):
        assert np.array_equal(by_day.enough(counts, share), np.quantile(COUNTS, share, axis=0, method="inverted_cdf"))
    assert np.array_equal(counts, COUNTS)


@pytest.mark.parametrize("most", [0, 2**15 - 1, 2**15, 2**31 - 1, 2**31])
def test_the_narrow_type_holds_both_ends(most):
    limits = np.iinfo(by_day.holding(most))
    assert limits.min <= -most and most <= limits.max


@pytest.mark.parametrize(("parts_each", "on_hand"), [(1, 0), (10_000, 0), (1, 10**6)])
def test_large_quantities_do_not_overflow(parts_each, on_hand):
    orders = Orders.of(COUNTS, Plan(horizon_days=30, lead_time_days=0, on_hand=on_hand), parts_each)
    assert np.array_equal(orders.peak, parts_each * COUNTS.sum(axis=1) - on_hand)
