"""Where the money goes: the worst parts and assets, and the trend."""

import streamlit as st

from engine.core.study.study import Study
from engine.presentation.figures.spend import measures, pareto_chart, trend_chart
from engine.records.orders.book import OrderBook
from pages.shell import session
from pages.widgets import show


def draw(study: Study, book: OrderBook) -> None:
    """Pareto charts by part and by asset, of the measure that the user picks, over the years' totals."""
    currency, offered = study.plan.currency, measures(book.by_asset)
    with st.container(horizontal=True, vertical_alignment="center"):
        measure = st.radio(
            "Rank by",
            offered,
            format_func=lambda name: f"By {name}",
            key=f"rank_orders_{session.study_id()}",
            horizontal=True,
            label_visibility="collapsed",
        )
        if not book.has_costs:
            st.caption("The export has no costs. Add a cost column to see where the money goes.")
    total = book.by_asset[measure].sum()
    tables = {"part": book.parts_found, "asset": book.by_asset}
    show.charts([pareto_chart(table, by, measure, total, currency) for by, table in tables.items()], "pareto")
    first = trend_chart(book.by_year, "cost" if book.has_costs else "orders", currency)
    show.charts([first, trend_chart(book.by_year, "failures", currency)], "trend")
    show.download("Download the spend by asset and year (CSV)", book.tables["spend"], study.name, "spend")
