"""One table of a study: its file, what each column means, and any question about it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from engine.core import wording
from engine.core.errors import Question
from engine.core.study import Study
from engine.core.tables import Role, TableSpec
from engine.reading.formats import FILE_TYPES
from engine.workflow.library import upload_table
from engine.workflow.preview import Preview
from pages.widgets import session, show

_NONE = ""
_MOST_STATUSES = 50


def uploader(label: str, key: str, types: Sequence[str], take: Callable[[str, bytes], None]) -> None:
    """A drop zone that hands over each file once, and is then empty again."""
    key = f"upload_{key}_{st.session_state.get('uploads', 0)}"

    def taken() -> None:
        if file := st.session_state[key]:
            st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
            session.attempt(lambda: take(file.name, file.getvalue()))

    st.file_uploader(label, list(types), key=key, on_change=taken)


def template_button(spec: TableSpec, key: str) -> None:
    """A small example to fill in."""
    st.download_button(
        "Download a template",
        spec.template.encode("utf-8-sig"),
        f"{spec.name} template.csv",
        "text/csv",
        key=f"template_{key}",
        on_click="ignore",
        icon=":material/download:",
    )


def card(study: Study, spec: TableSpec, seen: Preview | None) -> None:
    """Everything about one table."""
    take = partial(upload_table, session.study_id(), spec)
    with st.container(border=True):
        if seen is None:
            st.markdown(f"**{spec.label}.** {spec.help}")
            uploader("Drop a CSV file or a workbook", spec.name, FILE_TYPES, take)
            template_button(spec, spec.name)
            return
        source = study.tables[spec.name]
        size = f", {wording.count(seen.rows, 'row')}" if seen.rows else ""
        st.markdown(f"**{spec.label}** from {show.plain(source.file.rpartition('/')[2])}{size}")
        if seen.error and seen.error.question:
            _ask(spec, seen.error.question, seen)
        elif seen.error:
            show.error(seen.error)
        if seen.rows:
            _roles(study, spec, seen)
        _reading(study, spec, seen)
        if seen.rows:
            st.dataframe(seen.cells, **show.sized(seen.rows, 5))
        with st.container(horizontal=True):
            with st.popover("Replace the file", icon=":material/upload_file:", key=f"replace_{spec.name}"):
                uploader("Drop a CSV file or a workbook", spec.name, FILE_TYPES, take)
            template_button(spec, spec.name)
            with st.popover("Remove", icon=":material/delete:", key=f"removing_{spec.name}"):
                st.write("The study will no longer use this table. To use it again, upload it again.")
                removal = partial(_without, spec.name)
                st.button("Remove the table", key=f"remove_{spec.name}", on_click=session.edit, args=(removal,))


def _without(table: str, study: Study) -> Study:
    return study.changed(tables={name: source for name, source in study.tables.items() if name != table})


def _ask(spec: TableSpec, question: Question, seen: Preview) -> None:
    st.warning(show.plain(question.prompt), icon=":material/help:")
    key, options = f"answer_{spec.name}_{question.key}", list(question.options)
    given: Any
    if question.several:
        plain = [word for word in options if seen.statuses.get(word) == "failed"]
        given = st.multiselect("Your answer", options, plain, question.options.__getitem__, key=key)
    else:
        given = st.radio("Your answer", options, None, lambda value: show.plain(question.options[value]), key=key)
    st.button(
        "Confirm",
        type="primary",
        key=f"confirm_{spec.name}",
        disabled=not given,
        on_click=session.edit,
        args=(lambda study: study.with_table(spec.name, **{question.key: given}),),
    )


def _roles(study: Study, spec: TableSpec, seen: Preview) -> None:
    headings = [_NONE, *seen.cells.columns]

    def assign(role: str, now: Study, heading: str) -> Study:
        # A column has one role, so it leaves the one that it had.
        freed = {other: _NONE for other, used in seen.roles.items() if heading and used == heading}
        columns = {**now.tables[spec.name].columns, **freed, role: heading}
        forgotten = {"failed": None, "removed": ()} if "status" in (role, *freed) else {}
        return now.with_table(spec.name, columns=columns, **forgotten)

    def selectors(roles: Sequence[Role]) -> None:
        for first in range(0, len(roles), 5):
            for column, role in zip(st.columns(5), roles[first : first + 5], strict=False):
                session.bound(
                    column.selectbox,
                    role.label,
                    f"role_{spec.name}_{role.name}",
                    seen.roles.get(role.name, _NONE),
                    partial(assign, role.name),
                    options=headings,
                    format_func=lambda heading: heading or "(no column)",
                    help=role.help,
                )

    usual = [role for index, role in enumerate(spec.roles) if index < 4 or role.name in seen.roles]
    selectors(usual if len(spec.roles) > 5 else spec.roles)
    if len(spec.roles) > 5 and len(usual) < len(spec.roles):
        with st.expander("More kinds of column"):
            selectors([role for role in spec.roles if role not in usual])


def _reading(study: Study, spec: TableSpec, seen: Preview) -> None:
    """The answers given so far, to change."""
    source, asking = study.tables[spec.name], seen.error and seen.error.question and seen.error.question.key
    choices: dict[str, tuple[str, dict[Any, str]]] = {
        "sheet": ("Sheet", {name: name for name in seen.sheets} if len(seen.sheets) > 1 else {}),
        "decimal": ("Decimal mark", {None: "As the file shows", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
    }
    if any(role.kind == "date" for role in spec.roles):
        orders = {None: "As the file shows", "day_first": "Day first", "month_first": "Month first"}
        choices["date_order"] = "Order of dates", orders

    def save(key: str, now: Study, value: Any) -> Study:
        return now.with_table(spec.name, **{key: value}, **({"columns": {}} if key == "sheet" else {}))

    with st.expander("How values are read"):
        if 0 < len(seen.statuses) <= _MOST_STATUSES and asking != "failed":
            _statuses(spec, seen)
        for column, (key, (label, options)) in zip(
            st.columns(3), [c for c in choices.items() if c[1][1]], strict=False
        ):
            if asking != key:
                session.bound(
                    column.selectbox,
                    label,
                    f"{key}_{spec.name}",
                    getattr(source, key),
                    partial(save, key),
                    options=list(options),
                    format_func=options.__getitem__,
                    placeholder="As the file shows",
                )


def _statuses(spec: TableSpec, seen: Preview) -> None:
    words = [word for word, meaning in seen.statuses.items() if meaning not in ("left", "interval")]
    marked = {kind: [word for word in words if seen.statuses[word] == kind] for kind in ("failed", "removed")}

    def save(kind: str, now: Study, chosen: list[str]) -> Study:
        rest = {each: [word for word in theirs if word not in chosen] for each, theirs in marked.items()}
        return now.with_table(spec.name, **(rest | {kind: chosen}))

    labels = {"failed": "Statuses that mean failed", "removed": "Statuses that mean removed without failing"}
    for column, (kind, label) in zip(st.columns(2), labels.items(), strict=True):
        why = "Any other status means that the part is still running."
        key = f"{kind}_{spec.name}"
        session.bound(column.multiselect, label, key, marked[kind], partial(save, kind), options=words, help=why)
