"""Choosing a process by hidden parts, the verdict on hidden readings, and sudden failures beside a stated limit."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import engine
from engine.methods import METHODS
from engine.methods.degradation.backtest import _verdict
from engine.workflow.backtest.running import backtest
from engine.workflow.choice import with_rivals
from engine.workflow.fitted_plant import fit_part
from engine.workflow.studies import read
from tests.helpers import MONDAY, SAMPLES, codes

ALLOY = Path(__file__).parents[4] / "shared" / "data" / "public" / "alloya.csv"


class Untouched:
    """A form whose controls are left as they start."""

    def columns(self, count):
        return [self] * count

    def choices(self, key, label, options, value, help=""):
        return list(value)


def compared(study):
    return with_rivals(study, METHODS["degradation"].rivals(Untouched(), study.model, read(study)))


@pytest.fixture
def alloy():
    if not ALLOY.exists():
        pytest.skip("The Alloy-A cracks are not here.")
    cracks = pd.read_csv(ALLOY)
    return pd.DataFrame({"asset": cracks["specimen"], "time": 1000 * cracks["megacycles"], "value": cracks["inches"]})


@pytest.mark.slow
def test_the_model_that_the_page_picks_for_young_cracks_holds_their_lives(wear_study, alloy):
    lives = {
        str(name): np.interp(1.6, rows["value"], rows["time"])
        for name, rows in alloy.groupby("asset")
        if rows["value"].max() >= 1.6
    }
    assets = engine.run(compared(wear_study({"readings": alloy[alloy["time"] < 61]}, limit=1.6)))["assets"]
    assets = assets.set_index("asset").loc[list(lives)]
    assert (pd.Series(lives) - 60).between(assets["remaining_p05"], assets["remaining_p95"]).sum() >= 10


@pytest.mark.slow
def test_cracks_that_reached_the_limit_rank_the_models_by_their_lives(wear_study, alloy):
    study = compared(wear_study({"readings": alloy}, limit=1.6))
    results = fit_part(study.changed(candidates=[each for each in study.candidates if "Wiener" not in each.name]))
    trials = {trial.name: trial for trial in results.choice.ranking.trials}
    straight = trials["Gamma process, straight"]
    assert set(list(trials)[:2]) == {"Gamma process, as a crack", "Exponential path"}
    assert (straight.status, "no_better_than_age" in codes(straight.fit)) == ("rejected", True)
    test = backtest(results)
    assert (test.table["observed"].sum(), test.skipped) == (12, ())
    assert (test.table["life_error"] < test.table["age_error"]).all()


@pytest.mark.slow
def test_wall_thickness_is_judged_on_its_readings():
    test = backtest(fit_part(engine.load(SAMPLES / "wall_thickness")))
    assert (test.table["observed"].sum(), test.verdict in ("better", "no_difference")) == (0, True)
    assert f"On {test.table['readings'].sum()} readings" in test.own_answer


@pytest.mark.parametrize(
    ("readings", "inside", "line", "verdict"),
    [
        (100, 90, 1.5, "better"),
        (100, 90, 1.1, "no_difference"),
        (100, 90, 0.7, "worse"),
        (100, 70, 1.5, "worse"),
        (9, 9, 2, None),
    ],
)
def test_the_verdict_on_readings_asks_for_honest_ranges_and_a_clear_lead(readings, inside, line, verdict):
    judged = _verdict(
        pd.DataFrame([{"readings": readings, "readings_inside": inside, "reading_error": 1, "line_error": line}])
    )
    assert (judged and judged.verdict) == verdict


BROKEN = "asset,years,wear,status\n" + "".join(
    f"{name},{year},{year * pace},{'failed' if failed and year == 2 else 'running'}\n"
    for name, pace, failed in (("A", 1, False), ("B", 0.9, True), ("C", 1.1, True), ("D", 2.4, True))
    for year in range(3)
)


def test_failures_short_of_the_limit_join_the_forecast_only_when_asked_for(tables):
    plan = {"usage_per_day": 1 / 365, "horizon_days": 730}
    worn, both = (tables(BROKEN, plan, sudden=sudden) for sudden in (False, True))
    assert ("sudden_failures" in worn["codes"], "sudden_failures" in both["codes"]) == (False, True)
    # B and C broke in eight years of use, and D wore out. One draw takes the median of the rate's posterior.
    unbroken = np.exp(-2 * stats.gamma.median(2.5, scale=1 / 8))
    assert 1 - both["assets"].loc["A", "risk"] == pytest.approx(
        (1 - worn["assets"].loc["A", "risk"]) * unbroken, rel=0.01
    )


def test_parts_read_once_wear_away_from_the_value_when_new(wear_study):
    once = "asset,years,wall\nA,3,11.2\nB,5,10.9\nC,6,10.3\nD,8,10.4\nE,12,8.9\n"
    wear = engine.run(wear_study({"readings": once}, {"as_of": MONDAY}, estimator="mle", limit=7, start=12))["wear"]
    assert wear.set_index("asset").loc["C", "used"] == pytest.approx(1.7 / 5)
