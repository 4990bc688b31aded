"""The top of the data page for a raw export of work orders."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from engine import jobs
from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.presentation.figures.spend import summary
from engine.records.orders.book import OrderBook
from engine.workflow.orders import order_book, orders_key
from pages.shell import access, gates, routes, session
from pages.tabs.data.orders import assets, money, parts, review, statements, words
from pages.widgets import show

_TABS = {
    "Where the money goes": money.draw,
    "Parts": parts.draw,
    "Assets": assets.draw,
}
_TABS_THAT_EDIT = {"Check the labels": review.draw, "Your site's words": words.draw}


def draw(study: Study, below_the_answer: Callable[[], None] = lambda: None) -> None:
    """The answer, the way to the plan, the warnings, and the views of the orders."""
    tabs_key = f"data_{session.study_id()}"
    with st.container():
        if book := _labelled(study):
            _answer(study, book)
    below_the_answer()
    if book:
        views = _TABS if access.is_reader() else _TABS | _TABS_THAT_EDIT
        show.tabs({title: partial(view, study, book) for title, view in views.items()}, tabs_key)
    else:
        _keep(tabs_key, review.search_key())
    statements.draw(study)
    if book:
        show.assumptions(book.notes)


def _labelled(study: Study) -> OrderBook | None:
    """None while the orders are being read, or if they cannot be."""
    key = orders_key(study)
    try:
        return gates.wait_or_skip(key, partial(order_book, study), "Read the orders")
    except InputError as problem:
        show.error(problem)
        jobs.forget_finished(access.job_key(key))
        return None


def _keep(*keys: str) -> None:
    """A widget that is not drawn forgets its value, so a long wait after a correction would lose the user's place."""
    for key in keys:
        if key in st.session_state:
            st.session_state[key] = st.session_state[key]


def _answer(study: Study, book: OrderBook) -> None:
    show.answer(summary(book.by_asset, book.parts_found, study.plan.currency))
    with st.container(horizontal=True, vertical_alignment="center"):
        if book.parts_found["planned"].any():
            routes.button("timeline", "Next: see the plan")
        else:
            st.caption("*Parts* says what each one lacks. Merging the names of one part may give it enough.")
        if uncounted := int((~book.orders["counts"]).sum()):
            st.caption(f"Not counted: {wording.count(uncounted, 'row')} repeated, cancelled or incomplete.")
    assets.retired(book)
    show.warnings(note for note in book.notes if note.code != "retired_assets")
