"""Which of the removals on record go on under any plan, and so use spares."""

import streamlit as st

from engine.core import wording
from engine.core.data.tables import TableSpec
from engine.core.study.study import Study
from engine.records.history import reasons
from engine.workflow.orders import has_orders, order_book
from engine.workflow.studies import specs_of
from engine.workspace.preview import preview
from pages.shell import access, session

_MOST_TEXTS = 200
_WHY = (
    "Such as a seal that is changed whenever its motor is rewound. These use spares, so demand and stock allow for "
    "them. Leave out planned changes of this part: the plan takes their place."
)


def of_the_study(study: Study) -> None:
    """For the table that the study learns its lives from, if that holds any removal."""
    specs = [spec for spec in specs_of(study) if "unavoidable" in spec.keys] if study.method else []
    for spec in specs[:1]:
        of_a_table(study, spec)


def of_a_table(study: Study, spec: TableSpec) -> None:
    """A choice among the table's reasons or statuses. Raw orders also take any phrase of their texts."""
    chosen, offered = study.tables[spec.name].unavoidable, _removals(study, spec)
    if offered or chosen:
        session.bound(
            st.multiselect,
            "Removals that go on under any plan",
            f"unavoidable_{spec.name}",
            list(dict.fromkeys(chosen)),
            lambda now, words: now.with_table(spec.name, unavoidable=words),
            options=list(dict.fromkeys([*offered, *chosen])),
            format_func=lambda word: f"{word} ({wording.count(offered[word], 'row')})" if offered.get(word) else word,
            accept_new_options=has_orders(study),
            placeholder="None. Pick one, or type a phrase of its text" if has_orders(study) else "None",
            help=_WHY,
            disabled=access.is_reader(),
            width=520,
        )


def _removals(study: Study, spec: TableSpec) -> dict[str, int]:
    """The words that mark a removal, each with its number of rows where that is known."""
    seen = preview(study, spec)
    if seen.error or not seen.table:
        return {}
    if has_orders(study):
        renewals = order_book(study).renewals
        texts = renewals["text"][renewals["effect"] == "removal"].astype(str).value_counts()[:_MOST_TEXTS]
        return {str(text): int(rows) for text, rows in texts.items() if text}
    if "action" in seen.table.frame:
        meant = reasons.meanings(seen.table)
        rows = reasons.counts(seen.table)
        return {reason: rows[reason] for reason in rows if reason and meant[reason].action == "removal"}
    return {word: 0 for word, meaning in seen.statuses.items() if meaning == "removed"}
