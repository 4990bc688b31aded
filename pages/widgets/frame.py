"""What surrounds every page: navigation, the open study, and errors shown without a traceback."""

import threading
from pathlib import Path

import streamlit as st

from engine import jobs
from engine.core.errors import InputError
from pages.widgets import routes, session, show

_HERE = Path(__file__).parent
_STYLE = """<style>
@media (min-width: 736px) { .stMainBlockContainer { padding-left: 2.5rem; padding-right: 2.5rem; max-width: 1500px; } }
.stSidebar :is(.stButton, .stDownloadButton), .stSidebar :is(.stButton, .stDownloadButton) button { width: 190px; }
.st-key-unseen { display: none; }
</style>"""
_THIS_RUN = threading.local()


def run() -> None:
    """Draw the frame and the page that the address names."""
    page = st.navigation(routes.pages())
    st.set_page_config(f"{page.title} · Wearcast", str(_HERE / "icon.svg"), "wide", initial_sidebar_state=240)
    st.logo(str(_HERE / "logo.svg"), size="large", icon_image=str(_HERE / "icon.svg"))
    st.html(_STYLE)
    st.title(page.title, anchor=False)
    session.follow_address()
    _THIS_RUN.framed = True
    try:
        _name_the_study()
        # The place is kept even when empty, so that the page's own elements do not move and lose their state.
        with st.empty():
            if problem := st.session_state.pop("problem", None):
                show.error(problem)
        page.run()
    except InputError as error:
        show.error(error)
    finally:
        _THIS_RUN.framed = False
        jobs.warm_up()


def ensure() -> None:
    """Every page calls this first: on a deep link to a cold server, Streamlit runs the page without `app.py`."""
    if not getattr(_THIS_RUN, "framed", False):
        run()
        st.stop()


def _name_the_study() -> None:
    if not session.study_id():
        return
    try:
        name = session.study().name
    except InputError as error:
        session.select("")
        st.session_state["problem"] = error
        return
    with st.sidebar.container(gap=None):
        st.caption("Study")
        st.markdown(f"**{show.plain(name)}**")
