"""The calibration benchmark's own instruments: its verdicts, its true costs and its shortcuts."""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import engine
from benchmarks.calibration import __main__ as command
from benchmarks.calibration import pass_fail, report, running
from benchmarks.calibration.overhaul import SCALE, Assemblies
from benchmarks.calibration.report import Coverage
from benchmarks.calibration.trial import Answer, Records, TrueLife
from benchmarks.wear_fleets import Wear
from tests.helpers import censored_lives


@pytest.mark.parametrize(
    ("hits", "name", "is_small", "missed"),
    [
        (270, "b10", False, False),
        (246, "b10", False, False),
        (243, "b10", False, True),
        (243, "b10", True, False),
        (236, "b10", True, True),
        (293, "b10", False, True),
        (293, "b10", True, False),
        (293, "count", False, False),
        (293, "lower_limit", False, False),
        (243, "count", False, True),
    ],
)
def test_a_miss_needs_the_whole_interval_outside_the_target(hits, name, is_small, missed):
    coverage = Coverage.of((np.arange(300) < hits).astype(float))
    assert (coverage.low, coverage.high) == pytest.approx(
        (stats.beta.ppf(0.005, hits, 301 - hits), stats.beta.ppf(0.995, hits + 1, 300 - hits))
    )
    assert coverage.misses(name, is_small) == missed


def test_the_interval_of_shares_is_that_of_a_t_test():
    shares = np.random.default_rng(0).beta(9, 1, 300)
    coverage = Coverage.of(shares)
    assert (coverage.low, coverage.high) == pytest.approx(stats.ttest_1samp(shares, 0.9).confidence_interval(0.99))


def test_true_costs_match_quadrature():
    life, ages = stats.weibull_min(2.5, scale=400), np.geomspace(0.01, 2000, 4000)

    def cost(age):
        return (life.sf(age) + 10 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0]

    least = optimize.minimize_scalar(cost, bounds=(20, 800)).fun
    exact, sampled = TrueLife.of(ages, life.sf(ages)), TrueLife.of_sample(life.rvs(10**6, random_state=0))
    for age in (60, 140, 300, np.inf):
        assert exact.extra_cost(age) == pytest.approx(cost(age) / least - 1, abs=1e-4)
        assert sampled.extra_cost(age) == pytest.approx(cost(age) / least - 1, abs=0.02)


def test_simulated_overhauls_renew_as_the_closed_form_says():
    counts, _ = Assemblies(1, 200_000, 2, 0, 2.0).history(np.array([1000.0, 2500.0]), np.random.default_rng(0))
    worn = stats.weibull_min(2.0, scale=SCALE).cdf
    second = worn(2500) - worn(1000) + worn(1000) * worn(1500)
    assert counts / 200_000 == pytest.approx([worn(1000), second], abs=0.004)


_READINGS = Wear().fleet(4, 5, 10, np.random.default_rng(0))[0].set_axis(["asset", "time", "value"], axis=1)
_COUNTS = pd.DataFrame({"asset": "E", "time": [1000, 1900, 2800], "rejected": [4, 8, 19]})


@pytest.mark.parametrize(
    ("method", "frames", "model"),
    [
        ("life", {"lives": censored_lives().rename(columns={"hours": "time"})}, {}),
        ("degradation", {"readings": _READINGS}, {"limit": 10}),
        ("overhaul", {"overhauls": _COUNTS}, {"fitted": 40}),
    ],
)
def test_the_shortcuts_give_the_ranges_of_a_study_file(study, method, frames, model):
    opened = study(frames, model, method=method, unit="days")
    records, ranged = Records.of(method, frames, **model), engine.fit(opened, cache=False).estimates
    full, light = (records.fitted(records.settings, opened.seed, light).fit for light in (False, True))
    ranged = [row for row in ranged if row.high > row.low]
    assert len(ranged) >= 4
    for row in ranged:
        assert (full.estimate(row.name).low, full.estimate(row.name).high) == pytest.approx((row.low, row.high), 1e-3)
        ends = light.estimate(row.name).low, light.estimate(row.name).high
        assert ends == pytest.approx((row.low, row.high), abs=0.15 * (row.high - row.low))


def test_a_remaining_life_is_held_just_between_the_reported_ends():
    answer = Records.of("degradation", {"readings": _READINGS}, limit=10).answer(np.random.default_rng(0))
    low, high = (pd.Series(end, answer.cache.forecast.fleet.names) for end in answer.remaining)
    lives = 0.99 * low, 1.01 * low, 0.99 * high, 1.01 * high
    assert list(map(answer.holds_remaining, lives)) == [0, 1, 1, 0]


@pytest.mark.parametrize("method", running.CASES)
def test_each_method_runs_and_covers_mostly(method):
    done = running.run(running.CASES[method][1], 3)
    assert np.mean([each.share for each in report.coverages(done).values()]) > 0.6


def test_the_command_keeps_results_and_fails_on_ranges_that_are_too_narrow(tmp_path, monkeypatch, capsys):
    def main(*more):
        arguments = ["pass_fail", "--case", "about 100", "--data-sets", "12", *more]
        monkeypatch.setattr(sys, "argv", ["calibration", *arguments])
        return command.main()

    def narrow(answer, truth, holds=Answer.holds):
        rows = tuple(replace(row, low=row.estimate, high=row.estimate + 1e-4) for row in answer.fit.estimates)
        return holds(replace(answer, fit=replace(answer.fit, estimates=rows)), truth)

    monkeypatch.setattr(running, "KEPT", tmp_path / "kept")
    assert main() == 0
    monkeypatch.setattr(Answer, "holds", narrow)
    monkeypatch.setattr(pass_fail, "_outcome", pass_fail._outcome.__wrapped__)
    assert main("--resume") == 0
    assert "miss**" not in capsys.readouterr().out
    assert main() == 1
    assert "miss**" in capsys.readouterr().out
