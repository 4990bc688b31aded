"""One or several parts under one calendar, one set of caps and one budget."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import pandas as pd

from engine.core.arrays import Texts
from engine.core.errors import InputError, each_failed
from engine.core.notes import Note
from engine.core.progress import Progress, silent, watched
from engine.core.study.plan import Plan
from engine.planning.part_plan import Allotment, PartPlan
from engine.planning.plant import budget, grouping
from engine.planning.plant.funding import Funded, afforded
from engine.planning.plant.simulation import PlantSimulation, shelf_name, simulate_plant
from engine.planning.schedule import shutdowns
from engine.planning.schedule.any_day import plan_any_day
from engine.planning.schedule.jobs import Jobs
from engine.planning.schedule.standbys import Teams, teams_of
from engine.planning.spares.summary import Spares


@dataclass(frozen=True)
class PlantPlan:
    """The jobs are settled; the futures are simulated when first asked for. A part in `refused` is in nothing else."""

    plan: Plan
    alone: Mapping[str, PartPlan]
    machines: Mapping[str, Texts]
    funded: Funded
    refused: Mapping[str, InputError]
    shutdown_notes: tuple[Note, ...]
    _simulations: list[PlantSimulation] = field(default_factory=list)

    @cached_property
    def parts(self) -> dict[str, PartPlan]:
        """Each with the jobs that the plant has given it, and the spares of its shelf."""
        parts = {}
        for name, part in self.alone.items():
            given, spares = self.funded.grouped[name], partial(self._spares_of, name)
            unfunded = self.funded.unfunded.get(name, ())
            allotment = Allotment(part, given.jobs, given.moved, given.saved, unfunded, self.machines[name], spares)
            parts[name] = replace(part, allotment=allotment)
        return parts

    def simulate(self, progress: Progress = silent) -> PlantSimulation:
        """The futures of every part, simulated on the first call."""
        if not self._simulations:
            saved = {name: given.saved for name, given in self.funded.grouped.items()}
            self._simulations.append(simulate_plant(self.parts, saved, self.plan, progress))
        return self._simulations[0]

    def _spares_of(self, name: str) -> Spares:
        shelf = self.simulate().shelves.get(shelf_name(name, self.alone[name]))
        return shelf.spares if shelf else Spares(pd.DataFrame(), pd.DataFrame(), None, None, ())

    @cached_property
    def funding(self) -> budget.Funding:
        """What the budget pays for; with none, the order in which money would best be spent."""
        return self.funded.funding or budget.fund(
            self.alone, budget.offers_of(self.alone, self.funded.asked), self.plan
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        """On the shutdowns, the budget and the simulation. Each part has its own besides."""
        ranks_jobs = self.plan.budget is not None or len(self.parts) > 1
        return *self.shutdown_notes, *(self.funding.notes if ranks_jobs else ()), *self.simulate().notes


def plan_together(
    alone: Mapping[str, PartPlan], machines: Mapping[str, Texts], plan: Plan, progress: Progress = silent
) -> PlantPlan:
    """Each part's plan must have the plant's calendar, and parts with one stock number the same `pools.shelves`."""
    teams = teams_of({name: (part.forecast.fleet, machines[name]) for name, part in alone.items()})
    refused = dict(_refusals(alone, teams))
    any_day, bids = dict[str, Jobs](), dict[str, shutdowns.Bids]()
    for name, part in watched(
        {name: part for name, part in alone.items() if name not in refused}, progress, "Jobs, part"
    ):
        try:
            jobs, claims = plan_any_day(part.timing, part.cache.reliability, teams[name]), part.bids
        except InputError as error:
            refused[name] = error
            continue
        any_day[name] = jobs if claims else replace(jobs, notes=shutdowns.no_shutdown(part.timing))
        if claims:
            bids[name] = replace(claims, names=claims.names + f" ({name})") if len(alone) > 1 else claims
    if not any_day:
        raise each_failed(refused)
    progress(1.0, "Filling the shutdowns")
    awarded, notes = shutdowns.award(bids, plan, shutdowns.used_up((alone[name].timing for name in any_day), plan))
    asked = {name: Jobs.of([jobs, awarded.get(name, Jobs.of([]))]) for name, jobs in any_day.items()}
    parts = {name: alone[name] for name in asked}
    group = partial(grouping.group, parts, machines=machines, teams=teams, plan=plan)
    return PlantPlan(plan, parts, machines, afforded(parts, asked, bids, plan, group), refused, notes)


def _refusals(parts: Mapping[str, PartPlan], teams: Mapping[str, Teams]) -> Iterator[tuple[str, InputError]]:
    """On the way, every forced job takes its day, so that no part's other jobs fall on it."""
    for name, part in parts.items():
        try:
            if error := teams[name].error:
                raise error
            for asset, days in part.timing.forced.items():
                for day in days:
                    teams[name].take(asset, day)
        except InputError as error:
            yield name, error
