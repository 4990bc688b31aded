"""The assets that the orders name, and which of them are still in service."""

from functools import partial

import streamlit as st

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.records.orders.book import OrderBook
from engine.records.orders.service import RETIRED
from engine.workspace.labelling import set_in_service
from pages.shell import access, session
from pages.tabs.data.orders.columns import totals
from pages.tabs.data.orders.saving import save_and_tell
from pages.widgets import show

_BUTTONS_SHOWN = 8


def retired(book: OrderBook) -> None:
    """The warning about assets that seem to have left service, with a button to put each back."""
    if not (texts := [note.text for note in book.notes if note.code == "retired_assets" and note.level == "warning"]):
        return
    names = sorted(book.by_asset["asset"][book.by_asset["status"] == RETIRED])
    warning, buttons = st.columns([3, 1], vertical_alignment="center")
    warning.warning(show.bullets(texts), icon=":material/warning:")
    if access.is_reader():
        return
    with buttons.container(horizontal=True) if len(names) <= 2 else buttons.popover("Put one back"):
        for name in names[:_BUTTONS_SHOWN]:
            change = partial(set_in_service, assets=[name], in_service=True)
            st.button(f"Put {show.plain(name)} back", key=f"back_{name}", on_click=save_and_tell, args=(change,))
        if len(names) > _BUTTONS_SHOWN:
            st.caption(f"The other {len(names) - _BUTTONS_SHOWN:,} are in the *Assets* tab.")


def draw(study: Study, book: OrderBook) -> None:
    """Each asset's totals and status, and a way to overrule the status."""
    counts = book.by_asset["status"].value_counts()
    st.markdown(f"**{wording.listing(f'{count:,} {status}' for status, count in counts.items())}.**")
    st.caption("MTBF is the mean time between an asset's failures, whatever the part. A retired asset gets no jobs.")
    dates = {"first": ("First order", "date"), "last": ("Last order", "date")}
    show.table(
        book.by_asset, {"asset": ("Asset", "text"), "status": ("Status", "text"), **totals(study, book), **dates}
    )
    if access.is_reader():
        return
    key = f"assets_{session.study_id()}"

    def save(now: Study, in_service: bool) -> Study:
        if not st.session_state[key]:
            raise InputError("Choose the assets first.")
        return set_in_service(now, st.session_state[key], in_service)

    with st.form(f"{key}_form", clear_on_submit=True), st.container(horizontal=True, vertical_alignment="bottom"):
        known = book.by_asset["asset"]
        st.multiselect("Change the status of", sorted(known), key=key, placeholder="Choose assets")
        for label, in_service in (("Still in service", True), ("Retired", False)):
            st.form_submit_button(label, on_click=save_and_tell, args=(partial(save, in_service=in_service),))
