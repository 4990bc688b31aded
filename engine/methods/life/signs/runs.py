"""The lives as the tests read them: each run of an asset from one order to the next."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats, Ints, Texts
from engine.core.data.stresses import build_design
from engine.core.data.tables import Table
from engine.core.study.section import moment
from engine.methods.life.lives import Lives
from engine.methods.life.recurrent.gaps import Gaps
from engine.methods.life.settings import LifeSettings
from engine.records.history.spells import on_axis

_MOST_GROUPS = 40


@dataclass(frozen=True)
class Runs:
    """One entry per run, in order within each asset. Ages count from the start of the run, in the study's unit."""

    asset: Texts
    """Empty where the table names none."""
    entry: Floats
    """The age from which it was watched."""
    stop: Floats
    """The age at which it ended, or was last seen working."""
    found: Floats
    """The age by which it had failed: `stop` unless an inspection found it, and infinite if it did not fail."""
    count: Floats
    began: Floats
    ended: Floats
    """`began` and `ended` are days on the axis of the spells; NaN for records with no dates."""
    carried: Floats
    """The use since the asset was last new, at the start of the run; NaN where that is not known."""
    earlier: Floats
    """Per run and lag: the length of the run that many failures back, since the asset was last new."""
    terms: Floats
    """What the model already allows for, a column each: stresses, groups and a change of date."""

    @classmethod
    def of(cls, table: Table, settings: LifeSettings) -> "Runs":
        """The rows of a `lives` table that say something about life."""
        lives, (design, conditions) = Lives.of(table), build_design(settings, table)
        began, ended, carried = (table.floats(role) for role in ("began", "ended", "carried"))
        terms = [design.matrix(conditions, len(table))]
        if "group" in table.frame and (groups := pd.get_dummies(table.texts("group"))).shape[1] <= _MOST_GROUPS:
            terms.append(groups.to_numpy(dtype=float)[:, 1:])
        if settings.changed_on:
            terms.append((began >= on_axis(moment(settings.changed_on)))[:, None])
        earlier = Gaps.of(table).earlier if "carried" in table.frame else np.empty((len(table), 0))
        ages = lives.entry, lives.start, lives.end
        runs = cls(table.texts("asset"), *ages, lives.count, began, ended, carried, earlier, np.hstack(terms))
        return runs.keeping(lives.telling)

    def __len__(self) -> int:
        return len(self.stop)

    def keeping(self, rows: Flags | Ints) -> "Runs":
        """Some of the runs."""
        return replace(self, **{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    @property
    def failed(self) -> Flags:
        """The runs that ended in a failure."""
        return np.isfinite(self.found)

    @property
    def failures(self) -> int:
        """How many failures they hold."""
        return round(self.count[self.failed].sum())

    @property
    def is_timed(self) -> bool:
        """Whether every failure has a known age."""
        return bool((self.found == self.stop)[self.failed].all())

    @property
    def is_dated(self) -> bool:
        """Whether every run has the day on which it ended."""
        return bool(np.isfinite(self.ended).all())

    @property
    def in_sequence(self) -> bool:
        """Whether the order of each asset's runs is known."""
        return bool(np.isfinite(self.carried).any())

    def before(self, values: Floats) -> Floats:
        """Per run, the sum of some values over the same asset's earlier runs."""
        return pd.Series(values).groupby(self.asset).cumsum().to_numpy() - values

    def virtual_age(self, restoration: float) -> Floats:
        """At the start of each run, if every repair takes off this share of the age. With no known past it is 0."""
        return self.earlier @ (1 - restoration) ** np.arange(1, self.earlier.shape[1] + 1)
