"""What surrounds every page: the check on who may come in, navigation, the open study, and plain errors."""

import threading
from pathlib import Path

import streamlit as st

from engine import jobs
from engine.core.errors import InputError
from engine.workspace.admission import Closed, SignedOut
from engine.workspace.library import asked_once, workspace
from pages.shell import access, changes, reading, routes, session, sharing
from pages.widgets import show

_HERE = Path(__file__).parent
_STYLE = """<style>
@media (min-width: 736px) { .stMainBlockContainer { padding-left: 2.5rem; padding-right: 2.5rem; max-width: 1500px; } }
.stSidebar :is(.stButton, .stDownloadButton), .stSidebar :is(.stButton, .stDownloadButton) button { width: 190px; }
.stSidebar .stPopover button { min-width: 190px; }
.stMainBlockContainer { padding-top: 3rem; }
div:has(> .st-key-long_work) { position: fixed; right: 2.5rem; bottom: 1.5rem; z-index: 100; width: min(520px, 80vw); }
.st-key-long_work { background: Canvas; box-shadow: 0 2px 12px #0004; }
/* On the first visit to a server, the sidebar is drawn before its width is set. */
.stSidebar[data-collapsed="false"] { min-width: 240px; max-width: 240px; }
.st-key-unseen, .st-key-unseen_widgets { display: none; }
/* On a narrow screen words and tabs wrap, tables stack, and a number box gives the room of its steps to digits. */
:is(.stMetric, [data-testid="stWidgetLabel"]) :is(p, div) { white-space: normal !important; }
.stTabs [role="tablist"] { flex-wrap: wrap; row-gap: 0; }
.stColumn:has(.stDataFrame) { min-width: min(100%, 440px); }
@media (max-width: 1280px) {
  .stNumberInput [data-testid^="stNumberInputStep"] { display: none; }
  .stMetric > div { padding: 0.6rem; }
  [data-testid="stMetricValue"] { font-size: 1.3rem; }
}
@media (min-width: 736px) {
  .stHorizontalBlock:has(> .stColumn .st-key-costs) { flex-wrap: nowrap; }
  .stHorizontalBlock:has(.st-key-costs) > .stColumn:first-child { min-width: 205px; }
}
</style>"""
_THIS_RUN = threading.local()


def run() -> None:
    """Draw the frame and the page that the address names."""
    try:
        person = access.person()
    except InputError as refusal:
        st.navigation(routes.pages(), position="hidden")
        st.set_page_config("Wearcast", str(_HERE / "icon.svg"), "wide")
        st.logo(str(_HERE / "logo.svg"), size="large")
        _keep_out(refusal)
        return
    if access.policy().kind != "local":
        st.set_option("client.showErrorDetails", "none")  # A traceback is for the server's log.
    page = st.navigation(routes.pages())
    st.set_page_config(f"{page.title} · Wearcast", str(_HERE / "icon.svg"), "wide", initial_sidebar_state=240)
    st.logo(str(_HERE / "logo.svg"), size="large", icon_image=str(_HERE / "icon.svg"))
    st.html(_STYLE)
    st.title(page.title, anchor=False)
    session.follow_address()
    if session.study_id():
        jobs.warm_up().join()  # Two threads that import the same libraries can each meet a half-loaded one.
    _THIS_RUN.framed = True
    try:
        with asked_once():
            _draw(page, person)
    except InputError as error:
        show.error(error)
    finally:
        _THIS_RUN.framed = False
        jobs.warm_up()


def _draw(page: st.Page, person: str) -> None:
    _name_the_study(person)
    # The place is kept even when empty, so that the page's own elements do not move and lose their state.
    with (place := st.empty()):
        reading.wait(place)
        if problem := st.session_state.pop("problem", None):
            show.error(problem)
    if person and session.study_id() and page.title != routes.page("data").title:
        workspace().open_whole(session.study_id())
    with session.drawing():
        page.run()


def ensure() -> None:
    """Every page calls this first: on a deep link to a cold server, Streamlit runs the page without `app.py`."""
    if not getattr(_THIS_RUN, "framed", False):
        run()
        st.stop()


def _name_the_study(person: str) -> None:
    access.note_reader(False)
    if person:
        with st.sidebar.popover(show.plain(person), icon=":material/account_circle:", type="tertiary"):
            st.caption("You see your own studies, and those shared with you.")
            if access.policy().kind == "oidc":
                st.button("Sign out", icon=":material/logout:", on_click=st.logout)
    if not session.study_id():
        return
    try:
        name, grants = session.study().name, workspace().grants(session.study_id())
    except InputError as error:
        session.select("")
        st.session_state["problem"] = error
        return
    access.note_reader(bool(person) and not grants.let_change(person))
    with st.sidebar.container(gap=None):
        st.caption("Study")
        st.markdown(f"**{show.plain(name)}**")
        if person:
            st.caption(sharing.standing(grants, person))
    with st.sidebar:
        changes.button(session.study_id())
        sharing.what_if(session.study_id())
    if person and person == grants.owner:
        with st.sidebar:
            sharing.button(session.study_id(), grants, "side", width=190)


def _keep_out(refusal: InputError) -> None:
    """The whole page, for a visitor who is not let in."""
    with st.container(horizontal_alignment="center"), st.container(border=True, width=520):
        if isinstance(refusal, SignedOut):
            st.title("Sign in to Wearcast", anchor=False)
            st.write("You will see your own studies, and those that others have shared with you.")
            st.button("Sign in", type="primary", icon=":material/login:", on_click=st.login)
            return
        is_closed = isinstance(refusal, Closed)
        st.title("Wearcast is not set up for sharing" if is_closed else "You cannot come in yet", anchor=False)
        show.error(refusal)
        if not is_closed and access.policy().kind == "oidc":
            st.button("Sign out", icon=":material/logout:", on_click=st.logout)
