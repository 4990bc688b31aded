"""What every method must do, checked on every sample. Each method's first is in the quick suite."""

import ast
import functools
import pickle
import tomllib

import numpy as np
import pytest

import engine
from engine.core.progress import silent
from engine.methods import METHODS
from engine.presentation.figures.draw import draw
from engine.storage.study_file import parse_study, study_bytes
from engine.storage.traces import load_trace, save_trace
from engine.workflow.choice import ranking_key
from engine.workflow.fitted_plant import fit_plant
from engine.workflow.parts.members import members_of
from engine.workflow.planning import plan_plant
from engine.workflow.tables import result_tables
from engine.workspace import library
from tests.helpers import TOP

FIXED_COLUMNS = {
    "summary": "name estimate sd low high",
    "comparison": "model status rank loo dic lpml p_value",
    "assets": "asset age reliability risk remaining_p05 remaining_p50 remaining_p95 remaining_mean due_age due_date",
    "schedule": "asset date age action reason risk",
    "spares": "period planned unplanned total total_p05 total_p95",
    "notes": "code level text",
    "backtest": "cutoff horizon predicted predicted_p05 predicted_p95 observed",
}


def sample_studies():
    """Every study file of every sample, except one that only includes others. All but one of each method are slow."""
    quick = {"feed_pumps", "wall_thickness", "diaphragms", "fire_water", "okoh_overhauls"}
    for sample in library.samples():
        for path in sorted(sample.folder.glob("*.toml")):
            if tomllib.loads(path.read_text("utf-8")).get("method"):
                marks = [] if sample.folder.name in quick and path.stem == "study" else [pytest.mark.slow]
                yield pytest.param(path, id=f"{sample.folder.name}-{path.stem}", marks=marks)


@functools.cache
def fitted(path):
    return fit_plant(engine.load(path), cache=False)


@pytest.fixture(params=list(sample_studies()))
def plant(request):
    return fitted(request.param)


@pytest.fixture
def results(plant):
    """The study's one part, or the first of a study that is split by part."""
    return plant.first


class Untouched:
    """A form in which the user changes nothing."""

    def choice(self, key, label, options, value, help=""):
        return value if value in options else next(iter(options))

    def choices(self, key, label, options, value, help=""):
        return list(value)

    def number(self, key, label, value, *rest, **more):
        return value

    slider = words = number

    def columns(self, count):
        return [self] * count

    def section(self, title, opened=False):
        return self

    def text(self, *shown):
        pass

    charts = text


def test_a_study_is_the_same_after_saving(results):
    assert dict(parse_study(study_bytes(results.study), "study.toml", METHODS)) == dict(results.study)


def test_a_form_left_untouched_gives_back_the_model(results):
    method, settings = METHODS[results.study.method], results.study.model
    assert method.edit(Untouched(), settings, results.data) == settings
    assert all(isinstance(rival, method.settings) for rival in method.rivals(Untouched(), settings, results.data))


def test_no_rule_or_cost_calls_for_a_new_fit(plant, results):
    other = plant.study.with_plan(threshold=0.5, planned_cost=7, failure_cost=70, horizon_days=99, on_hand=3)
    member = next(member for member in members_of(other, silent).members if member.name in plant.results)
    assert ranking_key(member.study, member.data) == ranking_key(results.study, results.data)


def test_a_fit_follows_from_its_evidence_and_seed_alone_wherever_it_is_made(results):
    method, choice = METHODS[results.study.method], results.choice
    evidence, settings = pickle.loads(pickle.dumps((method.evidence(results.data), choice.settings)))
    again = pickle.loads(pickle.dumps(method.fit(evidence, settings, results.study.seed, silent)))
    assert repr((again.estimates, again.scores)) == repr((choice.fit.estimates, choice.fit.scores))


def test_a_saved_trace_gives_the_same_forecast(results):
    method, choice, plan = METHODS[results.study.method], results.choice, results.study.plan
    save_trace("kept", choice.fit)
    loaded, made = method.forecast(load_trace("kept"), results.data, choice.settings, plan), results.forecast
    every = np.arange(made.draws)[:, None], np.arange(len(made.fleet)), np.array([-1.0])
    assert loaded.current.use_at(*every) == pytest.approx(made.current.use_at(*every))


@pytest.mark.parametrize("which", ["current", "replacement", "typical"])
def test_curves_fall_and_their_inverse_agrees(results, which):
    forecast = results.forecast
    curves = getattr(forecast, which)
    draw, asset = np.arange(forecast.draws)[::7, None], np.arange(len(curves.kind))
    start = curves.log_reliability(draw, asset, np.zeros(1))
    uses = [curves.use_at(draw, asset, start + np.log(share)) for share in (0.95, 0.5, 0.1)]
    reached = np.exp([curves.log_reliability(draw, asset, use) - start for use in uses])
    assert (start <= 1e-12).all()
    assert (np.diff(uses, axis=0) > 0).all()
    assert reached == pytest.approx(np.broadcast_to(np.array([0.95, 0.5, 0.1])[:, None, None], reached.shape), abs=0.01)
    _, first, same = np.unique(curves.kind, return_index=True, return_inverse=True)
    assert uses[1] == pytest.approx(uses[1][:, first[same]])


def test_the_fixed_tables_are_there_and_make_sense(plant):
    tables = result_tables(plan_plant(plant))
    for name, columns in FIXED_COLUMNS.items():
        assert [column for column in tables[name] if column != "part"][: len(columns.split())] == columns.split()
    assets, spares = tables["assets"], tables["spares"]
    assert assets[["reliability", "risk"]].stack().between(0, 1).all()
    assert (assets["remaining_p05"] < assets["remaining_p50"]).all()
    assert (spares["total_p05"] <= spares["total_p95"]).all()
    assert not tables["summary"].filter(["part", "name"]).duplicated().any()
    assert set(tables["notes"]["level"]) <= {"warning", "info"}


def test_it_answers_in_a_sentence_and_its_charts_can_be_drawn(results):
    method, choice = METHODS[results.study.method], results.choice
    seen = choice.fit, results.data, choice.settings
    reports = method.describe(results.data), method.explain(*seen)
    assert all(report.answer.endswith(".") and "unknown" not in report.answer for report in reports)
    assert all(draw(chart).data for chart in (*reports[0].charts, *reports[1].charts, *method.details(*seen)))


def test_nothing_outside_the_methods_compares_with_a_methods_name():
    files = [path for top in ("engine", "pages") for path in (TOP / top).rglob("*.py") if "methods" not in path.parts]
    tests = (
        (path.name, node)
        for path in files
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Compare | ast.MatchValue)
    )
    assert [
        name for name, node in tests if any(getattr(leaf, "value", None) in tuple(METHODS) for leaf in ast.walk(node))
    ] == []


def test_the_public_surface_is_three_functions_and_their_error():
    assert sorted(engine.__all__) == ["InputError", "fit", "load", "run"]
