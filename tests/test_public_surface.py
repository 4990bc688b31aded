"""What a program written against an earlier release could rely on. Names may be added, and none may go."""

import inspect
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import engine
import wearcast
from engine.cli import main
from pages.shell import routes
from tests.helpers import MONDAY, TOP, censored_lives

OF_A_STUDY = {
    "": """format name method unit seed rank_by chosen tables model candidates plan scenarios events export backtest by
        competing pooling include parts changed checked folder located models starting with_part with_plan
        with_table""",
    "plan": """as_of horizon_days usage_per_day rule threshold threshold_on unseen_risk planned_cost failure_cost
        currency current_interval job_hours lead_time_days service_level period budget_period shutdowns budget
        setup_cost forced barred loads overhauls overhaul_interval set_cost set_share stock_number on_hand open_orders
        pack_size parts_per_job part_cost holding_cost shortage_cost repair_days repair_yield end_of_service barring
        changed day_of days_simulated forcing now open_shutdowns reach_days today until_end_of_service""",
    "backtest": "enabled cutoffs horizon_days folds changed",
    "export": "separator decimal date_format headings changed",
}
OF_A_TABLE = """file sheet columns failed removed decimal date_order as_of added standby recent ignore repairs cancelled
    new_reasons records_from unknown_start counts meter set_aside corrections replaced states changed files"""
OF_A_FIT = {
    "": "trace estimates diagnostics scores notes draws estimate has_uncertainty",
    "diagnostics": "route converged effective_draws pareto_k r_hat divergences",
    "scores": "log_likelihood p_value loo dic lpml aic contradicted",
}
FLAGS = {
    "": "--port --no-browser --address --proxy-signs-in --scheduler --version",
    "run": "--out --workbook --report --scheduler",
    "hand-over": "--from --to",
}
SAVED = TOP / "tests" / "storage" / "saved" / "61c3d56"


def missing(thing, names):
    return [name for name in names.split() if not hasattr(thing, name)]


@pytest.fixture
def seals(study):
    return study({"lives": censored_lives(20)}, plan={"as_of": MONDAY})


def test_the_functions_keep_their_arguments():
    assert {"InputError", "fit", "load", "run"} <= set(engine.__all__)
    inspect.signature(engine.load).bind(path="study.toml")
    inspect.signature(engine.run).bind(study=None)
    inspect.signature(engine.fit).bind(None, False)
    assert inspect.signature(engine.fit).parameters["cache"].default is True


def test_both_names_give_the_same_objects():
    assert {name: getattr(wearcast, name) for name in wearcast.__all__} == {
        name: getattr(engine, name) for name in engine.__all__
    }


def test_a_study_loads_from_its_file_or_its_folder(seals):
    assert engine.load(str(seals.folder)) == engine.load(seals.folder / "study.toml") == seals


def test_an_input_error_lists_its_problems(tmp_path):
    with pytest.raises(engine.InputError) as raised:
        engine.load(tmp_path / "absent.toml")
    assert missing(raised.value, "problems question rows") == []
    assert str(raised.value) == "\n".join(raised.value.problems)


@pytest.mark.parametrize("section", OF_A_STUDY)
def test_a_study_keeps_its_attributes(seals, section):
    assert missing(getattr(seals, section) if section else seals, OF_A_STUDY[section]) == []


def test_a_study_is_changed_by_copying(seals):
    changed = seals.with_plan(threshold=0.5).with_table("lives", decimal=".").changed(seed=7)
    assert (changed.plan.threshold, changed.tables["lives"].decimal, changed.seed) == (0.5, ".", 7)
    assert (changed.folder, seals.seed) == (seals.folder, 1)
    assert missing(changed.tables["lives"], OF_A_TABLE) == []
    with pytest.raises(engine.InputError):
        seals.with_plan(threshold=2)


def test_a_study_says_whether_its_tables_are_a_plants(seals):
    studies = seals, seals.with_plan(budget=1), seals.changed(by="part")
    assert [study.is_plant for study in studies] == [False, True, True]


def test_a_fit_keeps_its_attributes(seals):
    fit = engine.fit(seals, cache=False)
    for section, names in OF_A_FIT.items():
        assert missing(getattr(fit, section) if section else fit, names) == []
    assert missing(fit.estimate("shape"), "name label estimate sd low high") == []
    assert all(missing(note, "code level text") == [] for note in fit.notes)
    assert fit.draws(name="shape", group="posterior").size == fit.trace["posterior"]["shape"].size


def test_a_part_under_a_budget_has_a_fit_and_a_plant_has_none(seals):
    quick = seals.changed(model=seals.model.changed(estimator="mle"))
    assert not engine.fit(quick.with_plan(budget=1000)).has_uncertainty
    with pytest.raises(engine.InputError, match="A plant has a fit for each"):
        engine.fit(quick.changed(by="status"))


@pytest.mark.parametrize("name", FLAGS)
def test_the_command_keeps_its_flags(name):
    command = main.commands[name] if name else main
    assert set(FLAGS[name].split()) <= {flag for parameter in command.params for flag in parameter.opts}


def test_the_pages_keep_their_addresses(monkeypatch):
    monkeypatch.setattr(routes.st, "Page", lambda path, **keys: (keys["url_path"], Path(path).exists()))
    assert routes.pages() == [(name, True) for name in ("data", "fit", "compare", "timeline", "spares")]


@pytest.mark.parametrize("kind", ["life", "later_export", "split", "budget"])
def test_every_result_table_keeps_its_columns_in_their_order(kind, tmp_path):
    with zipfile.ZipFile(next((SAVED / kind).glob("*.zip"))) as archive:
        archive.extractall(tmp_path)
    tables = engine.run(engine.load(tmp_path))
    for path in (SAVED / kind).glob("*.csv"):
        columns = list(pd.read_csv(path, nrows=0))
        assert list(tables[path.stem])[: len(columns)] == columns, path.stem
