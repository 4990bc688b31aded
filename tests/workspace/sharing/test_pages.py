"""The pages where people sign in, and what runs outside a page: callbacks, downloads and jobs."""

import io
import threading

import pandas as pd
import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from engine import InputError
from engine.core.people import NOBODY
from engine.storage.files import dashboard_folder
from engine.storage.grants import Grants
from engine.workflow.choice import ranking_key
from engine.workflow.studies import read
from engine.workspace import library, plants
from engine.workspace.admission import Policy, SignedOut
from pages.shell import access, session, sharing
from tests.pages.test_pages import Tab
from tests.workspace.sharing.team import ANA, BEN, CAT, new_study, signed_in
from tests.workspace.sharing.test_access import on_disk

PAGES = sorted(path.name for path in (dashboard_folder() / "pages").glob("[!_]*.py"))


@pytest.fixture
def visit(monkeypatch, be):
    """A tab of someone who has signed in; the browser tests cover how they did."""
    monkeypatch.setattr(access, "policy", lambda: Policy("oidc", ("@example.com", CAT)))

    def tab(person, study_id=""):
        monkeypatch.setattr(library, "_asking", access.person)
        monkeypatch.setattr(access, "claims", lambda: signed_in(person) if person else {})
        return Tab(study_id)

    details = st.get_option("client.showErrorDetails")
    yield tab
    st.set_option("client.showErrorDetails", details)


@pytest.mark.parametrize("script", PAGES)
def test_every_page_checks_when_it_is_run_without_the_app(visit, be, script):
    be(NOBODY)
    study_id = new_study()
    visit(NOBODY)
    app = AppTest.from_file(dashboard_folder() / "pages" / script, default_timeout=60)
    app.query_params["study"] = study_id
    app.run()
    assert not app.exception
    assert [each.value for each in app.title] == ["Sign in to Wearcast"]
    assert [each.label for each in app.button] == ["Sign in"]


def test_a_callback_runs_before_the_page_and_is_checked_too(visit, be, monkeypatch, home):
    ana, study_id = be(ANA), new_study()
    ana.share(study_id, [BEN])
    tab = visit(BEN, study_id)
    ana.unshare(study_id, BEN)
    assert "not shared with you" in tab.set("selectbox", "Ages are in", "days").text("error")
    assert ana.open(study_id).unit == "hours"

    for label in ("Delete", "Open this sample"):
        tab = visit(ANA)
        monkeypatch.setattr(access, "claims", dict)
        assert tab.press(label).text("title") == "Sign in to Wearcast"
        assert [path.name for path in home.glob("studies/*")] == [study_id]


@pytest.mark.parametrize(
    ("typed", "shared", "said"),
    [
        ("Ben@Example.com, @example.org", ("@example.org", BEN), ""),
        (f'"Ray, Ben" <{BEN}>; Cat Day <{CAT}>', (BEN, CAT), ""),
        (f"{BEN} dan@example.net", (), "dan@example.net cannot sign in here"),
        ("ben.ray", (), "has no @"),
        (" ", (), "Type the e-mail address"),
    ],
)
def test_an_owner_shares_by_typing_addresses(visit, be, typed, shared, said):
    ana, study_id = be(ANA), new_study()
    tab = visit(ANA)
    tab.widget("text_input", "E-mail address").set_value(typed)
    assert said in tab.press("Share this study").text("error")
    assert ana.grants(study_id) == Grants(ANA, shared)
    if shared:
        tab.press("Stop sharing")
        assert ana.grants(study_id) == Grants(ANA, shared[1:])


def test_an_owner_is_told_when_someone_taken_off_the_list_still_comes_in_by_their_domain(visit, be):
    ana, study_id = be(ANA), new_study()
    ana.share(study_id, ["@example.com"])
    ana.share(study_id, [BEN], read_only=True)
    app = visit(ANA).app
    app.button(f"share_list_{study_id}_{BEN}").click().run()
    assert "can still change this study" in app.toast[0].value


def test_behind_a_proxy_that_names_no_one_the_list_says_that_studies_are_everyones(monkeypatch):
    assert not sharing.standing(Grants(), NOBODY)
    monkeypatch.setattr(access, "policy", lambda: Policy("proxy"))
    assert "Everyone" in sharing.standing(Grants(), NOBODY)


@pytest.mark.slow
@pytest.mark.parametrize("is_plant", [False, True])
def test_a_reader_tries_a_threshold_exports_it_and_goes_back(visit, be, home, monkeypatch, is_plant):
    def saved():
        return on_disk(home / "studies")

    def schedule():
        return pd.read_csv(io.BytesIO(downloads[0]()))

    ana, study_id, downloads = be(ANA), new_study(), []
    ana.edit(study_id, lambda study: study.with_plan(threshold=0.9, usage_per_day=5, horizon_days=1000))
    ana.share(study_id, [BEN], read_only=True)
    if is_plant:
        ana.share(study_id := ana.add(plants.plant_of([study_id]), {}), [BEN], read_only=True)
    monkeypatch.setattr(st, "download_button", lambda label, make, *_, **__: downloads.append(make))
    before, tab = saved(), visit(BEN, study_id)
    if not is_plant:
        tab.go("fit").press("Fit the model")
    tab.go("timeline")

    def redrawn():
        downloads.clear()
        assert not (tab.tab("Parts") if is_plant else tab.settle()).app.error
        return schedule(), "your own what-if" in tab.text("info")

    theirs, told = redrawn()
    assert not told
    assert not tab.set("select_slider", "Reliability threshold", 60.0).app.error
    mine, told = redrawn()
    assert told
    assert len(theirs) > len(mine) > 0
    tab.press("Back to their plan")
    again, told = redrawn()
    assert (again.equals(theirs), told) == (True, False)
    assert tab.widget("select_slider", "Reliability threshold").value == 90
    assert saved() == before


def test_a_shared_plant_says_what_is_missing_and_its_owner_can_mend_that(visit, be):
    ana, member = be(ANA), new_study("Secret seals")
    ana.share(plant_id := ana.add(plants.plant_of([member]), {}), [BEN])
    tab = visit(BEN, plant_id)
    assert "not shared with you" in tab.app.checkbox[0].label
    assert not {"Delete", "Share this study"} & {each.label for each in tab.app.button}
    assert "A study in this plant is not shared" in tab.go("timeline").text("error")
    visit(ANA, plant_id).press("Share those too")
    assert ana.grants(member).admit(BEN)


def test_a_download_that_is_made_later_is_checked_then(be, monkeypatch):
    ana, study_id = be(ANA), new_study()
    ana.share(study_id, [BEN])
    be(BEN)
    monkeypatch.setattr(session, "study_id", lambda: study_id)
    make = access.later(lambda: b"schedule")
    assert make() == b"schedule"
    ana.unshare(study_id, BEN)
    with pytest.raises(InputError, match="not shared with you"):
        make()


def test_a_thread_of_the_server_that_serves_no_tab_gets_no_workspace(visit, monkeypatch):
    visit(ANA)
    monkeypatch.setattr(st.runtime, "exists", lambda: True)
    with pytest.raises(SignedOut):
        library.workspace()


def test_equal_records_share_no_fit_between_people_and_still_do_without_sign_in(be):
    def key(person):
        study = be(person).open(new_study())
        return ranking_key(study, read(study))

    assert key(NOBODY) == key(NOBODY)
    assert len({key(each) for each in (NOBODY, ANA, BEN)}) == 3


def _waits(work):
    import streamlit as st

    from pages.shell import gates, session

    session.follow_address()
    st.session_state["got"] = gates.wait_or_skip("one key for all", work, "Start again")


@pytest.mark.parametrize("ben_reads_anas", [False, True])
def test_one_persons_progress_and_cancel_do_not_reach_another(be, ben_reads_anas):
    ended, apps = threading.Event(), {}
    be(ANA).share(anas := new_study(), [BEN], read_only=True)

    def work(person):
        def run(progress):
            while not ended.wait(0.02):
                progress(0.5, f"Reading the file of {person[:3]}")
            return person

        return run

    try:
        for person in (ANA, BEN):
            be(person)
            app = apps[person] = AppTest.from_function(_waits, args=(work(person),), default_timeout=60)
            app.query_params["study"] = anas if person == ANA or ben_reads_anas else new_study()
            assert app.run().get("progress")[0].proto.text in (f"Reading the file of {person[:3]}", "Starting")
        apps[BEN].button[0].click().run()
    finally:
        ended.set()
    be(ANA)
    assert apps[ANA].run().session_state["got"] == ANA
    assert apps[BEN].session_state["got"] is None


def test_a_reader_is_offered_nothing_that_would_be_refused_and_a_what_if_is_named_so(visit, be, monkeypatch):
    ana, study_id, names = be(ANA), new_study("Seals"), []
    ana.edit(study_id, lambda study: study.with_plan(threshold=0.9, usage_per_day=5, horizon_days=1000))
    ana.share(study_id, [BEN], read_only=True)
    monkeypatch.setattr(st, "download_button", lambda label, make, name, *_, **__: names.append(name))

    def offered(tab):
        kinds = (tab.app.button, tab.app.number_input, tab.app.text_input, tab.app.selectbox)
        return {each.label for kind in kinds for each in kind if not each.disabled}

    def on_every_page(person):
        tab = visit(person, study_id)
        tab.app.session_state[f"changes_{study_id}"] = True
        labels = offered(tab.settle())
        if person == ANA:
            tab.go("fit").press("Fit the model")
        return tab, labels.union(*(offered(tab.go(page)) for page in ("fit", "spares", "timeline")))

    facts = {
        "Undo",
        "Name",
        "Ages are in",
        "Remove the table",
        "Cost of a failure",
        "Parts on hand",
        "Price of one part",
    }
    assert facts <= on_every_page(ANA)[1]
    tab, labels = on_every_page(BEN)
    assert (facts & labels, {"Replace a part", "Open a copy of my own"} - labels) == (set(), set())
    assert not any("what-if" in name for name in names)
    names.clear()
    tab.set("select_slider", "Reliability threshold", 60.0)
    assert "Seals (what-if) - schedule.csv" in names
    assert all("(what-if)" in name for name in names)
    tab.go("data").press("Open a copy of my own")
    assert "Remove the table" in offered(tab)


def test_a_file_that_is_read_in_the_background_belongs_to_whoever_dropped_it(visit, be):
    tab = visit(ANA)
    tab.widget("text_area", "Copy the cells").set_value("hours\tstatus\n1200\tF\n800\tS\n")
    assert "1 failure, 1 running" in tab.press("Use the pasted table").text()
    (listing,) = be(ANA).listings()
    assert (be(ANA).grants(listing.id), be(BEN).listings()) == (Grants(ANA), [])
