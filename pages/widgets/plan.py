"""The plan's settings as widgets. Each change is saved at once, and none needs a new fit."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from engine.core import wording
from engine.core.study.study import Study
from pages.shell import session
from pages.widgets import show

ANY_DAY: dict[str, Any] = {"min_value": dt.date(1900, 1, 1), "max_value": dt.date(2200, 12, 31)}


def setting(widget: Callable[..., Any], label: str, study: Study, key: str, **options: Any) -> None:
    """A widget for one key of the plan."""
    value = getattr(study.plan, key)
    session.bound(widget, label, key, value, lambda now, value: now.with_plan(**{key: value}), **options)


def choice(label: str, study: Study, key: str, names: Mapping[str, str], **options: Any) -> None:
    """One of a few named values."""
    setting(st.selectbox, label, study, key, options=list(names), format_func=names.__getitem__, **options)


def optional_number(label: str, **options: Any) -> None:
    """A number input that can be emptied."""
    st.number_input(label, value=None, **options)


def amount(label: str, study: Study, key: str, help: str, **options: Any) -> None:
    """A number above zero, or none."""
    options |= {"min_value": 0.0, "step": 1.0, "format": "%.10g", "placeholder": "Not set", "help": help}
    session.bound(
        optional_number,
        label,
        key,
        getattr(study.plan, key),
        lambda now, value: now.with_plan(**{key: value or None}),
        **options,
    )


def two_costs(study: Study) -> None:
    """For assets whose table gives none."""
    amount("Cost of a planned job", study, "planned_cost", "Parts and labour.")
    amount("Cost of a failure", study, "failure_cost", "Parts, labour, damage and lost production.")


def chance(label: str, study: Study, key: str, lowest: int, help: str, disabled: bool = False) -> None:
    """A slider in whole per cent, with finer steps near 100."""
    value = round(100 * getattr(study.plan, key), 6)
    steps = sorted({*map(float, range(lowest, 100)), 99.5, 99.9, value})
    session.bound(
        st.select_slider,
        label,
        key,
        value,
        lambda now, percent: now.with_plan(**{key: round(percent / 100, 8)}),
        options=steps,
        format_func=lambda percent: f"{percent:g}%",
        help=help,
        disabled=disabled,
    )


def lead_time(study: Study) -> None:
    """How long a part takes to come."""
    why = "From ordering a part to having it on the shelf."
    setting(st.number_input, "Lead time (days)", study, "lead_time_days", min_value=0, max_value=3660, step=7, help=why)


def horizon(study: Study) -> None:
    """How far the plan looks."""
    setting(
        st.number_input,
        "Plan ahead (days)",
        study,
        "horizon_days",
        min_value=1,
        max_value=18300,
        step=30,
        help="Jobs, failures, costs and orders are counted over this many days.",
    )


def usage(study: Study, **options: Any) -> None:
    """The pace of assets that give none."""
    why = "For assets whose table gives none. It turns ages into dates."
    amount(f"Use per day ({show.plain(study.unit)})", study, "usage_per_day", why, **options)


def currency(study: Study) -> None:
    """The label on every amount."""
    setting(
        st.text_input,
        "Currency",
        study,
        "currency",
        max_chars=8,
        placeholder="Such as € or USD",
        help="Only a label: no amount is converted.",
    )


def whole(label: str, study: Study, key: str, least: int, help: str | None = None, **options: Any) -> None:
    """A count."""
    setting(st.number_input, label, study, key, min_value=least, step=1, help=help, **options)


def start(study: Study) -> None:
    """The first day of the plan."""
    why = "Dates and forecasts count from this day. Any ages read earlier are brought forward to it."
    session.bound(
        st.date_input,
        "Plan from",
        "as_of",
        study.plan.today,
        lambda now, date: now.starting(date or now.plan.today),
        help=why,
        **ANY_DAY,
    )


def stale_start(study: Study) -> None:
    """Offer to bring an old plan up to date."""
    if study.plan.today < (today := dt.date.today()):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"This plan starts on {wording.day(study.plan.today)}, which is past.", width="content")
            st.button("Plan from today", on_click=session.edit, args=(lambda now: now.starting(today),), size="small")
