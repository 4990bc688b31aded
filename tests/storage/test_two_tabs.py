"""Two tabs on one study: changes to different things merge, and neither undoes the other's unseen."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from engine import InputError
from engine.core.study.study import Event
from engine.methods.life.lives import LIVES
from engine.workspace import library, news
from engine.workspace.seen import Clash, SeenStudies
from tests.helpers import MONDAY, censored_lives
from tests.pages.test_pages import Tab, uploaded


@pytest.fixture
def study_id():
    return library.start_study("life", "lives.csv", b"hours\n10\n20\n")


def looking_at(study_id):
    news.catch_up(seen_studies := SeenStudies(), study_id)
    return seen_studies


def save(seen_studies, study_id, change):
    with seen_studies.looking():
        return library.workspace().edit(study_id, change)


@pytest.mark.slow
def test_a_stale_widget_does_not_overwrite_the_same_setting_until_it_has_shown_it():
    first = uploaded(censored_lives(20).to_csv(index=False)).go("fit").press("Fit the model").go("spares")
    first.set("number_input", "Lead time", 14)
    assert "Another tab" not in first.text("warning") + first.text("error")
    library.workspace().edit(first.id, lambda study: study.with_plan(lead_time_days=35))
    first.widget("number_input", "Lead time").set_value(70).run()
    assert "not saved, because another tab or person had changed the lead time first" in first.text("error")
    assert first.study.plan.lead_time_days == first.widget("number_input", "Lead time").value == 35
    assert first.set("number_input", "Lead time", 70).study.plan.lead_time_days == 70


def test_a_stale_form_does_not_replace_another_tabs_model():
    first = uploaded(censored_lives(20).to_csv(index=False)).go("fit").set("selectbox", "Distribution", "normal")
    Tab(first.id).go("fit").set("selectbox", "Distribution", "lognormal").press("Fit the model")
    before = first.study
    first.settle()
    assert "has changed the model" in first.text("warning")
    assert "needs typing again" in first.text("warning")

    first.go("compare")
    library.workspace().edit(first.id, lambda study: study.changed(model=study.model.changed(estimator="mle")))
    first.widget("button", "Compare").click().run()
    assert first.study.model == before.model.changed(estimator="mle")
    assert not first.study.candidates
    assert "the model" in first.text("error") + first.text("warning")


def test_a_stale_table_does_not_replace_another_tabs(study_id):
    first, second = looking_at(study_id), looking_at(study_id)
    with first.looking():
        library.upload_table(study_id, LIVES, "lives.csv", b"hours\n11\n")
    with second.looking(), pytest.raises(Clash, match="the lives table"):
        library.upload_table(study_id, LIVES, "lives.csv", b"hours\n12\n")
    study = library.workspace().open(study_id)
    assert (study.folder / study.tables["lives"].file).read_bytes() == b"hours\n11\n"


def test_a_button_inside_the_page_is_judged_by_what_was_shown_when_it_was_pressed(study_id):
    seen_studies = looking_at(study_id)
    library.workspace().edit(study_id, lambda study: study.with_plan(threshold=0.7))
    with seen_studies.looking(news.catch_up(seen_studies, study_id)), pytest.raises(Clash):
        save(seen_studies, study_id, lambda study: study.with_plan(threshold=0.6))
    with seen_studies.looking(news.catch_up(seen_studies, study_id)):
        assert save(seen_studies, study_id, lambda study: study.with_plan(threshold=0.6)).plan.threshold == 0.6


def test_other_settings_the_same_value_and_additions_to_a_list_merge(study_id):
    def done(asset):
        event = Event(asset=asset, date=MONDAY, what="replaced")
        return lambda study: study.changed(events=[*study.events, event]).with_plan(threshold=0.7)

    first, second = looking_at(study_id), looking_at(study_id)
    save(first, study_id, lambda study: done("P1")(study).with_plan(lead_time_days=35))
    study = save(second, study_id, done("P2"))
    assert ([event.asset for event in study.events], study.plan.lead_time_days) == (["P1", "P2"], 35)
    assert "has changed the jobs marked done, the threshold and the lead time" in second.news()[0]
    with pytest.raises(Clash, match="jobs marked done"):
        save(first, study_id, lambda study: study.changed(events=study.events[:-1]))


def test_a_study_in_a_plant_or_in_the_list_is_guarded_too(study_id):
    seen_studies = looking_at(plant := library.open_sample(library.samples()[-1]))
    with seen_studies.looking():
        library.workspace().listings()
    for other in (library.workspace().open(plant).include[0].split("/")[1], study_id):
        library.workspace().edit(other, lambda study: study.changed(name="Theirs"))
        with pytest.raises(Clash, match="the name"):
            save(seen_studies, other, lambda study: study.changed(name="Mine"))


def test_saves_at_the_same_moment_are_all_kept(study_id):
    def raise_seed(_):
        library.workspace().edit(study_id, lambda study: study.changed(seed=study.seed + 1))

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(raise_seed, range(30)))
    assert library.workspace().open(study_id).seed == 31


def test_a_save_to_a_study_that_was_just_deleted_does_not_spoil_its_return(study_id):
    studies = library.workspace()
    before = studies.open(study_id)
    studies.delete(study_id)
    with pytest.raises(InputError, match="deleted"):
        studies.want_fit(study_id, "key")
    studies.restore(study_id)
    assert studies.open(study_id) == before
