"""Who is at this tab, and the checks on what runs outside the page: callbacks, fragments and downloads."""

from collections.abc import Callable, Mapping

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from engine.core import wording
from engine.core.errors import InputError
from engine.core.people import NOBODY
from engine.storage.files import safe_name
from engine.storage.grants import privacy
from engine.workspace import library
from engine.workspace.admission import Policy, policy_of
from engine.workspace.server_settings import config_files
from pages.shell import session


def policy() -> Policy:
    """How this server tells people apart."""
    return policy_of(st.get_option, st.secrets.to_dict, config_files())


def claims() -> Mapping[str, object]:
    """What the sign-in service, or the proxy, says of the visitor."""
    return st.user.to_dict()


def person() -> str:
    """The visitor's address, checked afresh. A thread that serves no tab is no one who has signed in."""
    if get_script_run_ctx(suppress_warning=True):
        return policy().person(claims(), st.context.headers.to_dict())
    return policy().person({}, {}) if runtime.exists() else NOBODY


# Callbacks and fragments run without the frame, so the workspace itself asks who is there, at every use.
library.identify_by(person)


def note_reader(is_one: bool) -> None:
    """Keep, for the page that is being drawn, whether its study is shared with the visitor read-only."""
    st.session_state["is_reader"] = is_one


def is_reader() -> bool:
    """Whether to hold back the controls that the workspace would refuse. It is the workspace that enforces this."""
    return st.session_state.get("is_reader", False)


def is_what_if() -> bool:
    """Whether the page shows a reader's own choices, and not the planner's."""
    return is_reader() and library.workspace().is_trying(session.study_id())


def file_name(study_name: str, ending: str) -> str:
    """The name of a download."""
    return f"{wording.as_tried(safe_name(study_name, 'study'), is_what_if())} - {ending}"


def later(make: Callable[[], bytes]) -> Callable[[], bytes]:
    """A download that is made after the page, and only if the open study may still be seen."""
    workspace, study_id = library.workspace(), session.study_id()

    def checked() -> bytes:
        if study_id:
            workspace.open_whole(study_id)
        return make()

    return checked


def still_open() -> None:
    """For a fragment: once the open study may no longer be seen, draw the whole page, which says so."""
    try:
        library.workspace().open_whole(session.study_id())
    except InputError:
        st.rerun()


def job_key(key: str) -> str:
    """The key of work for the open study. Only those who may change that study can cancel another's."""
    workspace, study_id = library.workspace(), session.study_id()
    owned = privacy(workspace.root / "studies" / study_id)
    reader = [workspace.person] if owned and not workspace.may_change(study_id) else []
    return ":".join([*owned, *reader, key])
