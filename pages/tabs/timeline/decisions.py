"""The user's say in one asset's jobs, and the list of what they have decided."""

import datetime as dt
from collections.abc import Callable
from functools import partial

import streamlit as st

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.presentation.sentences.decisions import describe_decisions
from engine.workflow.planning import Plant
from engine.workspace.decisions import mark, undo
from pages.shell import session
from pages.widgets import plan, show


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
        day, ticked = state[_key("day")], state.get(_key("ticked")) or dt.date.min
        if not 0 <= settings.day_of(day) < settings.horizon_days:
            raise InputError(f"{wording.day(day)} is outside the plan. Choose a day within it, or plan further ahead.")
        # Outside shutdowns, forced jobs are an asset's next ones, so those before the ticked job are kept as they are.
        dates = list(part.schedule.loc[part.schedule["asset"] == name, "date"].dropna().dt.date)
        before = [date for date in dates if date < min(ticked, day)] if ticked in dates and not at_shutdown else []
        changed = now.plan.changed(forced=[job for job in now.plan.forced if (job.asset, job.date) != (name, ticked)])
        for date in [*before, day]:
            changed = changed.forcing(name, date)
        state[_key("ticked")] = day
        return now.changed(plan=changed)

    def marking(what: str, now: Study) -> Study:
        # A job cannot have been done on a day still to come.
        return mark(now, name, min(state[_key("day")], max(dt.date.today(), settings.today)), what)

    buttons: dict[str, tuple[Callable[[Study], Study], str]] = {
        "Force": (force, "Do the job on this day, whatever the rule says."),
        "Bar": (lambda now: now.changed(plan=now.plan.barring(name, state[_key("day")])), "No job on this day."),
        "Bar all": (lambda now: now.changed(plan=now.plan.barring(name, None)), "No planned job, ever."),
        "Mark done": (partial(marking, "replaced"), "It was done on this day, or today if that is still to come."),
        "Mark failed": (
            partial(marking, "failed"),
            "It failed and was renewed on this day, or today if still to come.",
        ),
    }
    edit = plan.Editor.of_part(plant, part_name).edit
    for label, (change, why) in buttons.items():
        st.button(label, help=why, disabled=asset is None, on_click=edit, args=(change,))


def listed(editor: plan.Editor, *kinds: str) -> None:
    """What the user has decided for one plan, each with a way to take it back."""
    for kind in kinds:
        for index, sentence in enumerate(describe_decisions(editor.study)[kind]):
            with st.container(horizontal=True, vertical_alignment="center"):
                change, key = partial(undo, kind=kind, sentence=sentence), filter(None, ["undo", editor.name, kind])
                st.button("Undo", key=f"{'_'.join(key)}_{index}", on_click=editor.edit, args=(change,), size="small")
                st.markdown(show.plain(f"{editor.name}: {sentence}" if editor.name else sentence))


def of_every_part(plant: Plant, *kinds: str) -> None:
    """The decisions of each part, those that are left out of the plan too."""
    for part in dict.fromkeys(member.part for member in plant.fitted.members.values()):
        listed(plan.Editor.of_part(plant, part), *kinds)
