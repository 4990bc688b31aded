"""One part of a plant: its own settings, and one of its assets."""

import datetime as dt
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.core import wording
from engine.core.study.study import Study
from engine.presentation.figures.plant import assets_columns
from engine.presentation.figures.story import story_chart
from engine.workflow.plant.planning import Plant
from engine.workspace.decisions import describe_decisions, mark, undo
from engine.workspace.plants import decide
from pages.shell import session
from pages.widgets import plan, show

type Field = tuple[str, Callable[..., Any], dict[str, Any]]
AMOUNT = {"min_value": 0.0, "step": 1.0, "format": "%.10g", "placeholder": "Not set"}


def _save(found: Plant, part: str, change: Callable[[Study], Study]) -> None:
    session.attempt(partial(decide, session.study_id(), found, part, change))


def settings(found: Plant, parts: list[str], fields: Mapping[str, Field], hint: str) -> None:
    """A widget for each of some keys of one part's plan."""
    with st.container(border=True):
        part = st.selectbox(
            "Settings of", parts, key=f"settings_{session.study_id()}", width=360, help=hint, persist_state="session"
        )
        own = found.member_for(part).study.plan

        def save(name: str, key: str) -> None:
            _save(found, part, lambda now: now.with_plan(**{name: st.session_state[key]}))

        with st.container(horizontal=True):
            for name, (label, widget, options) in fields.items():
                st.session_state[key := f"{session.study_id()}:{part}:{name}"] = getattr(own, name)
                widget(label, key=key, on_change=save, args=(name, key), width=190, **options)


def picker(rows: pd.DataFrame, name: str) -> tuple[str, Callable[[list[int]], None]]:
    """For a table whose ticked row opens below it."""

    def tell(ticked: list[int]) -> None:
        st.session_state[_opened()] = tuple(rows[["part", "asset"]].iloc[ticked[0]]) if ticked else None

    return f"pick_{name}_{pd.util.hash_pandas_object(rows[['part', 'asset']]).sum()}", tell


def _opened() -> str:
    return f"opened_{session.study_id()}"


def opened(found: Plant) -> None:
    """The ticked asset: its curve under the plant's plan, its machine, and the user's say."""
    part, name = st.session_state.get(_opened()) or ("", "")
    share = found.together.shares.get(part)
    if share is None or name not in share.forecast.fleet.places:
        st.caption("Tick a row to open that asset.")
        return
    forecast, assets, own = share.forecast, found.overview.assets, share.plan
    row, place = assets[(assets["part"] == part) & (assets["asset"] == name)].iloc[0], forecast.fleet.places[name]
    said = f"{name}, {part}: its reliability is {wording.percent(row['reliability'])}."
    said += (
        f" Its next job is on {wording.day(row['next_job'])}." if pd.notna(row["next_job"]) else " No job is planned."
    )
    with st.container(border=True):
        st.markdown(f"**{show.plain(said)}**")
        _actions(found, part, name)
        threshold = forecast.fleet.setting("threshold", own)[place]
        show.chart(story_chart(name, place, forecast.past(place), share.path(name), (), own, share.unit, threshold))
        if len(machine := assets[assets["machine"] == row["machine"]]) > 1:
            st.caption(show.plain(f"Every part of {row['machine']}"))
            show.table(machine, assets_columns(found.together.plan))


def _actions(found: Plant, part: str, name: str) -> None:
    share = found.together.shares[part]
    own, days = share.plan, [each.date for each in share.plan.open_shutdowns]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if days and share.timing.needs_shutdown[share.forecast.fleet.places[name]]:
            day = st.selectbox("Shutdown", days, format_func=wording.day, width=150)
        else:
            day = st.date_input("Day", own.today, width=150, **plan.ANY_DAY)
        done = min(day, max(dt.date.today(), own.today))
        actions: dict[str, tuple[Callable[[Study], Study], str]] = {
            "Force": (lambda now: now.changed(plan=now.plan.forcing(name, day)), "Do the job on this day."),
            "Bar all": (lambda now: now.changed(plan=now.plan.barring(name, None)), "No planned job, ever."),
            "Mark done": (
                partial(mark, asset=name, date=done, what="replaced"),
                f"It was done on {wording.day(done)}.",
            ),
            "Mark failed": (
                partial(mark, asset=name, date=done, what="failed"),
                f"It failed and was renewed on {wording.day(done)}.",
            ),
        }
        for label, (change, why) in actions.items():
            st.button(label, help=why, on_click=_save, args=(found, part, change))


def decisions(found: Plant) -> None:
    """What the user has decided about single assets, each with a way to take it back."""
    for part in dict.fromkeys(member.part for member in found.fitted.members.values()):
        for kind, sentences in describe_decisions(found.member_for(part).study).items():
            for index, sentence in enumerate(sentences):
                with st.container(horizontal=True, vertical_alignment="center"):
                    change = partial(undo, kind=kind, sentence=sentence)
                    st.button(
                        "Undo",
                        key=f"undo_{part}_{kind}_{index}",
                        on_click=_save,
                        args=(found, part, change),
                        size="small",
                    )
                    st.markdown(show.plain(f"{part}: {sentence}"))
