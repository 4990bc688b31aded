"""A plant on the fitting page."""

from functools import partial

import streamlit as st

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.presentation.figures.plant import borrowed_chart
from engine.workflow.fitted_plant import FittedPlant
from engine.workflow.studies import method_of
from engine.workflow.tables import borrowed_table, models_table
from engine.workspace import plants
from pages.shell import access, gates, routes, session
from pages.tabs.fit import verdict
from pages.widgets import show
from pages.widgets.form import fresh_form

_COLUMNS = {"part": ("Part", "text"), "records": ("Records", "text"), "model": ("Model", "text")}
_MOST_CHARTED = 20


def _kind(study: Study) -> str:
    return "failure mode" if study.competing else "part"


def fit(study: Study) -> None:
    """Which parts have a model, then any one of them."""
    if plant := gates.fitted_plant(study):
        sentence = f"{len(plant.results):,} of {wording.count(len(plant.members), _kind(study))} have a model."
        show.answer(f"{sentence} {wording.listing(plant.failed, 3)} could not be fitted." if plant.failed else sentence)
        show.warnings(note for note in plant.notes if note.code != "costs_suggested")
        with st.container(horizontal=True):
            routes.button("timeline", "See what falls due")
            routes.button("compare", "Compare other models", primary=False)
        table = models_table(plant)
        table = table.mask(table.isin(["", 0]))
        if table["records"].nunique() == 1:
            table["records"] = None
        show.table(table, _COLUMNS | {"warnings": ("Warnings", "whole"), "reason": ("Why not", "text")}, rows=8)
    if study.by and not access.is_reader():
        _for_all(study)
    if plant:
        _borrowed(plant)
        _one(plant, picked(plant))


def _for_all(study: Study) -> None:
    why = "A part with fewer than ten failures then starts from what the others show, and not from nothing."
    label = "Let parts with few failures borrow from the rest"
    session.bound(st.toggle, label, "pooling", study.pooling, lambda now, on: now.changed(pooling=on), help=why)
    with st.expander("Change the model of every part", icon=":material/tune:"):
        try:
            draft = method_of(study).edit(fresh_form("model", study.model), study.model, plants.largest_part(study))
        except InputError as error:
            show.error(error)
            return
        change = partial(Study.changed, model=draft, candidates=(), chosen=None)
        st.button("Fit again with these settings", type="primary", on_click=session.edit, args=(change,))


def _borrowed(plant: FittedPlant) -> None:
    if len(table := borrowed_table(plant)):
        with st.expander(f"What {wording.count(len(plant.borrowed), 'part')} borrowed", expanded=True):
            show.charts([borrowed_chart(rows.head(_MOST_CHARTED)) for _, rows in table.groupby("name", sort=False)])
            show.download("Download what was borrowed (CSV)", table, plant.study.name, "borrowed")


def picked(plant: FittedPlant) -> str:
    """The part that the user looks at, on this page and on the comparison."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            f"Look at one {_kind(plant.study)}",
            list(plant.results),
            key=f"part_{session.study_id()}",
            width=360,
            persist_state="session",
        )
        if (source := plant.members[name].source).folder != plant.study.folder:
            st.button("Open its study", on_click=session.select, args=(source.folder.name,))
    if plant.members[name].part != name:
        st.caption("This is as if it could fail in no other way. The plan has the part fail by the first of its modes.")
    return name


def _one(plant: FittedPlant, name: str) -> None:
    report = verdict.explained(fitted := plant.results[name])
    st.markdown(f"**{show.plain(verdict.answer(fitted, report))}**")
    verdict.figures(fitted, report, plant, name)
    show.charts(report.charts)
    verdict.deeper(fitted)
