"""A plant on the fitting and comparison pages."""

from functools import partial

import streamlit as st

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.presentation.figures.plant import borrowed_chart
from engine.workflow.choice import with_rivals
from engine.workflow.plant.fitting import FittedPlant
from engine.workflow.plant.tables import borrowed_table, models_table
from engine.workflow.studies import method_of
from engine.workspace import plants
from pages.plant import gate
from pages.shell import routes, session
from pages.tabs.compare import backtest
from pages.widgets import show
from pages.widgets.form import fresh_form

_COLUMNS = {"part": ("Part", "text"), "records": ("Records", "text"), "model": ("Model", "text")}
_MOST_CHARTED = 20


def _kind(study: Study) -> str:
    return "failure mode" if study.competing else "part"


def fit(study: Study) -> None:
    """Which parts have a model, then any one of them."""
    if found := gate.fitted(study):
        said = f"{len(found.results):,} of {wording.count(len(found.members), _kind(study))} have a model."
        show.answer(said + f" {wording.listing(found.failed, 3)} could not be fitted." * bool(found.failed))
        show.warnings(found.notes)
        with st.container(horizontal=True):
            routes.button("timeline", "See what falls due")
            routes.button("compare", "Compare other models", primary=False)
        table = models_table(found)
        table = table.mask(table.isin(["", 0]))
        show.table(table, _COLUMNS | {"warnings": ("Warnings", "whole"), "reason": ("Why not", "text")}, rows=8)
    if study.by:
        _for_all(study)
    if found:
        _borrowed(found)
        _one(found)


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


def _borrowed(found: FittedPlant) -> None:
    if len(table := borrowed_table(found)):
        with st.expander(f"What {wording.count(len(found.borrowed), 'part')} borrowed", expanded=True):
            show.charts([borrowed_chart(rows.head(_MOST_CHARTED)) for _, rows in table.groupby("name", sort=False)])
            show.download("Download what was borrowed (CSV)", table, found.study.name, "borrowed")


def _picked(found: FittedPlant) -> str:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            f"Look at one {_kind(found.study)}",
            list(found.results),
            key=f"part_{session.study_id()}",
            width=360,
            persist_state="session",
        )
        if (source := found.members[name].source).folder != found.study.folder:
            st.button("Open its study", on_click=session.select, args=(source.folder.name,))
    if found.members[name].part != name:
        st.caption("This is as if it could fail in no other way. The plan has the part fail by the first of its modes.")
    return name


def _one(found: FittedPlant) -> None:
    results = found.results[_picked(found)]
    choice = results.choice
    report = method_of(results.study).explain(choice.fit, results.data, choice.settings)
    st.markdown(f"**{show.plain(report.answer)}**")
    show.points(report.points)
    show.headlines(report.headlines)
    show.warnings((*results.data.notes, *choice.notes))
    show.charts(report.charts)
    show.assumptions((*results.data.notes, *choice.notes))


def compare(study: Study) -> None:
    """Each part ranks the same candidates on its own records."""
    if (found := gate.fitted(study)) is None:
        return
    ranked = {name: each for name, each in found.results.items() if len(each.choice.ranking.trials) > 1}
    if ranked:
        table = models_table(found).query("status == 'ok'")
        wins = table["model"].value_counts()
        show.answer(
            f"Each part has picked its own model. {wins.index[0]} suits the most: {wins.iloc[0]:,} of {len(table):,}."
        )
        verdicts = {name: each.choice.ranking.verdict for name, each in found.results.items()}
        show.table(
            table.assign(verdict=table["part"].map(verdicts)),
            {"part": _COLUMNS["part"], "model": _COLUMNS["model"], "verdict": ("Verdict", "text")},
            rows=8,
        )
    elif study.by:
        show.answer("Would another model give other dates? One click lets each part pick its own.")
    else:
        show.answer(
            "No study of this plant has compared models yet. Open one to do that; the plant follows its choice."
        )
    if study.by and method_of(study).is_ranked:
        with st.expander("Models for every part to try", not ranked, icon=":material/tune:"):
            rivals = method_of(study).rivals(fresh_form("rivals", study.model), study.model, plants.largest_part(study))
            label = f"Compare {len(set(map(repr, rivals)))} models for each part"
            st.button(
                label,
                type="primary",
                disabled=len(rivals) < 2,
                on_click=session.edit,
                args=(partial(with_rivals, rivals=rivals),),
            )
    if (name := _picked(found)) in ranked:
        results = ranked[name]
        show.table(
            results.standings, {"rank": ("Rank", "whole"), "model": ("Model", "text"), "reason": ("Verdict", "text")}
        )
        session.bound(
            st.selectbox,
            "Plan this part with",
            f"chosen_{name}",
            results.study.chosen or "",
            lambda now, model: now.with_part(name, chosen=model or None),
            options=["", *(trial.name for trial in results.choice.ranking.trials if trial.fit)],
            format_func=lambda model: model or "The best-ranked model",
            help="Overrule the ranking for this part alone, if you know better how it fails.",
            width=360,
        )
    st.caption(show.plain(f"Back-test: would the model of {name} have been right about its own records?"))
    if name in found.borrowed:
        st.caption("It is tested without what it borrowed, since the other parts' records run on past each test.")
    backtest.draw(found.unpooled(name))
