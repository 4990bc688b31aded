"""What is believed of every part today: the fit, updated by each part's own readings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Flags, Floats, Ints, distinct_rows
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.plan import Plan
from engine.core.tables import Dataset
from engine.methods.degradation import limits, paper
from engine.methods.degradation.curves import WearCurves
from engine.methods.degradation.density import PROCESSES, SLOPES, C
from engine.methods.degradation.draws import pace_at, spread_over, vectors_of
from engine.methods.degradation.evidence import Evidence, learned_from
from engine.methods.degradation.fitting import fixed_in
from engine.methods.degradation.lives import Life
from engine.methods.degradation.process import Belief, Pace, Process
from engine.methods.degradation.service import Service
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.steps import MOST_TO_FOLLOW, MOST_TO_LEARN, Steps
from engine.methods.degradation.tables import signal
from engine.methods.degradation.update import Update, by_field

_MOST_DRAWS, _FEWEST_DRAWS, _DRAWS_TIMES_PARTS = 250, 24, 24_000
_MOST_BY_PAPER = 200


@dataclass(frozen=True)
class State:
    """Each piece is worked out when first asked for. Wear is the reading times `sign`, so that it rises."""

    fit: Fit
    data: Dataset
    settings: DegradationSettings
    plan: Plan

    @cached_property
    def identity(self) -> str:
        """Everything that it depends on."""
        data, plan = self.data, self.plan
        tables = [(table.source, table.lines[[0, -1]].tolist()) for table in data.tables.values()]
        start = plan.now, plan.usage_per_day, plan.loads
        return repr((data.fingerprint, tables, data.events, self.settings, self.fit.estimates, start))

    @property
    def process(self) -> Process:
        """Gamma or Wiener."""
        return PROCESSES[self.settings.process]

    @cached_property
    def evidence(self) -> Evidence:
        """What the fit learned from."""
        return Evidence.of(learned_from(self.data), self.settings)

    @cached_property
    def service(self) -> Service:
        """The fleet."""
        return Service.of(self.data, self.plan, self.evidence.design, self.settings.start, self.evidence.sign)

    @property
    def label(self) -> str:
        """What the readings are called."""
        return signal(self.data.tables.get("readings") or self.data.tables.get("tests"))

    @cached_property
    def sign(self) -> int:
        """As the readings show, or else towards the limit."""
        if shown := self.evidence.sign or (self.service.records.sign if self.service.records else 0):
            return shown
        now = np.array([life.value[-1] if life else np.nan for life in self.service.present])
        here = np.nan_to_num(np.where(np.isnan(self._known_starts), now, self._known_starts))
        ends = limits.limits_of(self.service.fleet.names, here, self.settings.limit, limits.own_limits(self.data))
        return -1 if np.nansum(np.sign(ends - here)) < 0 else 1

    @cached_property
    def typical_age(self) -> float:
        """Of the parts at their last reading."""
        ages = [life.age[-1] for life in self.field_lives or self.evidence.lives if life.age[-1] > 0]
        return float(np.median(ages)) if ages else 1.0

    @property
    def field_lives(self) -> tuple[Life, ...]:
        """Every part that was read in the field, also those since replaced."""
        return self.service.records.lives if self.service.records else ()

    def steps(self, lives: Sequence[Life], most: int = MOST_TO_FOLLOW) -> Steps:
        """As the process needs them."""
        return Steps.of(lives, self.sign, self.process.rising, most)

    def shared_given(self, lives: Sequence[Life]) -> Update:
        """What all parts share, given the tests and these field readings. A fit on the fleet has them already."""
        vectors = vectors_of(self.fit, self.process)
        if "tests" not in self.data.tables or len(vectors) == 1 or self.settings.by_paper or not lives:
            return Update(vectors)
        terms = self.service.terms[[self.service.fleet.places[life.asset] for life in lives]]
        return by_field(
            self.settings.process, vectors, fixed_in(self.evidence), self.steps(lives, MOST_TO_LEARN), terms
        )

    @cached_property
    def shared(self) -> Update:
        """The same, given every field reading."""
        return self.shared_given(self.field_lives)

    @cached_property
    def draws(self) -> int:
        """A large fleet pins down what its parts share, and each part's own pace is integrated exactly, so few do."""
        parts = sum(life is not None for life in self.service.present)
        return min(
            len(self.shared.vectors), int(np.clip(_DRAWS_TIMES_PARTS // (parts + 1), _FEWEST_DRAWS, _MOST_DRAWS))
        )

    def pace(self, vectors: Floats, terms: Floats, lives: Sequence[Life] = ()) -> Pace:
        """Per draw and part. On the paper's route, `lives` are the readings that give each part its own."""
        few = spread_over(vectors, self.process, self.typical_age, self.draws)
        if not self.settings.by_paper:
            return pace_at(few, terms)
        if sum(len(life.age) > 1 for life in lives) > _MOST_BY_PAPER:
            raise InputError(f"The paper's route takes at most {_MOST_BY_PAPER} field units. Use the default priors.")
        slopes = vectors_of(self.fit, self.process, "pooled")[0, SLOPES:].reshape(2, -1)
        shifts = np.pad(terms @ slopes.T, ((0, 0), (0, SLOPES - C)))
        own = few[:, None] + shifts
        for place, life in enumerate(lives):
            if len(life.age) > 1:
                drawn = paper.updated(self.priors, self.steps([life]), shifts[place], np.random.default_rng(0))
                own[:, place] = spread_over(drawn, self.process, 2 * life.age[-1], self.draws)
        return Pace(own[..., 0], own[..., 1], *np.exp(own[..., C:]).transpose(2, 0, 1))

    @cached_property
    def priors(self) -> list[paper.Prior]:
        """On the paper's route."""
        return paper.chosen(paper.units_of(self.fit), self.settings)

    def believe(self, pace: Pace, lives: Sequence[Life]) -> Belief:
        """After each part's last reading."""
        for belief in self.process.follow(pace, self.steps(lives)):
            last = belief
        return last

    @cached_property
    def _known_starts(self) -> Floats:
        return limits.known_starts(self.service.fleet.names, self.service.records, self.data, self.settings.start)

    @cached_property
    def _estimated_starts(self) -> Floats:
        """Of the assets that were read but never when new: the first reading, less the wear until then."""
        found, places = np.full(len(self.service.fleet), np.nan), self.service.fleet.places
        if lives := [life for life in self.field_lives if np.isnan(self._known_starts[places[life.asset]])]:
            at = [places[life.asset] for life in lives]
            first = self._traced_back(lives, self.service.terms[at])
            found[at[::-1]] = first[::-1]
        return found

    def _traced_back(self, lives: Sequence[Life], terms: Floats) -> Floats:
        pace = self.pace(self.shared.vectors, terms, lives)
        age, value = np.array([(life.age[0], life.value[0]) for life in lives]).T
        return value - self.sign * np.median(np.maximum(self.believe(pace, lives).rate, 0) * age**pace.c, axis=0)

    @cached_property
    def usual_start(self) -> float:
        """The value when new of a part about which nothing is known."""
        if not isinstance(self.settings.start, str):
            return self.settings.start
        tested = np.array([life.start for life in self.evidence.lives])
        for values in (self._known_starts, tested, self._estimated_starts):
            if np.isfinite(values).any():
                return float(np.nanmedian(values))
        lives = self.evidence.lives
        return float(np.median(self._traced_back(lives, self.evidence.terms))) if lives else 0.0

    @cached_property
    def start_is_assumed(self) -> Flags:
        """Per asset."""
        return np.isnan(self._known_starts)

    @cached_property
    def starts(self) -> Floats:
        """Per asset, as a reading. Where the parts that were read when new all agree, so do the rest."""
        known = np.r_[self._known_starts, [life.start for life in self.evidence.lives]]
        own = self._known_starts
        if len(np.unique(known[np.isfinite(known)])) != 1:
            own = np.where(np.isnan(own), self._estimated_starts, own)
        return np.where(np.isnan(own), self.usual_start, own)

    def limits_under(self, plan: Plan) -> tuple[Floats, float]:
        """Each asset's limit as a reading, and the usual one."""
        names, tried = self.service.fleet.names, limits.tried(plan)
        for name in filter(None, tried):
            self.service.fleet.place(name, "A change of limit")
        own = limits.limits_of(names, self.starts, self.settings.limit, {**limits.own_limits(self.data), **tried})
        limits.refuse_wrong_side(names, own, self.starts, self.sign, self.label.lower())
        anyone, start = np.array([""], dtype=object), np.array([self.usual_start])
        usual = limits.limits_of(anyone, start, self.settings.limit, {None: tried[None]} if None in tried else {})
        if len(own) and not self.sign * (usual - start)[0] > 0:
            usual = start + np.median(own - self.starts)
        limits.refuse_wrong_side(anyone, usual, start, self.sign, self.label.lower())
        return own, float(usual[0])

    def paths(self, assets: Ints, new: bool = False) -> list[Life]:
        """Of the present parts, or of new ones. A part that has not been read is at its start, at age zero."""
        present, names = self.service.present, self.service.fleet.names
        return [(None if new else present[at]) or unread(names[at], self.starts[at]) for at in assets]

    def curves(self, kind: Ints, pace: Pace, lives: Sequence[Life], limit: Floats, age: Floats) -> WearCurves:
        """`kind` gives each asset's place among the other arguments."""
        read, value = np.array([(life.age[-1], life.value[-1]) for life in lives]).reshape(-1, 2).T
        past = self.sign * (value - limit) >= 0
        return WearCurves.of(kind, self.believe(pace, lives), pace.c, self.sign * limit, read, np.fmax(age, read), past)

    def fleet_curves(self, limit: Floats, new: bool = False) -> WearCurves:
        """Of each asset's present part, or of a new one."""
        service, count = self.service, len(self.service.fleet)
        own = np.where([life is not None and not new for life in service.present], np.arange(count), -1)
        age = service.fleet.age * (not new)
        first, kind = distinct_rows(own, service.terms, limit, self.starts, age)
        lives = self.paths(first, new)
        return self.curves(
            kind, self.pace(self.shared.vectors, service.terms[first], lives), lives, limit[first], age[first]
        )

    def typical_curves(self, limit: float) -> WearCurves:
        """Of a new part at the usual conditions."""
        pace = self.pace(self.shared.vectors, np.zeros((1, self.service.terms.shape[1])))
        return self.curves(np.zeros(1, dtype=int), pace, [unread("", self.usual_start)], np.array([limit]), np.zeros(1))

    @cached_property
    def limits(self) -> tuple[Floats, float]:
        """Under the plan."""
        return self.limits_under(self.plan)

    @cached_property
    def current(self) -> WearCurves:
        """Of the present parts, under the plan's limits."""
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
        """The same of a new part at the usual conditions."""
        return self.typical_curves(self.limits[1])


def unread(asset: str, start: float) -> Life:
    """A part known only to have been new once."""
    return replace(Life(asset, np.zeros(1), np.array([start]), np.empty(0, dtype=int)), start=start, exact=True)
