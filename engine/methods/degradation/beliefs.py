"""What is believed of every part today: the fit, updated by each part's own readings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Floats
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.study.plan import Plan
from engine.methods.degradation import paper
from engine.methods.degradation.density import PROCESSES, SLOPES, C
from engine.methods.degradation.draws import pace_at, spread_over, vectors_of
from engine.methods.degradation.evidence import Evidence, learned_from
from engine.methods.degradation.fitting import fixed_in
from engine.methods.degradation.processes.gauge import Gauge
from engine.methods.degradation.processes.process import Belief, Pace, Process
from engine.methods.degradation.service import WearFleet
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.steps import MOST_TO_FOLLOW, MOST_TO_LEARN, Steps
from engine.methods.degradation.tables import limits
from engine.methods.degradation.tables.lives import Life
from engine.methods.degradation.tables.readings import signal
from engine.methods.degradation.update import Update, by_field

_MOST_DRAWS, _FEWEST_DRAWS, _DRAWS_TIMES_PARTS = 250, 24, 24_000
_MOST_BY_PAPER = 200


@dataclass(frozen=True)
class Beliefs:
    """What a fit and the field readings say of each part's wear. Each piece is worked out when first asked for."""

    fit: Fit
    data: Dataset
    settings: DegradationSettings
    plan: Plan

    @cached_property
    def identity(self) -> str:
        """A key made of everything that the beliefs depend on."""
        data, plan = self.data, self.plan
        tables = [(table.source, table.lines[[0, -1]].tolist()) for table in data.tables.values()]
        start = plan.now, plan.usage_per_day, plan.loads
        return repr((data.fingerprint, tables, data.events, self.settings, self.fit.estimates, start))

    @property
    def process(self) -> Process:
        """The model's wear process: gamma or Wiener."""
        return PROCESSES[self.settings.process]

    @cached_property
    def evidence(self) -> Evidence:
        """What the fit learned from."""
        return Evidence.of(learned_from(self.data), self.settings)

    @cached_property
    def service(self) -> WearFleet:
        """The fleet in service, with each asset's present part."""
        return WearFleet.of(self.data, self.plan, self.evidence.design, self.settings.start, self.evidence.sign)

    @property
    def label(self) -> str:
        """What the readings are called."""
        return signal(self.data.tables.get("readings") or self.data.tables.get("tests"))

    @cached_property
    def sign(self) -> int:
        """The direction of wear: as the readings show, or else towards the limit."""
        if shown := self.evidence.sign or (self.service.records.sign if self.service.records else 0):
            return shown
        now = np.array([life.value[-1] if life else np.nan for life in self.service.present])
        here = np.nan_to_num(np.where(np.isnan(self.known_starts), now, self.known_starts))
        ends = limits.limits_of(self.service.fleet.names, here, self.settings.limit, limits.own_limits(self.data))
        return -1 if np.nansum(np.sign(ends - here)) < 0 else 1

    @property
    def gauge(self) -> Gauge:
        """The conversion between readings and wear."""
        return Gauge(self.sign, self.settings.crack)

    @cached_property
    def typical_age(self) -> float:
        """The typical age of the parts at their last reading, in the study's unit."""
        ages = [life.age[-1] for life in self.field_lives or self.evidence.lives if life.age[-1] > 0]
        return float(np.median(ages)) if ages else 1.0

    @property
    def field_lives(self) -> tuple[Life, ...]:
        """Every part that was read in the field, also those since replaced."""
        return self.service.records.lives if self.service.records else ()

    def steps(self, lives: Sequence[Life], most: int = MOST_TO_FOLLOW) -> Steps:
        """Some parts' paths as the steps that the process needs."""
        return Steps.of(lives, self.gauge, self.process.rising, most)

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
        """The parameters that all parts share, given the tests and every field reading."""
        return self.shared_given(self.field_lives)

    @cached_property
    def draws(self) -> int:
        """How many draws to use. A large fleet pins down what its parts share, so it needs few."""
        parts = sum(life is not None for life in self.service.present)
        return min(
            len(self.shared.vectors), int(np.clip(_DRAWS_TIMES_PARTS // (parts + 1), _FEWEST_DRAWS, _MOST_DRAWS))
        )

    def pace(self, vectors: Floats, terms: Floats, lives: Sequence[Life] = ()) -> Pace:
        """The parameters per draw and part. On the paper's route, `lives` give each part its own."""
        few = spread_over(vectors, self.process, self.typical_age, self.draws)
        if not self.settings.by_paper:
            return pace_at(few, terms)
        if sum(len(life.age) > 1 for life in lives) > _MOST_BY_PAPER:
            raise InputError(f"The paper's route takes at most {_MOST_BY_PAPER} field units. Use the default priors.")
        slopes = vectors_of(self.fit, self.process, "pooled")[0, SLOPES:].reshape(2, -1)
        shifts = np.pad(terms @ slopes.T, ((0, 0), (0, SLOPES - C)))
        part_vectors = few[:, None] + shifts
        for place, life in enumerate(lives):
            if len(life.age) > 1:
                drawn = paper.updated(self.priors, self.steps([life]), shifts[place], np.random.default_rng(0))
                part_vectors[:, place] = spread_over(drawn, self.process, 2 * life.age[-1], self.draws)
        return Pace(part_vectors[..., 0], part_vectors[..., 1], *np.exp(part_vectors[..., C:]).transpose(2, 0, 1))

    @cached_property
    def priors(self) -> list[paper.Prior]:
        """The priors of alpha, beta and c on the paper's route."""
        return paper.chosen(paper.units_of(self.fit), self.settings)

    def believe(self, pace: Pace, lives: Sequence[Life]) -> Belief:
        """What is known of each part's wear just after its last reading."""
        for belief in self.process.follow(pace, self.steps(lives)):
            last = belief
        return last

    @cached_property
    def known_starts(self) -> Floats:
        """Per asset, its value when new; NaN where that is neither stated nor read."""
        return limits.known_starts(self.service.fleet.names, self.service.records, self.data, self.settings.start)
