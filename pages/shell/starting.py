"""What the first visitor of a server sees while the engine is still being imported. This imports none of it."""

import contextlib
import sys
from collections.abc import Iterator

import streamlit as st


@contextlib.contextmanager
def shown() -> Iterator[None]:
    """The browser would be idle, so unseen widgets have it fetch the code of those on the first page."""
    place = st.empty()  # Always, so that the page's own elements do not move.
    if is_first := "pages.shell.frame" not in sys.modules:
        with place.container():
            st.markdown("Starting Wearcast… <style>.st-key-starting { display: none; }</style>", unsafe_allow_html=True)
            with st.container(key="starting"):
                st.button("Unseen")
                st.file_uploader("Unseen")
                st.pills("Unseen", [""])
                st.text_area("Unseen")
    yield
    if is_first:
        place.empty()
