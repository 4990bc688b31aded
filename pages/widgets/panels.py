"""A method's own panels as Streamlit widgets."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.core.errors import InputError
from engine.core.panel import Page, Panel, Scene
from engine.core.progress import Progress
from engine.core.report import Columns, Report
from engine.core.study import Settings, Study
from engine.core.tables import Dataset
from engine.workflow.choice import with_model, with_rivals
from engine.workflow.memory import key_of
from engine.workflow.results import Results
from engine.workflow.studies import dated, method_of
from pages.widgets import gates, session, show
from pages.widgets.form import WidgetForm, fresh_form


class WidgetDesk(WidgetForm):
    """See `Desk` for what each call does."""

    def button(self, key: str, label: str, primary: bool = False, disabled: bool = False) -> bool:
        kind: Any = "primary" if primary else "secondary"
        return self.place.button(show.plain(label), key=f"{self.prefix}:{key}", type=kind, disabled=disabled)

    def report(self, report: Report) -> None:
        with self.place:
            if report.answer:
                st.markdown(f"**{show.plain(report.answer)}**")
            show.points(report.points)
            if report.headlines:
                show.headlines(report.headlines)
            show.charts(report.charts, self.prefix)

    def table(self, name: str, frame: pd.DataFrame, columns: Columns) -> None:
        with self.place:
            show.table(frame, columns)
            show.download("Download this table (CSV)", frame, session.study().name, name)

    def wait[T](self, key: str, work: Callable[[Progress], T]) -> T | None:
        with self.place:
            return gates.wait_or_skip(key_of(key), work, "Start again")

    def use(self, settings: Settings) -> None:
        gates.request_fit(lambda now: with_model(now, settings))

    def compare(self, rivals: Sequence[Settings]) -> None:
        gates.request_fit(lambda now: with_rivals(now, rivals))

    def set_plan(self, **changes: Any) -> None:
        session.edit(lambda now: now.with_plan(**changes))
        st.rerun()

    def set_table(self, name: str, **changes: Any) -> None:
        session.edit(lambda now: now.with_table(name, **changes))
        st.rerun()


def of(page: Page, study: Study, data: Dataset, results: Results | None = None) -> tuple[Panel, ...]:
    """The panels that a study's method adds to a page."""
    scene = results.scene if results else Scene(data, study.model, dated(study, data).plan, study.seed)
    return method_of(study).panels(page, scene)


def draw(panel: Panel) -> None:
    """A fault in one panel leaves the rest of the page standing."""
    study = session.study()
    form = fresh_form(f"panel_{panel.title}", study.model, study.tables)
    try:
        panel.draw(WidgetDesk(form.place, form.prefix))
    except InputError as error:
        show.error(error)


def sections(panels: Sequence[Panel]) -> None:
    """Only the open ones are worked out."""
    for panel in panels:
        section = st.expander(panel.title, panel.leads, key=f"section_{panel.title}", on_change="rerun")
        if section.open:
            with section:
                draw(panel)


def among(views: Mapping[str, Callable[[], None]], panels: Sequence[Panel]) -> dict[str, Callable[[], None]]:
    """A page's usual tabs, with the method's before and after them."""
    leading, rest = ({each.title: partial(draw, each) for each in panels if each.leads == side} for side in (1, 0))
    return {**leading, **views, **rest}
