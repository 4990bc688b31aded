"""Which study this tab has open. The study itself lives on disk, and its id in the address."""

import contextlib
import uuid
from collections.abc import Callable, Iterator
from typing import Any

import streamlit as st

from engine import jobs
from engine.core.errors import InputError
from engine.core.progress import at_checkpoints, silent
from engine.core.study.study import Study
from engine.workspace import news
from engine.workspace.edits import edit_study
from engine.workspace.library import asked_once, workspace
from engine.workspace.seen import Clash, SeenStudies
from pages.shell import long_work


def study_id() -> str:
    """Empty where no study is open."""
    return st.session_state.get("study", "")


def select(new_id: str) -> None:
    """Open a study, or with an empty id, none."""
    st.session_state["study"] = new_id
    if not new_id:
        st.query_params.pop("study", None)
    elif st.query_params.get("study") != new_id:
        st.query_params["study"] = new_id


def follow_address() -> None:
    """A reload keeps only the address, and a change of page keeps only the session."""
    select(st.query_params.get("study") or study_id())


def start_at_the_top() -> None:
    """A study is opened by a button far down the page, and the browser would stay there."""
    if st.session_state.get("study_drawn", study_id()) != study_id():
        script = f"<script data-for='{uuid.uuid4()}'>document.querySelector('.stMain')?.scrollTo(0, 0)</script>"
        st.html(script, unsafe_allow_javascript=True)
    st.session_state["study_drawn"] = study_id()


def study() -> Study:
    """The open study, as last saved."""
    return workspace().open(study_id())


def seen_studies() -> SeenStudies:
    """What this tab has shown of each study."""
    return st.session_state.setdefault("sight", SeenStudies())


@contextlib.contextmanager
def drawing() -> Iterator[None]:
    """Surrounds a page. Says what has happened to the study elsewhere, and keeps the page from undoing that."""
    seen = seen_studies()
    with seen.looking(news.catch_up(seen, study_id())):
        with st.empty():  # The place is kept, so that the page's own elements do not move and lose their state.
            if told := seen.news():
                st.warning("\n\n".join(told), icon=":material/sync_problem:")
        with long_work.watched():
            yield


def attempt(action: Callable[[], object]) -> None:
    """Do something from a widget's callback, keeping any error to show at the top of the page."""
    jobs.warm_up().join()
    try:
        # Checkpoints are silenced, since a newer click must not cut a save short.
        with asked_once(), seen_studies().looking(), at_checkpoints(silent):
            action()
    except InputError as error:
        st.session_state["problem"] = error
        if isinstance(error, Clash):  # The top of the page may be out of view.
            st.toast("Not saved: this was changed elsewhere first.", icon=":material/sync_problem:")


def edit(change: Callable[[Study], Study]) -> None:
    """Change the open study and save it."""
    attempt(lambda: edit_study(study_id(), change))


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    value: Any,
    save: Callable[[Study, Any], Study],
    edit: Callable[[Callable[[Study], Study]], None] = edit,
    **options: Any,
) -> Any:
    """A widget that shows a value of the study, and saves each change at once through `edit`."""
    name, drawn = f"{study_id()}:{key}", st.session_state.setdefault("bound_values", {})
    # A click on a busy page sends what every widget then showed. So one whose value has been changed by other means
    # gives way to a new widget, or its old value would come back as an edit.
    last, edition, was_edited = drawn.get(name, (value, 0, False))
    edition += int(last != value and not was_edited)
    drawn[name], key = (value, edition, False), f"{name}:{edition}" if edition else name

    def changed() -> None:
        if drawn[name][1] == edition:
            drawn[name] = (value, edition, True)
            edit(lambda now: save(now, st.session_state[key]))

    # Always: a widget in a closed popover, or one that has moved, is drawn afresh and would start from its default.
    st.session_state[key] = value
    return widget(label, key=key, on_change=changed, **options)
