"""What each person may do with a study."""

import inspect
import io
import zipfile

import pytest
from click.testing import CliRunner

import engine
from engine import InputError
from engine.cli import main
from engine.core.people import NOBODY
from engine.storage.grants import GRANTS_FILE, Grants
from engine.workspace import plants
from engine.workspace.guarded import GuardedWorkspace
from engine.workspace.store import include_path
from tests.workspace.sharing.team import ANA, BEN, CAT, new_study

BY_ID = [
    name
    for name, method in inspect.getmembers(GuardedWorkspace, inspect.isfunction)
    if not name.startswith("_") and "study_id" in inspect.signature(method).parameters
]


def on_disk(home):
    return {path: path.read_bytes() for path in home.rglob("*") if path.is_file() and path.suffix != ".lock"}


def ids(workspace, shelf="studies"):
    return {each.id for each in workspace.listings(shelf)}


@pytest.mark.parametrize("stranger", [BEN, NOBODY])
@pytest.mark.parametrize("deleted", [False, True])
def test_an_id_grants_nothing_in_any_method_of_the_workspace(be, home, stranger, deleted):
    assert {"open", "edit", "copy", "as_zip", "delete", "restore", "erase", "keep_file", "share"} <= set(BY_ID)
    mine, study_id = be(ANA), new_study()
    study = mine.open(study_id)
    if deleted:
        mine.delete(study_id)
    theirs, before = be(stranger), on_disk(home)
    values = {"study_id": study_id, "change": lambda same: same, "study": study, "content": b"1", "entries": [BEN]}
    for method in (getattr(theirs, name) for name in BY_ID):
        needed = [name for name, each in inspect.signature(method).parameters.items() if each.default is each.empty]
        with pytest.raises(InputError, match=r"not shared with you|not in this workspace"):
            method(*(values.get(name, "text") for name in needed))
    assert ids(theirs) == ids(theirs, "deleted") == set()
    assert on_disk(home) == before


def test_a_refusal_does_not_tell_whether_the_study_exists(be):
    be(ANA)
    study_id, said = new_study(), set()
    for each in (study_id, "0123456789ab"):
        with pytest.raises(InputError) as refusal:
            be(BEN).open(each)
        said.add(str(refusal.value))
    assert len(said) == 1


def test_sharing_lets_another_work_on_a_study_but_not_pass_it_on_or_delete_it(be):
    ana, study_id, ben = be(ANA), new_study(), be(BEN)
    ana.share(study_id, [BEN])
    ben.edit(study_id, lambda study: study.with_plan(threshold=0.8))
    assert ana.open(study_id).plan.threshold == 0.8
    for forbidden in (lambda: ben.share(study_id, [CAT]), lambda: ben.delete(study_id)):
        with pytest.raises(InputError, match=f"Only its owner, {ANA}"):
            forbidden()
    ana.delete(study_id)
    assert not ids(ben, "deleted")
    for forbidden in (ben.restore, ben.erase):
        with pytest.raises(InputError, match="not shared"):
            forbidden(study_id)
    ana.restore(study_id)
    assert ids(ben) == {study_id}
    ana.unshare(study_id, BEN)
    assert not ids(ben)


def test_sharing_with_a_domain_reaches_that_domain_alone(be):
    be(ANA).share(study_id := new_study(), ["@example.com"])
    assert [ids(be(each)) for each in (BEN, CAT, NOBODY)] == [{study_id}, set(), set()]


def test_a_copy_or_a_zip_belongs_to_its_maker_alone(be):
    be(ANA).share(study_id := new_study(), [BEN, CAT])
    ben = be(BEN)
    content = ben.as_zip(study_id)
    assert not [name for name in zipfile.ZipFile(io.BytesIO(content)).namelist() if GRANTS_FILE in name]
    assert {ben.grants(each) for each in (ben.copy(study_id), ben.add_zip(content, "a.zip"))} == {Grants(BEN)}


def test_a_name_that_someone_else_uses_is_not_given_away_by_a_number(be):
    assert [be(each).open(new_study()).name for each in (ANA, BEN)] == ["seals", "seals"]


def test_a_plant_cannot_take_in_a_study_that_its_editor_may_not_see(be):
    be(ANA)
    secret, ben = new_study("secret"), be(BEN)
    plant = plants.plant_of([new_study()])
    plant_id = ben.add(plant, {})
    for forbidden in (
        lambda: plants.plant_of([secret]),
        lambda: ben.add(plant.changed(include=[include_path(secret)]), {}),
        lambda: ben.edit(plant_id, lambda study: plants.ticking(secret, study, True)),
    ):
        with pytest.raises(InputError, match="not shared"):
            forbidden()
    assert secret not in {each.id for each in plants.includable(plant_id)}


def test_a_plant_stops_reading_a_study_that_is_no_longer_shared(be):
    ana, lent = be(ANA), new_study("lent")
    ana.share(lent, [BEN])
    ben, own = be(BEN), new_study("own")
    plant_id = ben.add(plants.plant_of([lent, own]), {})
    assert {"lent", "own"} <= set(engine.run(ben.open(plant_id))["assets"]["part"])

    ana.unshare(lent, BEN)
    for forbidden in (ben.open_whole, ben.as_zip, ben.copy, lambda each: engine.run(ben.open(each))):
        with pytest.raises(InputError):
            forbidden(plant_id)
    ben.edit(plant_id, lambda study: study.changed(name="Still mine"))
    ana.share(lent, [BEN])
    assert ben.open_whole(plant_id).include == (include_path(lent), include_path(own))

    ana.unshare(lent, BEN)
    ben.edit(plant_id, lambda study: plants.ticking(lent, study, False))
    assert ben.open_whole(plant_id).include == (include_path(own),)


def test_sharing_a_plant_shares_none_of_its_studies(be):
    ana, member = be(ANA), new_study()
    ana.share(plant_id := ana.add(plants.plant_of([member]), {}), [BEN])
    assert plants.unshared_members(plant_id) == {member: "seals"}
    with pytest.raises(InputError, match="A study in this plant is not shared"):
        be(BEN).open_whole(plant_id)


@pytest.mark.parametrize(
    "record", [b"", b"[]", b'{"format": 1, "owner": "", "shared_with": []}', b'{"format": 2, "owner": "%s"}']
)
def test_a_damaged_or_newer_record_of_owners_lets_no_one_in(be, home, record):
    be(ANA)
    (home / "studies" / new_study() / GRANTS_FILE).write_bytes(record.replace(b"%s", ANA.encode()))
    assert ids(be(ANA)) == ids(be(NOBODY)) == set()


def test_studies_made_without_sign_in_are_hidden_until_handed_over_and_can_be_handed_back(be, home):
    def hand_over(*arguments):
        return CliRunner().invoke(main, ["hand-over", *arguments])

    be(NOBODY).delete(deleted := new_study())
    study_id, before = new_study(), on_disk(home)
    assert not list(home.rglob(GRANTS_FILE))
    assert not ids(be(ANA))
    assert hand_over("--to", "Ana@example.com").output == f"Handed 2 studies over to {ANA}.\n"
    assert (ids(be(ANA)), ids(be(ANA), "deleted"), ids(be(NOBODY))) == ({study_id}, {deleted}, set())
    assert [hand_over(*each).exit_code for each in ([], ["--to", "ben"], ["--from", CAT, "--to", BEN])] == [2, 2, 2]
    hand_over("--from", ANA, "--to", BEN)
    assert (ids(be(ANA)), ids(be(BEN))) == (set(), {study_id})
    hand_over("--from", BEN)
    assert on_disk(home) == before
