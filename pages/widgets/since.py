"""What has happened since the last plan, and what it changed."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from engine.core import wording
from engine.workflow.planning import Plant
from engine.workspace.last_plan import Since, since_the_last_plan, take_as_the_plan
from pages.shell import access, session
from pages.widgets import show

WHAT = {"counted": "Counted", "received": "Received", "replaced": "Job done", "failed": "Failed"}


def section(plant: Plant, more: Callable[[], None] = lambda: None) -> None:
    """One line, which opens to the figures and the list. `more` is drawn in it, or alone if nothing has happened."""
    if (since := since_the_last_plan(session.study_id(), plant)) is None:
        more()
        return
    with st.expander(_title(since), icon=":material/history:", key=f"since_{session.study_id()}"):
        left, right = st.columns([1, 2])
        with left:
            show.table(since.figures, {"figure": ("", "text"), "then": ("Then", "whole"), "now": ("Now", "whole")})
        with right:
            _happenings(plant, since)
        more()
        if access.is_reader():
            return
        why = "Clears this list, so that it tells what happens from here on. The plan and the shelf stay as they are."
        action = partial(take_as_the_plan, session.study_id(), plant)
        st.button("Count from this plan", help=why, on_click=session.attempt, args=(action,))


def _title(since: Since) -> str:
    jobs, failures, deliveries = (
        [happening.parts for happening in since.happenings if happening.what == what]
        for what in ("replaced", "failed", "received")
    )
    counts = (
        (len(jobs), "job done", "jobs done"),
        (len(failures), "failure", "failures"),
        (sum(deliveries), "part received", "parts received"),
        (sum(jobs) + sum(failures), "part used", "parts used"),
    )
    told = wording.listing(wording.count(*count) for count in counts if count[0])
    return f"Since the plan of {wording.day(since.then.start)}: {told or 'an empty delivery'}"


def _happenings(plant: Plant, since: Since) -> None:
    """The latest first, each job with the day on which its asset is next due."""
    table = pd.DataFrame(map(vars, since.happenings[::-1]))
    due = {
        name: dict(zip(part.assets["asset"], part.assets["due_date"], strict=True))
        for name, part in plant.parts.items()
        if name in set(table["part"])
    }
    dates = [due.get(part, {}).get(asset) for part, asset in zip(table["part"], table["asset"], strict=True)]
    table = table.assign(date=pd.to_datetime(table["date"]), what=table["what"].map(WHAT), due=pd.to_datetime(dates))
    columns = {"date": ("Date", "date"), "what": ("What", "text")}
    columns |= {"part": ("Part", "text")} if plant.study.has_parts else {}
    columns |= {"asset": ("Asset", "text"), "parts": ("Parts", "whole"), "due": ("Next due", "date")}
    show.table(table, columns, rows=6)
