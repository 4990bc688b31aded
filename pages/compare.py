"""Model comparison: which model to believe, and whether it matters to the decision."""

from functools import cache, partial

import pandas as pd
import streamlit as st

from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.presentation.figures.plan import models_chart
from engine.workflow.choice import with_rivals
from engine.workflow.fitted_part import FittedPart
from engine.workflow.memory import key_of
from engine.workflow.ranking import CRITERIA, decision_spread
from engine.workflow.studies import method_of
from pages.shell import access, frame, gates, routes, session
from pages.tabs.compare import backtest, parts
from pages.widgets import panels, show
from pages.widgets.form import fresh_form

CURVES_SHOWN = 5


def rivals_form(study: Study, data: Dataset) -> None:
    form = fresh_form("rivals", study.model, data.fingerprint)
    rivals = method_of(study).rivals(form, study.model, data)
    if study.chosen:
        st.caption(show.plain(f"The plan stays with {study.chosen}, which you chose, whichever model ranks first."))
    label = f"Compare {len(set(map(repr, rivals)))} models"
    if st.button(label, type="primary", disabled=len(rivals) < 2 or access.is_reader()):
        gates.request_fit(lambda now: with_rivals(now, rivals))


def overrule(results: FittedPart) -> None:
    study, ranking = results.study, results.choice.ranking
    with st.container(horizontal=True, vertical_alignment="bottom"):
        session.bound(
            st.selectbox,
            "Plan with",
            "chosen",
            study.chosen or "",
            lambda now, name: now.changed(chosen=name or None),
            options=["", *(trial.name for trial in ranking.trials if trial.fit)],
            format_func=lambda name: name or "The best-ranked model",
            help="Overrule the ranking if you know something that the records do not show.",
        )
        routes.button("timeline", "See what falls due")


def ranking_table(results: FittedPart, table: pd.DataFrame) -> None:
    shown = table.assign(
        model=table["model"].where(~table["chosen"], "✓ " + table["model"]),
        reason=table["reason"].where(
            table["status"] == "ok", table["status"].str.capitalize() + ". " + table["reason"]
        ),
    )
    columns = {"rank": ("Rank", "whole"), "model": ("Model", "text"), "reason": ("Verdict", "text")}
    columns |= method_of(results.study).compared_by
    study = results.study
    figures = {"due_age": (f"Due age ({study.unit})", "age"), "planned_jobs": ("Jobs", "whole")}
    figures |= {"expected_failures": ("Failures", "tenths"), "stock": ("Stock", "whole")}
    compared = results.strategy.layout(study.plan, study.unit).compared
    show.table(shown, columns | {name: figures[name] for name in compared}, rows=7)


def rank_by(study: Study) -> None:
    session.bound(
        st.selectbox,
        "Rank by",
        "rank_by",
        study.rank_by,
        lambda now, criterion: now.changed(rank_by=criterion),
        options=["loo", "dic", "lpml"],
        format_func={**CRITERIA, "loo": "LOO (recommended)"}.__getitem__,
        help="Three measures of how well a model predicts a record that it has not seen. They seldom disagree.",
        width=220,
    )


def scores(results: FittedPart, table: pd.DataFrame) -> None:
    own_score = method_of(results.study).own_score
    usual = (
        "Each score says how well a model predicts the records: higher is better for LOO and LPML, lower for DIC "
        "and AIC."
    )
    with st.expander("The scores", icon=":material/functions:"):
        st.caption(
            f"{f'{own_score} Higher is better.' if own_score else usual} A lead is real if it is over 4 and over "
            "twice its standard error. A model is rejected if its fit did not settle, or if the records contradict "
            "it: its p-value is then outside 0.05 to 0.95."
        )
        if not own_score or results.study.rank_by == "dic":
            rank_by(results.study)
        titles = {"loo": "Score"} if own_score else CRITERIA
        columns = {"model": ("Model", "text"), "p_value": ("p-value", "thousandths")}
        columns |= {name: (title, "tenths") for name, title in titles.items() if table[name].notna().any()}
        show.table(
            table, columns | {"behind": ("Behind the best", "tenths"), "behind_se": ("Standard error", "tenths")}
        )
        show.download("Download the comparison (CSV)", table, results.study.name, "comparison")


def comparison(results: FittedPart) -> None:
    study, choice = results.study, results.choice
    show.answer(choice.ranking.verdict)
    key = key_of("decisions", study, results.data.fingerprint)
    planned = cache(lambda share: results.comparison(share=share))
    again = "Show how the decision changes under each model"
    table = gates.wait_or_skip(key, results.comparison, again, lambda share: ranking_table(results, planned(share)))
    if table is None:
        return
    show.points(decision_spread(table, study.unit))
    show.points([note.text for note in choice.notes if note.code == "overruled"])
    show.warnings(choice.notes)
    ranking_table(results, table)
    overrule(results)
    names = list(dict.fromkeys([choice.name, *table["model"]]))[:CURVES_SHOWN]
    fits = {trial.name: trial.fit for trial in choice.ranking.trials if trial.fit and trial.name in names}
    marked = "threshold" in {
        control.key for control in results.strategy.layout(study.plan, study.unit).main if not control.disabled
    }
    curves = models_chart(results.curves(names), choice.name, study.plan.threshold if marked else 0, study.unit)
    show.charts([*method_of(study).contrast(fits, results.data, choice.settings), curves])
    scores(results, table)
    with st.expander("Try other models", icon=":material/tune:"):
        rivals_form(study, results.data)


def ranking(study: Study, data: Dataset, results: FittedPart | None) -> None:
    if results and len(results.choice.ranking.trials) + len(study.candidates) > 1:
        comparison(results)
        return
    show.answer("Would another model give other dates? One click tries the sensible ones and ranks them.")
    with st.container(border=True):
        rivals_form(study, data)


frame.ensure()
if plant := gates.open_plant():
    parts.compare(plant)
    st.stop()
study, data = gates.readable()
found = None
try:
    found = gates.results(study, data)
    if found is None and gates.is_busy(study, data):
        st.stop()
except InputError as problem:
    show.error(problem)
usual = {"Models": partial(ranking, study, data, found)} if method_of(study).is_ranked else {}
tested = show.of_results({"Back-test": backtest.draw}, found) if found else {}
views = panels.among(usual, panels.of("compare", study, data, found)) | tested
if len(views) == 1:
    views.popitem()[1]()
else:
    show.tabs(views, f"compare_{session.study_id()}")
