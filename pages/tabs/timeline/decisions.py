"""The user's say in one asset's jobs, and the list of what they have decided."""

import datetime as dt
from collections.abc import Callable
from functools import partial

import streamlit as st

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.study import Event, Study
from engine.planning.schedule.moving import move_job
from engine.presentation.sentences.decisions import Decision, decisions_of, describe
from engine.workflow.planning import Plant
from engine.workspace.changes import history
from engine.workspace.decisions import mark, undo
from engine.workspace.stock import latest_day
from pages.shell import access, session
from pages.widgets import plan, show

_LOOKS = ("inspect", "test")
"""The actions of jobs that renew nothing."""
_MARKS_SHOWN = 8


def remember(date: dt.date | None) -> None:
    """The day of the job that was ticked. It is the one that the buttons act on until the user changes it."""
    st.session_state[_key("day")] = st.session_state[_key("ticked")] = date


def _key(what: str) -> str:
    return f"job_{what}_{session.study_id()}"


def actions(plant: Plant, part_name: str, asset: str | None) -> None:
    """A day, and the buttons that act on an asset that day."""
    part, state = plant.parts[part_name], st.session_state
    settings, shutdowns = part.plan, [shutdown.date for shutdown in part.plan.open_shutdowns]
    at_shutdown = bool(asset and shutdowns and part.timing.needs_shutdown[part.forecast.fleet.places[asset]])
    if at_shutdown:
        state[_key("day")] = state.get(_key("day")) if state.get(_key("day")) in shutdowns else shutdowns[0]
        why = "This asset can be worked on only at a shutdown."
        st.selectbox("Shutdown", shutdowns, format_func=wording.day, key=_key("day"), width=150, help=why)
    else:
        state[_key("day")] = state.get(_key("day")) or settings.today
        st.date_input("Day", key=_key("day"), width=150, help="The day that the buttons act on.", **plan.ANY_DAY)
    name = asset or ""

    def force(now: Study) -> Study:
        day, ticked = state[_key("day")], state.get(_key("ticked"))
        if not 0 <= settings.day_of(day) < settings.horizon_days:
            raise InputError(f"{wording.day(day)} is outside the plan. Choose a day within it, or plan further ahead.")
        dates = list(part.schedule.loc[part.schedule["asset"] == name, "date"].dropna().dt.date)
        changed = move_job(now.plan, name, dates, ticked, day, shutdowns if at_shutdown else ())
        state[_key("ticked")] = day
        return now.changed(plan=changed)

    latest = latest_day(settings)
    done_key = _key(f"done_{state[_key('day')]}") if at_shutdown else _key("day")
    used_key = _key(f"used_{part_name}")

    def marking(what: str, now: Study) -> Study:
        # A job cannot have been done on a day still to come.
        return mark(now, name, min(state[done_key] or latest, latest), what, state.get(used_key))

    buttons: dict[str, tuple[Callable[[Study], Study], str]] = {
        "Force": (force, "Do the job on this day, whatever the rule says."),
        "Bar": (lambda now: now.changed(plan=now.plan.barring(name, state[_key("day")])), "No job on this day."),
        "Bar all": (lambda now: now.changed(plan=now.plan.barring(name, None)), "No planned job, ever."),
    }
    edit = plan.Editor.of_part(plant, part_name).edit
    for label, (change, why) in buttons.items():
        st.button(label, help=why, disabled=asset is None, on_click=edit, args=(change,))
    if access.is_reader():
        return
    if at_shutdown:
        why, usual = "The day on which the job was really done, or the part failed.", min(state[_key("day")], latest)
        st.date_input("Done on", usual, plan.ANY_DAY["min_value"], latest, done_key, why, width=150)
    if not part.parts_fail:
        why = "How many parts the job took from the shelf. Left empty, it takes none."
        st.number_input("Parts used", 0, 10**9, None, key=used_key, help=why, width=110)
    when = "on that day" if at_shutdown else "on this day, or today if that is still to come"
    only_looks = "action" in part.schedule and part.schedule["action"].isin(_LOOKS).any()
    marks = {
        "replaced": ("Part was replaced" if only_looks else "Mark done", f"A new part went in {when}."),
        "failed": ("Mark failed", f"It failed and was renewed {when}."),
    }
    for what, (label, why) in marks.items():
        st.button(label, help=why, disabled=asset is None, on_click=edit, args=(partial(marking, what),))
    if only_looks:
        st.caption("To record an inspection or a test, add its result to the records on the data page.")


def listed(editor: plan.Editor, *kinds: str) -> None:
    """What the user has decided for one plan, each with a way to take it back. Of the jobs done, the latest."""
    for kind in kinds:
        entries = list(enumerate(decisions_of(editor.study, kind)))
        hidden = max(len(entries) - _MARKS_SHOWN, 0) if kind == "events" else 0
        key = "_".join(filter(None, ["undo", editor.name, kind]))
        if hidden and st.toggle(show.plain(f"Show {wording.count(hidden, 'earlier job')}"), key=f"{key}_all"):
            hidden = 0
        for index, decision in entries[hidden:]:
            with st.container(horizontal=True, vertical_alignment="center"):
                if kind != "events" or not access.is_reader():
                    st.button("Undo", key=f"{key}_{index}", on_click=_undo, args=(editor, kind, decision), size="small")
                st.markdown(show.plain(f"{editor.name}: {describe(decision)}" if editor.name else describe(decision)))


def _undo(editor: plan.Editor, kind: str, decision: Decision) -> None:
    """A mark is undone with all that it did, such as the forced job that it took the place of."""

    def take_back() -> None:
        if isinstance(decision, Event) and (change := history.marking(session.study_id(), decision, editor.name)):
            history.undo(session.study_id(), change.id)
        else:
            editor.edit(partial(undo, kind=kind, decision=decision))

    session.attempt(take_back)


def of_every_part(plant: Plant, *kinds: str) -> None:
    """The decisions of each part, those that are left out of the plan too."""
    for part in dict.fromkeys(member.part for member in plant.fitted.members.values()):
        listed(plan.Editor.of_part(plant, part), *kinds)
