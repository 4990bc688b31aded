"""The Wearcast dashboard. Start it with `wearcast`, or with `streamlit run app.py`."""

from pages.widgets import frame

frame.run()
