"""The search for the scope of shutdowns, where there are too many assets to solve at once."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, sparse

from engine.planning.schedule import scope


@pytest.mark.slow
@given(st.integers(0, 1000))
def test_a_scope_found_by_prices_keeps_the_caps_and_is_close_to_the_best(seed):
    rng = np.random.default_rng(seed)
    days = np.linspace(0, 1, 4)
    ages = np.where(np.arange(4)[:, None] == 0, rng.uniform(0, 1, (60, 1, 1)), 0)
    cost = rng.uniform(1, 9, (60, 1, 1)) * ((ages + np.abs(days - days[:, None])) ** 3 - ages**3) + 0.3 * (
        np.arange(4) % 3 > 0
    )
    forced, use = rng.random((60, 2)) < 0.03, np.array([np.ones(60), rng.integers(1, 4, 60)])
    caps = np.maximum([[14, 9], [24, np.inf]], use @ forced)

    def total(chosen):
        paths = (np.flatnonzero(np.r_[True, row, True]) for row in chosen)
        return sum(own[path[:-1], path[1:]].sum() for own, path in zip(cost, paths, strict=True))

    best = scope.choose_scope(cost, forced, use, caps)[0]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scope, "_MOST_SOLVED", 25)
        priced = scope.choose_scope(cost, forced, use, caps)[0]
    assert (use @ priced <= caps).all()
    assert (priced >= forced).all()
    assert total(priced) <= 1.01 * total(best)


@pytest.mark.slow
def test_a_large_scope_fills_its_caps_and_is_close_to_the_bound_of_a_linear_program(monkeypatch):
    monkeypatch.setattr(scope, "_MOST_SOLVED", 60)
    rng, days = np.random.default_rng(0), np.array([0, 0.1, 0.4, 0.75, 1])
    for kinds in (600, 3):
        ages = np.where(np.arange(5)[:, None] == 0, np.resize(rng.uniform(0, 1.5, kinds), 600)[:, None, None], 0)
        cost = np.resize(rng.lognormal(2, 0.5, kinds), 600)[:, None, None] * (
            (ages + np.abs(days - days[:, None])) ** 3 - ages**3
        )
        paths = list(itertools.product([False, True], repeat=3))
        stops = [np.flatnonzero([True, *path, True]) for path in paths]
        each = np.array([cost[:, at[:-1], at[1:]].sum(axis=1) for at in stops]).T
        one_path = sparse.kron(sparse.eye_array(600), np.ones((1, 8)))
        bound = optimize.linprog(each.ravel(), np.tile(np.transpose(paths), 600), [80] * 3, one_path, np.ones(600))
        chosen = scope.choose_scope(cost, np.zeros((600, 3), bool), np.ones((1, 600)), np.full((1, 3), 80.0))[0]
        assert list(chosen.sum(axis=0)) == [80] * 3
        assert each[np.arange(600), chosen @ [4, 2, 1]].sum() <= 1.001 * bound.fun
