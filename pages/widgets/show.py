"""Answers, figures, notes, charts and tables, drawn the same way on every page."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.core import wording
from engine.core.display.report import Chart, Columns, Headline, ResultTable
from engine.core.errors import InputError
from engine.core.notes import Note, warnings_among
from engine.presentation.figures.draw import keys_of
from engine.presentation.figures.tables import in_words
from engine.presentation.sentences.warnings import WARNINGS_SHOWN, notes_of
from engine.storage.export import csv_bytes
from engine.workflow.fitted_part import FittedPart
from engine.workflow.planning import Plant
from pages.shell import access, session
from pages.widgets.unchecked import Unchecked

_ROW, _WARNINGS_SHOWN = 33, 2


def plain(text: str) -> str:
    """Text that Markdown shows as it is. A word joiner stops it making links, icons and colours of it too."""
    text = re.sub(r"(:(?=[^\s\d])|@|(?<=www)(?=\.))", "\\1\u2060", " ".join(text.split()), flags=re.IGNORECASE)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def bullets(texts: Sequence[str]) -> str:
    """Sentences as Markdown: a list, if there are several."""
    texts = [_without_study_keys(text) for text in texts]
    return plain(texts[0]) if len(texts) == 1 else "\n".join(f"- {plain(text)}" for text in texts)


def answer(text: str) -> None:
    """The page's answer, before anything else."""
    st.subheader(plain(text), anchor=False)


def points(texts: Sequence[str]) -> None:
    """The reasons behind an answer."""
    if texts:
        st.markdown(bullets(texts))


def error(problem: InputError) -> None:
    """What is wrong, where, and what to do."""
    st.error(bullets(problem.problems), icon=":material/error:")


def _without_study_keys(text: str) -> str:
    """On a page there is a widget for every key of the study file."""
    key = r"(^|(?<=\. ))(model\.parameters|priors|stresses|shutdowns|loads|repairs)(\.\w+)*: (.)"
    text = re.sub(key, lambda match: match[4].upper(), text)
    text = re.sub(r" \(in a study file[^`]*(`[^`]*`( and )?)+\)", "", text)
    return re.sub(r" with the table's (key `.*|`sheet` key\.)", " below.", text)


def headlines(figures: Sequence[Headline]) -> None:
    """A row of large figures."""
    for column, figure in zip(st.columns(len(figures) or 1), figures, strict=False):
        column.metric(
            plain(figure.label),
            plain(figure.value),
            delta_description=plain(figure.detail) or None,
            help=figure.help or None,
            border=True,
            height="stretch",
        )


def warnings(notes: Iterable[Note], shown: int = _WARNINGS_SHOWN) -> None:
    """The notes that could change the decision."""
    if texts := [note.text for note in warnings_among(notes)]:
        st.warning(bullets(texts[:shown]), icon=":material/warning:")
        if rest := texts[shown:]:
            with st.expander(wording.count(len(rest), "more warning"), icon=":material/warning:"):
                st.markdown(bullets(rest))


def warnings_of(plant: Plant) -> list[Note]:
    """A plan's warnings; a plant has room for more of them. Returns all of its notes."""
    notes = notes_of(plant)
    warnings(notes, WARNINGS_SHOWN if plant.study.has_parts else _WARNINGS_SHOWN)
    return notes


def assumptions(notes: Iterable[Note]) -> None:
    """The other notes, one click deeper."""
    if texts := [note.text for note in dict.fromkeys(notes) if note.level == "info"]:
        with st.expander(f"Good to know ({len(texts)})", icon=":material/info:"):
            st.markdown(bullets(texts))


def chart(figure: Chart, key: str = "") -> None:
    """A chart under its title, with its caption."""
    with st.container(border=True, gap="xsmall", height="stretch"):
        st.markdown(f"**{plain(figure.title)}**")
        st.plotly_chart(
            Unchecked(keys_of(figure)), key=f"{key}:{figure.title}", config={"displayModeBar": False}, alt=figure.title
        )
        if figure.caption:
            st.caption(plain(figure.caption))


def load_chart_library() -> None:
    """An unseen chart, so that the browser fetches plotly while the user reads and not after their first click."""
    with st.container(key="unseen"):
        st.plotly_chart({"data": [{"type": "scatter"}]})


def charts(figures: Sequence[Chart], key: str = "", per_row: int = 2) -> None:
    """Charts side by side."""
    for start in range(0, len(figures), per_row):
        for index, column in enumerate(st.columns(min(per_row, len(figures)))):
            if start + index < len(figures):
                with column:
                    chart(figures[start + index], f"{key}{start + index}")


def table(
    frame: pd.DataFrame, columns: Columns, rows: int = 10, pick: tuple[str, Callable[[list[int]], None]] | None = None
) -> None:
    """A table of the columns that hold anything. With `pick`, a key and what to tell, a row can be ticked."""
    shown, config = frame[[name for name in columns if frame[name].notna().any() or frame.empty]].copy(), {}
    for name in shown:
        shown[name], config[name] = _column(shown[name], *columns[name])
    options = {"hide_index": True, "column_config": config, "placeholder": "", **sized(len(shown), rows)}
    if pick:
        key, tell = pick
        options |= {"key": key, "selection_mode": "single-row"}
        options["on_select"] = lambda: tell(st.session_state[key]["selection"]["rows"])
    st.dataframe(shown, **options)


def tabs(views: Mapping[str, Callable[[], None]], key: str) -> None:
    """Only the open tab is worked out."""
    for tab, view in zip(st.tabs(list(views), key=key, on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                view()


def of_results(views: Mapping[str, Callable[[FittedPart], None]], results: FittedPart) -> dict[str, Callable[[], None]]:
    """Views ready for `tabs`."""
    return {title: partial(view, results) for title, view in views.items()}


def result_table(result: ResultTable, results: FittedPart) -> None:
    """A table that only one method has, with its answer and charts."""
    whole = frame = result.table()
    if result.pick:
        value = st.selectbox(
            result.pick.capitalize(), frame[result.pick].unique(), key=f"pick_{result.name}", width=220
        )
        frame = frame[frame[result.pick] == value]
    report = result.report(frame)
    st.markdown(f"**{plain(report.answer)}**")
    points(report.points)
    charts(report.charts, result.name)
    if len(frame):
        table(frame, result.columns)
        download("Download this table (CSV)", whole, results.study.name, result.name)


def sized(rows: int, most: int) -> dict[str, Any]:
    """The size of a table that shows whole rows, and scrolls beyond `most`."""
    return {"row_height": _ROW, "height": "content" if rows <= most else _ROW * (most + 1) + 2}


def _column(values: pd.Series, title: str, kind: str) -> tuple[pd.Series, Any]:
    match kind:
        case "text":
            return values, st.column_config.TextColumn(title)
        case "date":
            return values, st.column_config.DateColumn(title, format="D MMM YYYY")
        case "percent":
            return 100 * values, st.column_config.NumberColumn(title, format="%.1f%%")
        case "time":
            return values, st.column_config.DatetimeColumn(title, format="D MMM YYYY, HH:mm")
        case "number" | "range":
            return in_words(values, kind), st.column_config.TextColumn(title, alignment="right")
        case "money":
            values = values.map(lambda amount: float(f"{amount:.3g}"))
    typical = values.abs().max() if kind == "money" else values.abs().median()
    decimals = {"whole": 0, "tenths": 1, "thousandths": 3}.get(
        kind, 0 if not typical < 100 else 1 if typical >= 1 or not typical else 4
    )
    return values, st.column_config.NumberColumn(title, format=f"%,.{decimals}f")


def file(label: str, make: Callable[[], bytes], study_name: str, ending: str, primary: bool = False) -> None:
    """A download, made only when asked for."""
    st.download_button(
        label,
        access.later(make),
        access.file_name(study_name, ending),
        key=f"file_{ending}",
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
    )


def download(label: str, frame: pd.DataFrame, study_name: str, table_name: str, primary: bool = False) -> None:
    """A result table as the CSV that the command would write."""
    export = session.study().export
    file(label, lambda: csv_bytes(frame, export), study_name, f"{table_name}.csv", primary)
