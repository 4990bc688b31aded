"""The chance of all that a part's inspections found.

The part degraded at some age u, after it was last seen sound and by the look after that. So the chance is the integral
over u of the first stay's density, times S2(last seen degraded - u) - S2(first seen failed - u), where S2 is the
second stay's reliability. It holds however the looks were timed, as long as that went by the grades already found.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.core import special
from engine.core.arrays import Flags, Floats, Ints
from engine.core.data.tables import Table
from engine.inference.density import NUMPY, Arrays, Ops, Tensor
from engine.methods.three_state.stays import DEGRADED, FAILED, SOUND, STATES, TINY, Quadrature, Span, Stays, rule_of
from engine.methods.three_state.tables.inspections import states

KINDS = (*STATES, "followed_to_degraded", "sound_then_failed", "degraded_then_failed")
"""For the first three, only the last look matters."""
_CELLS = 30_000


def log_chance(
    xp: Ops,
    rule: Quadrature,
    kind: str,
    log_hazards: tuple[Tensor, Tensor],
    shapes: tuple[Tensor, Tensor],
    rows: Arrays,
) -> Tensor:
    """Per row and draw, from each stay's log cumulative hazard at `Histories.log_ages`, and `Histories.spans`."""
    first = xp.exp(log_hazards[0])
    if kind == "sound":
        return -first
    if kind in STATES:
        span = Span(first, log_hazards[1], *shapes)
        return xp.log((span.degraded(xp, rule) if kind == "degraded" else span.failed(xp, rule)) + TINY)
    before = first * rows["was_sound"][:, None] * xp.exp(shapes[0] * rows["log_sound"][:, None])
    span = Span(first - before, log_hazards[1], *shapes, before, rows["log_gap"][:, None])
    if kind == "degraded_then_failed":
        return xp.log(span.failed_after(xp, rule, rows["beyond"][:, None]) + TINY) - before
    return xp.log((span.failed(xp, rule) if kind == "sound_then_failed" else span.degraded(xp, rule)) + TINY) - before


@dataclass(frozen=True)
class Histories:
    """Per row, one look and the ages at which its part was seen before."""

    age: Floats
    state: Ints
    sound_at: Floats
    """Last seen sound; 0 if never."""
    worn_at: Floats
    """First seen degraded; NaN if never."""
    degraded_at: Floats
    """Last seen degraded."""

    @classmethod
    def of(cls, table: Table) -> Self:
        """A table that says nothing of earlier looks has none."""
        earlier = table.floats("sound_at", 0), table.floats("worn_at"), table.floats("degraded_at")
        return cls(table.floats("time"), states(table), *earlier)

    def at(self, rows: Ints | Flags) -> Self:
        """Some of them."""
        return type(self)(*(values[rows] for values in vars(self).values()))

    @property
    def earlier(self) -> Floats:
        """The three earlier ages as rows, with 0 for none."""
        return np.nan_to_num([self.sound_at, self.worn_at, self.degraded_at])

    @property
    def kinds(self) -> Ints:
        """Each one's place in `KINDS`."""
        was_worn = ~np.isnan(self.worn_at)
        alone = (self.state == SOUND) | (~was_worn & (self.sound_at == 0))
        return np.select([alone, self.state == DEGRADED, ~was_worn], [self.state, 3, 4], 5)

    @property
    def _ends(self) -> tuple[Floats, Floats]:
        """The first age at which it was not sound; and the last at which it was degraded, or else this one."""
        last = np.where(self.state == FAILED, np.fmin(self.degraded_at, self.age), self.age)
        return np.fmin(self.worn_at, self.age), last

    @property
    def log_ages(self) -> Floats:
        """A column per stay: the log of the age at which `log_chance` needs its hazard."""
        return np.log(np.column_stack(self._ends))

    @property
    def spans(self) -> dict[str, Floats]:
        """The other ages, in proportion to those. All are 0 where only the last look matters."""
        (worn, last), was_sound = self._ends, (self.sound_at > 0) & (self.state != SOUND)
        return {
            "was_sound": was_sound.astype(float),
            "log_sound": np.log(np.where(was_sound, self.sound_at / worn, 1)),
            "log_gap": np.log(worn / last),
            "beyond": self.age / last - 1,
        }

    @property
    def onset(self) -> Floats:
        """For parts found degraded, two columns: the shares of their age between which they became so."""
        return np.column_stack([self.sound_at, self._ends[0]]) / self.age[:, None]

    @property
    def previous(self) -> tuple[Floats, Ints, Floats]:
        """The age, the state and the `onset` at the look before. A part starts sound, at age 0."""
        was_worn = ~np.isnan(self.worn_at)
        onset = np.column_stack([self.sound_at, self.worn_at]) / self.degraded_at[:, None]
        age = np.where(was_worn, self.degraded_at, self.sound_at)
        return age, np.where(was_worn, DEGRADED, SOUND), np.where(was_worn[:, None], onset, [0, 1])

    def log_chances(self, stays: Stays, terms: Floats, nodes: int) -> Floats:
        """Per draw and row, of the look together with those before it."""
        values, kinds, (worn, last), spans = np.empty((len(stays), len(self.age))), self.kinds, self._ends, self.spans
        step, shapes = max(1, _CELLS // (nodes * len(stays))), (stays.shape_1, stays.shape_2)
        for code, kind in enumerate(KINDS):
            alike = np.flatnonzero(kinds == code)
            for at in (alike[start : start + step] for start in range(0, len(alike), step)):
                hazards = stays.log_hazards(worn[at], terms[at])[0].T, stays.log_hazards(last[at], terms[at])[1].T
                rows = {name: column[at] for name, column in spans.items()}
                with np.errstate(all="ignore"):
                    values[:, at] = log_chance(NUMPY, rule_of(nodes), kind, hazards, shapes, rows).T
        return np.nan_to_num(values, nan=np.log(TINY))

    def next_chances(self, stays: Stays, terms: Floats, nodes: int) -> Floats:
        """Per state, draw and row: the chance that the look finds that state, given the earlier ones."""
        if not self.earlier.any():
            return stays.chances(self.age, terms, nodes)
        if_found = (replace(self, state=np.full(len(self.age), state)) for state in (SOUND, DEGRADED, FAILED))
        logs = np.array([histories.log_chances(stays, terms, nodes) for histories in if_found])
        logs[SOUND][:, ~np.isnan(self.worn_at)] = -np.inf
        return special.softmax(logs, axis=0)
