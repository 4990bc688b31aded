"""What the plan spends, and what a limit on that would leave out."""

import streamlit as st

from engine.planning.controls import Control
from engine.presentation.figures.crew import capital_chart, capital_columns
from engine.presentation.figures.money import budget_chart
from engine.presentation.figures.plant import buy_down_chart
from engine.presentation.figures.tables import budget_view
from engine.presentation.sentences.capital import capital_answer
from engine.presentation.sentences.plant import buy_down_answer
from engine.presentation.sentences.schedule import budget_answer
from engine.presentation.sentences.totals import totals_answer
from engine.workflow.planning import Plant
from pages.shell import session
from pages.widgets import plan, show

_PERIOD = Control(
    "budget_period", "choice", "Show by", "The period of each bar and row.", {"month": "Month", "year": "Year"}
)
_SET_UP = Control(
    "setup_cost", "amount", "Set-up cost", "The part of a job's cost that is saved if its machine is already stopped."
)


def budget(plant: Plant) -> None:
    """The horizon's spending. Where parts last for years, or its settings are in use, also the capital plan."""
    capital, views = plant.plan.capital, {"Within the horizon": _horizon, "Capital plan by year": _capital}
    chosen = next(iter(views))
    if plant.study.plan.yearly_budget is not None or capital.has_interest or capital.has_long_lives:
        key = f"budget_view_{session.study_id()}"
        chosen = st.radio(
            "Show", list(views), key=key, horizontal=True, label_visibility="collapsed", persist_state="session"
        )
    views[chosen](plant)


def _capital(plant: Plant) -> None:
    """Replacements year by year, and what a yearly budget puts off."""
    study, capital = plant.study, plant.plan.capital
    if len(years := capital.table):
        st.markdown(f"**{show.plain(capital_answer(capital))}**")
    elif capital.unpriced:
        st.info("A capital plan needs the cost of a planned job, for every part. Give it under Costs, above.")
    else:
        st.info("The rule plans no replacement, so there is no capital plan.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        plan.Editor(study).draw(plan.YEARLY_BUDGET, plan.INTEREST, width=200)
    if len(years):
        show.chart(capital_chart(years, capital.plan))
        show.table(years, capital_columns(years, capital.plan))
        show.download("Download the capital plan (CSV)", years, study.name, "capital")


def _horizon(plant: Plant) -> None:
    """Spending by month or year, and with several parts or a limit, what the money buys."""
    study, settings, table = plant.study, plant.plan.plan, plant.overview.budget
    if table.empty:
        st.info("A budget needs the costs and a use per day. Give them under Costs and More, above.")
    else:
        st.markdown(f"**{show.plain(budget_answer(plant))}**")
        if totals := totals_answer(plant):
            st.caption(show.plain(totals))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        plan.Editor(study).draw(plan.BUDGET, *([_SET_UP] if study.has_parts else []), _PERIOD, width=200)
    if study.is_plant and len(curve := plant.plan.funding.curve):
        st.markdown(show.plain(buy_down_answer(plant.overview)))
        show.chart(buy_down_chart(curve, settings))
    if len(table):
        show.chart(budget_chart(table, settings))
        show.table(*budget_view(table, settings), rows=13)
        show.download("Download the budget (CSV)", table, study.name, "budget")
