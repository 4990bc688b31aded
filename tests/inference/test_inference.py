"""The short cuts that make a fit quick give the answers of the long way round."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

from engine.inference.goodness import contradicted_among, p_value
from engine.inference.importance import log_sum
from engine.inference.optimum import find_peak

NO_PARAMETERS = np.zeros((1, 0))


def between(low, high):
    return lambda theta, rows: (np.tile(low[rows], (len(theta), 1)), np.tile(high[rows], (len(theta), 1)))


@pytest.mark.parametrize("units", [4, 30, 3000, 20_000])
def test_the_p_value_of_exact_observations_is_scipys(units):
    seen = np.random.default_rng(units).random(units)
    found = p_value(between(seen, seen), NO_PARAMETERS, np.ones(units), np.random.default_rng(0))
    assert found == pytest.approx(stats.cramervonmises(seen, "uniform").pvalue, abs=0.015)


def test_the_p_value_of_grouped_ranges_is_scipys_averaged_over_where_they_may_lie():
    low, high, counts = np.array([0, 0.2, 0.5]), np.array([0.2, 0.5, 1]), np.array([14, 12, 14])
    rng = np.random.default_rng(1)
    filled = rng.uniform(np.repeat(low, counts), np.repeat(high, counts), (2000, 40))
    expected = stats.cramervonmises(filled, "uniform", axis=1).pvalue.mean()
    assert p_value(between(low, high), NO_PARAMETERS, counts, rng) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("power", [1.3, 1.6, 1.9])
def test_stopping_early_gives_the_verdict_of_scipy_on_the_failures_alone(power):
    early = 1e-4 * ((np.arange(60) + 0.5) / 60) ** power
    low, high = np.r_[early, 1e-4], np.r_[early, 1]
    chance = stats.cramervonmises(early / early.max(), "uniform").pvalue
    arguments = between(low, high), NO_PARAMETERS, np.r_[np.ones(60), 500], np.random.default_rng(0), high < 1
    assert contradicted_among(*arguments, 1.5 * chance + 0.001)
    assert not contradicted_among(*arguments, chance / 3)


@pytest.mark.parametrize("start", [[0, 0], [8, -2], [-20, 3], [300, 0]])
def test_bold_steps_find_the_mean_and_spread_of_a_normal_sample(start):
    seen = np.random.default_rng(2).normal(3, 0.5, 200)
    peak = find_peak(
        lambda theta: stats.norm.logpdf(seen, theta[:, :1], np.exp(theta[:, 1:])).sum(axis=1),
        np.array(start, dtype=float),
        single=True,
    )
    assert peak.found
    assert peak.point == pytest.approx([seen.mean(), np.log(seen.std())], abs=1e-6)
    assert peak.root @ peak.root.T == pytest.approx(np.diag([seen.var() / 200, 1 / 400]), abs=1e-7)


def test_bold_steps_claim_no_peak_on_an_endless_climb():
    assert not find_peak(lambda theta: -np.exp(-theta[:, 0]) - theta[:, 1] ** 2, np.ones(2), single=True).found


@pytest.mark.parametrize("logs", [[-1e250, 0, 1], [-900, -901], [-np.inf, -np.inf], [800, 799]])
def test_the_sum_of_logs_is_scipys(logs):
    assert log_sum(np.array(logs, dtype=float)) == pytest.approx(special.logsumexp(logs))


_START_AND_FIT = """
import sys
from streamlit.testing.v1 import AppTest
import engine
from engine import jobs

app = AppTest.from_file("app.py", default_timeout=200).run()
assert not app.exception and app.button
jobs.warm_up().join()
study = engine.load(sys.argv[1])
for estimator in ("bayes", "mle"):
    print(engine.fit(study.changed(model=study.model.changed(estimator=estimator))).diagnostics.route)
print(*sorted({"pymc", "pytensor", "nutpie"} & set(sys.modules)))
"""


@pytest.mark.slow
def test_neither_starting_nor_a_fit_without_nuts_imports_pymc(tmp_path):
    (tmp_path / "lives.csv").write_text("hours\n" + "\n".join(map(str, range(100, 1600, 50))))
    study = 'format = 1\nname = "x"\nmethod = "life"\nunit = "hours"\n[tables.lives]\nfile = "lives.csv"\n'
    (tmp_path / "study.toml").write_text(study)
    command = [sys.executable, "-c", _START_AND_FIT, tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.stdout.split() == ["importance", "optimum"], done.stderr
