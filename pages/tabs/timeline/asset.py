"""One asset: what it has been through, and what other conditions would do."""

from functools import partial

import streamlit as st

from engine.planning.part_plan import PartPlan
from engine.presentation.figures.story import story_chart
from engine.presentation.sentences.asset import asset_answer
from engine.workflow.planning import Plant
from engine.workspace.decisions import with_load
from pages.shell import session
from pages.tabs.timeline import decisions
from pages.widgets import panels, plan, show


def one_asset(plant: Plant) -> None:
    """Its answer, what its method knows of it, its chart, then the what-if."""
    fitted, key = plant.fitted.first, f"asset_{session.study_id()}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = list(plant.parts[part := plan.pick_part(plant, "Part")].assets["asset"])
        if st.session_state.get(key) not in names:
            st.session_state[key] = names[0]
        name = st.selectbox("Asset", sorted(names), key=key, width=220, persist_state="session")
        st.markdown(f"**{show.plain(answer(plant, part, name))}**", width="stretch")
    panels.sections(panels.of("asset", fitted.study, fitted.data, fitted, name))
    story(plant, part, name)


def answer(plant: Plant, part: str, name: str) -> str:
    """Its age, its reliability and its next job."""
    return asset_answer(plant.parts[part], plant.fit_for(part), name, part if plant.study.has_parts else "")


def story(plant: Plant, part_name: str, name: str) -> None:
    """Its curve under the plan, and where the model has conditions, the what-if."""
    part, editor = plant.parts[part_name], plan.Editor.of_part(plant, part_name)
    forecast, place = part.forecast, part.forecast.fleet.places[name]
    panels.own_tables("asset", part, plant.fit_for(part_name), name)
    threshold = forecast.fleet.setting("threshold", part.plan)[place] if part.threshold else None
    past, path = forecast.past(place), part.path(name)
    show.chart(story_chart(name, place, past, path, forecast.levers, part.plan, part.unit, threshold))
    if forecast.levers:
        _what_if(part, name, editor)
    decisions.listed(editor, "loads")


def _what_if(part: PartPlan, name: str, editor: plan.Editor) -> None:
    levers, today = {lever.title: lever for lever in part.forecast.levers}, part.plan.today
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        why = "See what other running conditions would do to the dates. You can undo it below."
        whom = st.selectbox(
            "What if", [name, ""], format_func=lambda asset: asset or "Every asset", width=180, help=why
        )
        lever = levers[st.selectbox("runs with", list(levers), width=180, help="The condition to change.")]
        now, key = lever.now[part.forecast.fleet.places[name]], f"load_{name}_{lever.name}"
        value: float | str
        if lever.levels:
            value = st.selectbox("at", lever.levels, lever.levels.index(now), key=key, width=150, help="Its new value.")
        else:
            shown = float(f"{now:.3g}")
            value = st.number_input("at", value=shown, step=1.0, format="%g", key=key, width=150, help="Its new value.")
        why = "Until then it runs as it does now."
        start = st.date_input("from", today, today, plan.ANY_DAY["max_value"], width=150, help=why)
        if st.button("Try it", type="primary"):
            editor.edit(partial(with_load, asset=whom or None, start=start, name=lever.name, value=value))
            st.rerun()
