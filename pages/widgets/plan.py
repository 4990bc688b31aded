"""The plan's settings as widgets. Each change is saved at once, and none needs a new fit."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from engine.core.study import Study
from pages.widgets import session, show


def setting(widget: Callable[..., Any], label: str, study: Study, key: str, **options: Any) -> None:
    """A widget for one key of the plan."""
    value = getattr(study.plan, key)
    session.bound(widget, label, key, value, lambda now, value: now.with_plan(**{key: value}), **options)


def choice(label: str, study: Study, key: str, options: Mapping[str, str], help: str | None = None) -> None:
    """One of a few named values."""
    setting(st.selectbox, label, study, key, options=list(options), format_func=options.__getitem__, help=help)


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
    setting(st.number_input, "Plan ahead (days)", study, "horizon_days", min_value=1, max_value=18300, step=30)


def usage(study: Study) -> None:
    """The pace of assets that give none."""
    session.bound(
        lambda label, **options: st.number_input(label, value=None, **options),
        f"Use per day ({show.plain(study.unit)})",
        "usage_per_day",
        study.plan.usage_per_day,
        lambda now, value: now.with_plan(usage_per_day=value or None),
        min_value=0.0,
        step=1.0,
        format="%g",
        placeholder="Not set",
        help="For assets whose table gives none. It turns ages into dates.",
    )


def start(study: Study) -> None:
    """The day that the ages refer to."""
    session.bound(
        st.date_input,
        "Ages are as of",
        "as_of",
        study.plan.today,
        lambda now, date: now.with_plan(as_of=date or now.plan.today),
        min_value=dt.date(1900, 1, 1),
        max_value=dt.date(2200, 12, 31),
        help="The day on which the ages in your tables were read. The plan starts then.",
    )
