"""How far each part has to go: its value when new, its limit, and the curves of the life between."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.core import special
from engine.core.arrays import Flags, Floats, Ints, distinct_rows
from engine.core.study.plan import Plan
from engine.methods.degradation.beliefs import Beliefs
from engine.methods.degradation.curves import WearCurves
from engine.methods.degradation.hazards import unordered
from engine.methods.degradation.processes.gauge import crack_limit
from engine.methods.degradation.processes.process import Pace
from engine.methods.degradation.tables import limits
from engine.methods.degradation.tables.lives import Life

NEARLY_ALL = 0.9
"""A part that has come this share of the way counts as followed to its limit."""


class WearState(Beliefs):
    """The beliefs, set against the limits."""

    @cached_property
    def _estimated_starts(self) -> Floats:
        """Of the assets that were read but never when new: the first reading, less the wear until then."""
        starts, places = np.full(len(self.service.fleet), np.nan), self.service.fleet.places
        if lives := [life for life in self.field_lives if np.isnan(self.known_starts[places[life.asset]])]:
            at = [places[life.asset] for life in lives]
            first = self._traced_back(lives, self.service.terms[at])
            starts[at[::-1]] = first[::-1]
        return starts

    def _traced_back(self, lives: Sequence[Life], terms: Floats) -> Floats:
        pace = self.pace(self.shared.vectors, terms, lives)
        age, value = np.array([(life.age[0], life.value[0]) for life in lives]).T
        worn = np.median(np.maximum(self.believe(pace, lives).rate, 0) * age**pace.c, axis=0)
        return self.gauge.reading(self.gauge.wear(value) - worn)

    @cached_property
    def usual_start(self) -> float:
        """The value when new of a part about which nothing is known."""
        if not isinstance(self.settings.start, str):
            return self.settings.start
        tested = np.array([life.start for life in self.evidence.lives])
        for values in (self.known_starts, tested, self._estimated_starts):
            if np.isfinite(values).any():
                return float(np.nanmedian(values))
        lives = self.evidence.lives
        return float(np.median(self._traced_back(lives, self.evidence.terms))) if lives else 0.0

    @cached_property
    def start_is_assumed(self) -> Flags:
        """Per asset, whether its value when new is assumed."""
        return np.isnan(self.known_starts)

    @cached_property
    def starts(self) -> Floats:
        """Each asset's reading when new. Where the parts that were read when new all agree, so do the rest."""
        known = np.r_[self.known_starts, [life.start for life in self.evidence.lives]]
        starts = self.known_starts
        if len(np.unique(known[np.isfinite(known)])) != 1:
            starts = np.where(np.isnan(starts), self._estimated_starts, starts)
        return np.where(np.isnan(starts), self.usual_start, starts)

    def limits_under(self, plan: Plan) -> tuple[Floats, float]:
        """Each asset's limit as a reading, and the usual one."""
        names, tried = self.service.fleet.names, limits.tried(plan)
        for name in filter(None, tried):
            self.service.fleet.place(name, "A change of limit")
        ends = limits.limits_of(names, self.starts, self.settings.limit, {**limits.own_limits(self.data), **tried})
        limits.refuse_wrong_side(names, ends, self.starts, self.sign, self.label.lower())
        anyone, start = np.array([""], dtype=object), np.array([self.usual_start])
        usual = limits.limits_of(anyone, start, self.settings.limit, {None: tried[None]} if None in tried else {})
        if len(ends) and not self.sign * (usual - start)[0] > 0:
            usual = start + np.median(ends - self.starts)
        limits.refuse_wrong_side(anyone, usual, start, self.sign, self.label.lower())
        return ends, float(usual[0])

    def paths(self, assets: Ints, new: bool = False) -> list[Life]:
        """The paths of the present parts, or of new ones. An unread part is at its start, at age zero."""
        present, names = self.service.present, self.service.fleet.names
        return [(None if new else present[at]) or unread(names[at], self.starts[at]) for at in assets]

    def curves(self, kind: Ints, pace: Pace, lives: Sequence[Life], limit: Floats, age: Floats) -> WearCurves:
        """`kind` gives each asset's place among the other arguments."""
        read, value = np.array([(life.age[-1], life.value[-1]) for life in lives]).reshape(-1, 2).T
        past = self.sign * (value - limit) >= 0
        end = self.gauge.wear(limit)
        if self.doubts_power:
            seen = np.concatenate([life.value for life in (*self.evidence.lives, *self.field_lives)])
            powers = self.settings.power_sd * special.ndtri(unordered(len(pace.c)))[:, None]
            end = crack_limit(np.minimum(value, limit), limit, float(np.exp(np.log(seen).mean())), powers)
        return WearCurves.of(kind, self.believe(pace, lives), pace.c, end, read, np.fmax(age, read), past)

    @cached_property
    def furthest(self) -> float:
        """The most that any part has worn, as a share of the usual way from new to the limit."""
        worn = max((float(np.ptp(life.value)) for life in (*self.evidence.lives, *self.field_lives)), default=0.0)
        return worn / abs(self.limits[1] - self.usual_start)

    @cached_property
    def doubts_power(self) -> bool:
        """Whether the forecast allows for a crack that follows another power of Paris's law."""
        return bool(self.settings.crack and self.settings.power_sd and 0 < self.furthest < NEARLY_ALL)

    def fleet_curves(self, limit: Floats, new: bool = False) -> WearCurves:
        """The reliability curves of each asset's present part, or of a new one."""
        service, count = self.service, len(self.service.fleet)
        path_index = np.where([life is not None and not new for life in service.present], np.arange(count), -1)
        age = np.zeros(count) if new else service.fleet.age
        first, kind = distinct_rows(path_index, service.terms, limit, self.starts, age)
        lives = self.paths(first, new)
        return self.curves(
            kind, self.pace(self.shared.vectors, service.terms[first], lives), lives, limit[first], age[first]
        )

    def typical_curves(self, limit: float) -> WearCurves:
        """The reliability curves of a new part at the usual conditions."""
        pace = self.pace(self.shared.vectors, np.zeros((1, self.service.terms.shape[1])))
        return self.curves(np.zeros(1, dtype=int), pace, [unread("", self.usual_start)], np.array([limit]), np.zeros(1))

    @cached_property
    def limits(self) -> tuple[Floats, float]:
        """Each asset's limit under the plan, as a reading, and the usual one."""
        return self.limits_under(self.plan)

    @cached_property
    def current(self) -> WearCurves:
        """The reliability curves of the present parts, under the plan's limits."""
        return self.fleet_curves(self.limits[0])

    @cached_property
    def soonest(self) -> Floats:
        """Per asset, roughly the days that it has left; its use, where days are not known."""
        fleet = self.service.fleet
        left = np.median(
            self.current.use_at(np.arange(self.draws)[:, None], np.arange(len(fleet)), np.log([0.5])), axis=0
        )
        return left / np.where(fleet.usage_per_day > 0, fleet.usage_per_day, 1e-9)

    @cached_property
    def typical(self) -> WearCurves:
        """The reliability curves of a new part at the usual conditions, under the plan's usual limit."""
        return self.typical_curves(self.limits[1])


def unread(asset: str, start: float) -> Life:
    """A part known only to have been new once."""
    return replace(Life(asset, np.zeros(1), np.array([start]), np.empty(0, dtype=int)), start=start, exact=True)
