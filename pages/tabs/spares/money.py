"""What a plant's money for stock buys."""

import streamlit as st

from engine.presentation.figures.stock import purchase_chart, purchase_columns
from engine.presentation.sentences.availability import purchase_answer
from engine.workflow.planning import Plant
from pages.tabs.spares.settings import DOWNTIME, MONEY
from pages.widgets import plan, show


def for_stock(plant: Plant) -> None:
    """The two amounts; then which parts to buy, and availability against money."""
    settings, purchase = plant.plan.plan, plant.plan.simulate().purchase
    with st.container(horizontal=True):
        plan.Editor(plant.study).draw(MONEY, DOWNTIME, width=280)
    if purchase is None:
        st.caption("Give either to see which parts to buy first, and how much availability the money buys.")
        return
    st.markdown(f"**{show.plain(purchase_answer(purchase, settings))}**")
    if len(purchase.curve) > 1:
        left, right = st.columns(2)
        with left:
            show.chart(purchase_chart(purchase.curve, settings))
        with right:
            if len(purchase.bought):
                show.table(purchase.bought, purchase_columns(settings), rows=9)
            show.download("Download the purchases in order", purchase.curve, plant.study.name, "stock purchases")
