"""The plan's settings as widgets. Each change is saved at once, and none needs a new fit."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from engine.core import wording
from engine.core.errors import InputError
from engine.core.study.plan import Plan
from engine.core.study.study import Study
from engine.planning.controls import Control
from engine.workflow.planning import Plant
from engine.workflow.shelf import Ledger
from engine.workflow.studies import rules_offered
from engine.workspace.plants import decide, shelf_of
from engine.workspace.trying import MAY_BE_TRIED
from pages.shell import access, session
from pages.widgets import show

ANY_DAY: dict[str, Any] = {"min_value": dt.date(1900, 1, 1), "max_value": dt.date(2200, 12, 31)}
AMOUNT: dict[str, Any] = {"min_value": 0.0, "step": 1.0, "format": "%.10g", "placeholder": "Not set"}

LEAD_TIME = Control("lead_time_days", "whole", "Lead time (days)", "From ordering a part to having it on the shelf.")
HORIZON = Control(
    "horizon_days", "whole", "Plan ahead (days)", "Jobs, failures, costs and orders are counted over this."
)
CURRENCY = Control("currency", "text", "Currency", "Such as € or USD. Only a label: no amount is converted.")
BUDGET = Control(
    "budget", "amount", "Budget for planned jobs", "The jobs that take away most risk for their cost are kept."
)
YEARLY_BUDGET = Control(
    "yearly_budget",
    "amount",
    "Yearly budget",
    "For replacements, in each year from the plan's start. Overhauls and inspections come on top.",
)
INTEREST = Control(
    "discount_rate",
    "share",
    "Interest (% a year)",
    "Above inflation. Money spent later counts for less, so the cheapest age to replace comes later.",
)
JOBS_PER_DAY = Control(
    "jobs_per_day",
    "whole",
    "Most jobs a day",
    "For all parts together, outside shutdowns. Left empty, there is no limit.",
)
JOB_HOURS = Control("job_hours", "amount", "Crew hours per job", "For assets whose table gives none.")

_OF_EACH_PART = ("planned_cost", "failure_cost")
_WHOLE_NUMBERS = {
    "lead_time_days": (0, 3660, 7),
    "horizon_days": (1, 18_300, 30),
    "parts_per_job": (1, 10_000, 1),
}
"""The least, the most and the step. Any other count starts at 1."""


@dataclass(frozen=True)
class Editor:
    """Whose plan the widgets show and save: the open study's, or that of one part of it."""

    study: Study
    edit: Callable[[Callable[[Study], Study]], None] = session.edit
    name: str = ""
    ledger: Ledger | None = None

    @classmethod
    def of_part(cls, plant: Plant, part: str) -> "Editor":
        """The one part of a study is the study itself."""
        if not plant.study.has_parts:
            return cls(plant.study, ledger=plant.ledgers[part])

        def edit(change: Callable[[Study], Study]) -> None:
            session.attempt(partial(decide, session.study_id(), plant, part, change))

        return cls(plant.member_for(part).study, edit, part, plant.ledgers[part])

    @property
    def shelf(self) -> Ledger:
        """The part's stock and orders, with those of any part that shares them."""
        return self.ledger or shelf_of(self.study)

    def bound(
        self,
        widget: Callable[..., Any],
        label: str,
        key: str,
        value: Any,
        save: Callable[[Study, Any], Study],
        **options: Any,
    ) -> None:
        """A widget that shows a value of this plan, and saves each change at once. A reader cannot change a fact."""
        if access.is_reader() and key not in MAY_BE_TRIED:
            options["disabled"] = True
        session.bound(widget, label, f"{self.name}:{key}" if self.name else key, value, save, self.edit, **options)

    def draw(self, *controls: Control, **options: Any) -> None:
        """A widget for each."""
        for control in controls:
            offered = replace(control, options=rules_offered(self.study)) if control.kind == "rule" else control
            widget, value, to_plan, settings = _widget(offered, getattr(self.study.plan, control.key))

            def save(now: Study, typed: Any, key: str = control.key, to_plan: Callable[[Any], Any] = to_plan) -> Study:
                return now.with_plan(**{key: to_plan(typed)})

            if control.kind == "amount" and self.study.has_parts and control.key in _OF_EACH_PART:
                settings["placeholder"] = "Each part's own"
            key = "demands_per_year" if control.kind == "yearly" else control.key
            settings |= {"help": control.help, "disabled": control.disabled} | options
            self.bound(widget, show.plain(control.label), key, value, save, **settings)


def _widget(control: Control, value: Any) -> tuple[Callable[..., Any], Any, Callable[[Any], Any], dict[str, Any]]:
    """The widget, what it shows of a value, how what is typed becomes one, and its options."""
    match control.kind:
        case "rule" | "choice":
            names = control.options
            return st.selectbox, value, str, {"options": list(names), "format_func": names.get}
        case "amount":
            return optional_number, value, partial(_amount, control.key), dict(AMOUNT)
        case "yearly":
            return (
                optional_number,
                value and float(f"{365 * value:.10g}"),
                lambda n: n / 365 if n else None,
                dict(AMOUNT),
            )
        case "share":
            share = None if value is None else float(f"{100 * value:.10g}")
            return optional_number, share, partial(_share, control.key), AMOUNT | {"max_value": 100.0}
        case "whole" if Plan.model_fields[control.key].default is None:
            limits = {"min_value": 0, "max_value": 10**9, "step": 1, "placeholder": "Not set"}
            return optional_number, value, partial(_amount, control.key), limits
        case "whole":
            least, most, step = _WHOLE_NUMBERS.get(control.key, (1, 10**9, 1))
            return st.number_input, value, int, {"min_value": least, "max_value": most, "step": step}
        case "chance":
            lowest, percent = 50 if control.key == "service_level" else 10, round(100 * value, 6)
            steps = sorted({*map(float, range(lowest, 100)), 99.5, 99.9, percent})
            options = {"options": steps, "format_func": "{:g}%".format}
            return st.select_slider, percent, lambda typed: round(typed / 100, 8), options
        case "ages":
            typed = " ".join(f"{age:.10g}" for age in value)
            return st.text_input, typed, _ages, {"placeholder": "Such as 1000 1900 2800"}
    return st.text_input, value, str, {"max_chars": 8 if control.key == "currency" else 60}


def _amount(key: str, typed: float | None) -> float | None:
    """Zero is an amount like any other, but for the keys that must be positive, where it empties the box."""
    if typed == 0:
        try:
            Plan.checked({key: 0})
        except InputError:
            return None
    return typed


def _share(key: str, percent: float | None) -> float | None:
    return None if percent is None else _amount(key, float(f"{percent / 100:.10g}"))


def _ages(text: str) -> Iterable[float]:
    try:
        return [float(word) for word in re.split(r"[,;]?\s+|;", text.strip()) if word]
    except ValueError:
        raise InputError("Give the ages as plain numbers with spaces between, such as 1000 1900 2800.") from None


def optional_number(label: str, **options: Any) -> None:
    """A number input that can be emptied."""
    st.number_input(label, value=None, **options)


def those_set(study: Study, *controls: Control) -> None:
    """The controls that have a value, for a page whose plan one of them may be stopping."""
    Editor(study).draw(*(box for box in controls if getattr(study.plan, box.key) is not None), width=260)


def pick_part(plant: Plant, label: str) -> str:
    """The part that a tab shows. It is asked for only where there are several, and is the same on every tab."""
    if len(names := list(plant.parts)) == 1:
        return names[0]
    return st.selectbox(label, names, key=f"planned_part_{session.study_id()}", width=220, persist_state="session")


def start(study: Study) -> None:
    """The first day of the plan."""
    why = "Dates and forecasts count from this day. Any ages read earlier are brought forward to it."

    def save(now: Study, date: dt.date | None) -> Study:
        return now.starting(date or now.plan.today)

    Editor(study).bound(st.date_input, "Plan from", "as_of", study.plan.today, save, help=why, **ANY_DAY)


def stale_start(study: Study) -> None:
    """Offer to bring an old plan up to date."""
    if study.plan.today < (today := dt.date.today()):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"This plan starts on {wording.day(study.plan.today)}, which is past.", width="content")
            if not access.is_reader():
                st.button(
                    "Plan from today", on_click=session.edit, args=(lambda now: now.starting(today),), size="small"
                )
