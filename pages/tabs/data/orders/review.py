"""Checking the labels by exception: the doubtful wordings first, and a search for any other."""

from typing import Any

import pandas as pd
import streamlit as st

from engine.core import wording
from engine.core.study.study import Study
from engine.presentation.figures.spend import large_amount
from engine.records.orders.book import OrderBook
from engine.workflow.memory import key_of
from engine.workspace.labelling import correct
from engine.workspace.order_search import find_orders, wordings_of
from pages.shell import session
from pages.tabs.data.orders.columns import WORK_TITLES, money_title, part_options
from pages.tabs.data.orders.saving import save_and_tell
from pages.widgets import show

_WORDINGS_SHOWN, _DOUBTS_QUEUED, _ORDERS_SHOWN = 5, 25, 1000
_EFFECTS = {"failure": "ends the part's life as a failure", "removal": "ends the part's life, with no failure"}


def draw(study: Study, book: OrderBook) -> None:
    """A few wordings to confirm or correct. Each is saved by its own button, so a search loses none."""
    # Always: after a long wait the box is drawn afresh, and would look empty though it still filters.
    st.session_state[search_key()] = st.session_state.get(search_key(), "")
    with st.container(horizontal=True, vertical_alignment="center"):
        heading = st.container()
        wanted = st.text_input(
            "Find orders",
            key=search_key(),
            placeholder="Find a text, part, asset or line",
            icon=":material/search:",
            label_visibility="collapsed",
            width=300,
        ).strip()
    if wanted:
        found = find_orders(book.orders, wanted)
        wordings = wordings_of(found, book.orders)
        heading.markdown(
            f"**{wording.count(len(found), 'order')} found, in {wording.count(len(wordings), 'wording')}.**"
        )
    else:
        wordings = book.doubtful.head(_DOUBTS_QUEUED)
        heading.markdown(f"**{_doubts(len(book.doubtful))}**")
    if len(wordings):
        st.caption(
            "Change what is wrong, then confirm. That holds for all orders worded alike, in later exports too. "
            "Changing the work to *Replace* ends the part's life, and changing it to *Repair* or *Service* does not."
        )
    for row in _page_of(wordings, wanted).itertuples():
        _wording(study, book, row)
    if wanted and len(found):
        _orders(study, found)
    show.download("Download every order's labels (CSV)", book.tables["order_labels"], study.name, "order_labels")


def search_key() -> str:
    """Where the session keeps the words searched for."""
    return f"find_orders_{session.study_id()}"


def _doubts(count: int) -> str:
    if not count:
        return "No label is in doubt."
    if count > _DOUBTS_QUEUED:
        return f"The {_DOUBTS_QUEUED} doubtful wordings that most change the plan, of {count:,}. Stop when you like."
    return f"{wording.count(count, 'wording')} in doubt. Those that most change the plan come first."


def _page_of(wordings: pd.DataFrame, wanted: str) -> pd.DataFrame:
    if (pages := -(-len(wordings) // _WORDINGS_SHOWN)) <= 1:
        return wordings
    page = st.pagination(pages, key=f"review_page_{key_of(session.study_id(), wanted)}")
    return wordings.iloc[(page - 1) * _WORDINGS_SHOWN :].head(_WORDINGS_SHOWN)


def _wording(study: Study, book: OrderBook, row: Any) -> None:
    key = f"label_{key_of(session.study_id(), row.text, row.part, row.position, row.work, bool(row.fault))}"

    def save(now: Study) -> Study:
        entered = {name: st.session_state[f"{key}_{name}"] for name in ("position", "work", "fault")}
        entered["position"] = entered["position"].strip()
        # Orders worded alike may differ in these, by their types, so only what was changed is carried to them.
        labels = {name: value for name, value in entered.items() if value != getattr(row, name)}
        labels["part"] = (st.session_state[f"{key}_part"] or "").strip()
        return correct(now, row.text, **labels)

    facts = [wording.count(row.orders, "order")]
    if book.has_costs:
        facts.append(f"cost {large_amount(row.cost, study.plan.currency)}")
    facts.append(_EFFECTS.get(row.effect, "ends no part's life"))
    if getattr(row, "source", "") == "user":
        facts.append("confirmed")
    with st.form(key), st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            st.markdown(f"**{show.plain(row.text[:300])}**")
            st.caption(show.plain(" · ".join(facts)))
        st.selectbox(
            "Part",
            part_options(book, row.part),
            format_func=lambda part: part or "No part",
            key=f"{key}_part",
            accept_new_options=True,
            width=190,
        )
        st.text_input("Position", row.position, key=f"{key}_position", width=110)
        kinds = list(WORK_TITLES)
        st.selectbox("Work", kinds, kinds.index(row.work), WORK_TITLES.__getitem__, key=f"{key}_work", width=130)
        st.checkbox("Fault", bool(row.fault), key=f"{key}_fault")
        st.form_submit_button("Confirm", on_click=save_and_tell, args=(save,))


def _orders(study: Study, found: pd.DataFrame) -> None:
    columns = {
        "line": ("Line", "whole"),
        "asset": ("Asset", "text"),
        "time": ("Date", "date"),
        "text": ("Text", "text"),
        "part": ("Part", "text"),
        "position": ("Position", "text"),
        "work": ("Work", "text"),
        "why": ("How it counts", "text"),
        "source": ("Decided by", "text"),
        "cost": (money_title("Cost", study), "whole"),
    }
    show.table(found.head(_ORDERS_SHOWN), columns, rows=8)
    if len(found) > _ORDERS_SHOWN:
        st.caption(f"The first {_ORDERS_SHOWN:,} are shown. Add a word to narrow the search.")
