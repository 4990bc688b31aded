"""Whether the model gets the mix of grades right at each age."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Ints, distinct_rows, evenly
from engine.core.data.tables import Table
from engine.core.notes import Note
from engine.methods.three_state.histories import Histories
from engine.methods.three_state.stays import STATES, Stays
from engine.methods.three_state.tables.inspections import states

_MOST_GROUPS, _UNITS_PER_GROUP = 8, 15
_REPLICATES, _MOST_CELLS = 2000, 100_000
_HIGHEST = 0.95


def age_groups(table: Table) -> Ints:
    """Each row's group, youngest first, with about as many units in each."""
    ages, counts = table.floats("time"), table.floats("count", 1)
    groups = int(np.clip(counts.sum() // _UNITS_PER_GROUP, 2, _MOST_GROUPS))
    edges = np.quantile(ages, np.arange(1, groups) / groups, weights=counts, method="inverted_cdf")
    group_per_age = len(np.unique(ages)) <= _MOST_GROUPS
    return np.unique(ages if group_per_age else np.searchsorted(edges, ages), return_inverse=True)[1]


@dataclass(frozen=True)
class Mix:
    """The units in each state, by group of ages."""

    age: Floats
    seen: Floats
    """Per group and state."""
    expected: Floats
    """Per draw, group and state: the shares."""

    @classmethod
    def of(cls, table: Table, terms: Floats, stays: Stays) -> Self:
        """The counts seen and expected, from at most 200 of the draws, and fewer for a large table.

        Each look is forecast from the earlier looks at its part.
        """
        group, ages, counts = age_groups(table), table.floats("time"), table.floats("count", 1)
        seen = np.zeros((group.max() + 1, 3))
        np.add.at(seen, (group, states(table)), counts)
        histories = Histories.of(table)
        first, which = distinct_rows(ages, terms, *histories.earlier)
        weights = np.zeros((len(first), len(seen)))
        np.add.at(weights, (which, group), counts / seen.sum(axis=1)[group])
        draws = stays.keeping(evenly(len(stays), int(np.clip(_MOST_CELLS // len(first), 20, 200))))
        expected = (histories.at(first).next_chances(draws, terms[first], 24) @ weights).transpose(1, 2, 0)
        return cls(ages[first] @ weights, seen, expected / expected.sum(axis=2, keepdims=True))

    def widest_gap(self, unit: str) -> Note:
        """Where the model and the records differ most, for a model that they contradict."""
        expected = self.expected.mean(axis=0) * self.seen.sum(axis=1, keepdims=True)
        group, state = divmod(int(np.abs(np.sqrt(self.seen) - np.sqrt(expected)).argmax()), len(STATES))
        text = (
            f"The model misses most at an age of about {wording.number(self.age[group], 2)} {unit}: "
            f"{self.seen[group, state]:,.0f} of {self.seen[group].sum():,.0f} parts were found {STATES[state]}, where "
            f"it expects {expected[group, state]:,.0f}. Parts of that age may differ in a way that no column records."
        )
        return Note("widest_gap", "info", text)

    def p_value(self, rng: np.random.Generator) -> float:
        """The chance that counts from the model stray further from it than the real ones do (Freeman-Tukey).

        Counts in a few cells are often matched closely by chance, which is no fault; so the value stops at 0.95.
        """
        units = self.seen.sum(axis=1).astype(int)
        shares = self.expected[np.arange(_REPLICATES) % len(self.expected)]
        roots = np.sqrt(shares * units[:, None])
        real, made = (
            ((np.sqrt(counts) - roots) ** 2).sum(axis=(1, 2)) for counts in (self.seen, rng.multinomial(units, shares))
        )
        return min(float(np.mean((made > real + 1e-9) + (np.abs(made - real) <= 1e-9) / 2)), _HIGHEST)
