"""What a method hands to planning, and all that planning reads."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.core.arrays import Floats, Ints
from engine.core.batches import Batches
from engine.core.display.report import ResultTable
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.recurrence import Recurrence
from engine.core.signs import Sign
from engine.core.study.plan import Plan


class Curves(Protocol):
    """A reliability curve for each draw and asset, against further use. Arguments broadcast against each other.

    A curve starts at today's reliability, counted from the last renewal or the last look at the asset's condition.
    For an asset known to run today, the chance of lasting is the ratio to that start, within each draw.
    """

    @property
    def kind(self) -> Ints:
        """For each asset, a number that it shares with the assets whose curves are the same."""

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        """The log of the reliability after `use` more units of age."""

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        """The further use at which the curve falls to a level: 0 if it is there already, infinite if never."""


class Programme(Protocol):
    """Work at set ages that finds a varying number of parts wanting. It stands in for the rule and for failures."""

    @property
    def action(self) -> str:
        """What the schedule calls a job."""

    @property
    def first(self) -> Floats:
        """Per asset, the further use until its next job."""

    @property
    def notes(self) -> tuple[Note, ...]:
        """What it has to assume."""

    def gap_after(self, age: Floats) -> Floats:
        """The use from a job at an age until the next."""

    def size(self, asset: int) -> float:
        """How many parts an asset holds."""

    def expected(self, asset: int, ages: Floats) -> Floats:
        """The mean number of parts used by jobs at these ages."""

    def simulated(self, asset: int, ages: Floats, draws: Ints, rng: np.random.Generator) -> Ints:
        """The parts used by jobs at these ages in each simulated future, under that future's draw."""


@dataclass(frozen=True)
class Lever:
    """A condition that a plan may change, such as a pressure."""

    name: str
    title: str
    levels: tuple[str, ...]
    """Empty for a measured quantity."""
    now: NDArray[Any]
    """Each asset's value if the plan changes nothing."""
    tested: tuple[float, float] | None


@dataclass(frozen=True)
class Past:
    """What one asset has been through. `day` counts from today, so it is negative; with no pace it is use instead."""

    reliability: pd.DataFrame
    """Columns: day, reliability, low, high."""
    conditions: Mapping[str, pd.DataFrame]
    """By lever. Columns: day, value."""
    events: pd.DataFrame
    """Columns: day, label."""


@dataclass(frozen=True)
class Forecast:
    """The fleet's future if nothing is done. One draw means the same parameters for every asset."""

    fleet: Fleet
    draws: int
    current: Curves
    """The part now in each asset."""
    replacement: Curves
    """A new part in each asset, era after era: `fitted` gives its place."""
    typical: Curves
    """A new part at the usual conditions, as the only asset."""
    wears_out: bool
    """Whether a new part is any safer than an old one. If not, no rule orders a planned job."""
    notes: tuple[Note, ...] = ()
    eras: Floats = field(default_factory=lambda: np.zeros(1))
    """Where conditions are to change, a new part's curve depends on when it is fitted. The first day of each era."""
    programme: Callable[[Plan], Programme] | None = None
    levers: tuple[Lever, ...] = ()
    past: Callable[[int], Past | None] = lambda asset: None
    own_tables: Callable[[Plan], tuple[ResultTable, ...]] = lambda plan: ()
    """The method's own result tables, which may follow the plan's rule."""
    assumed_only: bool = False
    """Whether nothing but the default prior says how parts age. It orders no job, so `wears_out` is then false."""
    recurrence: Recurrence | None = None
    """Where failures are patched or follow the seasons, how each asset goes on after one."""
    signs: Callable[[], tuple[Sign, ...]] | None = None
    """The findings on which an inspection may replace a part. None where the records show no wear before failure."""
    batches: Batches | None = None
    """Where the records show that failures bunch on single days."""
    removal_rate: Floats | None = None
    """Per draw: the removals per unit of use that go on under any plan, whatever a part's age. Each renews the part."""

    @cached_property
    def new_is_whole(self) -> bool:
        """Whether every new part starts at a reliability of one. Under a normal distribution of lives, none does."""
        draws, places = np.arange(self.draws), np.unique(self.replacement.kind, return_index=True)[1]
        some_draws = np.array_split(draws[:, None], int(np.clip(len(places) // 50, 1, self.draws)))
        return not any(self.replacement.log_reliability(some, places, np.zeros(1)).any() for some in some_draws)

    def fitted(self, asset: Ints, day: Floats) -> Ints:
        """The place in `replacement` of a part fitted to an asset on a day."""
        if len(self.eras) == 1:
            return asset
        return asset + len(self.fleet) * (np.searchsorted(self.eras, day, side="right") - 1)
