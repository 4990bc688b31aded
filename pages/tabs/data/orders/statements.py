"""All that the user has said about the orders, each with a way to take it back."""

from functools import partial

import streamlit as st

from engine.core.study.study import Study
from engine.workflow.memory import key_of
from engine.workspace.labelling import statements, undo
from pages.shell import access, session
from pages.widgets import show

_LISTED = 15


def draw(study: Study) -> None:
    """A list, closed at first. A long one has a search."""
    if not (listed := statements(study)):
        return
    key = f"statements_{session.study_id()}"
    with st.expander("What you have told Wearcast", icon=":material/edit:", key=key):
        st.caption("All of it is kept in the study, and holds for later exports.")
        if len(listed) > _LISTED:
            wanted = st.text_input(f"Find among the {len(listed):,}", key=f"{key}_find", width=300).strip().casefold()
            listed = [each for each in listed if wanted in each.sentence.casefold()]
        for sentence, statement in {each.sentence: each for each in listed[:_LISTED]}.items():
            with st.container(horizontal=True, vertical_alignment="center"):
                if not access.is_reader():
                    change = partial(undo, statement=statement)
                    st.button("Undo", key=f"{key}_{key_of(sentence)}", on_click=session.edit, args=(change,))
                st.markdown(show.plain(sentence))
        if len(listed) > _LISTED:
            st.caption(f"{len(listed) - _LISTED:,} more. Search to find them.")
