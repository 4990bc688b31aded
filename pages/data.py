"""Data upload: bring records in, and see what was understood."""

import contextlib
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.data.tables import TableSpec
from engine.core.data.units import UNITS, UNKNOWN_UNIT
from engine.core.progress import Cancelled
from engine.core.study.study import Study
from engine.workflow.orders import has_orders
from engine.workflow.studies import method_of, read
from engine.workspace.drafting.placing import tables_beside
from engine.workspace.library import workspace
from engine.workspace.preview import preview
from pages.shell import access, frame, routes, session
from pages.tabs.data import drafts, library, tables
from pages.tabs.data import parts as plant
from pages.tabs.data.orders import page as orders
from pages.widgets import panels, show


def this_study(study: Study) -> None:
    method = method_of(study)
    seen = {spec.name: preview(study, spec) for spec in method.tables if spec.name in study.tables}
    unusable = [name for name, table_seen in seen.items() if table_seen.error]
    with st.container():
        if not seen and method.tables[0].typed:
            show.answer("Type your records below, or upload them.")
        elif not seen:
            show.answer("Add your records, or just the assets in service if you already know their life.")
        elif unusable and all(table_seen.error.question for table_seen in seen.values() if table_seen.error):
            show.answer("There is a question to answer before these records can be used.")
        elif unusable:
            show.answer("These records cannot be used until what is marked below is settled.")
        elif has_orders(study):
            raw_orders(study)
        else:
            understood(study)
        if unusable or not seen:
            drafts.unused_files()
    if access.is_reader():
        library.read_only()
        return
    if seen and not unusable:
        st.subheader("Your files", anchor=drafts.ANCHOR)
        drafts.more_files()
    offered = tables_beside(study.method, tuple(study.tables))
    for spec in sorted(method.tables, key=lambda spec: (spec.name not in unusable, spec.name not in seen)):
        if spec.name in seen or (spec.name in offered and (unusable or spec is not companion(study))):
            tables.card(study, spec, seen.get(spec.name), wanted=not seen and spec is method.tables[0])
    if unusable and not has_orders(study):  # An asset that is listed twice may be so once for each part.
        plant.splitter(study)
    if unusable:
        drafts.more_files()


def raw_orders(study: Study) -> None:
    """Dated orders give lives in days. Only a meter calls for another unit."""
    if study.unit == UNKNOWN_UNIT:
        show.answer("What do the meters count? The headings do not say.")
        unit_box(study, known=False)
        drafts.overview(study)
        return
    orders.draw(study, below_the_answer=partial(drafts.overview, study))
    if "meters" in study.tables:
        unit_box(study, known=True)


def companion(study: Study) -> TableSpec | None:
    """The table to ask for next, where a study began with one that needs it."""
    specs = method_of(study).tables
    names = [spec.goes_with for spec in specs if spec.name in study.tables and specs[0].name not in study.tables]
    return next((spec for spec in specs if spec.name in names and spec.name not in study.tables), None)


def understood(study: Study) -> None:
    data, method = read(study), method_of(study)
    report = plant.describe(study) if study.by else method.describe(data)
    known, wanted = study.unit != UNKNOWN_UNIT, companion(study)
    if known:
        show.answer(report.answer)
    elif wanted:
        show.answer(f"Next, add the {wanted.label.lower()}. If you have no such list, choose what ages are counted in.")
    else:
        show.answer("What are the ages measured in? The headings do not say.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if known:
            routes.button("fit", "Next: fit a model")
            st.space("stretch")
        if any(spec.has_ages for spec in method.tables):
            unit_box(study, known)
    drafts.overview(study)
    plant.splitter(study)
    if known and data.obstacle:
        show.error(data.obstacle)
    show.warnings(data.notes)
    if wanted and not access.is_reader():
        tables.card(study, wanted, None, wanted=True)
    show.charts(report.charts)
    if known and not study.by:
        panels.sections(panels.of("data", study, data))
    show.assumptions(data.notes)


def unit_box(study: Study, known: bool) -> None:
    session.bound(
        st.selectbox,
        "Ages are in",
        f"unit_{len(study.tables)}",  # A new table may change the unit, which the box drawn before must not undo.
        study.unit if known else None,
        lambda now, unit: now.changed(unit=unit or now.unit),
        options=list(dict.fromkeys([*UNITS, study.unit] if known else UNITS)),
        accept_new_options=True,
        placeholder="Choose a unit",
        help="The unit of the ages in your tables. Changing it converts nothing. You can type your own.",
        disabled=access.is_reader(),
        width=180,
    )


frame.ensure()
new: DeltaGenerator
saved: DeltaGenerator
examples: DeltaGenerator
if session.study_id():
    current, new, saved = st.tabs(["This study", "New study", "All studies"], key=f"tabs_{session.study_id()}")
    examples = new
    with current, contextlib.suppress(Cancelled):  # The other studies can still be opened.
        (this_study if session.study().method else plant.together)(session.study())
else:
    new, first, examples, last = (st.container() for _ in range(4))
    saved = first if workspace().listings() else last
    saved.subheader("Your studies", anchor=False)
with new:
    library.start()
with examples:
    library.samples()
with saved:
    plant.combine()
    library.studies()
if not session.study_id():
    library.load_widgets()
    show.load_chart_library()
session.start_at_the_top()
