"""The parts that the orders name, planned or not, and the form that merges, renames and leaves them out."""

from collections.abc import Callable

import streamlit as st

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.records.orders.book import OrderBook
from engine.workflow.memory import key_of
from engine.workspace.labelling import rename, set_left_out
from pages.shell import access, session
from pages.tabs.data.orders.columns import money_title, totals
from pages.tabs.data.orders.saving import save_and_tell
from pages.widgets import show

_MEANINGS = "Renewals put in a new part. Failures include the faults that were repaired. MTBF is per asset."
_SUGGESTED = "\\*Suggested from the part's own orders: set your own costs on the timeline page."


def draw(study: Study, book: OrderBook) -> None:
    """Two tables, and the form that changes them."""
    found = book.parts_listed
    if found.empty:
        st.info("No order names a part that could be read. Explain your shorthand under *Your site's words*.")
        return
    planned, rest = found[found["planned"]], found[~found["planned"]]
    columns = {"part": ("Part", "text"), "renewals": ("Renewals", "whole"), **totals(study, book)}
    if len(planned):
        st.markdown(f"**{wording.count(len(planned), 'part')} in the plan**")
        suggested = {
            "planned_cost": (money_title("Planned job*", study), "money"),
            "failure_cost": (money_title("Failure*", study), "money"),
        }
        show.table(planned, {**columns, **suggested, "positions": ("Positions", "text")}, rows=8)
        st.caption(f"{_MEANINGS} {_SUGGESTED}" if book.has_costs else _MEANINGS)
    if not access.is_reader():
        _editor(study, list(book.parts_found["part"]))
    if len(rest):
        st.markdown(f"**{wording.count(len(rest), 'part')} not planned**")
        show.table(rest, {"part": columns["part"], "lacks": ("Why not", "text"), **columns}, rows=8)
    show.download("Download the parts (CSV)", book.tables["parts_found"], study.name, "parts_found")


def _editor(study: Study, names: list[str]) -> None:
    # The form starts empty after each change, or a part left in it would join the next merge.
    key = f"parts_{key_of(session.study_id(), study.labels.names, study.labels.left_out)}"

    def merge(now: Study, parts: list[str]) -> Study:
        name = st.session_state[f"{key}_name"].strip()
        if not name and len(parts) == 1:
            raise InputError("Type the new name, or choose a second part to merge with.")
        return rename(now, parts, name or parts[0])

    def apply(change: Callable[[Study, list[str]], Study]) -> None:
        def on_chosen(now: Study) -> Study:
            if not st.session_state[key]:
                raise InputError("Choose the parts first.")
            return change(now, st.session_state[key])

        save_and_tell(on_chosen)

    actions: dict[str, Callable[[Study, list[str]], Study]] = {
        "Merge or rename": merge,
        "Leave out of the plan": lambda now, parts: set_left_out(now, parts, True),
        "Not a part": lambda now, parts: rename(now, parts, ""),
    }
    if study.labels.left_out:
        actions["Let back in"] = lambda now, parts: set_left_out(now, parts, False)
    with st.form(f"{key}_form"):
        chosen, named = st.columns([2, 1])
        chosen.multiselect("Parts to change", names, key=key, placeholder="One part, or several names for the same")
        named.text_input("New name", key=f"{key}_name", placeholder="That of the first one chosen", max_chars=200)
        with st.container(horizontal=True):
            for label, change in actions.items():
                st.form_submit_button(label, on_click=apply, args=(change,))
