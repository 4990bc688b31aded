"""From a fitted life to each assembly's present mix of ages, its curve and its overhauls."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.fleet import Fleet
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.overhaul.cohorts import Life, Mix
from engine.methods.overhaul.fitting import life_of
from engine.methods.overhaul.programme import Overhauls
from engine.methods.overhaul.settings import OverhaulSettings
from engine.methods.overhaul.tables import Assembly, assemblies
from engine.methods.overhaul.views.result_tables import own_tables
from engine.records.fleet import list_fleet, with_pace
from engine.records.history.renewals import ages_today, not_yet, read_day, renewals_of

_LOG_USES = np.linspace(-9, 3, 49)
"""Where a mix's curve is tabulated, in logs of the scale."""


@dataclass(frozen=True)
class SoundShare:
    """The share of an assembly's parts that would pass an overhaul, from a table that is straight on Weibull paper."""

    log_hazard: NDArray[np.float32]
    """Per draw, asset and point of the table."""
    scale: Floats
    since: Floats
    """Each asset's use since its last overhaul."""

    @classmethod
    def of(cls, mixes: list[Mix], life: Life, since: Floats) -> "SoundShare":
        """The table for some assemblies. Each draw's is laid out around its own scale."""
        table, uses = (
            np.empty((len(life.scale), len(mixes), len(_LOG_USES)), dtype=np.float32),
            life.scale * np.exp(_LOG_USES),
        )
        for index, mix in enumerate(mixes):
            ages, weights = mix.born[-1] - mix.born, (mix.parts / mix.parts.sum(axis=1, keepdims=True)).T[:, :, None]
            added = np.array([life.hazard(age + uses) - life.hazard(np.array([age])) for age in ages])
            least = np.where(weights > 0, added, np.inf).min(axis=0)
            hazard = least - np.log1p(
                np.maximum((weights * np.expm1(np.minimum(least - added, 0))).sum(axis=0), -1 + 1e-16)
            )
            table[:, index] = np.maximum.accumulate(np.log(np.maximum(hazard, 1e-300)), axis=1) + 1e-4 * _LOG_USES
        return cls(table, life.scale[:, 0], since)

    @cached_property
    def kind(self) -> Ints:
        return np.arange(len(self.since))

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        place = (np.log(np.maximum(self.since[asset] + use, 1e-300) / self.scale[draw]) - _LOG_USES[0]) / np.diff(
            _LOG_USES
        )[0]
        at = np.clip(place, 0, len(_LOG_USES) - 2).astype(int)
        low, high = self.log_hazard[draw, asset, at], self.log_hazard[draw, asset, at + 1]
        return -np.exp(np.minimum(low + (place - at) * (high - low), 300))

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        wanted = np.log(np.maximum(-log_reliability, 1e-300))
        at = np.zeros(np.broadcast_shapes(draw.shape, asset.shape, wanted.shape), dtype=int)
        for step in (32, 16, 8, 4, 2, 1):
            further = np.minimum(at + step, len(_LOG_USES) - 2)
            at = np.where(self.log_hazard[draw, asset, further] <= wanted, further, at)
        low, high = self.log_hazard[draw, asset, at], self.log_hazard[draw, asset, at + 1]
        log_use = _LOG_USES[at] + (wanted - low) / np.maximum(high - low, 1e-9) * np.diff(_LOG_USES)[0]
        return np.maximum(self.scale[draw] * np.exp(np.minimum(log_use, 300)) - self.since[asset], 0.0)


def forecast(fit: Fit, data: Dataset, settings: OverhaulSettings, plan: Plan) -> Forecast:
    """The fleet is the `assets` table, or else the assemblies of the records, each fresh from its last overhaul."""
    table, life = data.tables.get("overhauls"), life_of(fit)
    records = assemblies(table, settings.fitted) if table else []
    sizes = [assembly.fitted for assembly in records]
    usual_size = settings.fitted or (max(sizes, key=sizes.count) if sizes else 0)
    fleet, in_service = _in_service(data, records, usual_size, plan)
    if not (usual_size := usual_size or max((assembly.fitted for assembly in in_service), default=0)):
        raise InputError("Nothing says how many parts an assembly holds. Give the number (in a study file: `fitted`).")
    mixes, new = (
        [Mix.of(assembly, life) for assembly in in_service],
        SoundShare.of([Mix.new(1, life)], life, np.zeros(1)),
    )
    gaps = [gap for assembly in records for gap in np.diff(assembly.times, prepend=0)]

    def overhauls(plan: Plan) -> Overhauls:
        return Overhauls.of(fleet, life, mixes, plan, float(np.median(gaps)) if gaps else np.nan)

    every_new = np.broadcast_to(new.log_hazard, (len(life.scale), len(fleet), len(_LOG_USES)))
    return Forecast(
        fleet=fleet,
        draws=len(life.scale),
        current=SoundShare.of(mixes, life, fleet.age - np.array([mix.born[-1] for mix in mixes])),
        replacement=replace(new, log_hazard=every_new, since=np.zeros(len(fleet))),
        typical=new,
        wears_out=True,
        notes=(*fleet.notes, *_notes(data, fleet, records), *not_yet(data, plan)),
        programme=overhauls,
        own_tables=lambda plan: tuple(own_tables(overhauls(plan), usual_size, plan, data.unit)),
    )


def _in_service(data: Dataset, records: list[Assembly], usual_size: int, plan: Plan) -> tuple[Fleet, list[Assembly]]:
    table, known = data.tables.get("assets"), {assembly.name: assembly for assembly in records}
    fleet = with_pace(list_fleet(table, "age", plan, () if table else list(known)), data.unit)
    last = np.array([known[name].times[-1] if name in known else np.nan for name in fleet.names])
    undated = np.isnan(fleet.age) & (table is None or "installed" not in table.frame)
    fleet = replace(fleet, age=np.where(undated, last, fleet.age))
    age, _ = ages_today(fleet, table or data.tables.get("overhauls"), {}, plan, np.ones(len(fleet), dtype=bool))
    if (young := np.flatnonzero(age < last)).size:
        raise InputError(
            *(
                f'"{fleet.names[at]}" is said to be {wording.exact(age[at])} {data.unit} old, but had an overhaul at '
                f"{wording.exact(last[at])}. Give the assembly's total age since new."
                for at in young
            )
        )
    stated = fleet.spread(table.floats("fitted") if table else np.empty(0), np.nan)
    sizes = np.nan_to_num(stated, nan=usual_size)
    marks, assemblies_now = renewals_of(data, plan), []
    for place, name in enumerate(fleet.names):
        assembly = known.get(name) or Assembly(name, int(sizes[place]), np.empty(0), np.empty(0))
        if stated[place] != assembly.fitted and not np.isnan(stated[place]):
            raise InputError(
                f'"{name}" holds {wording.exact(stated[place])} parts among the assets, but {assembly.fitted:,} in the '
                "overhaul records. Give its size in a column of those records too."
            )
        if assembly.fitted < 1:
            raise InputError(
                f'Nothing says how many parts "{name}" holds. Give the number (in a study file: `fitted`).'
            )
        # An overhaul marked as done has no count yet. One from before the records were read is among them.
        days = sorted(
            {mark.at for mark in marks.get(name, ()) if mark.at > read_day(data.tables.get("overhauls"), plan) - 1}
        )
        done = [
            at
            for day in days
            if (at := age[place] + day * np.nan_to_num(fleet.usage_per_day[place])) > assembly.times.max(initial=0)
        ]
        uncounted = np.r_[assembly.rejected, np.full(len(done), np.nan)]
        assemblies_now.append(replace(assembly, times=np.r_[assembly.times, done], rejected=uncounted))
    return replace(fleet, age=age), assemblies_now


def _notes(data: Dataset, fleet: Fleet, records: list[Assembly]) -> Iterator[Note]:
    if "assets" not in data.tables and records:
        text = (
            "The dates assume that each assembly has just left its last recorded overhaul, and, where no use per day "
            "is given, that it runs around the clock. Add the assemblies in service, with their ages and use."
        )
        yield Note("ages_assumed", "warning", text)
    elif absent := [assembly.name for assembly in records if assembly.name not in fleet.places]:
        yield Note(
            "unlisted_assets", "info", f"The overhauls of {wording.quoted(absent)} inform the fit only: not in service."
        )
