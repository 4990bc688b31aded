"""Model fitting: how reliable the parts are, and what changes that."""

import streamlit as st

from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.study.study import Settings, Study
from engine.presentation.figures.sampling import how_made, trace_charts
from engine.storage.traces import trace_bytes
from engine.workflow.choice import with_model
from engine.workflow.results import FittedPart, summary_table
from engine.workflow.studies import method_of
from pages.plant import gate, models
from pages.shell import frame, gates, routes
from pages.widgets import panels, show
from pages.widgets.form import fresh_form


def settings_form(study: Study, data: Dataset, settings: Settings, is_fitted: bool) -> None:
    form = fresh_form("model", settings, data.fingerprint)
    try:
        draft = method_of(study).edit(form, settings, data)
    except InputError as error:
        show.error(error)
        return
    if st.button("Fit again with these settings" if is_fitted else "Fit the model", type="primary"):
        gates.request_fit(lambda now: with_model(now, draft))


def verdict(results: FittedPart) -> None:
    study, choice = results.study, results.choice
    report = method_of(study).explain(choice.fit, results.data, choice.settings)
    show.answer(report.answer)
    warned = {note.text for note in results.model_notes if note.level == "warning"}
    show.points([point for point in report.points if point not in warned])
    show.headlines(report.headlines)
    show.warnings(results.model_notes)
    with st.container(horizontal=True):
        routes.button("timeline", "See the timeline" if gates.is_on_demand(results) else "See what falls due")
        routes.button("compare", "Compare other models", primary=False)
    with st.expander(f"Change the model: {show.plain(choice.name)}", icon=":material/tune:"):
        settings_form(study, results.data, choice.settings, is_fitted=True)
    show.charts(report.charts)
    panels.sections(panels.of("fit", study, results.data, results))
    for own in results.fit_tables:
        with st.expander(own.title):
            show.result_table(own, results)
    show.assumptions(results.model_notes)
    deeper = st.expander("The statistics behind this", icon=":material/functions:", key="statistics", on_change="rerun")
    if deeper.open:
        with deeper:
            statistics(results)


def statistics(results: FittedPart) -> None:
    study, fit = results.study, results.choice.fit
    st.write(how_made(fit.diagnostics))
    columns = {
        "label": ("Quantity", "text"),
        "estimate": ("Estimate", "number"),
        "sd": ("Standard deviation", "number"),
    }
    columns |= {"low": ("90% range from", "number"), "high": ("to", "number")}
    show.table(summary_table(results.fit_estimates), columns, rows=30)
    show.file("Download the trace (netCDF)", lambda: trace_bytes(fit), study.name, "trace.nc")
    if details := method_of(study).details(fit, results.data, results.choice.settings):
        st.markdown("**What the records changed.** Dashed is the prior, before the records; solid is the posterior.")
        show.charts(details, "details", per_row=4)
    if traces := trace_charts(fit):
        st.markdown("**Trace plots.** Healthy draws look like an even band, with no drift.")
        show.charts(traces, "traces", per_row=4)


frame.ensure()
gate.hand_over(models.fit)
study, data = gates.readable()
try:
    found = gates.results(study, data)
except InputError as problem:
    show.error(problem)
    with st.container(border=True):
        settings_form(study, data, study.model, is_fitted=False)
    panels.sections([panel for panel in panels.of("fit", study, data) if panel.mends])
    st.stop()
if found:
    verdict(found)
elif not gates.is_busy(study, data):
    lasting = any(spec.has_ages for spec in method_of(study).tables)
    what = "how long these parts last" if lasting else "how reliable these parts are"
    show.answer(f"Fit a model to learn {what}. The settings below suit most records.")
    with st.container(border=True):
        settings_form(study, data, study.model, is_fitted=False)
