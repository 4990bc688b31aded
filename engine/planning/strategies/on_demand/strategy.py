"""Equipment that fails on demand as a planning strategy."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Flags, Floats, Ints
from engine.core.display.report import Headline
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.calendar import days_until
from engine.planning.controls import PARTS_PER_JOB, THRESHOLD_ON, Control, Layout
from engine.planning.policy.economics import Economics
from engine.planning.policy.policy import Costs
from engine.planning.simulation.ageing import Ageing
from engine.planning.strategies.on_demand import thresholds
from engine.planning.strategies.replacement.schedule import exposed
from engine.planning.strategies.replacement.strategy import Replacement


class Demands(Ageing):
    """Use comes in whole demands, evenly spaced, and a part fails at most once at each."""

    shortest_days, least_use = 1e-9, 1.0

    def first_failure(self, use: Floats, rng: np.random.Generator) -> Floats:
        return np.floor(use) + rng.random(use.shape)  # Nothing says when the next demand is.

    def next_failure(self, use: Floats) -> Floats:
        return np.floor(use) + 1

    def same_day(
        self, failed: Flags, days_left: Floats, usage: Floats, chance: Floats, rng: np.random.Generator
    ) -> tuple[Ints, Floats]:
        rest = failed * np.maximum(np.ceil(days_left * usage) - 1, 0)
        return rng.binomial(rest.astype(np.int64), chance), days_until(rest, usage)


class OnDemand(Replacement):
    """Replacement of parts that do not age, so that only a forced job is ever planned."""

    rules: ClassVar[Mapping[str, str]] = {}
    modes_can_compete = False
    ageing = Demands()

    def own_notes(self) -> Iterator[Note]:
        yield from thresholds.notes(self.assets)
        yield from exposed(self.cache, self.timing, self.jobs)

    @cached_property
    def costs(self) -> Costs | None:
        return Costs.of(self.forecast.fleet, self.plan.changed(planned_cost=self.plan.planned_cost or 0))

    @cached_property
    def economics(self) -> Economics:
        return Economics(self.cache, self.policy, self.plan, None, self.unit, np.empty(0, dtype=int))

    @cached_property
    def assets(self) -> pd.DataFrame:
        return super().assets.merge(thresholds.thresholds(self.cache, self.plan), on="asset")

    def schedule_answer(self) -> str:
        return thresholds.answer(self.assets) if len(self.assets) else super().schedule_answer()

    def schedule_headlines(self) -> tuple[Headline, ...]:
        return thresholds.headlines_of(self) if len(self.assets) else super().schedule_headlines()

    def stock_answer(self) -> str:
        if self.spares.stock is None:
            return "The spares depend on how often the assets are called on. Give the demands per year below."
        served = wording.count(np.isfinite(self.forecast.fleet.usage_per_day).sum(), "asset")
        answer = f"{super().stock_answer()[:-1]} of {served} in service."
        return (
            f"If one kind of spare serves every component, h{answer[1:]}"
            if self.forecast.current.kind.any()
            else answer
        )

    @classmethod
    def layout(cls, plan: Plan, unit: str) -> Layout:
        why = "Tests included. For the system, and for each asset whose table gives none."
        rate = Control("usage_per_day", "yearly", "Demands per year", why)
        why = "The date is when an asset's chance of having met every demand falls to this."
        threshold = Control("threshold", "chance", "Threshold for the chance of no failed demand", why)
        why = "Parts, labour, damage and lost production."
        return Layout(
            main=(rate, threshold),
            costs=(Control("failure_cost", "amount", "Cost of a failed demand", why),),
            usage=rate,
            tabs=("demands", "own", "budget"),
            more=(THRESHOLD_ON,),
            part=(PARTS_PER_JOB,),
            download=("assets", "Download the dates"),
        )
