"""The schedule as a table, and the user's say in each job."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.study import Study
from engine.presentation.figures.tables import schedule_view
from engine.presentation.sentences.schedule import overrides_answer
from engine.workflow.memory import key_of
from engine.workflow.results import FittedPart
from engine.workspace.decisions import describe_decisions, mark, undo
from pages.shell import session
from pages.widgets import show
from pages.widgets.plan import ANY_DAY


@dataclass(frozen=True)
class _Chosen:
    """The asset and day that the controls act on. They stay as they are until the user changes them."""

    study: str

    def key(self, what: str) -> str:
        return f"job_{what}_{self.study}"

    def __getitem__(self, what: str) -> Any:
        return st.session_state.get(self.key(what))

    def tick(self, table: pd.DataFrame, rows: list[int]) -> None:
        for row in rows:
            date = table["date"].iloc[row].date() if table["date"].notna().iloc[row] else None
            for what, value in (("asset", table["asset"].iloc[row]), ("day", date), ("ticked", date)):
                st.session_state[self.key(what)] = value


def schedule(results: FittedPart) -> None:
    """Ticking a row fills in the controls below it."""
    study, table, chosen = results.study, results.part_plan.schedule, _Chosen(session.study_id())
    if table.empty:
        st.caption("The schedule is empty.")
    else:
        st.caption("Tick a job, or choose an asset below. To move a job, force it on another day.")
        view = schedule_view(table, study.plan, study.unit)
        show.table(*view, rows=8, pick=(f"jobs_{key_of(study)}", partial(chosen.tick, table)))
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        _actions(results, chosen)
    if answer := overrides_answer(results.part_plan):
        st.info(show.plain(answer), icon=":material/balance:")
    decisions(study, "forced", "barred", "events")


def _actions(results: FittedPart, chosen: _Chosen) -> None:
    plan, part_plan = results.study.plan, results.part_plan
    names, shutdowns = sorted(part_plan.assets["asset"]), [each.date for each in plan.open_shutdowns]
    st.session_state[chosen.key("asset")] = chosen["asset"] if chosen["asset"] in names else None
    name = st.selectbox(
        "Asset",
        names,
        None,
        key=chosen.key("asset"),
        placeholder="Choose",
        width=150,
        help="Whose job the buttons act on.",
    )
    at_shutdown = bool(name and shutdowns and part_plan.timing.needs_shutdown[part_plan.forecast.fleet.places[name]])
    if at_shutdown:
        st.session_state[chosen.key("day")] = chosen["day"] if chosen["day"] in shutdowns else shutdowns[0]
        st.selectbox(
            "Shutdown",
            shutdowns,
            format_func=wording.day,
            key=chosen.key("day"),
            width=150,
            help="This asset can be worked on only at a shutdown.",
        )
    else:
        st.session_state[chosen.key("day")] = chosen["day"] or plan.today
        st.date_input("Day", key=chosen.key("day"), width=150, help="The day that the buttons act on.", **ANY_DAY)

    def force(now: Study) -> Study:
        asset, day, ticked = chosen["asset"], chosen["day"], chosen["ticked"]
        if not 0 <= plan.day_of(day) < plan.horizon_days:
            raise InputError(f"{wording.day(day)} is outside the plan. Choose a day within it, or plan further ahead.")
        # Outside shutdowns, forced jobs are an asset's next ones, so those before the ticked job are kept as they are.
        mine = list(part_plan.schedule.loc[part_plan.schedule["asset"] == asset, "date"].dropna().dt.date)
        before = [each for each in mine if each < min(ticked, day)] if ticked in mine and not at_shutdown else []
        changed = now.plan.changed(forced=[job for job in now.plan.forced if (job.asset, job.date) != (asset, ticked)])
        for each in [*before, day]:
            changed = changed.forcing(asset, each)
        st.session_state[chosen.key("ticked")] = day
        return now.changed(plan=changed)

    def marking(what: str, now: Study) -> Study:
        # A job cannot have been done on a day still to come.
        return mark(now, chosen["asset"], min(chosen["day"], max(dt.date.today(), plan.today)), what)

    actions: dict[str, tuple[Callable[[Study], Study], str]] = {
        "Force": (force, "Do the job on this day, whatever the rule says."),
        "Bar": (lambda now: now.changed(plan=now.plan.barring(chosen["asset"], chosen["day"])), "No job on this day."),
        "Bar all": (lambda now: now.changed(plan=now.plan.barring(chosen["asset"], None)), "No planned job, ever."),
        "Mark done": (partial(marking, "replaced"), "It was done on this day, or today if that is still to come."),
        "Mark failed": (
            partial(marking, "failed"),
            "It failed and was renewed on this day, or today if still to come.",
        ),
    }
    for label, (change, why) in actions.items():
        st.button(label, help=why, disabled=name is None, on_click=session.edit, args=(change,))


def decisions(study: Study, *kinds: str) -> None:
    """What the user has decided, each with a way to take it back."""
    for kind in kinds:
        for index, sentence in enumerate(describe_decisions(study)[kind]):
            with st.container(horizontal=True, vertical_alignment="center"):
                change = partial(undo, kind=kind, sentence=sentence)
                st.button("Undo", key=f"undo_{kind}_{index}", on_click=session.edit, args=(change,), size="small")
                st.markdown(show.plain(sentence))
