"""What the records show that the model does not allow for: each warning, its chart, and a button for the remedy."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from engine import jobs
from engine.core import wording
from engine.core.display.finding import Finding
from engine.core.notes import Note
from engine.presentation.sentences.backtest import counts_chart
from engine.presentation.sentences.warnings import notes_of
from engine.workflow.backtest import bias_over_time
from engine.workflow.fitted_part import FittedPart
from engine.workflow.fitted_plant import FittedPlant
from engine.workflow.memory import key_of
from engine.workflow.planning import Plant
from engine.workflow.remedies import can_remedy, remedied, remedied_part
from pages.shell import access, gates, session
from pages.widgets import show

_SHOWN = 2

type _Button = Callable[[Finding], None]


def warnings_of(plant: Plant) -> list[Note]:
    """A plan's warnings. Returns all of its notes."""
    if plant.study.has_parts:
        notes = show.warnings_of(plant)
        _of_every_part(plant.fitted)
    else:
        warnings(plant.fitted.first, notes := notes_of(plant))
    return notes


def warnings(fitted: FittedPart, notes: Sequence[Note], plant: FittedPlant | None = None, name: str = "") -> None:
    """One part's findings, and then its other warnings. In a plant, `name` says which part it is."""
    button = partial(_part_button, plant, name) if plant else partial(_button, fitted)
    with st.container(gap="xsmall"):  # It is always there, so that a late finding moves nothing after it.
        found = (*fitted.findings, *_bias(plant.unpooled(name) if plant else fitted))
        for finding in found[:_SHOWN]:
            _row(finding, button)
        if rest := found[_SHOWN:]:
            with st.expander(f"{wording.count(len(rest), 'more sign')} of a wrong model", icon=":material/warning:"):
                for finding in rest:
                    _row(finding, button)
        told = {finding.note for finding in found}
        show.warnings((note for note in notes if note not in told), 1 if found else _SHOWN)


def _row(finding: Finding, button: _Button) -> None:
    text, buttons = st.columns([3, 1], vertical_alignment="center")
    text.warning(show.bullets([finding.note.text]), icon=":material/warning:")
    with buttons.container(gap="xsmall"):
        if not access.is_reader():
            button(finding)
        chart = st.popover("See the evidence", icon=":material/bar_chart:", width="stretch")
        with chart, st.container(width=600):
            show.chart(finding.chart, f"finding_{finding.note.code}")


def _button(fitted: FittedPart, finding: Finding) -> None:
    if finding.remedy and st.button(finding.remedy, f"remedy_{finding.note.code}", type="primary", width="stretch"):
        gates.request_fit(partial(remedied, fitted=fitted, finding=finding))


def _part_button(plant: FittedPlant, name: str, finding: Finding) -> None:
    member, key = plant.members[name], f"remedy_{finding.note.code}"
    if can_remedy(plant.study, member, finding):
        change = partial(remedied_part, member=member, finding=finding)
        st.button(finding.remedy, key, type="primary", width="stretch", on_click=session.edit, args=(change,))
    elif finding.remedy:
        st.button("Mend it in its study", key, on_click=session.select, args=(member.source.folder.name,))


def _of_every_part(plant: FittedPlant) -> None:
    if names := [name for name, fitted in plant.results.items() if fitted.findings]:
        with st.expander(f"Signs of a wrong model in {wording.count(len(names), 'part')}", icon=":material/bar_chart:"):
            name = st.selectbox("Part with such signs", names, key=f"signs_{session.study_id()}", width=360)
            for finding in plant.results[name].findings:
                _row(finding, partial(_part_button, plant, name))


def _bias(fitted: FittedPart) -> tuple[Finding, ...]:
    """The back-test's warning. It is worked out in the background, and the page is drawn again once it is there."""
    study = fitted.study
    if not study.backtest.enabled:
        return ()
    key = key_of("bias", fitted.forecast_key, study.models, study.chosen, study.backtest, study.plan.horizon_days)
    job = jobs.start(access.job_key(key), partial(bias_over_time, fitted))
    if job.finished():
        return (Finding(test.notes[0], counts_chart(test)),) if (test := job.result()) else ()

    @st.fragment(run_every=1.5)
    def watch() -> None:
        access.still_open()
        if job.finished():
            st.rerun()

    watch()
    return ()
