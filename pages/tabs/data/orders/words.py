"""The site's own words: its shorthand, rules for its texts, and the meaning of its order types."""

from functools import partial

import streamlit as st

from engine.core import wording
from engine.core.study.labels import OrderType
from engine.core.study.study import Study
from engine.records.orders.book import OrderBook
from engine.workspace.labelling import add_rule, define, set_order_type
from pages.shell import session
from pages.tabs.data.orders.columns import WORK_TITLES, part_options
from pages.tabs.data.orders.saving import save_and_tell
from pages.widgets import show

_TYPES_SHOWN = 24
_AS_READ = "As read"


def draw(study: Study, book: OrderBook) -> None:
    """The glossary, the rules and the order types."""
    _glossary(study)
    _rule(book)
    if len(book.order_types):
        _order_types(book)


def _glossary(study: Study) -> None:
    key = f"glossary_{session.study_id()}"

    def save(now: Study) -> Study:
        return define(now, st.session_state[f"{key}_short"], st.session_state[f"{key}_plain"])

    with st.form(key, clear_on_submit=True):
        st.markdown("**Glossary.** Common shorthand, such as c/o, brg and u/s, is known. Add your site's own.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input("Shorthand", key=f"{key}_short", placeholder="fd", max_chars=100, width=200)
            st.text_input("Stands for", key=f"{key}_plain", placeholder="final drive", max_chars=200, width=300)
            st.form_submit_button("Add to the glossary", on_click=save_and_tell, args=(save,))
        if entries := [f"{short} = {plain}" for short, plain in study.labels.glossary.items()]:
            st.caption(show.plain(" · ".join(entries)))


def _rule(book: OrderBook) -> None:
    key = f"rule_{session.study_id()}"

    def save(now: Study) -> Study:
        labels = {name: st.session_state[f"{key}_{name}"] for name in ("part", "work", "fault")}
        return add_rule(now, st.session_state[f"{key}_words"], **labels)

    with st.form(key, clear_on_submit=True):
        st.markdown("**Rules.** Label every order that holds some words. A label that you confirmed outranks a rule.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input("If the text holds", key=f"{key}_words", placeholder="oil sample", max_chars=200, width=200)
            st.selectbox(
                "The part is",
                part_options(book),
                None,
                lambda part: part or "No part",
                key=f"{key}_part",
                placeholder=_AS_READ,
                accept_new_options=True,
                width=200,
            )
            work, faults = WORK_TITLES, {True: "Yes", False: "No"}
            st.selectbox(
                "The work is", list(work), None, work.__getitem__, f"{key}_work", placeholder=_AS_READ, width=160
            )
            st.selectbox(
                "A fault", list(faults), None, faults.__getitem__, f"{key}_fault", placeholder=_AS_READ, width=140
            )
            st.form_submit_button("Add the rule", on_click=save_and_tell, args=(save,))


def _order_types(book: OrderBook) -> None:
    def save(order_type: str, now: Study, meaning: OrderType) -> Study:
        return set_order_type(now, order_type, meaning)

    with st.container(border=True):
        st.markdown("**Order types.** Where the text leaves it open, the type tells a failure from a planned change.")
        with st.container(horizontal=True):
            for row in book.order_types.nlargest(_TYPES_SHOWN, "orders").itertuples():
                session.bound(
                    st.selectbox,
                    show.plain(f"{row.type} ({wording.count(row.orders, 'order')})"),
                    f"order_type_{row.type}",
                    row.meaning,
                    partial(save, row.type),
                    options=["corrective", "preventive", "neither"],
                    format_func=str.capitalize,
                    width=200,
                )
        if len(book.order_types) > _TYPES_SHOWN:
            st.caption(f"These are the commonest {_TYPES_SHOWN} of {len(book.order_types):,}.")
