"""One table of a study: its file, what each column means, and any question about it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from engine.core import wording
from engine.core.errors import Question
from engine.core.section import moment
from engine.core.study import Study
from engine.core.tables import Role, TableSpec
from engine.reading.formats import FILE_TYPES
from engine.workflow.library import add_to_table, upload_table
from engine.workflow.preview import Preview
from engine.workflow.studies import table_of
from pages.widgets import plan, reasons, rows, session, show, typed
from pages.widgets.form import fresh_form

_NONE = ""
_MOST_STATUSES = 50
_READING_HELP = {
    "sheet": "The sheet of the workbook that holds this table.",
    "decimal": "Set this if numbers are read a thousand times too large or too small.",
    "date_order": "Whether 03/04 is the 3rd of April or the 4th of March.",
    "counts": "A total keeps rising, as an hour meter does. The other is the use between two readings.",
    "meter": "Which of the meters in the file measures the age of these parts.",
}


def uploader(label: str, key: str, types: Sequence[str], take: Callable[[str, bytes], None]) -> None:
    """A drop zone that hands over each file once, and is then empty again; and a place to paste a table."""
    key = f"upload_{key}_{st.session_state.get('uploads', 0)}"

    def hand_over(name: str, content: bytes) -> None:
        st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
        session.attempt(lambda: take(name, content))

    def taken() -> None:
        if file := st.session_state[key]:
            hand_over(file.name, file.getvalue())

    def pasted() -> None:
        if (text := st.session_state[f"{key}_text"]).strip():
            hand_over("Pasted table.tsv", text.encode(errors="replace"))

    st.file_uploader(label, list(types), key=key, on_change=taken)
    with st.expander("Or paste a table", type="compact"), st.form(f"{key}_form", border=False):
        st.text_area("Copy the cells in your spreadsheet, headings included, and paste them here", key=f"{key}_text")
        st.form_submit_button("Use the pasted table", on_click=pasted, key=f"{key}_paste")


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


def card(study: Study, spec: TableSpec, seen: Preview | None, wanted: bool = False) -> None:
    """Everything about one table. One that is `wanted` and not there yet is shown ready to take its file."""
    take = partial(upload_table, session.study_id(), spec)
    if seen is None:
        with st.expander(f"Add {spec.label.lower()}", expanded=wanted, icon=":material/add:"):
            if spec.typed:
                typed.editor(spec, None)
            uploader(spec.help, spec.name, FILE_TYPES, take)
            template_button(spec, spec.name)
        return
    with st.container(border=True):
        source = study.tables[spec.name]
        size = f", {wording.count(seen.rows, 'row')}" if seen.rows else ""
        size += f", and {wording.count(len(source.added), 'later file')}" * bool(source.added)
        st.markdown(f"**{spec.label}** from {show.plain(source.file.rpartition('/')[2])}{size}")
        has_reasons = "new_reasons" in spec.keys
        if seen.table and has_reasons and seen.error:
            reasons.ask(spec, seen.table)
        elif seen.table and seen.error and spec.edit:
            st.warning(
                show.plain(seen.error.question.prompt) if seen.error.question else show.bullets(seen.error.problems),
                icon=":material/help:",
            )
            _own_keys(study, spec)
        elif seen.error and seen.error.question:
            _ask(spec, seen.error.question, seen)
        elif seen.error:
            show.error(seen.error)
            rows.offer_to_set_aside(spec, seen.error)
        if seen.rows:
            _roles(study, spec, seen)
        if seen.table and has_reasons and not seen.error:
            reasons.review(spec, seen.table)
        if spec.edit and not seen.error:
            _own_keys(study, spec)
        if seen.table and seen.table.is_dated and "records_from" in spec.keys and spec.derive and not seen.error:
            reasons.period(study, spec)
        _reading(study, spec, seen)
        if spec.typed and 0 < seen.rows == len(seen.cells):
            typed.editor(spec, seen.cells)
        elif seen.rows:
            rows.browser(study, spec, seen.error)
        rows.edits(study, spec)
        with st.container(horizontal=True):
            with st.popover("Replace the file", icon=":material/upload_file:", key=f"replace_{spec.name}"):
                if spec.join:
                    st.caption(f'To keep these records and see what changes in the plan, use "Add {spec.adding}".')
                uploader("Drop a CSV file or a workbook", spec.name, FILE_TYPES, take)
            if spec.join and not seen.error:
                with st.popover(f"Add {spec.adding}", icon=":material/add:", key=f"add_{spec.name}"):
                    more = partial(add_to_table, session.study_id(), spec)
                    uploader(
                        "A file with the same headings. It may overlap the earlier ones, and your choices carry over.",
                        f"{spec.name}_more",
                        FILE_TYPES,
                        more,
                    )
            if source.added:
                undo = partial(Study.with_table, name=spec.name, added=source.added[:-1])
                st.button("Take back the last added file", on_click=session.edit, args=(undo,))
            template_button(spec, spec.name)
            with st.popover("Remove", icon=":material/delete:", key=f"removing_{spec.name}"):
                st.write("The study will no longer use this table. To use it again, upload it again.")
                removal = partial(_without, spec.name)
                st.button("Remove the table", key=f"remove_{spec.name}", on_click=session.edit, args=(removal,))


def _own_keys(study: Study, spec: TableSpec) -> None:
    assert spec.edit
    table = table_of(study, spec)
    changes = spec.edit(fresh_form(spec.name, study.tables[spec.name]), table)
    if st.button("Apply", key=f"apply_{spec.name}", type="primary" if table.unsettled else "secondary"):
        session.edit(lambda now: now.with_table(spec.name, **changes))
        st.rerun()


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
    if any(role.kind in ("date", "moment") for role in spec.roles):
        orders = {None: "As the file shows", "day_first": "Day first", "month_first": "Month first"}
        choices["date_order"] = "Order of dates", orders

    def save(key: str, now: Study, value: Any) -> Study:
        return now.with_table(spec.name, **{key: value}, **({"columns": {}} if key == "sheet" else {}))

    if "counts" in spec.keys:
        choices["counts"] = (
            "Readings are",
            {None: "As the file shows", "totals": "Totals", "deltas": "Use since the last"},
        )
    if "meter" in spec.keys and source.meter and "name" in seen.roles:
        choices["meter"] = "Meter", {source.meter: source.meter, None: "Choose another"}

    with st.expander("How values are read"):
        if (
            not source.added
            and "records_from" not in spec.keys
            and any(role.kind == "age" or spec.join for role in spec.roles)
        ):
            read_on = moment(source.as_of or study.plan.today).date()
            why = "The day of the export. Parts go on ageing from then until the plan starts."
            options = {"help": why, "width": 200, **plan.ANY_DAY}
            session.bound(
                st.date_input, "Ages were read on", f"as_of_{spec.name}", read_on, partial(save, "as_of"), **options
            )
        if 0 < len(seen.statuses) <= _MOST_STATUSES and asking != "failed":
            _statuses(spec, seen)
        for column, (key, (label, names)) in zip(st.columns(5), [c for c in choices.items() if c[1][1]], strict=False):
            if asking != key:
                session.bound(
                    column.selectbox,
                    label,
                    f"{key}_{spec.name}",
                    getattr(source, key),
                    partial(save, key),
                    options=list(names),
                    format_func=names.__getitem__,
                    placeholder="As the file shows",
                    help=_READING_HELP.get(key),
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
