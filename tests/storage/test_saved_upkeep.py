"""A stored workspace that has been lived in opens whole: its changes, last plan, shelves, labels and readers."""

import tomllib
import zipfile

import pytest

from engine.storage.grants import Grants
from engine.storage.study_file import study_bytes
from engine.workflow.studies import read
from engine.workspace import labelling, library
from engine.workspace.changes import history, log
from engine.workspace.last_plan import Snapshot
from tests.storage.saved.write_settings import STUDIES
from tests.storage.saved.write_upkeep import OWNER, PLANNER, READER, START
from tests.storage.test_saved import SAVED, holds
from tests.workspace.upkeep.planner import Planner


@pytest.mark.parametrize("name", ["first.zip"])
def test_a_workspace_that_was_lived_in_opens_whole(name, home, monkeypatch):
    with zipfile.ZipFile(SAVED / "upkeep" / name) as archive:
        archive.extractall(home)
    monkeypatch.setattr(library, "_asking", lambda: OWNER)
    studies = library.workspace()
    (listing,) = studies.listings()
    planner = Planner(listing.id)
    study = planner.study
    assert holds(tomllib.loads(study_bytes(study).decode()), tomllib.loads(studies.saved(planner.id).decode()))
    assert studies.grants(planner.id) == Grants(OWNER, (PLANNER,), (READER,))
    assert len(labelling.statements(study)) == 7
    assert study.scenarios[0].parts["seal"]["threshold"] == 0.7
    shelves = {part: (shelf.on_hand, shelf.on_order) for part, shelf in planner.ledgers.items()}
    assert shelves == {"seal": (3 + 4 - 2, 2), "bearing": (2 - 2, 0)}

    last = Snapshot.model_validate_json((study.folder / "last-plan.json").read_bytes())
    assert (last.start, last.figures["Parts on hand"], last.figures["Parts on order"]) == (START, 3 + 2, 6)

    assert len(log.entries(study.folder)) == len(list((study.folder / "changes").iterdir()))
    changes = history.changes_of(planner.id)
    assert [change.person for change in changes] == 5 * [PLANNER] + 6 * [OWNER]
    assert [change.text[:21] for change in changes if change.undone] == ["seal: The part in P-5"]
    for change in planner.changes:
        history.undo(planner.id, change.id)
    study = planner.study
    assert (study.parts, study.scenarios, study.plan.today, labelling.statements(study)) == ({}, (), START, [])


@pytest.mark.parametrize("name", ["first.zip"])
def test_the_keys_for_a_crew_money_stock_repairs_and_looks_open_as_they_were_stored(name, home):
    with zipfile.ZipFile(SAVED / "settings" / name) as archive:
        archive.extractall(home)
    studies = library.workspace()
    opened = {listing.name.removesuffix(" (simulated)"): studies.open(listing.id) for listing in studies.listings()}
    assert opened.keys() == {*STUDIES, "Gas compressors"}
    for title, study in opened.items():
        now = tomllib.loads(study_bytes(study).decode())
        assert holds(now, tomllib.loads((study.folder / "study.toml").read_text("utf-8")))
        assert read(study).tables
        if title in STUDIES:
            (_, table, _), keys, model, plan = STUDIES[title]
            assert holds(now, {"tables": {table: keys}, "model": model, "plan": plan})
