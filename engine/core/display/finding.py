"""A way in which the records contradict the model, with the picture that shows it and the model that would fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.core.display.report import Chart
from engine.core.notes import Note


@dataclass(frozen=True)
class Finding:
    """Its note goes wherever the answer does. A page also draws its chart, and a button for its remedy."""

    note: Note
    chart: Chart
    remedy: str = ""
    """The label of the button that makes the changes below; empty where nothing needs changing."""
    model: Mapping[str, Any] = field(default_factory=dict)
    """Other values for keys of the model."""
    tables: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By table, other values for its keys."""
