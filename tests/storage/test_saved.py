"""Workspaces and zips that earlier versions saved. They open whole, and give the same results."""

import io
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import engine
from engine import InputError
from engine.methods import METHODS
from engine.storage.archive import pack
from engine.storage.study_file import study_bytes
from engine.storage.traces import load_trace
from engine.workflow.memory import Recent
from engine.workflow.studies import read
from engine.workspace import library, requests
from engine.workspace.store import contents_of
from tests.storage.saved.write import without_backtest

SAVED = Path(__file__).with_name("saved")
RELEASES = sorted(path.parent for path in SAVED.glob("*/workspace.zip"))
OF_THE_LIKELIHOOD = ("log_likelihood", "p_value", "loo", "dic", "lpml", "data_share")
"""Rows that a corrected likelihood moves, and that no plan rests on."""
ZIPS = sorted(SAVED.glob("*/*/*.zip"))
WITH_EVERY_TABLE = [path for path in ZIPS if path.with_name("schedule.csv").exists()]


def restored(release, home):
    with zipfile.ZipFile(release / "workspace.zip") as archive:
        archive.extractall(home)
    return library.workspace()


def holds(new, old):
    """Every old key has its old value. There may be new keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old


def whole(study):
    """All that a study holds, apart from its name and place."""
    members = [whole(engine.load(study.folder / path)) for path in study.include]
    return study.model_dump(exclude={"name", "include"}), contents_of(study), members


@pytest.fixture
def marks_left_out_of_the_fit(monkeypatch):
    """The stored results are from before a failure marked on the timeline counted as a record."""
    monkeypatch.setattr("engine.workflow.studies._learns_from_marks", lambda study: False)


@pytest.fixture
def draws_weigh_alike(monkeypatch):
    """The stored results are from before the cheapest age weighed each draw by its cost of running to failure."""
    alike = property(lambda self: np.full_like(self._to_failure, 1 / len(self._to_failure)))
    monkeypatch.setattr("engine.planning.policy.long_run.LongRun._stakes", alike)
    find, keep = Recent.find, Recent.keep  # What other tests left in memory has the real weights.
    monkeypatch.setattr(Recent, "find", lambda self, key: find(self, f"alike {key}"))
    monkeypatch.setattr(Recent, "keep", lambda self, key, value: keep(self, f"alike {key}", value))


def test_a_stored_mark_now_counts_as_one_more_failure(home):
    folder = SAVED / "61c3d56" / "life"
    study = restored(folder.parent, home).open(next(folder.glob("*.zip")).stem)
    stored = pd.read_csv(folder / "summary.csv", index_col="name")["estimate"]
    assert engine.fit(study).estimate("failures").estimate == stored["failures"] + 1


def test_there_is_one_of_every_kind():
    assert {path.parent.name for path in ZIPS} >= {*METHODS, "plant", "split", "budget", "later_export"}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_workspace_keeps_its_list_its_deleted_study_and_its_traces(release, home):
    studies = restored(release, home)
    assert {each.id for each in studies.listings()} == {path.stem for path in release.glob("*/*.zip")}
    (deleted,) = studies.listings("deleted")
    studies.restore(deleted.id)
    assert studies.open(deleted.id).name.endswith("(copy)")
    kept = {f"{row.estimate:.10g}" for path in home.rglob("*.nc") for row in load_trace(path.stem).estimates}
    assert pd.read_csv(release / "life" / "summary.csv", index_col="name", dtype=str)["estimate"]["shape"] in kept


@pytest.mark.parametrize("path", ZIPS, ids=lambda path: "-".join(path.parts[-3:-1]))
def test_a_study_and_its_zip_open_whole_and_give_the_stored_results(path, home, marks_left_out_of_the_fit):
    studies = restored(path.parents[1], home)
    study = studies.open(path.stem)
    assert holds(tomllib.loads(study_bytes(study).decode()), tomllib.loads(studies.saved(path.stem).decode()))
    assert whole(studies.open(studies.add_zip(path.read_bytes(), path.name))) == whole(study)

    # A method's new version fits again, so a figure may move by a small share of its own uncertainty.
    tables = engine.run(without_backtest(study))
    old, new = (
        table.set_index([key for key in ("part", "name") if key in table])
        for table in (pd.read_csv(path.with_name("summary.csv")), tables["summary"])
    )
    old = old[~old.index.get_level_values("name").isin(OF_THE_LIKELIHOOD)]
    allowed = (0.3 * old["sd"]).fillna(0) + 0.03 * old["estimate"].abs()
    moved = (new["estimate"].reindex(old.index) - old["estimate"]).abs()
    assert list(old.index[old["estimate"].notna() & ~(moved <= allowed + 0.01)]) == []
    for name, column in (("assets", "risk"), ("spares", "total")):
        if path.with_name(f"{name}.csv").exists():
            stored = pd.read_csv(path.with_name(f"{name}.csv"))[column]
            assert list(tables[name][column].cumsum()) == pytest.approx(list(stored.cumsum()), 0.05, 0.1, nan_ok=True)


@pytest.mark.parametrize("path", WITH_EVERY_TABLE, ids=lambda path: "-".join(path.parts[-3:-1]))
def test_a_study_with_a_planners_choices_gives_every_stored_table(
    path, home, marks_left_out_of_the_fit, draws_weigh_alike
):
    study = restored(path.parents[1], home).open(path.stem)
    tables = engine.run(study)
    for stored in path.parent.glob("*.csv"):
        old, new = pd.read_csv(stored), pd.read_csv(io.StringIO(tables[stored.stem].to_csv(index=False)))
        old = old.drop(columns="p_value", errors="ignore")  # It is simulated, so it follows the seed.
        if stored.stem == "summary":  # Its rows are found by name.
            keys = list(old.filter(["part", "name"]))
            old, new = (table.query("name != 'p_value'").sort_values(keys, ignore_index=True) for table in (old, new))
        if stored.stem == "notes":  # Their wording may improve, and there may be more.
            assert set(old["code"]) <= set(new["code"])
        else:
            pd.testing.assert_frame_equal(new[list(old)], old, check_dtype=False, rtol=1e-4, obj=stored.stem)


def test_a_study_that_was_fitted_before_an_update_is_fitted_unasked(home):
    studies, study_id = restored(SAVED / "61c3d56", home), "413d9ab2dec5"
    study = studies.open(study_id)
    assert requests.is_requested(study_id, study, read(study))
    requests.request_fit(study_id, lambda same: same)
    assert not requests.is_requested(study_id, study.changed(seed=study.seed + 1), read(study))


def test_a_newer_study_is_refused_and_left_as_it_is(home):
    studies, study_id = library.workspace(), library.start_study("life")
    newer = studies.saved(study_id).replace(b"format = 1", b"format = 2\nhologram = true")
    (home / "studies" / study_id / "study.toml").write_bytes(newer)
    with pytest.raises(InputError, match=r"format 2.*Update Wearcast"):
        studies.edit(study_id, lambda study: study)
    with pytest.raises(InputError, match=r"format 2.*Update Wearcast"):
        studies.add_zip(pack({"study.toml": newer}), "new.zip")
    assert studies.saved(study_id) == newer


def test_each_release_has_its_workspace():
    assert {path.parent.name for path in SAVED.glob("*/workspace.zip")} >= {"96587f4", "61c3d56"}
