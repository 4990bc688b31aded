"""A method's own panels as Streamlit widgets."""

import base64
import html
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.data.tables import Dataset
from engine.core.display.chances import fine_percent
from engine.core.display.diagram import Diagram
from engine.core.display.panel import Page, Panel, PanelContext, PanelForm
from engine.core.display.report import Columns, Report, ResultTable
from engine.core.errors import InputError
from engine.core.progress import Progress
from engine.core.study.study import Settings, Study
from engine.planning.part_plan import PartPlan
from engine.presentation.figures.diagram import svg
from engine.workflow.choice import with_model, with_rivals
from engine.workflow.fitted_part import FittedPart
from engine.workflow.memory import key_of
from engine.workflow.studies import dated, method_of
from pages.shell import gates, session
from pages.widgets import show
from pages.widgets.form import WidgetForm, fresh_form


@dataclass(frozen=True)
class WidgetPanelForm(WidgetForm):
    """See `PanelForm` for what each call does."""

    top: DeltaGenerator | None = None
    """Where the page keeps its answer, if not in the panel."""

    def answer(self, text: str) -> None:
        with self.top or self.place:
            show.answer(text)

    def diagram(self, diagram: Diagram) -> None:
        picture = base64.b64encode(svg(diagram).encode()).decode()
        style = f"display: block; margin: auto; max-width: max(100%, {0.75 * diagram.size[0]:.0f}px)"
        with self.place, st.container(border=True, gap="xsmall"):
            st.markdown(f"**{show.plain(diagram.title)}**")
            st.html(
                f'<div style="overflow: auto; max-height: 640px"><img style="{style}" '
                f'alt="{html.escape(diagram.title)}" src="data:image/svg+xml;base64,{picture}"></div>'
            )
            st.caption(show.plain(diagram.caption))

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

    def table(self, name: str, frame: pd.DataFrame, columns: Columns, rows: int = 10) -> None:
        shown, kinds = frame.copy(), dict(columns)
        for column, (title, kind) in columns.items():
            if kind in ("chance", "limit"):
                shown[column] = frame[column].map(partial(fine_percent, down=kind == "limit"), na_action="ignore")
                kinds[column] = title, "range"
        with self.place:
            show.table(shown, kinds, rows)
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


def of(
    page: Page, study: Study, data: Dataset, results: FittedPart | None = None, asset: str = ""
) -> tuple[Panel, ...]:
    """The panels that a study's method adds to a page."""
    context = results.context if results else PanelContext(data, study.model, dated(study, data).plan, study.seed)
    return method_of(study).panels(page, replace(context, asset=asset))


def draw(panel: Panel, top: DeltaGenerator | None = None) -> None:
    """A fault in one panel leaves the rest of the page standing."""
    study = session.study()
    form = fresh_form(f"panel_{panel.title}", study.model, study.tables)
    try:
        panel.draw(WidgetPanelForm(form.place, form.prefix, top))
    except InputError as error:
        show.error(error)


def sections(panels: Sequence[Panel]) -> None:
    """Only the open ones are worked out."""
    for panel in panels:
        section = st.expander(
            panel.title, panel.leads, key=f"section_{session.study_id()}_{panel.title}", on_change="rerun"
        )
        if section.open:
            with section:
                draw(panel)


def own_tables(page: str, part: PartPlan, results: FittedPart, asset: str = "") -> None:
    """The method's own tables for one tab of the timeline, as sections. With `asset`, only its rows."""
    for result in part.own_tables:
        if result.page == page:
            sections([Panel(result.title, partial(_result_table, result, results, asset))])


def _result_table(result: ResultTable, results: FittedPart, asset: str, _: PanelForm) -> None:
    whole = result.table()
    rows = whole[whole[result.pick] == asset] if asset else whole
    if len(rows):
        show.result_table(replace(result, table=lambda: rows, pick=""), results)
    else:
        st.caption("There are no dates for this asset until its use per day is known.")


def among(views: Mapping[str, Callable[[], None]], panels: Sequence[Panel]) -> dict[str, Callable[[], None]]:
    """A page's usual tabs, with the method's before and after them."""
    leading, rest = ({panel.title: partial(draw, panel) for panel in panels if panel.leads == side} for side in (1, 0))
    return {**leading, **views, **rest}
