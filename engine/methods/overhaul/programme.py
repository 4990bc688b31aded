"""The overhauls to come, for a new assembly and for each one in service."""

from dataclasses import dataclass

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.overhaul.cohorts import Life, Mix
from engine.methods.overhaul.tables import MOST_OVERHAULS

_LISTED = 6


@dataclass(frozen=True)
class Overhauls:
    """The plan's overhaul ages applied to a fleet."""

    fleet: Fleet
    life: Life
    mixes: list[Mix]
    ages: Floats
    """Of a new assembly."""
    action: str = "overhaul"

    @classmethod
    def of(cls, fleet: Fleet, life: Life, mixes: list[Mix], plan: Plan, usual_gap: float) -> "Overhauls":
        """Overhauls at the plan's interval, else at its listed ages, else at the usual gap of the records."""
        if plan.overhauls and not plan.overhaul_interval:
            return cls(fleet, life, mixes, np.array(plan.overhauls))
        if np.isnan(gap := plan.overhaul_interval or usual_gap):
            raise InputError(
                "Nothing says when overhauls take place. Give the interval (in a study file: `overhaul_interval`)."
            )
        return cls(fleet, life, mixes, np.linspace(gap, gap * _LISTED, _LISTED))

    def gap_after(self, age: Floats) -> Floats:
        """The gap that follows the nearest of a new assembly's overhauls; past the last, the last gap."""
        starts = np.r_[0, self.ages[:-1]]
        return (self.ages - starts)[np.searchsorted((starts[1:] + starts[:-1]) / 2, age)]

    @property
    def first(self) -> Floats:
        last = np.array([mix.born[-1] for mix in self.mixes])
        return np.maximum(last + self.gap_after(last) - self.fleet.age, 0.0)

    @property
    def notes(self) -> tuple[Note, ...]:
        names = [
            name
            for name, mix, age in zip(self.fleet.names, self.mixes, self.fleet.age, strict=True)
            if age > mix.born[-1] + 1.5 * self.gap_after(mix.born[-1])
        ]
        text = (
            f"No overhaul is recorded for {wording.listing(names)} in much more than an interval, so the parts are "
            "taken "
            "to have run all that time. If there were overhauls, add them to the records."
        )
        return (Note("overhauls_missing", "warning", text),) if names else ()

    def next_ages(self, asset: int, count: int) -> Floats:
        """An assembly's next overhauls, each done when due."""
        last = self.mixes[asset].born[-1]
        ages = [max(last + self.gap_after(last), self.fleet.age[asset])]
        while len(ages) < count:
            ages.append(ages[-1] + self.gap_after(ages[-1]))
        return np.array(ages)

    def _checked(self, asset: int, ages: Floats) -> Floats:
        if len(ages) > MOST_OVERHAULS:
            raise InputError(
                f'"{self.fleet.names[asset]}" would have {len(ages):,} overhauls, and at most {MOST_OVERHAULS} can be '
                "forecast. Shorten the horizon, or check the interval and the use per day."
            )
        return ages

    def size(self, asset: int) -> float:
        return float(self.mixes[asset].parts[0].sum().round())

    def expected(self, asset: int, ages: Floats) -> Floats:
        return self.mixes[asset].mean_rejected(self.life, self._checked(asset, ages))

    def simulated(self, asset: int, ages: Floats, draws: Ints, rng: np.random.Generator) -> Ints:
        return self.mixes[asset].simulated(self.life, self._checked(asset, ages), draws, rng)
