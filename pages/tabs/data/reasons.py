"""What each reason on a work order means, and the dates that the orders cover."""

from functools import partial
from typing import Any

import streamlit as st

from engine.core import wording
from engine.core.data.tables import Table, TableSpec
from engine.core.study.section import moment
from engine.core.study.study import Study
from engine.records.history import reasons
from engine.records.history.reasons import ACTIONS, Meaning
from engine.workflow.memory import key_of
from pages.shell import session
from pages.widgets import plan, show

_LISTED = 25
_GUIDE = (
    "**This failure** is the one to forecast, whether it was patched or brought a new part. **Another removal** put "
    "in a new part for any other cause, such as a planned change. With **not a renewal**, the part stayed in. "
    "**A repair** is upkeep that takes some wear off a part that has not failed."
)
_STARTS = {None: "Leave it out", "new": "It was new when the records begin"}


def ask(spec: TableSpec, table: Table) -> None:
    """Only the reasons that the study does not list yet."""
    new, is_first = reasons.undecided(table), not reasons.stated(table.source)
    opening = "What does each reason mean?" if is_first else f"{wording.count(len(new), 'more reason')} to mark."
    st.warning(f"{opening} Check what is suggested, then confirm.", icon=":material/help:")
    _form(spec, table, new, "Confirm")


def review(spec: TableSpec, table: Table) -> None:
    """Every reason, to change."""
    with st.expander("What the reasons mean"):
        _form(spec, table, list(reasons.counts(table)), "Apply")


def _form(spec: TableSpec, table: Table, asked: list[str], button: str) -> None:
    key, is_new = f"reasons_{session.study_id()}_{key_of(table.source)}", table.unsettled is not None
    rows, meant = reasons.counts(table), reasons.suggestions(table) if is_new else reasons.meanings(table)
    st.caption(_GUIDE)
    wanted = st.text_input("Find a reason", key=f"{key}_find", width=300).casefold() if len(asked) > _LISTED else ""
    matching = [reason for reason in asked if wanted in reason.casefold()]
    # A search takes marks off the page, and a widget that is not drawn forgets its value.
    seen: dict[str, Meaning | None] = st.session_state.setdefault(f"{key}_marks", {})
    with st.container(gap="xsmall"):
        for reason in matching[:_LISTED]:
            seen[reason] = _mark(f"{key}_{reason}", reason, rows[reason], meant.get(reason), seen.get(reason))
    chosen = dict(seen)
    if rest := matching[_LISTED:]:
        options = {"": "Ask me next" if is_new else "Leave them"} | {
            "suggested": "As suggested, where there is a suggestion"
        }
        options |= {action: label for action, label in ACTIONS.items() if action != "repair"}
        label = f"The {wording.count(len(rest), 'rarer reason')} not shown"
        if action := st.selectbox(
            label, options, 0, options.__getitem__, key=f"{key}_rest", width=360, help="Answer for all of them at once."
        ):
            every = reasons.suggestions(table) if action == "suggested" else dict.fromkeys(rest, Meaning(action))
            chosen |= {reason: every[reason] for reason in rest if reason in every and not seen.get(reason)}
    cancelling, marked = _cancelling(key, table), {reason: meaning for reason, meaning in chosen.items() if meaning}
    with st.container(horizontal=True, vertical_alignment="center"):
        keys = reasons.as_keys(table, marked, cancelling)
        st.button(
            button,
            type="primary" if is_new else "secondary",
            key=f"apply_{spec.name}",
            disabled=is_new and not marked,
            on_click=session.edit,
            args=(
                partial(
                    Study.with_table,
                    name=spec.name,
                    new_reasons="ask" if is_new or not rest else table.source.new_reasons,
                    **keys,
                ),
            ),
        )
        if unmarked := len(chosen) - len(marked):
            st.caption(f"{wording.count(unmarked, 'reason')} still to mark.")


def _mark(key: str, reason: str, rows: int, meaning: Meaning | None, last: Meaning | None) -> Meaning | None:
    """`meaning` is what is saved or suggested, and `last` the mark when this reason was last on the page."""
    shown = last if last and key not in st.session_state else meaning
    with st.container(horizontal=True, vertical_alignment="center"):
        name = reason or "(no reason given)"
        st.markdown(f"**{show.plain(name[:200])}** :gray[{wording.count(rows, 'row')}]", width=260)
        action = st.segmented_control(
            f"{show.plain(name)} means",
            ACTIONS,
            default=shown.action if shown else None,
            format_func=ACTIONS.__getitem__,
            key=key,
            required=True,
            label_visibility="collapsed",
        )
        if action == "repair":
            percent = 100 * shown.share if shown and shown.action == "repair" else 50.0
            label = "Damage that it removes (%)"
            return Meaning(
                action,
                st.number_input(
                    label,
                    0.0,
                    100.0,
                    percent,
                    10.0,
                    "%g",
                    f"{key}_share",
                    help="100 leaves it as good as new, and 0 as it was.",
                    width=190,
                )
                / 100,
            )
        if meaning and meaning.why and action == meaning.action:
            st.caption(f"Suggested: {meaning.why}", width=280)
    return Meaning(action) if action else None


def _cancelling(key: str, table: Table) -> dict[str, tuple[str, ...]]:
    words_by_heading = reasons.cancelling_words(table)
    signs = reasons.signs_of_cancelling(table) if table.unsettled else {}
    for heading, rows in reasons.statuses(table).items():
        marked = list(dict.fromkeys([*words_by_heading.get(heading, ()), *signs.get(heading, ())]))
        labels = {word: f"{word} ({wording.count(rows.get(word, 0), 'row')})" for word in [*rows, *marked]}
        words_by_heading[heading] = tuple(
            st.multiselect(
                f"An order was cancelled or never done if {show.plain(heading)} says",
                labels,
                marked,
                labels.__getitem__,
                key=f"{key}_cancelled_{heading}",
                placeholder="Nothing in this column",
                help="Such an order is left out: it neither ends a life nor starts one.",
                width=520,
            )
        )
    return words_by_heading


def cancelled(spec: TableSpec, table: Table) -> None:
    """For orders that have no reasons to mark: the statuses of those that were never carried out, to change."""
    before = reasons.cancelling_words(table)
    marked = _cancelling(f"statuses_{session.study_id()}_{key_of(table.source)}", table)
    if (marked := {heading: words for heading, words in marked.items() if words}) != before:
        change = partial(Study.with_table, name=spec.name, cancelled=marked)
        st.button("Apply", type="primary", key=f"apply_{spec.name}", on_click=session.edit, args=(change,))


def period(study: Study, spec: TableSpec) -> None:
    """What the export covers."""
    source = study.tables[spec.name]

    def save(key: str, now: Study, value: Any) -> Study:
        if key == "as_of" and (added := now.tables[spec.name].added):
            return now.with_table(spec.name, added=[*added[:-1], added[-1].changed(as_of=value)])
        return now.with_table(spec.name, **{key: value})

    def day(label: str, key: str, value: Any, why: str) -> None:
        shown = moment(value).date() if value else None
        session.bound(_any_day, label, f"{key}_{spec.name}", shown, partial(save, key), help=why, width=200)

    with st.container(horizontal=True):
        why = "Every renewal from this day on is in the export. A part fitted earlier counts only from this day."
        day("The records begin on", "records_from", source.records_from, why)
        why = "The day of the export. The parts then in service are known to have lasted until that day."
        day(
            "The records end on", "as_of", (source.added[-1] if source.added else source).as_of or study.plan.today, why
        )
        session.bound(
            st.selectbox,
            "A first part with no date installed",
            f"unknown_start_{spec.name}",
            "new" if source.unknown_start == "new" else None,
            partial(save, "unknown_start"),
            options=list(_STARTS),
            format_func=_STARTS.__getitem__,
            placeholder=_STARTS[None],
            help="Taking an old part as new makes lives look too short. Do so only for a plant that was new.",
            width=300,
        )


def _any_day(label: str, **options: Any) -> Any:
    """A date that can be emptied again."""
    return st.date_input(label, None, **plan.ANY_DAY, **options)
