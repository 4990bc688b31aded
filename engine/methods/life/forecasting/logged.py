"""An asset with a sensor log: how worn its part is today, its past, and what a threshold would have ordered."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Floats, evenly
from engine.core.errors import InputError
from engine.core.forecast import Past
from engine.methods.life.forecasting.damage import Damage, Scales, Timed, detail, last
from engine.methods.life.forecasting.exposure import Exposure, State
from engine.records.history.renewals import Renewal
from engine.records.sensors.logs import Log

_REPLAY_DRAWS, _REPLAY_STEPS_PER_LIFE, _WINDOW, _MOST_ORDERS = 100, 25, 80, 5000
_POINTS_DRAWN = 1500
_EVENT_LABELS = {"failure": "Failed", "removal": "Replaced", "repair": "Repaired"}


@dataclass(frozen=True)
class Logged:
    """One asset with a sensor log, under one life model."""

    log: Log
    scales: Scales
    sigma: Floats
    events: Timed

    @classmethod
    def of(
        cls, log: Log, scales: Scales, sigma: Floats, renewals: list[Renewal], age: float, read: float, installed: float
    ) -> "Logged":
        """The part is new at its first reading, unless the history, its age or its date installed says otherwise."""
        events = [(log.time_of(event), event) for event in renewals]
        renewed = max((at for at, event in events if event.action != "repair"), default=-np.inf)
        stated = log.time_of(Renewal(installed, True, "")) if np.isnan(age) else _when_new(log, age, read)
        # A stated age or date that merely repeats the last recorded renewal, give or take, adds nothing.
        if not np.isnan(np.fmax(age, installed)) and log.now - stated < 0.98 * (log.now - renewed):
            events.append((stated, Renewal(0, False, "removal")))
        return cls(log, scales, sigma, sorted(((min(at, log.now), event) for at, event in events), key=lambda e: e[0]))

    def _last_new(self, by: float) -> float:
        return max(
            (at for at, event in self.events if event.action != "repair" and at <= by), default=self.log.times[0]
        )

    @cached_property
    def damage(self) -> Damage:
        """The damage done since the part that the log begins with was new."""
        return Damage.of(self.log, self.scales, self._last_new(self.log.times[0]))

    @property
    def age(self) -> float:
        """The running time of the present part."""
        return self.damage.run_by(self.log.now) - self.damage.run_by(self._last_new(self.log.now))

    def state(self, rule: Exposure) -> State:
        """The part's wear today, per draw."""
        *_, (_, states) = self.damage.walk(self.events, rule, self.sigma, self._last_new(self.log.now))
        return State(*(np.broadcast_to(values, (len(self.sigma), 1))[:, 0] for values in last(states)))

    def future_scale(self, changes: Mapping[str, Any]) -> Floats:
        """The scale of life per draw, under the recent load with some conditions changed."""
        changed = {name: np.full(len(self.log.times), value) for name, value in changes.items()}
        return self.scales.steady({**self.log.conditions, **changed}, self.log.recent)

    def recent_value(self, name: str) -> Any:
        """A condition's mean over the recent load, or for a category its last value."""
        values = self.log.conditions[name]
        return np.average(values, weights=self.log.recent) if values.dtype.kind == "f" else values[-1]

    def history(self, rule: Exposure, points: int, draws: slice = slice(None)) -> tuple[Floats, Floats]:
        """Times, and the reliability then per draw."""
        damage, per_stretch = self.damage, max(4, points // (len(self.events) + 1))
        pieces = list(damage.walk(self.events, rule, self.sigma, damage.edges[0], per_stretch, draws))
        values = [np.exp(rule.log_reliability(states, self.sigma[draws, None])) for _, states in pieces]
        return np.concatenate([times for times, _ in pieces]), np.hstack(values)

    def past(self, rule: Exposure, logged: list[str]) -> Past:
        """The asset's past reliability, conditions and events, thinned for its chart."""
        log, (times, values) = self.log, self.history(rule, 400)
        shown = np.flatnonzero(times >= log.times[0])
        jumps = np.flatnonzero(np.diff(times[shown]) == 0)
        shown = shown[np.union1d(evenly(len(shown), _POINTS_DRAWN), np.r_[jumps, jumps + 1][:_POINTS_DRAWN])]
        low, high = np.quantile(values[:, shown], [0.05, 0.95], axis=0)
        curve = {"day": log.days(times[shown]), "reliability": values[:, shown].mean(axis=0), "low": low, "high": high}
        rows = evenly(len(log.times), _POINTS_DRAWN)
        conditions = {
            name: pd.DataFrame({"day": log.days(log.times[rows]), "value": log.conditions[name][rows]}).assign(
                value=lambda frame: frame["value"].where(log.running[rows])
            )
            for name in logged
        }
        events = [(float(log.days(at)), _EVENT_LABELS[event.action]) for at, event in self.events if at >= log.times[0]]
        return Past(pd.DataFrame(curve), conditions, pd.DataFrame(events, columns=["day", "label"]))

    def replay(self, rule: Exposure, threshold: float, lower_band: bool) -> Iterator[tuple[float, str]]:
        """Each order that the threshold would have made over the log, among the events that did happen."""
        log, damage, family = self.log, self.damage, self.scales.family
        draws = slice(None, None, max(1, len(self.sigma) // _REPLAY_DRAWS))
        sigma, (first, end) = self.sigma[draws, None], log.times[[0, -1]]
        typical = 1.0 if family.in_logs else damage.run.sum() / max(damage.weight.sum(), 1e-300)
        life = float(family.life(1 - threshold, family.y(typical), np.median(sigma))) / typical if threshold else np.inf
        if damage.typical_total[-1] > _MOST_ORDERS * life > 0:
            raise InputError(f"The threshold would order over {_MOST_ORDERS:,} jobs on {self.scales.name}. Lower it.")
        even = damage.time_at(np.arange(0, damage.typical_total[-1], min(max(life, 1e-3), 1) / _REPLAY_STEPS_PER_LIFE))
        happened = [(at, event) for at, event in self.events if damage.edges[0] < at <= end]
        cuts = np.r_[damage.cuts(damage.edges[0], end, 2 * detail(rule)), first, even, [at for at, _ in happened]]
        cuts = np.unique(cuts[cuts <= end])
        if len(cuts) < 2:
            return
        added, run = damage.steps(cuts, draws)
        totals = np.interp(cuts, damage.edges, damage.typical_total)
        limit = family.standard.quantile(1 - threshold) if threshold else np.inf

        def z(states: State) -> Floats:
            values = np.exp(rule.log_reliability(states, sigma)) + np.zeros_like(sigma)
            level = np.quantile(values, 0.05, axis=0) if lower_band else values.mean(axis=0)
            return family.standard.z_at(np.log(np.clip(level, 1e-300, 1 - 1e-16)))

        state, at = State(), 0
        for stop_time, event in [*happened, (end, None)]:
            stop = int(np.searchsorted(cuts, stop_time))
            while at < stop:
                window = slice(at, min(at + _WINDOW, stop))
                states = rule.path(state, added[:, window], run[window], sigma)
                path = np.r_[z(state), z(states)]
                crossed = np.flatnonzero((path[1:] >= limit) & (cuts[window] >= first))
                if not len(crossed):
                    state, at = last(states), window.stop
                    continue
                step = int(crossed[0])
                share = np.clip((limit - path[step]) / max(path[step + 1] - path[step], 1e-300), 0, 1)
                at += step
                total = totals[at] + share * (totals[at + 1] - totals[at])
                yield max(float(damage.time_at(np.array(total))), cuts[at]), "replace"
                rest = slice(at, at + 1)
                state, at = rule.path(State(), (1 - share) * added[:, rest], (1 - share) * run[rest], sigma), at + 1
            if event:
                state = state.repaired(event.share)
                if stop_time >= first:
                    yield stop_time, event.action


def _when_new(log: Log, age: float, read_day: float) -> float:
    """The time on the log from which the asset had run for `age` by the day on which that age was read."""
    reach = age / max(log.average_running_share, 1e-9) + 1.0
    times = np.r_[log.times[0] - reach, log.times, log.now]
    runs = np.r_[0, reach * log.average_running_share, log.run[:-1], (log.now - log.times[-1]) * log.running_share]
    total = runs.cumsum()
    then = np.interp(log.time_of(Renewal(read_day, True, "")), times, total)
    return float(np.interp(then - age, total, times))
