"""Model fitting: how reliable the parts are, and what changes that."""

import streamlit as st

from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.study.study import Settings, Study
from engine.workflow.choice import with_model
from engine.workflow.fitted_part import FittedPart
from engine.workflow.studies import method_of
from pages.shell import access, frame, gates, routes
from pages.tabs.fit import parts, verdict
from pages.widgets import panels, show
from pages.widgets.form import fresh_form


def settings_form(study: Study, data: Dataset, settings: Settings, is_fitted: bool, is_due: bool = False) -> None:
    """Where a fit `is_due` for changed records, and the settings are left alone, any comparison and choice stand."""
    form = fresh_form("model", settings, data.fingerprint)
    try:
        draft = method_of(study).edit(form, settings, data)
    except InputError as error:
        show.error(error)
        return
    if st.button("Fit again with these settings" if is_fitted else "Fit the model", type="primary"):
        stands = is_due and draft == settings
        gates.request_fit(lambda now: now if stands and now.candidates else with_model(now, draft))


def fitted_model(fitted: FittedPart) -> None:
    study, report = fitted.study, verdict.explained(fitted)
    show.answer(verdict.answer(fitted, report))
    verdict.figures(fitted, report)
    with st.container(horizontal=True):
        routes.button("timeline", "See what falls due")
        routes.button("compare", "Compare other models", primary=False)
    if not access.is_reader():
        with st.expander(f"Change the model: {show.plain(fitted.choice.name)}", icon=":material/tune:"):
            settings_form(study, fitted.data, fitted.choice.settings, is_fitted=True)
    show.charts(report.charts)
    panels.sections(panels.of("fit", study, fitted.data, fitted))
    verdict.deeper(fitted)


frame.ensure()
if plant := gates.open_plant():
    parts.fit(plant)
    st.stop()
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
    fitted_model(found)
elif not gates.is_busy(study, data):
    lasting = any(spec.has_ages for spec in method_of(study).tables)
    what = "how long these parts last" if lasting else "how reliable these parts are"
    show.answer(f"Fit a model to learn {what}. The settings below suit most records.")
    with st.container(border=True):
        settings_form(study, data, study.models.get(study.chosen or "", study.model), is_fitted=False, is_due=True)
