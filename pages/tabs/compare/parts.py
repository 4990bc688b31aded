"""A plant on the comparison page: the model that each part picked, and any one part's ranking and back-test."""

from functools import partial

import streamlit as st

from engine.core.study.study import Study
from engine.workflow.choice import with_rivals
from engine.workflow.studies import method_of
from engine.workflow.tables import models_table
from engine.workspace import plants
from pages.shell import access, gates, session
from pages.tabs.compare import backtest
from pages.tabs.fit.parts import picked
from pages.widgets import show
from pages.widgets.form import fresh_form


def compare(study: Study) -> None:
    """Each part ranks the same candidates on its own records."""
    if (plant := gates.fitted_plant(study)) is None:
        return
    ranked = {name: part for name, part in plant.results.items() if len(part.choice.ranking.trials) > 1}
    if ranked:
        table = models_table(plant).query("status == 'ok'")
        wins = table["model"].value_counts()
        show.answer(
            f"Each part has picked its own model. {wins.index[0]} suits the most: {wins.iloc[0]:,} of {len(table):,}."
        )
        verdicts = {name: part.choice.ranking.verdict for name, part in plant.results.items()}
        show.table(
            table.assign(verdict=table["part"].map(verdicts)),
            {"part": ("Part", "text"), "model": ("Model", "text"), "verdict": ("Verdict", "text")},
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
                disabled=len(rivals) < 2 or access.is_reader(),
                on_click=session.edit,
                args=(partial(with_rivals, rivals=rivals),),
            )
    if (name := picked(plant)) in ranked:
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
    if name in plant.borrowed:
        st.caption("It is tested without what it borrowed, since the other parts' records run on past each test.")
    backtest.draw(plant.unpooled(name))
