"""Estimates with their ranges, worded alike on every page."""

import math
from collections.abc import Callable

from engine.core import wording
from engine.core.display.report import Headline
from engine.core.fit import Estimate

RANGE_HELP = "The true figure lies in the 90% range nine times in ten."
SHAPE_HELP = (
    "A Weibull shape of 1 is random failure, and 2 to 4 is ordinary wear. Only wear makes early replacement pay."
)
_LIVES = {"b10": ("B10 life: 10%", "10% of new parts"), "b50": ("Median life: half", "half of new parts")}


def range_of(low: float, high: float, say: Callable[[float], str] = wording.number) -> str:
    """Such as "90% range 3 to 7"; empty where there is none."""
    return f"90% range {say(low)} to {say(high)}" if math.isfinite(high) and not math.isnan(low) and low != high else ""


def aside(low: float, high: float, say: Callable[[float], str] = wording.number) -> str:
    """A 90% range in brackets, to follow a figure in a sentence."""
    return f" ({within})" if (within := range_of(low, high, say)) else ""


def age_headline(label: str, row: Estimate, unit: str, help: str = "") -> Headline:
    """An age with its range, or its lower bound where that is all that is known."""
    if math.isnan(row.estimate):
        return Headline(label, f"over {wording.number(row.low)} {unit}", "95% lower bound", help)
    within = range_of(row.low, row.high)
    why = f"{help} {RANGE_HELP}".strip() if within else help.strip()
    return Headline(label, f"{wording.number(row.estimate)} {unit}", within, why)


def life_headline(row: Estimate, unit: str, fate: str = "have failed", where: str = "") -> Headline:
    """The row `b10` or `b50`. `where` names the conditions."""
    label, share = _LIVES[row.name]
    return age_headline(f"{label} {fate}", row, unit, f"The age that {share} will not reach{where}.")
