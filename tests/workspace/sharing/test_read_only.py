"""A study that is shared read-only: the engine keeps it whole, whatever a reader asks."""

import contextlib
import datetime as dt
import inspect
import zipfile
from functools import partial
from io import BytesIO

import pytest

from engine import InputError
from engine.core.study.study import Study
from engine.workspace.changes.history import changes_of, undo
from engine.workspace.guarded import GuardedWorkspace
from engine.workspace.plants import plant_of
from engine.workspace.requests import give_up
from tests.workspace.sharing.team import ANA, BEN, new_study
from tests.workspace.sharing.test_access import BY_ID, on_disk


@pytest.fixture
def study_id(be):
    ana, study_id = be(ANA), new_study()
    ana.edit(study_id, lambda study: study.with_plan(threshold=0.8, on_hand=3))
    ana.share(study_id, [BEN], read_only=True)
    return study_id


def test_no_method_lets_a_reader_write(be, home, study_id):
    ben, before = be(BEN), on_disk(home)
    values = {"study_id": study_id, "study": ben.open(study_id), "content": b"1", "entries": ["cat@example.org"]}
    values["change"] = lambda study: study.with_plan(threshold=0.5)
    for name in set(BY_ID) - {"copy"}:
        parameters = inspect.signature(getattr(GuardedWorkspace, name)).parameters
        needed = [key for key, each in parameters.items() if each.default is each.empty and key != "self"]
        with contextlib.suppress(InputError):
            getattr(ben, name)(*(values.get(key, "text") for key in needed))
    with pytest.raises(InputError, match="read-only"):
        undo(study_id, changes_of(study_id)[0].id)
    assert on_disk(home) == before


@pytest.mark.parametrize(
    "change",
    [
        lambda study: study.with_plan(on_hand=9),
        lambda study: study.with_plan(threshold=0.5, failure_cost=1),
        lambda study: study.changed(name="Mine"),
        lambda study: study.with_table("lives", decimal=","),
        lambda study: study.changed(model=study.model.changed(estimator="mle")),
    ],
)
def test_a_reader_cannot_even_try_another_fact_record_or_model(be, study_id, change):
    with pytest.raises(InputError, match=f"{ANA} has shared this study with you read-only"):
        be(BEN).edit(study_id, change)
    assert be(BEN).open(study_id) == be(ANA).open(study_id)


def test_a_what_if_is_the_readers_alone_and_follows_the_planners_facts(be, study_id):
    ana, ben = be(ANA), be(BEN)
    ben.edit(study_id, lambda study: study.with_plan(threshold=0.6))
    ben.edit(study_id, lambda study: study.with_plan(budget=500))
    ana.edit(study_id, lambda study: study.with_plan(on_hand=7))
    plans = [space.open(study_id).plan for space in (ana, ben)]
    assert [(plan.threshold, plan.budget, plan.on_hand) for plan in plans] == [(0.8, None, 7), (0.6, 500, 7)]
    with zipfile.ZipFile(BytesIO(ben.as_zip(study_id))) as archive:
        assert b"threshold = 0.6" in archive.read("study.toml")
    ben.stop_trying(study_id)
    assert (ben.open(study_id), ben.is_trying(study_id)) == (ana.open(study_id), False)


def test_a_name_outranks_its_domain_and_sharing_again_changes_the_right(be, study_id):
    ana, ben = be(ANA), be(BEN)
    ana.share(study_id, ["@example.com"])
    assert (ben.may_change(study_id), be("dan@example.com").may_change(study_id)) == (False, True)
    ana.share(study_id, [BEN])
    ana.share(study_id, ["@example.com"], read_only=True)
    assert (ben.may_change(study_id), be("dan@example.com").may_change(study_id)) == (True, False)


def test_a_reader_can_try_one_part_of_a_plant_but_not_mark_its_jobs(be, study_id):
    ana, ben = be(ANA), be(BEN)
    ana.share(plant_id := ana.add(plant_of([study_id]), {}), [BEN], read_only=True)
    ben.edit(plant_id, lambda plant: plant.with_part("seals", plan={"threshold": 0.6}))
    ben.edit(plant_id, lambda plant: plant.with_plan(budget=0))
    done = {"asset": "P1", "date": dt.date(2020, 1, 1), "what": "replaced"}
    for facts in ({"events": [done]}, {"plan": {"on_hand": 0}}, {"model": {"estimator": "mle"}}):
        with pytest.raises(InputError, match="read-only"):
            ben.edit(plant_id, partial(Study.with_part, name="seals", **facts))
    assert (ben.open(plant_id).parts["seals"].plan, ben.open(plant_id).plan.budget) == ({"threshold": 0.6}, 0)
    assert not ana.open(plant_id).parts


def test_a_what_if_holds_where_the_file_leaves_that_key_to_its_default(be, home, study_id):
    path = home / "studies" / study_id / "study.toml"
    path.write_text(path.read_text().replace("threshold = 0.8\n", ""))
    assert be(BEN).edit(study_id, lambda study: study.with_plan(threshold=0.6)).plan.threshold == 0.6


def test_a_what_if_that_the_planner_has_overtaken_is_no_longer_called_one(be, study_id):
    be(BEN).edit(study_id, lambda study: study.with_plan(threshold=0.6))
    be(ANA).edit(study_id, lambda study: study.with_plan(threshold=0.7))
    assert (be(BEN).open(study_id).plan.threshold, be(BEN).is_trying(study_id)) == (0.7, False)


def test_a_reader_follows_the_planners_next_fit_and_can_give_up_their_own(be, study_id):
    ana, ben = be(ANA), be(BEN)
    ana.it_worked(study_id, ana.open(study_id))
    ben.want_fit(study_id, "first")
    assert (ana.wanted_fit(study_id), ben.wanted_fit(study_id)) == ("", "first")
    ana.edit(study_id, lambda study: study.changed(model=study.model.changed(estimator="mle")))
    ana.want_fit(study_id, "second")
    assert ben.wanted_fit(study_id) == "second"
    give_up(study_id)
    assert (ana.wanted_fit(study_id), ben.wanted_fit(study_id)) == ("second", "")
