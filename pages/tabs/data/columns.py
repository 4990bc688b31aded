"""How a table is read: which column is which, and what its dates, numbers and statuses mean."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from engine.core.data.tables import Role, TableSpec
from engine.core.errors import Question
from engine.core.study.section import moment
from engine.core.study.study import Study
from engine.reading.stacking import EVERY_SHEET
from engine.workflow.account import account_of
from engine.workspace.drafting.period import redated
from engine.workspace.preview import Preview, with_unit_shown
from pages.shell import session
from pages.widgets import plan, show

_NONE = ""
_MOST_STATUSES = 50
_ACCOUNT_IN_VIEW = 300  # Characters.
_BOX = 190  # Pixels.
_ANEW = ("sheet", "encoding")
"""The keys that change the headings."""
_READING_HELP = {
    "sheet": "The sheet of the workbook that holds this table.",
    "encoding": "The file does not say how its letters are stored. Choose the line that is spelt rightly.",
    "decimal": "Set this if numbers are read a thousand times too large or too small.",
    "date_order": "Whether 03/04 is the 3rd of April or the 4th of March.",
    "counts": "A total keeps rising, as an hour meter does. The other is the use between two readings.",
    "cumulative": "A total is the asset's hour meter at each failure. The lives are then the gaps between them.",
    "meter": "Which of the meters in the file measures the age of these parts.",
}


def _assign(spec: TableSpec, seen: Preview, role: str, now: Study, heading: str) -> Study:
    # A column has one role, so it leaves the one that it had.
    freed = {other: _NONE for other, used in seen.roles.items() if heading and used == heading}
    columns = {**now.tables[spec.name].columns, **freed, role: heading}
    forgotten = {"failed": None, "removed": (), "unavoidable": ()} if "status" in (role, *freed) else {}
    return answered(spec, now, columns=columns, **forgotten)


def answered(spec: TableSpec, now: Study, **keys: Any) -> Study:
    """The study with more said of how a table is read, and with the unit and the dates that follow."""
    return redated(now, with_unit_shown(now.with_table(spec.name, **keys), spec))


def ask(spec: TableSpec, question: Question, seen: Preview) -> None:
    """A question about which column has a role."""
    st.warning(show.plain(question.prompt), icon=":material/help:")
    labels, key = question.options, f"answer_{spec.name}_{question.role}"
    given = st.radio("Your answer", list(labels), None, lambda heading: show.plain(labels[heading]), key=key)
    change = partial(_assign, spec, seen, question.role, heading=given or _NONE)
    options: dict[str, Any] = {"type": "primary", "key": f"confirm_{spec.name}", "disabled": given is None}
    st.button("Confirm", on_click=session.edit, args=(change,), **options)


def roles(study: Study, spec: TableSpec, seen: Preview) -> None:
    """A box for each role, with its column."""
    headings = [_NONE, *seen.cells.columns]

    def selectors(shown: Sequence[Role]) -> None:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for role in shown:
                session.bound(
                    st.selectbox,
                    role.label,
                    f"role_{spec.name}_{role.name}",
                    seen.roles.get(role.name, _NONE),
                    partial(_assign, spec, seen, role.name),
                    options=headings,
                    format_func=lambda heading: heading or "(no column)",
                    help=role.help,
                    width=_BOX,
                )

    usual = [role for index, role in enumerate(spec.roles) if index < 4 or role.name in seen.roles]
    selectors(usual if len(spec.roles) > 5 else spec.roles)
    if len(spec.roles) > 5 and len(usual) < len(spec.roles):
        with st.expander("More kinds of column"):
            selectors([role for role in spec.roles if role not in usual])
    if seen.table:
        account = " ".join(account_of(study, spec).rest)
        is_long = len(account) > _ACCOUNT_IN_VIEW
        place = st.expander("What became of the other columns and lines", type="compact") if is_long else st
        place.caption(show.plain(account))


def reading(study: Study, spec: TableSpec, seen: Preview) -> None:
    """The answers given so far, to change."""
    source, asking = study.tables[spec.name], seen.error and seen.error.question and seen.error.question.key
    sheets = {name: name for name in seen.sheets} | {EVERY_SHEET: "All with the same headings"}
    spellings: dict[str | None, str] = {None: "As the file shows"}
    spellings.update([(source.encoding, source.encoding)] if source.encoding else [])
    spellings.update(seen.spellings.items())
    choices: dict[str, tuple[str, dict[Any, str]]] = {
        "sheet": ("Sheet", sheets if len(seen.sheets) > 1 else {}),
        "encoding": ("Spelling", spellings if seen.spellings else {}),
        "decimal": ("Decimal mark", {None: "As the file shows", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
    }
    if any(role.kind in ("date", "moment") for role in spec.roles):
        orders = {None: "As the file shows", "day_first": "Day first", "month_first": "Month first"}
        choices["date_order"] = "Order of dates", orders

    def save(key: str, now: Study, value: Any) -> Study:
        return answered(spec, now, **{key: value}, **({"columns": {}} if key in _ANEW else {}))

    if "counts" in spec.keys:
        choices["counts"] = (
            "Readings are",
            {None: "As the file shows", "totals": "Totals", "deltas": "Use since the last"},
        )
    if "cumulative" in spec.keys and ("asset" in seen.roles or source.cumulative):
        choices["cumulative"] = "Each age is", {False: "One part's life", True: "The asset's total"}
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
        row = st.container(horizontal=True)
        for key, (label, names) in choices.items():
            if names and asking != key:
                session.bound(
                    row.selectbox,
                    label,
                    f"{key}_{spec.name}",
                    getattr(source, key),
                    partial(save, key),
                    options=list(names),
                    format_func=names.__getitem__,
                    placeholder="As the file shows",
                    help=_READING_HELP.get(key),
                    width=420 if key == "encoding" else 240 if key == "sheet" else _BOX,
                )


def _statuses(spec: TableSpec, seen: Preview) -> None:
    words = [word for word, meaning in seen.statuses.items() if meaning not in ("left", "interval")]
    marked = {kind: [word for word in words if seen.statuses[word] == kind] for kind in ("failed", "removed")}

    def save(kind: str, now: Study, chosen: list[str]) -> Study:
        rest = {other_kind: [word for word in theirs if word not in chosen] for other_kind, theirs in marked.items()}
        lists = rest | {kind: chosen}
        unavoidable = [word for word in now.tables[spec.name].unavoidable if word in lists["removed"]]
        return now.with_table(spec.name, **lists, unavoidable=unavoidable)

    labels = {"failed": "Statuses that mean failed", "removed": "Statuses that mean removed without failing"}
    for column, (kind, label) in zip(st.columns(2), labels.items(), strict=True):
        why = "Any other status means that the part is still running."
        key = f"{kind}_{spec.name}"
        session.bound(
            column.multiselect, label, key, marked[kind], partial(save, kind), options=words, help=why, wrap=True
        )
