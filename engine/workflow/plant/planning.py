"""From a fitted plant to its one plan."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Texts
from engine.core.errors import InputError, suggestion
from engine.core.fleet import Fleet
from engine.core.notes import Note
from engine.core.progress import Progress, silent
from engine.core.study.plan import Barred, Forced, Plan
from engine.core.study.study import Study
from engine.planning.competing import first_of
from engine.planning.forecast_cache import ForecastCache
from engine.planning.part_plan import PartPlan
from engine.planning.plant.overview import Overview
from engine.planning.plant.plant_plan import PlantPlan, plan_together
from engine.planning.spares import pools
from engine.workflow.memory import Recent, key_of
from engine.workflow.plant.fitting import FittedPlant, fit_plant
from engine.workflow.plant.members import WHOLE, Member
from engine.workflow.results import FittedPart, forecast_key
from engine.workflow.studies import method_of

_CACHES = Recent[ForecastCache](2048)


@dataclass(frozen=True)
class Plant:
    """A plant, fitted and planned."""

    fitted: FittedPlant
    together: PlantPlan
    left_out: Mapping[str, str]
    """By part, why it is not in the plan."""

    @property
    def study(self) -> Study:
        """With its start settled."""
        return self.fitted.study

    def member_for(self, part: str) -> Member:
        """The member whose plan a part follows: with several failure modes, the first."""
        return self._members[part]

    @cached_property
    def _members(self) -> dict[str, Member]:
        return {member.part: member for member in reversed(list(self.fitted.members.values()))}

    @cached_property
    def overview(self) -> Overview:
        """Its tables."""
        return Overview(self.together)

    @cached_property
    def notes(self) -> pd.DataFrame:
        """The `notes` result table. What the tables say alike for every part is said once."""
        whole = [*self._missing(), *self.together.notes, *self.fitted.notes]
        own: dict[str, list[Note]] = defaultdict(list)
        for name, results in self.fitted.results.items():
            own[name] += [*results.data.notes, *results.choice.notes]
        for name, share in self.together.shares.items():
            own[name] += share.notes
        if len(own) > 1:
            alike = set.intersection(*map(set, own.values()))
            whole += [note for note in next(iter(own.values())) if note in alike]
        rows = [(WHOLE, note) for note in dict.fromkeys(whole)]
        rows += [(name, note) for name, notes in own.items() for note in dict.fromkeys(notes) if note not in whole]
        rows.sort(key=lambda row: row[1].level != "warning")
        return pd.DataFrame(
            [(name, *vars(note).values()) for name, note in rows], columns=["part", "code", "level", "text"]
        )

    def _missing(self) -> Iterator[Note]:
        for name, why in self.left_out.items():
            yield Note("part_left_out", "warning", f"{name} is left out of the plan, and of its machines' risk. {why}")


def _forecast_cache(modes: Mapping[str, FittedPart]) -> ForecastCache:
    def make() -> ForecastCache:
        forecasts = {
            name: method_of(each.study).forecast(each.choice.fit, each.data, each.choice.settings, each.study.plan)
            for name, each in modes.items()
        }
        return ForecastCache(first_of(forecasts) if len(forecasts) > 1 else forecasts.popitem()[1])

    keys = [forecast_key(each.study, each.data, each.choice.settings, each.choice.fit) for each in modes.values()]
    return _CACHES.get(key_of(keys), make)


def _machines(results: FittedPart, fleet: Fleet) -> Texts:
    """A column "machine" in the table of assets says which each is part of. Otherwise its name does."""
    table = results.data.tables.get("assets")
    if table is None or (column := table.find("machine")) is None:
        return fleet.names
    named = fleet.spread(column.text, "")
    return np.where(named == "", fleet.names, named)


def _own_decisions(plan: Plan, fleet: Fleet) -> Plan:
    """A job that is forced or barred for the plant holds for every part that has that asset."""
    keys = ("forced", "barred")
    return plan.changed(**{key: [job for job in getattr(plan, key) if job.asset in fleet.places] for key in keys})


def _refuse_if_retired(plan: Plan) -> None:
    if plan.end_of_service and plan.day_of(plan.end_of_service) <= 0:
        raise InputError(f"Its end of service, {wording.day(plan.end_of_service)}, is not after the plan starts.")


def _strays(decisions: Mapping[str, set[Forced | Barred]], part_plans: Mapping[str, PartPlan]) -> Iterator[Note]:
    """Jobs that are forced or barred for some parts, none of which has the asset."""
    followed = {job for each in part_plans.values() for job in (*each.plan.forced, *each.plan.barred)}
    if strays := sorted({job.asset for own in decisions.values() for job in own - followed}):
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


def plan_plant(fitted: FittedPlant, progress: Progress = silent) -> Plant:
    """A part with a failure mode that could not be fitted is left out whole, since the rest would flatter it."""
    left_out = {
        fitted.members[name].part: why if fitted.members[name].part == name else f"{name}: {why}"
        for name, why in fitted.failed.items()
    }
    modes: dict[str, dict[str, FittedPart]] = defaultdict(dict)
    for name, results in fitted.results.items():
        if (part := fitted.members[name].part) not in left_out:
            modes[part][name] = results
    first = {part: next(iter(each.values())) for part, each in modes.items()}
    by_number: dict[str, list[Plan]] = defaultdict(list)
    for results in first.values():
        by_number[results.study.plan.stock_number].append(results.study.plan)
    shelves = {number: pools.shelf(plans) for number, plans in by_number.items() if number}
    part_plans, machines, decisions = {}, {}, dict[str, set[Forced | Barred]]()
    unproven: list[str] = []
    for index, (part, results) in enumerate(first.items()):
        progress(0.15 * index / len(first), f"Forecasting part {index + 1} of {len(first)}")
        try:
            _refuse_if_retired(results.study.plan)
            cache = _forecast_cache(modes[part])
        except InputError as error:
            left_out[part] = error.problems[0]
            continue
        study, fleet = results.study, cache.forecast.fleet
        plan = _own_decisions(study.plan.changed(**shelves.get(study.plan.stock_number, {})), fleet)
        if fitted.members[next(iter(modes[part]))].needs_proven_wear and _is_unproven(cache, plan):
            plan, unproven = plan.changed(rule="run_to_failure"), [*unproven, part]
        part_plans[part] = PartPlan(
            cache, plan.until_end_of_service(), study.unit, study.seed + zlib.crc32(part.encode())
        )
        machines[part] = _machines(results, fleet)
        decisions[part] = {*study.plan.forced, *study.plan.barred}
    if not part_plans:
        raise InputError(*(f"{part}: {why}" for part, why in left_out.items()))
    plan = fitted.study.plan
    decided = {job.asset for job in plan.forced} | {bar.asset for bar in plan.barred}
    known = {name for each in part_plans.values() for name in each.forecast.fleet.names}
    if not left_out and (strange := sorted(decided - known)):
        raise InputError(
            f"A job is forced or barred on {wording.quoted(strange)}, which is not in service. "
            f"{suggestion(strange[0], sorted(known)[:2000])}"
        )
    plan = plan.changed(
        currency=plan.currency or next((each.plan.currency for each in part_plans.values() if each.plan.currency), "")
    )
    together = plan_together(part_plans, machines, plan, lambda share, text: progress(0.15 + 0.85 * share, text))
    together = replace(together, notes=(*together.notes, *_strays(decisions, part_plans), *_left_to_fail(unproven)))
    return Plant(fitted, together, left_out | dict(together.refused))


def analyse_plant(study: Study, progress: Progress = silent, cache: bool = True) -> Plant:
    """Read, fit and plan."""
    fitted = fit_plant(study, lambda share, text: progress(0.5 * share, text), cache)
    plant = plan_plant(fitted, lambda share, text: progress(0.5 + 0.4 * share, text))
    for index, share in enumerate(plant.together.shares.values()):
        progress(0.9 + 0.1 * index / len(plant.together.shares), "Working out each asset's risk")
        _ = share.assets, share.schedule, share.notes
    return plant
