"""Logs that switch between operating regimes, against the same simulated parts read under one."""

import numpy as np
import pytest

import engine
from benchmarks.calibration.trial import Records
from benchmarks.signal_fleets import Drift
from engine.methods.degradation.health.records import Histories
from engine.methods.degradation.health.regimes import in_one_regime, jump_together
from tests.helpers import MONDAY, codes

LEARN = {"signals": "all", "limit": "learn"}
SIGNALS = [f"s{at}" for at in range(1, 7)]
SHIFTS = np.array([[0, 0, 0, 0, 0, 0], [4, 3, -5, 2, 1, 0], [-3, 6, 2, 5, -2, 0]])
STEADY = Drift().failed(12, np.random.default_rng(1))


def switching(frame, stay=1):
    regime = np.repeat(np.random.default_rng(0).choice(3, len(frame), p=[0.5, 0.3, 0.2]), stay)[: len(frame)]
    return frame.assign(**dict(zip(SIGNALS, (frame[SIGNALS].to_numpy() + SHIFTS[regime]).T, strict=True)))


def histories(frame, **model):
    records = Records.of("degradation", {"tests": frame}, **LEARN | model)
    return Histories.of(records.data, records.settings)


def readings(found):
    runs = sorted(found.runs, key=lambda run: run.rows[0])
    return np.concatenate([run.values for run in runs])


@pytest.mark.parametrize("stay", [1, 4])
def test_the_readings_come_back_as_under_one_regime(stay):
    log = switching(STEADY, stay)
    found = histories(log)
    assert len(found.regimes.shifts) == 3 and not jump_together(found.runs)
    assert readings(found) == pytest.approx(STEADY[SIGNALS].to_numpy(), abs=0.1)
    assert in_one_regime(log[SIGNALS].to_numpy(), log["asset"].factorize()[0]) == pytest.approx(readings(found))


def test_one_signal_is_corrected_by_the_columns_beside_it_despite_gaps():
    log = switching(STEADY)
    log.loc[::7, "s2"] = np.nan
    assert readings(histories(log, signals=["s1"]))[:, 0] == pytest.approx(STEADY["s1"].to_numpy(), abs=0.1)


def test_a_standstill_is_no_reading():
    log, is_off = STEADY.copy(), np.random.default_rng(0).random(len(STEADY)) < 0.1
    log.loc[is_off, SIGNALS] = -20.0
    assert (np.isnan(readings(histories(log))).all(axis=1) == is_off).all()


@pytest.mark.parametrize(
    "log",
    [
        STEADY,
        STEADY.assign(s1=(3 * STEADY["s1"]).round(), s2=(3 * STEADY["s2"]).round()),
        STEADY.assign(**{name: STEADY[name] + 9 * (STEADY["asset"] < "F5") for name in ("s1", "s2")}),
        Drift(ways=2, noise=0.002).failed(12, np.random.default_rng(1)),
    ],
    ids=["steady", "coarsely rounded", "two makes", "two ways to wear"],
)
def test_what_is_no_regime_is_left_alone(log):
    found = histories(log)
    assert found.regimes is None and not jump_together(found.runs)


def test_steps_to_any_level_are_warned_of():
    load = np.repeat(np.random.default_rng(0).normal(0, 2, len(STEADY)), 8)[: len(STEADY)]
    assert jump_together(histories(STEADY.assign(s1=STEADY["s1"] + load, s3=STEADY["s3"] - load)).runs)


@pytest.mark.slow
def test_the_forecast_is_that_of_a_steady_log(wear_study):
    running, plan = Drift().in_service(8, np.random.default_rng(2))[0], {"as_of": MONDAY, "usage_per_day": 1}
    steady, mixed = (
        engine.run(wear_study({"tests": read(STEADY), "readings": read(running)}, plan, "days", **LEARN))
        for read in (lambda frame: frame, switching)
    )
    lives = [tables["assets"].set_index("asset")["remaining_p50"].sort_index() for tables in (steady, mixed)]
    assert list(lives[1]) == pytest.approx(list(lives[0]), rel=0.1)
    assert codes(mixed) - codes(steady) == {"regimes_found"}
