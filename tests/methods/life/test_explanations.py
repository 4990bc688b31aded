"""What a fit is said and drawn to mean."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import engine
from engine.methods.life.lives import Lives
from engine.methods.life.views.nonparametric import _turnbull, failed_by_age
from engine.methods.life.views.verdict import describe
from engine.presentation.figures.draw import draw
from engine.presentation.figures.sampling import trace_charts
from engine.workflow.fitted_plant import fit_part
from engine.workflow.studies import method_of
from tests.helpers import DISTRIBUTIONS, LEONI, PRESSURE, SAMPLES, TRUE_WEIBULL, censored_lives


@pytest.fixture
def explain(study):
    def explained(lives, **model):
        results = fit_part(study({"lives": lives}, model))
        arguments = results.choice.fit, results.data, results.choice.settings
        method = method_of(results.study)
        return method.explain(*arguments), (*method.details(*arguments), *trace_charts(results.choice.fit))

    return explained


def lives_of(start, end, entry=0.0):
    return Lives(start, end, np.broadcast_to(entry, start.shape), np.ones(len(start)), np.full(len(start), ""))


def test_kaplan_meier_is_scipys_and_turnbull_reduces_to_it():
    table = censored_lives().round(-1)
    hours, failed = table["hours"].to_numpy(), (table["status"] == "failed").to_numpy()
    lives = lives_of(hours, np.where(failed, hours, np.inf))
    scipys = stats.ecdf(stats.CensoredData.right_censored(hours, ~failed)).cdf
    for ages, share in (failed_by_age(lives), _turnbull(lives.start, lives.end, lives.entry, lives.count)):
        assert share == pytest.approx(scipys.evaluate(ages), abs=1e-5)


def test_turnbull_on_single_inspections_pools_adjacent_violators():
    ages = np.repeat([1.0, 2.0, 3.0], 10)
    failed = np.concatenate([np.arange(10) < found for found in (3, 1, 6)])
    steps, share = failed_by_age(lives_of(np.where(failed, 0, ages), np.where(failed, ages, np.inf)))
    assert (list(steps), list(share)) == ([1, 3], pytest.approx([0.2, 0.6], abs=1e-4))


@pytest.mark.parametrize("width", [0, 100])
def test_the_estimate_respects_late_entry(width):
    rng = np.random.default_rng(0)
    life, entry = TRUE_WEIBULL.rvs(20000, rng), rng.choice([0.0, 500.0, 900.0], 20000)
    life, entry = life[life > entry], entry[life > entry]
    start = life // width * width if width else life
    ages, share = failed_by_age(lives_of(start, start + width, entry))
    assert share == pytest.approx(TRUE_WEIBULL.cdf(ages), abs=0.02)


@pytest.mark.parametrize(
    ("shape", "rows", "said"), [(3, 60, "wear out."), (0.5, 60, "do not wear out"), (1.1, 12, "cannot")]
)
def test_the_verdict_on_wear_follows_the_truth(explain, shape, rows, said):
    assert said in explain(censored_lives(rows, seed=1, shape=shape))[0].answer


def test_effects_are_said_in_the_right_direction_and_size(explain):
    oil, rng = np.tile(["mineral", "synthetic"], 1000), np.random.default_rng(9)
    lives = censored_lives(2000, scale=np.where(oil == "mineral", 2000, 1000), oil=oil, noise=rng.random(2000))
    report, _ = explain(lives, stresses={"oil": {"law": "category", "use": "mineral"}, "noise": {}})
    assert report.points[0].startswith(
        tuple(f"Oil synthetic, against mineral, shortens life by {n}%" for n in range(48, 53))
    )
    assert "no clear effect" in report.points[1]


@pytest.mark.parametrize("estimator", ["bayes", "mle"])
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_every_chart_can_be_drawn_and_holds_only_numbers(explain, distribution, estimator):
    report, details = explain(LEONI, distribution=distribution, estimator=estimator, stresses=PRESSURE)
    assert [mark.at for mark in report.charts[1].marks] == [2.5]
    assert ("Least-squares cost" in [chart.title for chart in details]) == (distribution == "normal")
    for chart in (*report.charts, *details):
        assert all(np.isfinite(series.y).all() and np.isfinite(series.x).all() for series in chart.series)
        assert len(draw(chart).data) >= len(chart.series)


def test_lives_from_work_orders_say_how_many_began_before_the_records():
    data = fit_part(engine.load(SAMPLES / "pump_orders" / "study.toml")).data
    lives = data.tables["lives"]
    late = replace(lives, frame=lives.frame.assign(entry=np.where(np.arange(len(lives)) < 2, 1e-3, 0.0)))
    answer = describe(replace(data, tables={**data.tables, "lives": late})).answer
    assert answer.startswith("The work orders give")
    assert "2 had already run when the records begin." in answer
