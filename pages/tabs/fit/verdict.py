"""One fitted model: what it says in a planner's words, and the statistics behind that."""

from functools import partial

import streamlit as st

from engine.core.display.report import Report
from engine.core.progress import Progress
from engine.presentation.figures.sampling import how_made, trace_charts
from engine.storage.traces import trace_bytes
from engine.workflow.fitted_part import FittedPart, summary_table
from engine.workflow.fitted_plant import FittedPlant
from engine.workflow.for_arviz import with_log_likelihood
from engine.workflow.studies import method_of
from pages.widgets import downloads, findings, show

_VERDICT_STANDS = ("seasonal", "bad_actors")
"""Findings under which it still holds for an average asset in an average season."""


def explained(fitted: FittedPart) -> Report:
    """The method's verdict on the fit."""
    return method_of(fitted.study).explain(fitted.choice.fit, fitted.data, fitted.choice.settings)


def answer(fitted: FittedPart, report: Report) -> str:
    """The method's sentence, unless the records call for another model: it would then mislead with confidence."""
    if any(finding.remedy and finding.note.code not in _VERDICT_STANDS for finding in fitted.findings):
        return "The records contradict this model. Follow the warning below before you trust its figures."
    return report.answer


def figures(fitted: FittedPart, report: Report, plant: FittedPlant | None = None, name: str = "") -> None:
    """What follows the answer: its reasons, its figures and its warnings. In a plant, `name` is the part's."""
    warned = {note.text for note in fitted.model_notes if note.level == "warning"}
    show.points([point for point in report.points if point not in warned])
    show.headlines(report.headlines)
    findings.warnings(fitted, fitted.model_notes, plant, name)


def deeper(fitted: FittedPart) -> None:
    """The method's own tables, the assumptions and the statistics, each a click away."""
    for table in fitted.fit_tables:
        with st.expander(table.title):
            show.result_table(table, fitted)
    show.assumptions(fitted.model_notes)
    section = st.expander(
        "The statistics behind this", icon=":material/functions:", key="statistics", on_change="rerun"
    )
    if section.open:
        with section:
            _statistics(fitted)


def _trace(fitted: FittedPart, progress: Progress) -> bytes:
    return trace_bytes(with_log_likelihood(fitted, progress))


def _statistics(fitted: FittedPart) -> None:
    study, fit = fitted.study, fitted.choice.fit
    st.write(how_made(fit.diagnostics))
    columns = {
        "label": ("Quantity", "text"),
        "estimate": ("Estimate", "number"),
        "sd": ("Standard deviation", "number"),
    }
    columns |= {"low": ("90% range from", "number"), "high": ("to", "number")}
    show.table(summary_table(fitted.fit_estimates), columns, rows=30)
    downloads.long_file("Download the trace (netCDF)", partial(_trace, fitted), study.name, "trace.nc")
    if details := method_of(study).details(fit, fitted.data, fitted.choice.settings):
        st.markdown("**What the records changed.** Dashed is the prior, before the records; solid is the posterior.")
        show.charts(details, "details", per_row=4)
    if traces := trace_charts(fit):
        st.markdown("**Trace plots.** Healthy draws look like an even band, with no drift.")
        show.charts(traces, "traces", per_row=4)
