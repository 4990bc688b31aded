"""Making a plant: splitting one upload, or ticking studies to plan together."""

from functools import partial

import streamlit as st

from engine.core import wording
from engine.core.display.report import Report
from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.workflow.parts.splitting import split
from engine.workspace import plants
from engine.workspace.library import workspace
from pages.shell import access, routes, session
from pages.widgets import show

_MEANINGS = {False: "Separate parts", True: "Ways in which one part fails"}


def splitter(study: Study) -> None:
    """For records of several part types or failure modes."""
    if access.is_reader() or not (columns := plants.columns_to_split(study)):
        return
    title = "These records hold several kinds of part" if study.by else "Do these records hold several kinds of part?"
    with st.expander(title, bool(study.by), icon=":material/account_tree:"), st.container(horizontal=True):
        session.bound(
            st.selectbox,
            "Analyse separately by",
            "by",
            study.by or "",
            plants.split_by,
            options=["", *columns],
            format_func=lambda column: column or "Nothing: it is one kind",
            help="The column that names the part type or the failure mode. Each gets its own model.",
            width=260,
        )
        if study.by:
            session.bound(
                st.radio,
                "Its values are",
                "competing",
                study.competing,
                lambda now, competing: now.changed(competing=competing),
                options=list(_MEANINGS),
                format_func=_MEANINGS.__getitem__,
                horizontal=True,
                help="Separate parts are each replaced alone. With several ways to fail, the part fails by the first, "
                "and a new part resets them all.",
            )


def describe(study: Study) -> Report:
    """What the column holds."""
    try:
        parts = split(study).parts
    except InputError as error:
        return Report(error.problems[0])
    kinds = ("failure mode",) if study.competing else ("kind of part", "kinds of part")
    return Report(f"{wording.count(len(parts), *kinds)}: {wording.listing(parts)}.")


def together(study: Study) -> None:
    """The page of a plant that has no tables of its own."""
    ticked = plants.included(study)
    show.answer(f"{wording.count(len(ticked), 'study', 'studies')} planned under one calendar and one budget.")
    if ticked:
        routes.button("fit", "Next: fit the models")
    st.caption("Each keeps its own records, model, rule and costs. Assets with the same name are one machine.")
    offered = {listing.id: listing.name for listing in plants.includable(session.study_id())}
    missing = (
        "A study that is not shared with you, or was deleted. Ask its owner, or untick it"
        if workspace().person
        else "A study that was deleted or cannot be read. Untick it, or restore it"
    )
    for study_id in dict.fromkeys([*ticked, *offered]):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            name = show.plain(offered.get(study_id, missing))
            save = partial(plants.ticking, study_id)
            session.bound(
                st.checkbox,
                name,
                f"include_{study_id}",
                study_id in ticked,
                save,
                width="stretch",
                disabled=access.is_reader(),
            )
            if study_id in offered:
                st.button("Open", key=f"member_{study_id}", on_click=session.select, args=(study_id,))


def combine() -> None:
    """From the list of studies."""
    if len(offered := {listing.id: listing.name for listing in plants.includable("")}) < 2:
        return

    def make() -> None:
        ticked = [study_id for study_id in offered if st.session_state[f"tick_{study_id}"]]
        if len(ticked) < 2:
            raise InputError("Tick at least two studies to plan together.")
        session.select(workspace().add(plants.plant_of(ticked), {}))

    with st.expander("Plan several studies together", icon=":material/factory:"), st.form("combine", border=False):
        for study_id, name in offered.items():
            st.checkbox(show.plain(name), key=f"tick_{study_id}")
        st.form_submit_button("Plan these together", type="primary", on_click=session.attempt, args=(make,))
