"""What included studies take from their plant."""

import io
import zipfile

import pytest
import tomli_w

import engine
from engine.workflow.planning import analyse
from engine.workspace import library
from tests.helpers import MONDAY
from tests.workflow.plants import dates_of, day


def test_a_zip_cannot_include_a_study_from_outside_itself(plant):
    outside = plant({"seal": ({"M": 300}, {})}).folder / "seal.toml"
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("study.toml", tomli_w.dumps({"include": [str(outside)]}))
    with pytest.raises(engine.InputError, match="does not hold"):
        library.workspace().add_zip(content.getvalue(), "a.zip")


def test_the_plants_decisions_are_added_to_each_studys_own(plant):
    own = {"forced": [{"asset": "B", "date": day(20)}, {"asset": "Typo", "date": day(20)}]}
    members = {"seal": ({"A": 0, "B": 0}, own), "cam": ({"A": 0, "C": 500}, {})}
    study = plant(members, forced=[{"asset": "A", "date": day(5)}])
    found = analyse(study.changed(events=[{"asset": "C", "date": MONDAY, "what": "replaced"}]))
    assert dates_of(found) == {("seal", "A"): 5, ("cam", "A"): 5, ("seal", "B"): 20}
    assert list(found.notes.query("level == 'warning'")["code"]) == ["unknown_asset"]


def test_a_job_forced_at_a_shutdown_that_the_plant_lacks_lapses_and_the_part_is_planned(plant):
    own = {"shutdowns": [{"date": day(20)}], "forced": [{"asset": "A", "date": day(20)}]}
    found = analyse(plant({"seal": ({"A": 500}, own)}, shutdowns=[{"date": day(50)}]))
    assert dates_of(found) == {("seal", "A"): 50}
    assert "It is not forced here" in found.notes["text"].iloc[0]


def test_ages_are_carried_from_each_studys_start_to_the_plants(plant):
    starts = {"early": day(-100), "unsaid": None, "late": day(50)}
    found = analyse(plant({name: ({"A": 100}, {"as_of": start}) for name, start in starts.items()}))
    assert found.overview.assets.set_index("part")["age"].to_dict() == {"early": 200, "unsaid": 100, "late": 100}
    assert "starts_later" in set(found.notes["code"])


def test_a_scenario_outranks_the_keys_of_included_studies(plant):
    study = plant({"seal": ({"A": 500}, {"threshold": 0.9})}).changed(scenarios=[{"name": "Lax", "threshold": 0.2}])
    assert list(engine.run(study)["scenarios"]["planned_jobs"]) == [1, 0]


def test_a_use_per_day_fills_in_only_for_the_same_unit_and_a_part_without_one_has_no_forecast(plant, tmp_path):
    study = plant({name: ({"A": 500}, {"usage_per_day": None}) for name in ("seal", "cam")}, usage_per_day=2, budget=0)
    for name, unit in (("seal", "hours"), ("cam", "cycles")):
        (tmp_path / f"{name}.toml").write_text((tmp_path / f"{name}.toml").read_text().replace('"days"', f'"{unit}"'))
    found = engine.run(study)
    assert found["assets"].set_index("part")["usage_per_day"].fillna(0).to_dict() == {"seal": 2, "cam": 0}
    assert found["parts"].set_index("part")["expected_failures"].isna().to_dict() == {"seal": False, "cam": True}
    assert list(found["schedule"]["part"]) == ["cam"]
    assert {"no_demand", "budget_exceeded"} <= set(found["notes"]["code"])
