"""What the first visitor of a server sees while the engine is still being imported. This imports none of it."""

import contextlib
import sys
from collections.abc import Iterator

import streamlit as st

from pages.shell import routes


@contextlib.contextmanager
def shown() -> Iterator[None]:
    """The browser would be idle, so widgets in a closed box have it fetch the code of those on the first page."""
    is_first = "pages.shell.frame" not in sys.modules
    if is_first:
        st.navigation(routes.pages(), position="hidden")  # Streamlit would list the pages' files.
    place = st.empty()  # Always, so that the page's own elements do not move.
    if is_first:
        with place.expander("Starting Wearcast", icon="spinner", type="compact"):
            st.button("Unseen", disabled=True)
            st.pills("Unseen", [""], disabled=True)
    yield
    if is_first:
        place.empty()
