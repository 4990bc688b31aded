"""The fleet under a path model: each present part's projected readings, its outlook, and its curves."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core import special, wording
from engine.core.arrays import Flags, Floats, distinct_rows
from engine.core.data.stresses import build_design
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.core.study.plan import Plan
from engine.methods.degradation.evidence import learned_from
from engine.methods.degradation.hazards import HazardTable
from engine.methods.degradation.health.fitting import sudden_failures, wear_out
from engine.methods.degradation.health.model import HealthModel, Outlook
from engine.methods.degradation.health.population import Mode
from engine.methods.degradation.health.records import Histories, learned
from engine.methods.degradation.service import WearFleet, readings_known
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.sudden import SuddenFailures
from engine.methods.degradation.tables import limits
from engine.methods.degradation.tables.lives import WearPaths
from engine.methods.degradation.tables.runs import Run, read_runs, runs_to_limit
from engine.methods.degradation.tables.signals import has_signal, value_heading
from engine.records.history.renewals import renewals_of

_MOST_DRAWS, _FEWEST_DRAWS, _DRAWS_TIMES_PARTS = 48, 8, 12_000
_LATEST = 5


@dataclass(frozen=True)
class Watched:
    """One part in service. It may have no readings."""

    age: Floats
    values: Floats
    """Per reading and direction of the index."""
    outlook: Outlook
    mode: Mode
    """The pattern of drift that its readings make likeliest."""


@dataclass(frozen=True)
class HealthState:
    """What a fit and the readings in service say of each part. Each piece is worked out when first asked for."""

    fit: Fit
    data: Dataset
    settings: DegradationSettings
    plan: Plan

    @cached_property
    def identity(self) -> str:
        """A key made of everything that the state depends on."""
        tables = [(table.source, table.headings) for table in self.data.tables.values()]
        start = self.plan.now, self.plan.usage_per_day, self.plan.loads
        return repr((self.data.fingerprint, tables, self.data.events, self.settings, self.fit.estimates, start))

    @cached_property
    def _learned(self) -> tuple[Histories, HealthModel]:
        return learned(learned_from(self.data), self.settings)

    @property
    def histories(self) -> Histories:
        """What the fit learned from."""
        return self._learned[0]

    @property
    def model(self) -> HealthModel:
        """The model that it learned."""
        return self._learned[1]

    @property
    def trust(self) -> float:
        """The power of the likelihood of a part's readings."""
        return self.fit.estimate("trust").estimate

    @cached_property
    def sudden(self) -> SuddenFailures:
        """The failures that came before wear."""
        if self.settings.learns_limit:
            return sudden_failures(self.model)
        return SuddenFailures.short_of_limit(self.data, self.settings, self.plan)

    @cached_property
    def _signals(self) -> tuple[str, ...]:
        """As the readings in service head them. Where one reading is all there is, its heading may differ."""
        table, signals = self.data.tables.get("readings"), self.histories.signals
        is_the_reading = list(signals) == value_heading(self.histories.table)
        return tuple(value_heading(table)) or signals if table and is_the_reading else signals

    @cached_property
    def missing(self) -> list[str]:
        """The signals of the index that the readings in service lack."""
        table, used = self.data.tables.get("readings"), [self._signals[at] for at in self.model.index.used]
        if table is None:
            return []
        lacking = [name for name in used if not has_signal(table, name)]
        if len(used) - len(lacking) < self.model.index.loadings.shape[1]:
            raise InputError(
                f"{table.file} lacks {wording.quoted(lacking)}, of which the health index is made. Head its columns as "
                f"in {self.histories.table.file}, or choose other signals."
            )
        return lacking

    @property
    def half_read(self) -> list[str]:
        """The assets in whose latest readings a signal of the index is empty, though the table has its column."""
        used = [at for at in self.model.index.used if self._signals[at] not in self.missing]
        return [run.asset for run in self._field[1] if run and np.isnan(run.values[-_LATEST:, used]).all(axis=0).any()]

    @cached_property
    def _field(self) -> tuple[WearFleet, list[Run | None], list[str]]:
        """The fleet, each asset's present run, and the units that have left it."""
        design, table = build_design(self.settings, None)[0], readings_known(self.data, self.plan)
        if self.plan.loads or set(limits.own_limits(self.data).values()) - {self.settings.limit}:
            raise InputError(
                "The exponential path takes one limit for all parts, and no what-if on it. Remove the assets' own "
                "limits and the what-if, or choose another kind of wear."
            )
        if table is None or not self.settings.learns_limit:
            service = WearFleet.of(self.data, self.plan, design, self.settings.start, self._sign)
            return (
                service,
                [
                    runs_to_limit([life], self._sign, self.settings.limit)[0] if life else None
                    for life in service.present
                ],
                [],
            )
        less = regimes.shifts_in(table, len(self._signals)) if (regimes := self.histories.regimes) else 0.0
        runs, notes = read_runs(table, self.data, self._signals, self.plan, less)
        last, assets = {run.asset: run for run in runs}, self.data.tables.get("assets")
        listed = {*renewals_of(self.data, self.plan), *(assets.texts("asset") if assets else ())}
        ended = {name for name, run in last.items() if run.ending != "running"} - listed
        paths = WearPaths(table, tuple(run.life for run in runs if run.asset not in ended), 1, (), tuple(notes))
        service = WearFleet.given(paths, self.data, self.plan, design)
        return (
            service,
            [last[life.asset] if life else None for life in service.present],
            [name for name in last if name in ended],
        )

    @property
    def _sign(self) -> int:
        return 1 if (self.model.index.loadings @ self.model.modes[0].rise)[0] > 0 else -1

    @property
    def service(self) -> WearFleet:
        """The fleet in service."""
        return self._field[0]

    @property
    def ended(self) -> list[str]:
        """The units whose last status is a failure or a removal, and that nothing lists as in service again."""
        return self._field[2]

    @cached_property
    def is_past(self) -> Flags:
        """Per asset, whether its last reading is at or past a stated limit."""
        if self.settings.learns_limit:
            return np.zeros(len(self.service.fleet), dtype=bool)
        first, last = (
            np.array([life.value[[0, -1]] if life else [np.nan] * 2 for life in self.service.present]).reshape(-1, 2).T
        )
        return self._sign * (last - limits.limits_of(self.service.fleet.names, first, self.settings.limit, {})) >= 0

    def watch(self, run: Run | None) -> Watched:
        """A part as the model sees it."""
        age, values = self.model.index.project(run) if run else (np.empty(0), np.empty((0, 1)))
        outlook = self.model.outlook(age, values)
        by_mode = special.logsumexp(self.model.log_chances(outlook, self.trust)[0], axis=1)
        return Watched(age, values, outlook, self.model.modes[int(by_mode.argmax())])

    @cached_property
    def parts(self) -> list[Watched]:
        """The present part of each asset."""
        new = self.watch(None)
        return [self.watch(run) if run else new for run in self._field[1]]

    @property
    def draws(self) -> int:
        """How many draws to use; a large fleet gets few."""
        return int(np.clip(_DRAWS_TIMES_PARTS // (len(self.parts) + 1), _FEWEST_DRAWS, _MOST_DRAWS))

    @cached_property
    def current(self) -> HazardTable:
        """The curves of wear of the present parts."""
        read, count = np.array([part.outlook.read for part in self.parts]), len(self.parts)
        if not count:
            return self.new(0)
        since = np.maximum(np.nan_to_num(self.service.fleet.age) - read, 0)
        first, kind = distinct_rows(np.where(read > 0, np.arange(count), -1), since)
        outlooks = [self.parts[at].outlook for at in first]
        curves = wear_out(self.model, outlooks, self.trust, self.draws, kind, since[first])
        return curves.with_spent(kind[self.is_past]) if self.is_past.any() else curves

    @cached_property
    def typical(self) -> HazardTable:
        """The curves of wear of a new part."""
        only = np.zeros(1, dtype=int)
        return wear_out(self.model, [self.watch(None).outlook], self.trust, self.draws, only, np.zeros(1))

    def new(self, assets: int) -> HazardTable:
        """The curves of a new part in each of some assets."""
        return replace(self.typical, kind=np.zeros(assets, dtype=int))
