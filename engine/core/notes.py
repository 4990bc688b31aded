"""Warnings as data, so that they reach a page and an export alike."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import pandas as pd


@dataclass(frozen=True)
class Note:
    """A `warning` could change the decision; `info` states an assumption."""

    code: str
    level: Literal["warning", "info"]
    text: str


_GRAVE = ("part_left_out", "found_failed", "past_limit", "not_converged", "all_rejected", "poor_fit", "no_failures")
"""Where only a few warnings can be shown, these must be among them."""
_MILD = (
    *("few_failures", "long_lives", "short_lives", "unknown_start", "position_unknown", "similar_parts"),
    *("no_wear_out", "wear_out_unsure", "prior_dominates", "records_end"),
)


def gravity(code: str) -> float:
    """How much a kind of warning tends to change a decision. The usual is 1."""
    if code in _GRAVE:
        return 4.0
    return 2.0 if code in ("retired_assets", "unlisted_assets") else 0.5 if code in _MILD else 1.0


def warnings_among(notes: Iterable[Note]) -> list[Note]:
    """Each once, the gravest first."""
    found = (note for note in dict.fromkeys(notes) if note.level == "warning")
    return sorted(found, key=lambda note: note.code not in _GRAVE)


def notes_table(notes: Iterable[Note]) -> pd.DataFrame:
    """Each note once, warnings first."""
    ordered = sorted(dict.fromkeys(notes), key=lambda note: note.level != "warning")
    return pd.DataFrame([(note.code, note.level, note.text) for note in ordered], columns=["code", "level", "text"])
