"""The budget, and named scenarios side by side."""

from functools import partial

import streamlit as st

from engine.core.study.study import Scenario, Study
from engine.presentation.figures.money import budget_chart, scenarios_chart
from engine.presentation.figures.tables import budget_view, scenarios_view
from engine.presentation.sentences.schedule import budget_answer
from engine.workflow.results import FittedPart
from engine.workflow.tables import scenarios_table
from pages.shell import session
from pages.widgets import plan, show


def budget(results: FittedPart) -> None:
    """Spending by month or year."""
    study, table = results.study, results.part_plan.spares.budget
    if table.empty:
        st.info("A budget needs the costs and a use per day. Give them under Costs and More, above.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.markdown(f"**{show.plain(budget_answer(results.part_plan))}**", width="stretch")
        plan.choice(
            "Show by",
            study,
            "budget_period",
            {"month": "Month", "year": "Year"},
            width=140,
            help="The period of each bar and row.",
        )
    show.chart(budget_chart(table, study.plan))
    show.table(*budget_view(table, study.plan), rows=13)
    show.download("Download the budget (CSV)", table, study.name, "budget")


def scenarios(results: FittedPart) -> None:
    """Keep the plan under a name, and compare what has been kept."""
    study = results.study
    with (
        st.form("scenario", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        why = "A scenario keeps the rule, costs, shutdowns and what-ifs as they are now."
        name = st.text_input("Keep this plan as a scenario named", max_chars=100, width=340, help=why).strip()
        if st.form_submit_button("Keep", type="primary"):
            session.edit(partial(_keep, name or f"Scenario {len(study.scenarios) + 1}"))
            st.rerun()
    if not study.scenarios:
        st.caption("Keep this plan, change the rule, costs, shutdowns or conditions, and see the two side by side.")
        return
    with st.spinner("Working out each scenario"):
        table = scenarios_table(results)
    show.table(*scenarios_view(table, study.plan, study.unit))
    show.chart(scenarios_chart(table, study.plan))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        picked = st.selectbox("Scenario", [each.name for each in study.scenarios], width=340)
        st.button("Make it the plan", on_click=session.edit, args=(partial(_adopt, picked),))
        st.button("Delete it", on_click=session.edit, args=(partial(_drop, picked),))
        show.download("Download the scenarios (CSV)", table, study.name, "scenarios")


def _drop(name: str, study: Study) -> Study:
    return study.changed(scenarios=[each for each in study.scenarios if each.name != name])


def _keep(name: str, study: Study) -> Study:
    return study.changed(scenarios=[*_drop(name, study).scenarios, Scenario.of(name, study.plan)])


def _adopt(name: str, study: Study) -> Study:
    """A plan that no scenario holds is kept as one, so that nothing is lost."""
    plans = {each.name: each.applied_to(study.plan) for each in study.scenarios}
    kept = study if study.plan in plans.values() else _keep(f"Before {name}"[:200], study)
    return kept.changed(plan=plans.get(name, study.plan))
