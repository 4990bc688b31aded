"""Named scenarios side by side."""

from functools import partial

import streamlit as st

from engine.core import wording
from engine.presentation.figures.money import scenarios_chart
from engine.presentation.figures.tables import scenarios_view
from engine.presentation.sentences.scenarios import scenarios_answer
from engine.workflow.planning import Plant
from engine.workflow.what_if import scenarios_table
from engine.workspace.changes.words import name_of
from engine.workspace.scenarios import adopt, drop, keep, names, other_facts
from pages.shell import session
from pages.widgets import show


def scenarios(plant: Plant) -> None:
    """Keep the plan under a name, and compare what has been kept."""
    study = plant.study
    with (
        st.form("scenario", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        why = "A scenario keeps your choices: the rule, shutdowns, budget and what-ifs. Stock and prices stay today's."
        name = st.text_input("Keep this plan as a scenario named", max_chars=100, width=340, help=why).strip()
        if st.form_submit_button("Keep", type="primary"):
            st.session_state[_clash_key()] = name
            if name not in names(study):
                unnamed = wording.unused(f"Scenario {len(study.scenarios) + 1}", names(study))
                _keep(name or unnamed)
                st.rerun()
    if (taken := st.session_state.get(_clash_key())) in names(study):
        _ask_before_replacing(taken, wording.unused(taken, names(study)))
    if not study.scenarios:
        st.caption("Keep this plan, change the rule, shutdowns, budget or conditions, and see the two side by side.")
        return
    with st.spinner("Working out each scenario"):
        table = scenarios_table(plant)
    if answer := scenarios_answer(table, study.plan):
        st.markdown(f"**{show.plain(answer)}**")
    show.table(*scenarios_view(table, study.plan, study.unit))
    for scenario in study.scenarios:
        if facts := other_facts(study, scenario):
            text = f'"{scenario.name}" is worked out with its own {wording.listing(map(name_of, facts))}.'
            st.caption(show.plain(f"{text} Making it the plan takes its choices alone."))
    show.chart(scenarios_chart(table, study.plan))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        picked = st.selectbox("Scenario", names(study), width=240)
        st.button("Make it the plan", on_click=session.edit, args=(partial(adopt, name=picked),))
        st.button("Delete it", on_click=session.edit, args=(partial(drop, name=picked),))
        show.download("Download the scenarios (CSV)", table, study.name, "scenarios")


def _clash_key() -> str:
    return f"scenario_name_{session.study_id()}"


def _keep(name: str | None, replace: bool = False) -> None:
    """With no name, nothing is kept."""
    st.session_state.pop(_clash_key(), None)
    if name:
        session.edit(partial(keep, name=name, replace=replace))


def _ask_before_replacing(name: str, other_name: str) -> None:
    st.warning(show.plain(f'There is already a scenario named "{name}".'), icon=":material/help:")
    with st.container(horizontal=True):
        st.button("Save both", type="primary", on_click=_keep, args=(other_name,))
        st.button("Replace it", on_click=_keep, args=(name, True))
        st.button("Cancel", on_click=_keep, args=(None,), key="no_scenario")
