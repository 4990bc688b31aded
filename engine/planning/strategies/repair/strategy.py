"""Repair or replace as a planning strategy."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.display.report import ResultTable
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.recurrence import Recurrence
from engine.core.study.plan import Plan
from engine.planning.controls import PARTS_PER_JOB, Control, Layout, usage_per_day
from engine.planning.part_plan import PartPlan
from engine.planning.policy.economics import Economics
from engine.planning.policy.patched import usual_age
from engine.planning.policy.policy import Policy
from engine.planning.simulation.demand import MOST_FUTURES, Demand
from engine.planning.strategies.repair import demand, sentences
from engine.planning.strategies.repair.economics import Ownership, RepairEconomics
from engine.planning.strategies.repair.verdicts import verdicts
from engine.planning.strategies.replacement import schedule
from engine.planning.strategies.replacement.sentences import reorder_answer

_COSTS = (
    Control("planned_cost", "amount", "Cost of a new one", "Bought and installed."),
    Control("failure_cost", "amount", "Cost of a failure", "The repair, any damage, and lost production."),
)


class RepairOrReplace(PartPlan):
    """A failure is patched, and only a planned job gives a new asset. That is due at the age that costs least.

    An asset that its repairs have left less worn than is usual at its age counts as that much younger.
    """

    schedule_answer = sentences.schedule_answer
    schedule_headlines = sentences.schedule_headlines
    stock_answer = sentences.stock_answer
    stock_headline = sentences.stock_headline
    rule_sentence = sentences.rule_sentence
    reorder_answer = reorder_answer

    @property
    def recurrence(self) -> Recurrence:
        """How each asset goes on after a repair."""
        assert self.forecast.recurrence
        return self.forecast.recurrence

    @property
    def rule(self) -> str:
        """A reliability threshold would scrap a machine to avoid one repair, so the cost stands in for it."""
        return "run_to_failure" if self.plan.rule == "run_to_failure" else "cost"

    def decide(self) -> Policy:
        forecast, fleet = self.forecast, self.forecast.fleet
        if self.rule == "run_to_failure":
            return Policy.never(forecast)
        if not forecast.wears_out:
            text = "Under this model a new one fails no less than an old one, so no replacement is planned."
            return Policy.never(forecast, Note("no_wear_out", "warning", text))
        if self.costs is None:
            text = (
                "No replacement is planned until the cost of a new one and of a failure are given for every asset (in "
                "a study file: `planned_cost` and `failure_cost`). A reliability threshold does not suit equipment "
                "that is repaired and runs on."
            )
            return Policy.never(forecast, Note("repair_or_replace_unasked", "warning", text))
        if not self.costs.planned.all():
            raise InputError(
                "If a new one cost nothing, the cheapest plan would never stop. Give it a cost above zero."
            )
        ages, notes = Ownership.of_fleet(self.cache, self.costs, self.plan).best_age, []
        if kept := int(np.isinf(ages).sum()):
            who = "any asset" if kept == len(fleet) else wording.count(kept, "asset")
            notes.append(Note("repair_is_cheaper", "info", f"At these costs a new one does not pay for {who}."))
        typical = float(Ownership.typical(self.cache, self.costs, self.plan).best_age[0])
        first = np.maximum(ages - np.minimum(fleet.age, usual_age(self.recurrence)), 0)
        return Policy(first, np.tile(ages, len(forecast.eras)), typical, tuple(notes))

    def own_notes(self) -> Iterator[Note]:
        yield from self.policy.notes
        if len(self.jobs):
            text = (
                "The stock is for repairs alone, but the order list also counts one part for each replacement. If a "
                "new asset is another item, take the kits for planned jobs off it."
            )
            yield Note("repairs_use_parts", "info", text)

    def list_jobs(self) -> pd.DataFrame:
        """A failure before a job is repaired and leaves the job standing, so no job is flagged for that."""
        timing = replace(self.timing, plan=self.plan.changed(rule="cost"))
        return schedule.schedule_table(self.cache, timing, self.jobs).assign(flag="")

    def demand(self, most_futures: int = MOST_FUTURES) -> Demand:
        return demand.simulate(self.timing, self.jobs, self.recurrence, self.costs, self.seed, most_futures)

    @cached_property
    def economics(self) -> Economics:
        running = np.flatnonzero(self.forecast.fleet.usage_per_day > 0)
        return RepairEconomics(self.cache, self.policy, self.plan, self.costs, self.unit, running)

    @cached_property
    def own_tables(self) -> tuple[ResultTable, ...]:
        tables = verdicts(self), *self.forecast.own_tables(self.plan)
        return tuple(replace(result, table=cache(result.table)) for result in tables)

    @classmethod
    def layout(cls, plan: Plan, unit: str) -> Layout:
        replacing = "cost" if plan.rule == "run_to_failure" else plan.rule
        options = {replacing: "When a new one pays", "run_to_failure": "Never: keep repairing"}
        why = "A new one pays once an old one's repairs cost more than the average of owning a new one."
        interval = Control(
            "current_interval", "amount", f"Today's interval ({unit})", "The age at which you replace them now."
        )
        return Layout(
            main=(Control("rule", "choice", "Replace an asset", why, options), *_COSTS),
            costs=(interval,),
            usage=usage_per_day(unit),
            tabs=("own", "schedule", "shutdowns", "fleet", "asset", "budget", "scenarios"),
            part=(PARTS_PER_JOB,),
        )
