"""The Wearcast dashboard. Start it with `wearcast`, or with `streamlit run app.py`."""

import sys

import streamlit as st

if sys.version_info < (3, 12):  # noqa: UP036
    st.error(f"Wearcast needs Python 3.12 or later, and this is {sys.version.split()[0]}. Run `python launch.py`.")
    st.stop()

from pages.shell import starting

with starting.shown():
    from pages.shell import frame

frame.run()
