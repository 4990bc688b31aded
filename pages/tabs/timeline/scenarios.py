"""Named scenarios side by side."""

from functools import partial

import streamlit as st

from engine.core.study.study import Scenario, Study
from engine.presentation.figures.money import scenarios_chart
from engine.presentation.figures.tables import scenarios_view
from engine.workflow.planning import Plant
from engine.workflow.what_if import scenarios_table
from pages.shell import session
from pages.widgets import show


def scenarios(plant: Plant) -> None:
    """Keep the plan under a name, and compare what has been kept."""
    study = plant.study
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
        table = scenarios_table(plant)
    show.table(*scenarios_view(table, study.plan, study.unit))
    show.chart(scenarios_chart(table, study.plan))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        picked = st.selectbox("Scenario", [scenario.name for scenario in study.scenarios], width=340)
        st.button("Make it the plan", on_click=session.edit, args=(partial(_adopt, picked),))
        st.button("Delete it", on_click=session.edit, args=(partial(_drop, picked),))
        show.download("Download the scenarios (CSV)", table, study.name, "scenarios")


def _drop(name: str, study: Study) -> Study:
    return study.changed(scenarios=[scenario for scenario in study.scenarios if scenario.name != name])


def _keep(name: str, study: Study) -> Study:
    return study.changed(scenarios=[*_drop(name, study).scenarios, Scenario.of(name, study.plan)])


def _adopt(name: str, study: Study) -> Study:
    """A plan that no scenario holds is kept as one, so that nothing is lost."""
    plans = {scenario.name: scenario.applied_to(study.plan) for scenario in study.scenarios}
    kept = study if study.plan in plans.values() else _keep(f"Before {name}"[:200], study)
    return kept.changed(plan=plans.get(name, study.plan))
