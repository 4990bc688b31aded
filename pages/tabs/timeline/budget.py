"""What the plan spends, and what a limit on that would leave out."""

from typing import Any

import streamlit as st

from engine.core.study.study import Study
from engine.planning.calendar import year_starts
from engine.planning.controls import Control
from engine.planning.plant.capital import MOST_YEARS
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
    """The horizon's spending. For patched assets, long lives, or once its settings are used, also the capital plan."""
    capital, views = plant.plan.capital, {"Within the horizon": _horizon, "Capital plan by year": _capital}
    chosen = next(iter(views))
    is_patched = any(part.forecast.recurrence for part in plant.parts.values())
    if plant.study.plan.yearly_budget is not None or is_patched or capital.has_interest or capital.has_long_lives:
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
        st.info("A capital plan needs the cost of a planned job, for every part. Give it above.")
    else:
        st.info("The rule plans no replacement, so there is no capital plan.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        plan.Editor(study).draw(plan.YEARLY_BUDGET, plan.INTEREST, width=200)
        if len(years) and not capital.has_long_lives:
            why = "The schedule and the order list then run as far ahead."
            options: dict[str, Any] = {
                "min_value": 1,
                "max_value": max(MOST_YEARS, len(years)),
                "help": why,
                "width": 200,
            }
            session.bound(st.number_input, "Plan ahead (years)", "years_ahead", len(years), _years_ahead, **options)
    if len(years):
        show.chart(capital_chart(years, capital.plan))
        show.table(years, capital_columns(years, capital.plan))
        show.download("Download the capital plan (CSV)", years, study.name, "capital")


def _years_ahead(study: Study, years: int) -> Study:
    return study.with_plan(horizon_days=int(year_starts(study.plan, years)[-1]))


def _horizon(plant: Plant) -> None:
    """Spending by month or year, and with several parts or a limit, what the money buys."""
    study, settings, table = plant.study, plant.plan.plan, plant.overview.budget
    if table.empty:
        st.info("A budget needs both costs, and a use per day unless ages are calendar time. Give them above.")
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
