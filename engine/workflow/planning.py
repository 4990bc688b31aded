"""From a study to its one plan. A study of a single part is a plant of one."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Texts
from engine.core.errors import InputError, each_failed, suggestion
from engine.core.fit import Estimate
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.progress import Progress, silent, stretch, watched
from engine.core.study.plan import Barred, Forced, Plan
from engine.core.study.study import Study
from engine.planning.competing import first_of
from engine.planning.forecast_cache import ForecastCache
from engine.planning.part_plan import PartPlan
from engine.planning.plant.overview import Overview
from engine.planning.plant.plant_plan import PlantPlan, plan_together
from engine.planning.spares import pools
from engine.workflow.account import account_notes
from engine.workflow.fitted_part import FittedPart
from engine.workflow.fitted_plant import FittedPlant, fit_plant
from engine.workflow.memory import Recent, key_of
from engine.workflow.parts.members import WHOLE, Member, sources
from engine.workflow.shelf import Ledger, distinct, ledgers_of

_COMPETING = Recent[ForecastCache](32)


def _size(plan: PlantPlan) -> float:
    """One for a few hundred assets over a year, and at most a sixteenth of all that is kept."""
    assets = sum(len(part.forecast.fleet) for part in plan.alone.values())
    return min(max(assets / 500, plan.plan.horizon_days / 366), 4)


_PLANS = Recent[PlantPlan](64, _size)
"""Enough for each person of a team to keep their plan, and for one to slide back over the thresholds just seen."""


@dataclass(frozen=True)
class Plant:
    """A study, fitted and planned."""

    fitted: FittedPlant
    plan: PlantPlan
    left_out: Mapping[str, str]
    """By part, why it is not in the plan."""
    remarks: tuple[Note, ...]
    """On how the study's choices reached its parts."""
    ledgers: Mapping[str, Ledger]
    """By part, how its shelf came to hold what the plan starts from."""

    @property
    def study(self) -> Study:
        """The study, with the start of its plan settled."""
        return self.fitted.study

    @property
    def parts(self) -> Mapping[str, PartPlan]:
        """Each part's share of the plan, by name."""
        return self.plan.parts

    @property
    def only_part(self) -> PartPlan | None:
        """The part of a study that is neither split nor includes others."""
        return None if self.study.has_parts else next(iter(self.parts.values()))

    def member_for(self, part: str) -> Member:
        """The member whose plan a part follows: with several failure modes, the first."""
        return next(member for member in self.fitted.members.values() if member.part == part)

    def fit_for(self, part: str) -> FittedPart:
        """The fit of the member whose plan a part follows."""
        return self.fitted.results[self.member_for(part).name]

    @cached_property
    def overview(self) -> Overview:
        """Its tables over all parts."""
        return Overview(self.plan)

    @property
    def figures(self) -> tuple[Estimate, ...]:
        """The rows of a summary by which whole plans are compared."""
        if part := self.only_part:
            return *part.decision, *part.economics.estimates
        return *self.overview.estimates, *self.overview.totals

    @cached_property
    def notes(self) -> pd.DataFrame:
        """The `notes` result table. What the tables say alike for every part is said once."""
        whole = [*self._missing(), *self.plan.notes, *self.remarks, *self.fitted.notes]
        whole += [note for source in sources(self.study).values() for note in account_notes(source)]
        by_part: dict[str, list[Note]] = defaultdict(list)
        for name, fitted in self.fitted.results.items():
            by_part[name] += fitted.notes
        for name, part in self.parts.items():
            by_part[name] += part.notes
        if len(by_part) > 1:
            alike = set.intersection(*map(set, by_part.values()))
            whole += [note for note in next(iter(by_part.values())) if note in alike]
        rows = [(name, note) for name, notes in by_part.items() for note in dict.fromkeys(notes) if note not in whole]
        of_the_whole = [(WHOLE, note) for note in dict.fromkeys(whole)]
        rows = sorted([*of_the_whole, *rows] if self.study.has_parts else [*rows, *of_the_whole], key=_is_info)
        cells = [(name, note.code, note.level, note.text) for name, note in rows]
        return pd.DataFrame(cells, columns=["part", "code", "level", "text"])

    def _missing(self) -> Iterator[Note]:
        for name, why in self.left_out.items():
            yield Note("part_left_out", "warning", f"{name} is left out of the plan, and of its machines' risk. {why}")


def _is_info(row: tuple[str, Note]) -> bool:
    return row[1].level != "warning"


def analyse(study: Study, progress: Progress = silent, cache: bool = True) -> Plant:
    """Read, fit, plan and simulate."""
    fitted = fit_plant(study, stretch(progress, 0, 0.5), cache)
    plant = plan_plant(fitted, stretch(progress, 0.5, 0.7))
    plant.plan.simulate(stretch(progress, 0.7, 0.9))
    for _, part in watched(plant.parts, stretch(progress, 0.9, 1), "Each asset's risk, part"):
        _ = part.assets, part.schedule, part.notes
    return plant


def plan_plant(fitted: FittedPlant, progress: Progress = silent) -> Plant:
    """A part with a failure mode that could not be fitted is left out whole, since the rest would flatter it."""
    members, study = fitted.members, fitted.study
    left_out = {
        members[name].part: error if members[name].part == name else InputError(f"{name}: {error.problems[0]}")
        for name, error in fitted.failed.items()
    }
    modes: dict[str, dict[str, FittedPart]] = defaultdict(dict)
    for name, result in fitted.results.items():
        if members[name].part not in left_out:
            modes[members[name].part][name] = result
    firsts = {part: next(iter(results.values())) for part, results in modes.items()}
    shelves = pools.shelves([first.study.plan for first in firsts.values()])
    ledgers = ledgers_of(members.values())
    alone, machines, unproven = dict[str, PartPlan](), dict[str, Texts](), list[str]()
    for part, first in watched(firsts, stretch(progress, 0, 0.3), "Forecasting part"):
        try:
            cache = _forecast(modes[part], study)
        except InputError as error:
            left_out[part] = error
            continue
        fleet = cache.forecast.fleet
        shelf = shelves.get(first.study.plan.stock_number, {}) | ledgers[part].for_planning
        plan = _own_decisions(first.study.plan.changed(**shelf), fleet)
        if members[next(iter(modes[part]))].needs_proven_wear and _is_unproven(cache, plan):
            plan, unproven = plan.changed(rule="run_to_failure"), [*unproven, part]
        seed = first.study.seed + (zlib.crc32(part.encode()) if study.is_plant else 0)
        events = tuple(event for mode in modes[part].values() for event in mode.data.events)
        alone[part] = first.strategy(cache, plan.until_end_of_service(), first.study.unit, seed, events=events)
        machines[part] = _machines(first, fleet)
    if not alone:
        raise each_failed(left_out)
    if not left_out:
        _refuse_strangers(study.plan, alone)
    currency = study.plan.currency or next((part.plan.currency for part in alone.values() if part.plan.currency), "")
    plan = (study.plan if study.has_parts else study.plan.until_end_of_service()).changed(currency=currency)
    key = key_of(
        plan,
        [
            (name, [mode.forecast_key for mode in modes[name].values()], part.plan, part.seed)
            for name, part in alone.items()
        ],
    )
    together = _PLANS.get(key, lambda: plan_together(alone, machines, plan, stretch(progress, 0.3, 1)))
    why = {part: error.problems[0] for part, error in (left_out | dict(together.refused)).items()}
    on_stock = [note for ledger in distinct(ledgers.values()) for note in ledger.notes(study.has_parts)]
    return Plant(fitted, together, why, (*_strays(firsts, alone), *_left_to_fail(unproven), *on_stock), ledgers)


def _forecast(modes: Mapping[str, FittedPart], plant: Study) -> ForecastCache:
    """The forecast of one part, which may have several ways to fail."""
    first = next(iter(modes.values()))
    if plant.has_parts and (end := first.study.plan.end_of_service) and first.study.plan.day_of(end) <= 0:
        raise InputError(f"Its end of service, {wording.day(end)}, is not after the plan starts.")
    if len(modes) == 1:
        return first.cache
    if not first.strategy.modes_can_compete:
        raise InputError("Only failure modes that come with age can compete. Treat these as separate parts.")
    key = key_of([mode.forecast_key for mode in modes.values()])
    return _COMPETING.get(key, lambda: ForecastCache(first_of({name: mode.forecast for name, mode in modes.items()})))


def _machines(fitted: FittedPart, fleet: Fleet) -> Texts:
    """A column "machine" in the table of assets says which each is part of. Otherwise its name does."""
    table = fitted.data.tables.get("assets")
    if table is None or (column := table.find("machine")) is None:
        return fleet.names
    # The fleet's rows count only the assets that are still in service, so a name is the surer way to a row.
    by_name = dict(zip(table.texts("asset"), column.text, strict=True))
    by_row = fleet.spread(column.text, "")
    named = np.array(
        [by_name.get(name, listed) for name, listed in zip(fleet.names, by_row, strict=True)], dtype=object
    )
    return np.where(named == "", fleet.names, named)


def _own_decisions(plan: Plan, fleet: Fleet) -> Plan:
    """A job that is forced or barred for the plant holds for every part that has that asset."""
    keys = ("forced", "barred")
    return plan.changed(**{key: [job for job in getattr(plan, key) if job.asset in fleet.places] for key in keys})


def _refuse_strangers(plan: Plan, parts: Mapping[str, PartPlan]) -> None:
    decided = {job.asset for job in plan.forced} | {bar.asset for bar in plan.barred}
    if strange := sorted(
        name for name in decided if not any(name in part.forecast.fleet.places for part in parts.values())
    ):
        known = sorted({name for part in parts.values() for name in part.forecast.fleet.names})
        raise InputError(
            f"A job is forced or barred on {wording.quoted(strange)}, which is not in service. "
            f"{suggestion(strange[0], known[:2000])}"
        )


def _strays(fits: Mapping[str, FittedPart], parts: Mapping[str, PartPlan]) -> Iterator[Note]:
    """Jobs that are forced or barred for some parts, none of which has the asset."""
    followed = {job for part in parts.values() for job in (*part.plan.forced, *part.plan.barred)}
    asked: set[Forced | Barred] = {job for name in parts for job in fits[name].study.plan.forced}
    asked |= {bar for name in parts for bar in fits[name].study.plan.barred}
    if strays := sorted({job.asset for job in asked - followed}):
        text = f"A job is forced or barred on {wording.quoted(strays)}, which is not in service with that part."
        yield Note("unknown_asset", "warning", f"{text} Correct the name, or undo it.")


def _is_unproven(cache: ForecastCache, plan: Plan) -> bool:
    """The cost rule weighs the doubt about wear itself. A threshold would plan jobs in spite of it."""
    return plan.rule == "reliability" and any(note.code == "wear_out_unsure" for note in cache.forecast.notes)


def _left_to_fail(parts: list[str]) -> Iterator[Note]:
    if parts:
        text = (
            f"The orders do not settle whether {wording.listing(parts, 4)} wear out, so they get spares and no planned "
            "jobs. To plan one all the same, give it a rule or a threshold of its own."
        )
        yield Note("wear_not_proven", "info", text)
