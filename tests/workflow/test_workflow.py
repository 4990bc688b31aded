"""Comparing models, the cache of traces, the command and the study file."""

import io
import subprocess
import sys

import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner

import engine
from engine import InputError
from engine.cli import main
from engine.methods import METHODS
from engine.storage.export import csv_bytes
from engine.storage.study_file import parse_study, study_bytes
from engine.storage.traces import trace_bytes
from engine.workflow.choice import with_model
from tests.helpers import LEONI, PRESSURE, SAMPLES, WEIBULL, censored_lives, codes, fleet, value

CANDIDATES = [
    {"name": "none"},
    {"name": "pressure", "stresses": PRESSURE},
    {"name": "both", "stresses": PRESSURE | {"temperature": {"use": 30}}},
    {"name": "exponential", "distribution": "exponential"},
    {"name": "broken", "stresses": {"speed": {}}},
]


@pytest.mark.parametrize("rank_by", ["loo", "dic", "lpml"])
def test_the_best_candidate_plans_and_the_others_have_their_reasons(run, rank_by):
    tables = run(
        {"lives": LEONI, "assets": fleet(0)}, {"distribution": "normal"}, candidates=CANDIDATES, rank_by=rank_by
    )
    table = tables["comparison"].set_index("model")
    assert list(table.index) == ["pressure", "both", "none", "exponential", "broken"]
    assert list(table["status"]) == ["ok", "ok", "ok", "rejected", "failed"]
    assert list(table["close"]) == [True, True, False, False, False]
    assert "p-value" in table.loc["exponential", "reason"]
    assert '"speed"' in table.loc["broken", "reason"]
    assert table.loc["pressure", "stock"] == value(tables, "stock")
    assert table.loc["pressure", "due_age"] == value(tables, "due_age") > 2 * table.loc["none", "due_age"]


def test_the_user_may_overrule_the_winner(run):
    tables = run({"lives": LEONI}, {"distribution": "normal"}, candidates=CANDIDATES, chosen="exponential")
    assert value(tables, "scale") == pytest.approx(84.8, rel=0.05)
    assert {"overruled", "poor_fit"} <= codes(tables)


def test_when_all_are_rejected_the_best_plans_and_says_so(run):
    candidates = [{"name": "plain"}, {"name": "stressed", "stresses": PRESSURE}]
    tables = run({"lives": LEONI}, {"distribution": "exponential"}, candidates=candidates)
    assert set(tables["comparison"]["status"]) == {"rejected"}
    assert "all_rejected" in codes(tables)


def test_maximum_likelihood_candidates_are_ranked_by_aic(run):
    table = run({"lives": LEONI}, {"estimator": "mle"}, candidates=CANDIDATES[:3])["comparison"]
    assert table["aic"].is_monotonic_increasing
    assert list(table["rank"]) == [1, 2, 3]


def test_changing_the_model_after_a_comparison_keeps_every_candidate(study):
    before = study({"lives": LEONI}, {"distribution": "normal"}, candidates=CANDIDATES)
    mine = before.model.changed(distribution="weibull", priors={"shape": [2, 9]})
    after = parse_study(study_bytes(with_model(before, mine)), "study.toml", METHODS)
    assert after.models == {**before.models, after.chosen: mine}


def test_a_repeat_fit_in_a_new_process_loads_the_trace_and_does_not_sample(write_study):
    path = write_study({"lives": censored_lives()})
    first = engine.fit(engine.load(path))
    script = (
        "import sys, engine; from engine.methods import METHODS; METHODS['life'].fit = None;"
        "print(engine.fit(engine.load(sys.argv[1])).draws('shape').sum(), 'pymc' in sys.modules)"
    )
    said = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True).stdout
    assert said.split() == [str(first.draws("shape").sum()), "False"]


def test_the_cache_key_follows_the_records_model_and_seed_but_not_the_plan_or_fleet(study, home):
    def traces(*args, **keys):
        engine.fit(study(*args, **keys))
        return len(list(home.rglob("*.nc")))

    lives = {"lives": censored_lives()}
    engine.fit(study(lives), cache=False)
    assert not home.exists()
    assert traces(lives) == traces(lives | {"assets": fleet(5)}, {}, {"threshold": 0.5}, name="Other") == 1
    assert traces(lives, seed=2) == 2
    assert traces(lives, {"distribution": "lognormal"}) == 3
    assert traces({"lives": censored_lives(seed=1)}) == 4


def test_a_damaged_trace_is_fitted_again(study, home):
    opened = study({"lives": censored_lives()})
    first = engine.fit(opened)
    path = next(home.rglob("*.nc"))
    path.write_bytes(path.read_bytes()[:2000])
    again = engine.fit(opened)
    assert "trace_refitted" in codes(again)
    assert again.estimate("shape") == first.estimate("shape") == engine.fit(opened).estimate("shape")


def test_a_trace_opens_as_a_datatree_whatever_its_columns_are_called(fit):
    found = fit(LEONI.replace("pressure", "flow m³/h"), stresses={"flow m³/h": {}})
    with xr.open_datatree(io.BytesIO(trace_bytes(found)), engine="h5netcdf") as tree:
        mean = tree["posterior"]["coefficient"].sel(term="flow m³/h").mean().item()
    assert mean == pytest.approx(found.estimate("flow m³/h").estimate)


@pytest.mark.parametrize("name", ["feed_pumps", "wall_thickness", "fire_water", "okoh_overhauls", "whole_plant"])
@pytest.mark.slow
def test_the_command_writes_the_tables_that_python_returns(name, tmp_path):
    sample = SAMPLES / name / "study.toml"
    assert CliRunner().invoke(main, ["run", str(sample), "--out", str(tmp_path / "out")]).exit_code == 0
    tables = engine.run(engine.load(sample))
    assert {path.stem: path.read_bytes() for path in (tmp_path / "out").glob("*.csv")} == {
        name: csv_bytes(table) for name, table in tables.items()
    }
    assert len(tables["schedule"]) > 0 or "no_wear_out" in set(tables["notes"]["code"])


def test_bad_input_is_exit_status_2_with_no_traceback_and_no_tables(write_study, tmp_path):
    path = write_study({"lives": "hours\n10\n-240\n"})
    result = CliRunner().invoke(main, ["run", str(path), "--out", str(tmp_path / "out")])
    assert (result.exit_code, (tmp_path / "out").exists()) == (2, False)
    assert result.stderr.startswith('lives.csv, line 3, column "hours": the age is -240 hours.')


def test_names_stay_text_in_an_export(run):
    names = ["=1+1", "@home", "-A", "007", "Größe"]
    exported = csv_bytes(run({"assets": pd.DataFrame({"asset": names, "age": 0})}, WEIBULL)["assets"])
    assert list(pd.read_csv(io.BytesIO(exported), dtype=str)["asset"]) == ["'=1+1", "'@home", "'-A", "007", "Größe"]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"plan": {"treshold": 0.9}}, 'plan: "treshold" is not a key. Did you mean "threshold"'),
        ({"plan": {"threshold": 90}}, "plan.threshold: 90 cannot be used. It should be less than 1"),
        ({"model": {"distribution": "gamma"}}, "'weibull'"),
        ({"model": {"stresses": {"heat": {"law": "arrhenius"}}}}, "stresses.heat: the Arrhenius law needs the unit"),
        ({"model": {"priors": {"shape": [4, 2]}}}, "Put the lower first"),
        ({"candidates": [{"name": "a", "distrib": "normal"}]}, 'candidate "a".*Did you mean "distribution"'),
        ({"tables": {"live": "x"}}, 'Did you mean "lives"'),
        ({"method": "lief"}, 'Did you mean "life"'),
        ({"format": 99}, "Update Wearcast"),
        ({"model": {"estimator": "given", "parameters": {"scale": 5}}}, "Add a value for: shape"),
        ({"model": {"estimator": "given", "parameters": {"shap": 5}}}, 'Did you mean "shape"'),
        ({}, "no failure records"),
    ],
)
def test_a_fault_in_the_study_file_is_named_with_its_remedy(run, keys, said):
    with pytest.raises(InputError, match=said):
        run(**keys)


def test_a_study_file_saved_by_notepad_or_powershell_opens(write_study):
    path = write_study(name="Größe")
    text = path.read_text("utf-8")
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        path.write_bytes(text.encode(encoding))
        assert engine.load(path).name == "Größe"
