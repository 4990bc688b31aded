"""The five pages, and links between them."""

from pathlib import Path

import streamlit as st

_PAGES = {
    "data": ("Data upload", ":material/upload_file:"),
    "fit": ("Model fitting", ":material/query_stats:"),
    "compare": ("Model comparison", ":material/balance:"),
    "timeline": ("Reliability timeline", ":material/calendar_month:"),
    "spares": ("Spare-parts forecast", ":material/inventory_2:"),
}


def page(name: str) -> st.Page:
    """The page whose file and address are `name`."""
    title, icon = _PAGES[name]
    return st.Page(
        Path(__file__).parents[1] / f"{name}.py", title=title, icon=icon, url_path=name, default=name == "data"
    )


def pages() -> list[st.Page]:
    """In the order of the work."""
    return [page(name) for name in _PAGES]


def go(name: str) -> None:
    """Switch to a page, keeping the study in the address."""
    st.switch_page(page(name), query_params=st.query_params.to_dict())


def button(name: str, label: str, primary: bool = True) -> None:
    """A button that leads to a page."""
    icon = ":material/arrow_forward:"
    if st.button(label, type="primary" if primary else "secondary", icon=icon, icon_position="right"):
        go(name)
