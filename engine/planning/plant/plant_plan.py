"""One or several parts under one calendar, one set of caps and one budget."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import pandas as pd

from engine.core import wording
from engine.core.arrays import Texts
from engine.core.errors import InputError, each_failed
from engine.core.fit import Estimate
from engine.core.notes import Note
from engine.core.progress import Progress, silent, watched
from engine.core.study.plan import Plan
from engine.planning.part_plan import Allotment, PartPlan
from engine.planning.plant import budget, grouping
from engine.planning.plant.capital import CapitalPlan
from engine.planning.plant.crew import Crew
from engine.planning.plant.crew_load import CrewLoad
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
    crew: Crew
    capital: CapitalPlan
    _simulations: list[PlantSimulation] = field(default_factory=list)
    _briefs: list[Spares] = field(default_factory=list)

    @cached_property
    def parts(self) -> dict[str, PartPlan]:
        """Each with the jobs that the plant has given it, and the spares of its shelf."""
        parts, cut_short = {}, self.crew.cut_short(self._jobs)
        for name, part in self.alone.items():
            given, spares = self.funded.grouped[name], partial(self._spares_of, name)
            unfunded = (*self.funded.unfunded.get(name, ()), *cut_short.get(name, ()))
            allotment = Allotment(part, given.jobs, given.moved, given.saved, unfunded, self.machines[name], spares)
            parts[name] = replace(part, allotment=allotment)
        return parts

    @property
    def _jobs(self) -> dict[str, Jobs]:
        return {name: given.jobs for name, given in self.funded.grouped.items()}

    @cached_property
    def crew_load(self) -> CrewLoad:
        """The jobs by week, and what the crew's calendar costs."""
        is_cut = any(self.funded.unfunded.values())
        return CrewLoad(self.crew, self._jobs, self.crew.no_more_than(self._jobs) if is_cut else self.crew.allowed)

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """The rows of the summary on the crew's calendar and the capital plan, where the study has either."""
        return *self.crew_load.estimates, *(self.capital.estimates if self.capital.is_asked_for else ())

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The result tables `weeks` and `capital`, where the study calls for them."""
        weeks = {"weeks": self.crew_load.weeks} if self.crew_load.has_calendar else {}
        return weeks | ({"capital": self.capital.table} if self.capital.is_asked_for else {})

    @property
    def is_simulated(self) -> bool:
        """Whether the totals, the spares to hold and the notes need no more simulation."""
        return bool(self._simulations or self._briefs)

    def simulate(self, progress: Progress = silent) -> PlantSimulation:
        """The futures of every part, simulated on the first call."""
        if not self._simulations:
            saved = {name: given.saved for name, given in self.funded.grouped.items()}
            self._simulations.append(simulate_plant(self.parts, saved, self.plan, progress))
        return self._simulations[0]

    def simulate_in_brief(self) -> None:
        """Only as far as `is_simulated` needs, which is quicker for a single part. The rest then takes a second go."""
        (name, part), *others = self.parts.items()
        if not others and (spares := part.spares_in_brief(partial(self._whole_spares_of, name))):
            self._briefs.append(spares)
        else:
            self.simulate()

    def _spares_of(self, name: str) -> Spares:
        return self._briefs[0] if self._briefs else self._whole_spares_of(name)

    def _whole_spares_of(self, name: str) -> Spares:
        shelf = self.simulate().shelves.get(shelf_name(name, self.alone[name]))
        return shelf.spares if shelf else Spares()

    @cached_property
    def funding(self) -> budget.Funding:
        """What the budget pays for; with none, the order in which money would best be spent."""
        return self.funded.funding or budget.fund(
            self.alone, budget.offers_of(self.alone, self.funded.asked), self.plan
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        """On the crew, the shutdowns, the budgets and the simulation. Each part has its own besides."""
        ranks_jobs = self.funded.funding is not None or len(self.parts) > 1
        money = *self.capital.notes(), *(self.funding.notes if ranks_jobs else ())
        return *self.crew_load.notes, *self.shutdown_notes, *money, *(() if self._briefs else self.simulate().notes)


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
    notes += tuple(note for name in bids for note in shutdowns.under_way(alone[name].timing))
    asked = {name: Jobs.of([jobs, awarded.get(name, Jobs.of([]))]) for name, jobs in any_day.items()}
    parts = {name: alone[name] for name in asked}
    group = partial(grouping.group, parts, machines=machines, teams=teams, plan=plan)
    capital = CapitalPlan(parts, plan)
    if plan.yearly_budget is not None and capital.unpriced:
        which = f" for {wording.quoted(capital.unpriced)}" if len(parts) > 1 else ""
        raise InputError(
            f"The yearly budget needs the cost of a planned job{which}. Give it, or leave that budget empty."
        )
    crew = Crew(parts, teams, plan, capital.allowed)
    funded = afforded(parts, crew.levelled(asked), bids, plan, group, crew)
    return PlantPlan(plan, parts, machines, funded, refused, notes, crew, capital)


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
