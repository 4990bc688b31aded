"""One table of a study: its file, what each column means, and any question about it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from engine.core import wording
from engine.core.data.tables import TableSpec
from engine.core.errors import Question
from engine.core.progress import Progress
from engine.core.study.study import Study
from engine.reading.formats import FILE_TYPES
from engine.workflow.studies import table_of
from engine.workspace.drafting.uploads import Upload
from engine.workspace.library import add_to_table, upload_table
from engine.workspace.preview import Preview
from engine.workspace.requests import keeping_the_fit
from pages.shell import reading, session
from pages.tabs.data import columns, drafts, drops, reasons, rows, typed
from pages.widgets import removals, show
from pages.widgets.form import fresh_form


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
    study_id = session.study_id()
    lost_key = _lost_key(study_id, spec)

    def take(file: Upload) -> reading.Work:
        return partial(_put, study_id, spec, file)

    if seen is None:
        with st.expander(f"Add {spec.label.lower()}", expanded=wanted, icon=":material/add:"):
            if spec.typed:
                typed.editor(spec, None)
            drops.one_file(spec.help, spec.name, FILE_TYPES, take)
            template_button(spec, spec.name)
        return
    with st.container(border=True):
        source = study.tables[spec.name]
        size = f", {wording.count(seen.rows, 'row')}" if seen.rows else ""
        size += f", and {wording.count(len(source.added), 'later file')}" if source.added else ""
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.markdown(f"**{spec.label}** from {show.plain(source.file.rpartition('/')[2])}{size}", width="stretch")
            drafts.kind_box(study, spec)
        if lost := st.session_state.get(lost_key):
            text = "These choices of yours do not fit the new file, and were dropped. All others still hold."
            st.warning(f"{text}\n\n{show.bullets(lost)}", icon=":material/playlist_remove:")
            st.button("Understood", key=f"{lost_key}_seen", on_click=st.session_state.pop, args=(lost_key, None))
        has_reasons = "new_reasons" in spec.keys
        if seen.table and has_reasons and seen.error:
            reasons.ask(spec, seen.table)
        elif seen.table and seen.error and spec.edit:
            st.warning(
                show.plain(seen.error.question.prompt) if seen.error.question else show.bullets(seen.error.problems),
                icon=":material/help:",
            )
            _own_keys(study, spec)
        elif seen.error and seen.error.question and seen.error.question.role:
            columns.ask(spec, seen.error.question, seen)
        elif seen.error and seen.error.question:
            _ask(spec, seen.error.question, seen)
        elif seen.error:
            show.error(seen.error)
            rows.offer_to_set_aside(spec, seen.error)
        if seen.rows:
            columns.roles(study, spec, seen)
        if seen.table and has_reasons and not seen.error:
            reasons.review(spec, seen.table)
        elif seen.table and "cancelled" in spec.keys and not seen.error:
            reasons.cancelled(spec, seen.table)
        if "unavoidable" in spec.keys:
            removals.of_a_table(study, spec)
        if spec.edit and not seen.error:
            _own_keys(study, spec)
        if (
            seen.table
            and seen.table.is_dated
            and "records_from" in spec.keys
            and (spec.derive or not has_reasons)
            and not seen.error
        ):
            reasons.period(study, spec)
        columns.reading(study, spec, seen)
        if spec.typed and 0 < seen.rows == len(seen.cells):
            typed.editor(spec, seen.cells)
        elif seen.rows:
            rows.browser(study, spec, seen.error)
        rows.edits(study, spec)
        with st.container(horizontal=True):
            with st.popover("Replace the file", icon=":material/upload_file:", key=f"replace_{spec.name}"):
                if spec.join:
                    st.caption(f'To keep these records and see what changes in the plan, use "Add {spec.adding}".')
                drops.one_file("Drop a CSV file or a workbook", spec.name, FILE_TYPES, take)
            if spec.join and not seen.error:
                with st.popover(f"Add {spec.adding}", icon=":material/add:", key=f"add_{spec.name}"):
                    drops.one_file(
                        "A file with the same headings. It may overlap the earlier ones, and your choices carry over.",
                        f"{spec.name}_more",
                        FILE_TYPES,
                        lambda file: partial(_add_newer, study_id, spec, file),
                    )
            if source.added:
                undo = partial(Study.with_table, name=spec.name, added=source.added[:-1])
                st.button("Take back the last added file", on_click=session.edit, args=(undo,))
            template_button(spec, spec.name)
            with st.popover("Remove", icon=":material/delete:", key=f"removing_{spec.name}"):
                st.write("The study will no longer use this table. To use it again, upload it again.")
                removal = partial(_without, spec.name)
                st.button("Remove the table", key=f"remove_{spec.name}", on_click=session.edit, args=(removal,))


def _lost_key(study_id: str, spec: TableSpec) -> str:
    return f"not_carried_{study_id}_{spec.name}"


def _put(study_id: str, spec: TableSpec, file: Upload, _: Progress) -> Callable[[], None]:
    lost = upload_table(study_id, spec, file.name, file.content)
    return lambda: st.session_state.update({_lost_key(study_id, spec): lost})


def _add_newer(study_id: str, spec: TableSpec, file: Upload, _: Progress) -> Callable[[], None]:
    with keeping_the_fit(study_id):
        add_to_table(study_id, spec, file.name, file.content)
    return lambda: None


def _own_keys(study: Study, spec: TableSpec) -> None:
    assert spec.edit
    table = table_of(study, spec)
    changes = spec.edit(fresh_form(spec.name, study.tables[spec.name]), table)
    if st.button("Apply", key=f"apply_{spec.name}", type="primary" if table.unsettled else "secondary"):
        session.edit(lambda now: now.with_table(spec.name, **changes))
        st.rerun()


def _without(table: str, study: Study) -> Study:
    tables = {name: source for name, source in study.tables.items() if name != table}
    return study.changed(
        tables=tables, **({"by": None, "pooling": False, "parts": {}} if table == "work_orders" else {})
    )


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
        args=(lambda study: columns.answered(spec, study, **{question.key: given}),),
    )
