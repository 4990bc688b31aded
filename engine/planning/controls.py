"""What a planning strategy asks of the user and shows, described without knowing what draws it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Control:
    """A control for one key of the plan. `yearly` shows a value per day as one per year, and `share` a percentage."""

    key: str
    kind: Literal["rule", "choice", "amount", "whole", "chance", "ages", "yearly", "share", "text"]
    label: str
    help: str
    options: Mapping[str, str] = field(default_factory=dict)
    disabled: bool = False


@dataclass(frozen=True)
class Layout:
    """A strategy's share of the timeline and spares pages."""

    main: tuple[Control, ...]
    """In full view above the timeline. The first is narrow."""
    costs: tuple[Control, ...]
    usage: Control
    """What turns use into dates."""
    tabs: tuple[str, ...]
    """The timeline's tabs, by their names in `pages/tabs/timeline`. "own" is the place of the result tables' tabs."""
    more: tuple[Control, ...] = ()
    part: tuple[Control, ...] = ()
    """Of the spare part, beside its price and pack."""
    download: tuple[str, str] = ("schedule", "Download the schedule")
    """The result table that a planner takes away, and its button."""
    compared: tuple[str, ...] = ("due_age", "planned_jobs", "expected_failures", "stock")
    """The rows of the summary by which plans under different models are set side by side."""


def usage_per_day(unit: str) -> Control:
    """The pace of the assets that give none."""
    why = "For assets whose table gives none. It turns ages into dates."
    return Control("usage_per_day", "amount", f"Use per day ({unit})", why)


THRESHOLD_ON = Control(
    "threshold_on",
    "choice",
    "Apply the threshold to",
    "The lower band allows for thin data, and so gives earlier dates.",
    {"mean": "The best estimate", "lower": "The lower band (cautious)"},
)
PARTS_PER_JOB = Control("parts_per_job", "whole", "Parts per job", "How many one replacement uses, planned or not.")
INSPECTION_COST = Control("inspection_cost", "amount", "Cost of an inspection", "Of one look at one asset.")
