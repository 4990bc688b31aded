"""The controls for work at set ages, such as overhauls."""

import re

from streamlit.delta_generator import DeltaGenerator

from engine.core.errors import InputError
from engine.core.study.study import Study
from pages.shell import session
from pages.widgets import plan, show


def controls(study: Study, left: DeltaGenerator, middle: DeltaGenerator) -> None:
    """An interval, or a list of ages."""
    unit = show.plain(study.unit)
    with left:
        why = "Try another interval here. With this and the list both empty, it is the usual gap in the records."
        plan.amount(f"Overhaul every ({unit})", study, "overhaul_interval", why)
    session.bound(
        middle.text_input,
        f"Or overhaul a new assembly at these ages ({unit})",
        "overhauls",
        " ".join(f"{age:.10g}" for age in study.plan.overhauls),
        _with_ages,
        placeholder="Such as 1000 1900 2800",
        help="Ages from new, with spaces between. Empty the interval to use them.",
        disabled=study.plan.overhaul_interval is not None,
    )


def _with_ages(study: Study, text: str) -> Study:
    try:
        ages = [float(word) for word in re.split(r"[,;]?\s+|;", text.strip()) if word]
    except ValueError:
        raise InputError("Give the ages as plain numbers with spaces between, such as 1000 1900 2800.") from None
    return study.with_plan(overhauls=ages)


def costs(study: Study) -> None:
    """What an overhaul and its parts cost."""
    plan.amount("Cost of an overhaul, without parts", study, "planned_cost", "Labour and downtime.")
    plan.amount("Price of one part", study, "part_cost", "Needed for the budget and the order list.")
    plan.amount("Price of a whole new set", study, "set_cost", "If empty, a set costs as much as its parts.")
    plan.chance(
        "Buy a set when single parts cost this share of it", study, "set_share", 10, "Half is the paper's rule."
    )
