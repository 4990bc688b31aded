"""Several parts under one calendar, one set of caps and one budget."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, Texts
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.progress import Progress, step
from engine.core.study.plan import Plan
from engine.planning.calendar import Periods, dates
from engine.planning.part_plan import PartPlan
from engine.planning.plant import budget, grouping
from engine.planning.policy.rules import Policy
from engine.planning.schedule import shutdowns
from engine.planning.schedule.any_day import plan_any_day
from engine.planning.schedule.jobs import Jobs, Timing
from engine.planning.simulation.demand import MOST_FUTURES, Demand
from engine.planning.spares import pools
from engine.planning.spares.summary import Spares

_FEWEST_FUTURES, _FUTURES_IN_ALL, _ROUNDS_OF_SAVING = 1000, 60_000, 3


@dataclass(frozen=True)
class Share(PartPlan):
    """One part's outlook, with the jobs that the plant has given it."""

    alone: PartPlan
    given: grouping.Grouped
    unfunded: tuple[int, ...]
    machines: Texts

    @cached_property
    def policy(self) -> Policy:
        return self.alone.policy

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.forecast, self.policy, self.plan, self.unfunded)

    @cached_property
    def jobs(self) -> Jobs:
        return self.given.jobs

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """With each job's machine, and its cost less any set-up that it shares."""
        given, jobs = self.given, self.jobs
        keys = {"asset": self.forecast.fleet.names[jobs.asset], "date": dates(self.plan, jobs.day)}
        own = pd.DataFrame(keys | {"machine": self.machines[jobs.asset], "moved": given.moved, "saved": given.saved})
        table = super().schedule.merge(own.drop_duplicates(["asset", "date"]), "left", ["asset", "date"])
        joined = table["moved"] & (table["saved"] > 0)
        table["reason"] = table["reason"].mask(joined, "Brought forward to share a set-up")
        return table.assign(cost=table["cost"] - table["saved"]).drop(columns=["moved", "saved"])


@dataclass(frozen=True)
class Shelf:
    """The spares of the parts that share a stock number, or of one part."""

    parts: tuple[str, ...]
    plan: Plan
    spares: Spares


@dataclass(frozen=True)
class PlantPlan:
    """The plant's plan. A part that cannot be planned is in `refused`, and in nothing else."""

    plan: Plan
    shares: Mapping[str, Share]
    refused: Mapping[str, str]
    shelves: Mapping[str, Shelf]
    failures: Mapping[str, Floats]
    """By part, per simulated future."""
    cost: Mapping[str, float]
    """By part, where its costs are known."""
    spent: Floats | None
    """As in `Demand`, over the parts whose costs are known."""
    buy_down: pd.DataFrame
    notes: tuple[Note, ...]


def plan_together(
    alone: Mapping[str, PartPlan], machines: Mapping[str, Texts], plan: Plan, progress: Progress
) -> PlantPlan:
    """Each part's plan must have the plant's calendar, and parts with one stock number the same `pools.shelf`."""
    refused: dict[str, str] = {}
    jobs, notes = _jobs(alone, plan, refused, step(progress, 0, 2, "Jobs"))
    part_plans = {name: alone[name] for name in jobs}
    if not part_plans:
        raise InputError(*(f"{name}: {why}" for name, why in refused.items()))
    funding, grouped = _afforded(part_plans, jobs, machines, plan)
    shares = {}
    for name, own in part_plans.items():
        unfunded = tuple(np.unique(jobs[name].asset[~funding.funded[name]]))
        shares[name] = Share(own.cache, own.plan, own.unit, own.seed, own, grouped[name], unfunded, machines[name])
    together = PlantPlan(plan, shares, refused, {}, {}, {}, None, funding.curve, (*notes, *funding.notes))
    return _simulated(together, step(progress, 1, 2, "Spares"))


def _afforded(
    part_plans: Mapping[str, PartPlan], jobs: Mapping[str, Jobs], machines: Mapping[str, Texts], plan: Plan
) -> tuple[budget.Funding, dict[str, grouping.Grouped]]:
    """What shared set-ups save pays for more jobs, which may save more again."""
    offers, saved, found = budget.offers_of(part_plans, jobs), 0.0, None
    for _ in range(_ROUNDS_OF_SAVING):
        funding = budget.fund(part_plans, offers, plan, saved)
        kept = {
            name: replace(each, asset=each.asset[funding.funded[name]], day=each.day[funding.funded[name]])
            for name, each in jobs.items()
        }
        grouped = grouping.group(part_plans, kept, machines, plan)
        now = sum(float(each.saved.sum()) for each in grouped.values())
        if found is None or now >= saved:
            found = funding, grouped
        if now <= saved or all(each.all() for each in funding.funded.values()):
            break
        saved = now
    assert found
    return found


def _watched[T](items: Mapping[str, T], progress: Progress) -> Iterator[tuple[str, T]]:
    for index, item in enumerate(items.items()):
        progress(index / len(items), f"part {index + 1} of {len(items)}")
        yield item


def _jobs(
    alone: Mapping[str, PartPlan], plan: Plan, refused: dict[str, str], progress: Progress
) -> tuple[dict[str, Jobs], tuple[Note, ...]]:
    jobs, bids = dict[str, Jobs](), dict[str, shutdowns.Bids]()
    for name, part_plan in _watched(alone, progress):
        try:
            own, found = (
                plan_any_day(part_plan.timing, part_plan.cache.reliability),
                shutdowns.bids_of(part_plan.cache, part_plan.timing),
            )
            budget.failures_if_left(part_plan)
        except InputError as error:
            refused[name] = error.problems[0]
            continue
        jobs[name] = own if found else replace(own, notes=shutdowns.no_shutdown(part_plan.timing))
        bids |= {name: replace(found, names=found.names + f" ({name})")} if found else {}
    if not bids:
        return {name: Jobs.of([each]) for name, each in jobs.items()}, ()
    progress(1.0, "filling the shutdowns")
    awarded, notes = shutdowns.award(list(bids.values()), plan)
    more = dict(zip(bids, awarded, strict=True))
    return {name: Jobs.of([each, *([more[name]] if name in more else [])]) for name, each in jobs.items()}, notes


def _simulated(plant: PlantPlan, progress: Progress) -> PlantPlan:
    """Shelf by shelf, so that only one's futures are held at a time."""
    plan, rng, months = plant.plan, np.random.default_rng(0), Periods.of(plant.plan, "month")
    futures = int(np.clip(_FUTURES_IN_ALL / len(plant.shares), _FEWEST_FUTURES, MOST_FUTURES))
    by_shelf: dict[str, list[str]] = defaultdict(list)
    for name, share in plant.shares.items():
        by_shelf[share.plan.stock_number or name].append(name)
    shelves, failures, cost, notes, spent = {}, {}, {}, [], np.zeros((2, futures, len(months.days)))
    unpaced = [name for name, share in plant.shares.items() if np.isnan(share.forecast.fleet.usage_per_day).all()]
    for number, names in _watched(by_shelf, progress):
        own = plant.shares[names[0]].plan
        if len(names) > 1:
            own = own.changed(horizon_days=plan.horizon_days, end_of_service=None, parts_per_job=1)
        total: Demand | None = None
        for name in names:
            share = plant.shares[name]
            try:
                demand = share.demand(futures)
            except InputError as error:
                notes.append(
                    Note("no_demand", "warning", f"{name} has no forecast of spares or costs. {error.problems[0]}")
                )
                continue
            if name not in unpaced:
                failures[name] = pools.shuffled(demand.unplanned, futures, share.plan.horizon_days, rng).sum(axis=1)
            if demand.spent is not None and name not in unpaced:
                month = np.searchsorted(months.first_day, np.nan_to_num(share.jobs.day), side="right") - 1
                spent += pools.shuffled(demand.spent, futures, len(months.days), rng)
                spent[0] -= np.bincount(month, share.given.saved, len(months.days))
                cost[name] = float(demand.spent.sum(axis=(0, 2)).mean() - share.given.saved.sum())
            total = demand if len(names) == 1 else pools.added(total, demand, share.plan, own, futures, rng)
        if total:
            dated = not set(names) <= set(unpaced)
            shelves[number] = Shelf(tuple(names), own, Spares.of(total, own, dated))
    in_service = [name for name, share in plant.shares.items() if len(share.forecast.fleet)]
    if cost and (unpriced := [name for name in in_service if name in failures and name not in cost]):
        text = f"The plant's costs leave out {wording.quoted(unpriced)}, for which none are given."
        notes.append(Note("costs_missing", "warning", text))
    if unknown := [name for name in in_service if name in unpaced]:
        text = (
            f"The plant's failures, costs and orders leave out {wording.quoted(unknown)}, for which no use per day is "
            "given. Give it."
        )
        notes.append(Note("no_demand", "warning", text))
    return replace(
        plant,
        shelves=shelves,
        failures=failures,
        cost=cost,
        spent=np.maximum(spent, 0) if cost else None,
        notes=(*plant.notes, *notes),
    )
