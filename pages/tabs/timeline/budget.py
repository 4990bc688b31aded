"""What the plan spends, and what a limit on that would leave out."""

import streamlit as st

from engine.planning.controls import Control
from engine.presentation.figures.money import budget_chart
from engine.presentation.figures.plant import buy_down_chart
from engine.presentation.figures.tables import budget_view
from engine.presentation.sentences.plant import buy_down_answer
from engine.presentation.sentences.schedule import budget_answer
from engine.workflow.planning import Plant
from pages.widgets import plan, show

_PERIOD = Control(
    "budget_period", "choice", "Show by", "The period of each bar and row.", {"month": "Month", "year": "Year"}
)
_SET_UP = Control(
    "setup_cost", "amount", "Set-up cost", "The part of a job's cost that is saved if its machine is already stopped."
)


def budget(plant: Plant) -> None:
    """Spending by month or year, and with several parts or a limit, what the money buys."""
    study, settings, table = plant.study, plant.plan.plan, plant.overview.budget
    if table.empty:
        st.info("A budget needs the costs and a use per day. Give them under Costs and More, above.")
    else:
        st.markdown(f"**{show.plain(budget_answer(plant))}**")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        plan.Editor(study).draw(plan.BUDGET, *([_SET_UP] if study.has_parts else []), _PERIOD, width=200)
    if study.is_plant and len(curve := plant.plan.funding.curve):
        st.markdown(show.plain(buy_down_answer(plant.overview)))
        show.chart(buy_down_chart(curve, settings))
    if len(table):
        show.chart(budget_chart(table, settings))
        show.table(*budget_view(table, settings), rows=13)
        show.download("Download the budget (CSV)", table, study.name, "budget")
