"""A part of a page that only one method has, described without knowing what draws it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import pandas as pd

from engine.core.data.tables import Dataset
from engine.core.display.diagram import Diagram
from engine.core.display.form import Form
from engine.core.display.report import Columns, Report
from engine.core.fit import Fit
from engine.core.progress import Progress
from engine.core.study.plan import Plan
from engine.core.study.study import Settings

type Page = Literal["data", "fit", "compare", "timeline", "asset", "spares"]
"""Or a part of one: "asset" is the timeline's tab for one asset."""


class PanelForm(Form, Protocol):
    """A form that can also show results, start long work and change the study."""

    def columns(self, count: int) -> Sequence["PanelForm"]:
        """Desks side by side."""

    def section(self, title: str, opened: bool = False) -> "PanelForm":
        """A part of the panel that is one click deeper."""

    def button(self, key: str, label: str, primary: bool = False, disabled: bool = False) -> bool:
        """Whether it has just been pressed."""

    def answer(self, text: str) -> None:
        """The page's answer, from a panel that stands in for the page."""

    def report(self, report: Report) -> None:
        """An answer, with its figures and charts."""

    def diagram(self, diagram: Diagram) -> None:
        """Boxes and lines."""

    def table(self, name: str, frame: pd.DataFrame, columns: Columns, rows: int = 10) -> None:
        """A table, which downloads under `name`. Columns of the kinds "chance" and "limit" stay exact near 0 and 1."""

    def wait[T](self, key: str, work: Callable[[Progress], T]) -> T | None:
        """The result of work that `key` identifies. Until it is there: None, with progress and a way to cancel."""

    def use(self, settings: Settings) -> None:
        """Plan with these settings from now on, and draw the page again."""

    def compare(self, rivals: Sequence[Settings]) -> None:
        """Fit and rank these models, and draw the page again."""

    def set_plan(self, **changes: Any) -> None:
        """Save other values for keys of the plan, and draw the page again."""

    def set_table(self, name: str, **changes: Any) -> None:
        """Save other values for keys of a table, and draw the page again."""


@dataclass(frozen=True)
class PanelContext[S: Settings]:
    """What a panel may draw on. Before a fit, and always on the data page, `fit` is None."""

    data: Dataset
    settings: S
    plan: Plan
    seed: int
    fit: Fit | None = None
    rivals: Mapping[str, tuple[S, Fit]] = field(default_factory=dict)
    """Every fitted candidate by name, the best first."""
    asset: str = ""
    """The one that the user is looking at, for the page "asset"."""


@dataclass(frozen=True)
class Panel:
    """A tab on the comparison and timeline pages, and a section on the others.

    On the spares page it gives the answer, and the usual one moves a click deeper.
    """

    title: str
    draw: Callable[[PanelForm], None]
    leads: bool = False
    """Whether it comes before the page's usual tabs, or as a section starts open."""
    mends: bool = False
    """Whether the fitting page also shows it when the fit has failed, since it holds settings that may be the cause."""
