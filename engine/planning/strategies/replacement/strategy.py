"""Replacement by age or risk as a planning strategy."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, Ints
from engine.core.fit import Estimate
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.planning.controls import PARTS_PER_JOB, THRESHOLD_ON, Control, Layout, usage_per_day
from engine.planning.part_plan import PartPlan
from engine.planning.policy.economics import Economics
from engine.planning.policy.policy import Costs, Policy
from engine.planning.simulation import replacing
from engine.planning.simulation.ageing import Ageing
from engine.planning.simulation.demand import MOST_FUTURES, Demand
from engine.planning.simulation.outline import Outline
from engine.planning.strategies.replacement import rules, schedule, sentences
from engine.planning.strategies.replacement.schedule_cost import ScheduleCost, expected_slot_costs

_COSTS = (
    Control("planned_cost", "amount", "Cost of a planned job", "Parts and labour."),
    Control("failure_cost", "amount", "Cost of a failure", "Parts, labour, damage and lost production."),
)


class Replacement(PartPlan):
    """A failure renews the part, and so does a planned job."""

    rules: ClassVar[Mapping[str, str]] = {
        "reliability": "At a reliability threshold",
        "cost": "When it costs least",
        "run_to_failure": "Only when it fails",
    }
    modes_can_compete = True
    ageing: ClassVar[Ageing] = Ageing()

    schedule_answer = sentences.schedule_answer
    schedule_headlines = sentences.schedule_headlines
    stock_answer = sentences.stock_answer
    stock_headline = sentences.stock_headline
    reorder_answer = sentences.reorder_answer
    rule_sentence = sentences.rule_sentence

    def decide(self) -> Policy:
        return rules.policy(self.cache, self.plan)

    def list_jobs(self) -> pd.DataFrame:
        return schedule.schedule_table(self.cache, self.timing, self.jobs)

    def demand(self, most_futures: int = MOST_FUTURES) -> Demand:
        return replacing.simulate(self.timing, self.jobs, self.costs, self.seed, most_futures, self.ageing)

    def outline(self) -> Outline | None:
        if type(self).demand is not Replacement.demand:  # A rule with futures of its own.
            return None
        return replacing.outline(self.timing, self.jobs, self.costs, self.seed, self.ageing)

    def own_notes(self) -> Iterator[Note]:
        yield from self.policy.notes
        yield from schedule.exposed(self.cache, self.timing, self.jobs)

    def slot_costs(self, assets: Ints, days: Floats) -> tuple[Floats, float]:
        if self.plan.rule == "cost" and self.costs and self.forecast.wears_out:
            return expected_slot_costs(self.cache, self.costs, self.plan, assets, days), 1.0
        return super().slot_costs(assets, days)

    @property
    def threshold(self) -> float | None:
        return self.plan.threshold if self.plan.rule == "reliability" else None

    @cached_property
    def economics(self) -> Economics:
        running = np.flatnonzero(self.forecast.fleet.usage_per_day > 0)
        return Economics(self.cache, self.policy, self.plan, self.costs, self.unit, running)

    @cached_property
    def overrides(self) -> tuple[Estimate, ...]:
        if not (self.plan.forced or self.plan.barred):
            return ()
        chosen, free = self.alone.jobs, replace(self.alone, plan=self.plan.changed(forced=(), barred=())).jobs
        count = len(self.forecast.fleet)
        counting = ScheduleCost(
            self.cache, Costs(np.zeros(count), np.ones(count)), self.plan.changed(discount_rate=None)
        )
        failures = float((counting.within(chosen) - counting.within(free)).sum())
        rows = [Estimate("override_failures", "Failures added by forced and barred jobs", failures)]
        if self.costs and self.costs.planned.all():
            pricing = ScheduleCost(self.cache, self.costs, self.plan)
            added = float((pricing.of(chosen) - pricing.of(free)).sum())
            rows.append(Estimate("override_cost", "Cost added by forced and barred jobs", added))
        return tuple(rows)

    @classmethod
    def layout(cls, plan: Plan, unit: str) -> Layout:
        why = (
            "A threshold holds every part to one level of risk. The least cost weighs a planned job against a failure."
        )
        rule = Control("rule", "rule", "Replace a part", why)
        why = "A part is due when its chance of having lasted this long falls to this. Higher means earlier jobs."
        threshold = Control("threshold", "chance", "Reliability threshold", why, disabled=plan.rule != "reliability")
        why = "The age at which you replace these parts now, to compare with."
        interval = Control("current_interval", "amount", f"Today's interval ({unit})", why)
        return Layout(
            main=(rule, *_COSTS) if plan.rule == "cost" else (rule, threshold),
            costs=(interval,) if plan.rule == "cost" else (*_COSTS, interval),
            usage=usage_per_day(unit),
            tabs=("overview", "schedule", "shutdowns", "fleet", "asset", "budget", "scenarios", "own"),
            more=(THRESHOLD_ON,),
            part=(PARTS_PER_JOB,),
        )
