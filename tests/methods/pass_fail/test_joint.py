"""A history and experts together, against a plain sum over a fine grid."""

import numpy as np
import pytest
from scipy import stats

from engine.workflow.backtest.running import backtest
from engine.workflow.fitted_plant import fit_part
from tests.helpers import codes

GRID = (np.arange(200_000) + 0.5) / 200_000
EXPERT = "low,high,trust\n0.6,0.8,1\n"


def tables(field=(6, 8), past=(95, 100), experts=EXPERT):
    rows = "".join(f"Valve,{source},{n},{passed}\n" for source, (passed, n) in (("field", field), ("history", past)))
    return {"trials": f"component,source,trials,successes\n{rows}", "experts": experts}


@pytest.mark.parametrize(("field", "past"), [((6, 8), (95, 100)), ((50, 50), (40, 100)), ((2, 30), (9900, 10_000))])
def test_the_limit_and_the_weight_of_the_history_are_those_of_the_grid(analysis, field, past):
    floor = np.log(0.4 / (1 - np.clip(GRID, 0.6, 0.8)))
    both, likelihood = stats.beta.pdf(GRID, past[0], past[1] - past[0]) * floor, stats.binom.pmf(*field, GRID)
    applies = 0.8 * both / both.sum() * likelihood
    mass = np.cumsum(applies + 0.2 * floor / floor.sum() * likelihood)
    row = analysis(tables(field, past), prior="all", inheritance=0.8).components.iloc[0]
    assert row["lower_limit"] == pytest.approx(np.interp(0.1 * mass[-1], mass, GRID), abs=2e-4)
    assert row["history_weight"] == pytest.approx(applies.sum() / mass[-1], abs=1e-3)


@pytest.mark.slow
def test_it_shows_what_each_source_adds(results):
    both, plain = (results(tables(), prior=prior, inheritance=0.8) for prior in ("all", "auto"))
    row = both["sources"].iloc[0]
    assert (row["trials_alone"], row["with_history"]) == pytest.approx((0.50992, 0.63235), abs=1e-4)
    assert row["with_both"] == both["components"]["lower_limit"][0] > max(row["with_history"], row["with_experts"])
    assert plain["components"]["lower_limit"][0] == row["with_history"]
    assert ("evidence_unused" in codes(plain), "evidence_unused" in codes(both)) == (True, False)
    assert "sources" not in plain


def test_with_one_source_it_is_that_source(analysis):
    assert analysis(tables()["trials"], prior="all").prior == "history"
    idle = analysis(tables(experts="low,high,trust\n0,0,1\n"), prior="all").sources.iloc[0]
    assert idle["with_both"] == pytest.approx(idle["with_history"], abs=1e-5)


def test_a_history_below_the_floor_is_not_overruled_in_silence(fitted):
    poor, good = (fitted(tables((7, 8), (passed, 100)), prior="all") for passed in (40, 90))
    assert any("worse than the experts say" in note.text for note in poor.notes)
    assert "prior_conflict" not in codes(good)


def test_the_back_test_keeps_the_history_and_the_experts(trial_study):
    study = trial_study(tables((17, 20), (950, 1000)), prior="all", inheritance=1)
    tested = backtest(fit_part(study, cache=False)).table
    assert tested["observed"].sum() == 3
    assert tested["predicted"].sum() == pytest.approx(20 * 0.052, rel=0.05)
