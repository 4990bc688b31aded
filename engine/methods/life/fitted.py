"""A fit beside the records that it came from."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.core.data.stresses import Conditions, Design, Factor, build_design
from engine.core.data.tables import Dataset
from engine.core.fit import Fit
from engine.methods.life.families import FAMILIES, Family
from engine.methods.life.lives import Lives
from engine.methods.life.parameters import Parameters
from engine.methods.life.problem import groups_of
from engine.methods.life.recurrent.changing import Changing, follows_log
from engine.methods.life.recurrent.gaps import Gaps
from engine.methods.life.settings import LifeSettings
from engine.methods.life.wear import Wear, furthest_z, judge_wear

DRAWS = 500
_FEWER_DRAWS, _MANY_LIVES = 200, 5000
"""Where each asset of a large fleet has curves of its own, all the draws would take too much memory."""


@dataclass(frozen=True)
class Fitted:
    """A life fit with its family, design and records: what forecasts, verdicts and charts start from."""

    fit: Fit
    family: Family
    design: Design
    parameters: Parameters
    """At most `DRAWS` draws."""
    unit: str
    lives: Lives | None
    """Where failures are patched, at their virtual ages."""
    conditions: Conditions
    group_of_row: Ints
    terms: Floats
    """Per life. Where its conditions changed, the constant ones that would have done the same damage."""
    is_old: Flags
    """Per life: whether it began before a change of life that the model allows for."""

    @classmethod
    def of(cls, fit: Fit, data: Dataset, settings: LifeSettings) -> "Fitted":
        """A fit joined to the tables and settings of its study."""
        family, table = FAMILIES[settings.distribution], data.tables.get("lives")
        design, conditions = build_design(settings, table)
        rows = len(table) if table else 0
        draws = _FEWER_DRAWS if rows > _MANY_LIVES and not settings.is_one_renewal_process else DRAWS
        parameters = _representative(Parameters.of(fit, family), family, design, draws)
        lives, groups = (Lives.of(table), groups_of(table)[1]) if table else (None, np.empty(0, dtype=int))
        if table and settings.is_patched:
            lives = Gaps.of(table).aged(float(np.median(parameters.restoration)))
        terms, is_old = design.matrix(conditions, rows), np.zeros(rows, dtype=bool)
        if table and follows_log(table, settings):
            changing = Changing.of(table, settings, design, conditions)
            design, terms = changing.design, changing.steady_terms(parameters.coefficients.mean(axis=0))
        if table and settings.changed_on:
            is_old = Gaps.of(table).began_before(settings.changed_on)
        return cls(fit, family, design, parameters, data.unit, lives, conditions, groups, terms, is_old)

    @property
    def groups(self) -> list[str]:
        """The names of the groups that have their own effect."""
        if not self.parameters.group_effects.size:
            return []
        return list(map(str, self.fit.trace["posterior"]["group"].to_numpy()))

    @property
    def _change(self) -> Floats:
        """Per life: what a change of life since it began would add to its location."""
        return self.is_old * np.log(self.parameters.extras.get("life_ratio", np.ones(1))).mean()

    @property
    def furthest(self) -> float | None:
        """How far into life any record got, as a standard z; None where the parameters owe nothing to records."""
        if self.lives is None or self.fit.diagnostics.route == "given":
            return None
        p = self.parameters
        location = p.intercept.mean() + self.terms @ p.coefficients.mean(axis=0) - self._change
        if self.groups:
            location = location + p.group_effects.mean(axis=0)[self.group_of_row]
        return furthest_z(self.family, p, self.lives, location)

    @property
    def wear(self) -> Wear:
        """Whether the parts wear out."""
        return judge_wear(self.fit, self.family, self.furthest)

    def converted(self, kept: Factor | None = None) -> Lives | None:
        """The lives as they would have been at the usual conditions, in every stress but `kept`."""
        if self.lives is None:
            return None
        rows, p = len(self.lives.count), self.parameters
        target = self.design.at_use(rows) | ({kept.name: self.conditions[kept.name]} if kept else {})
        change = self.design.matrix(target, rows) - self.terms
        shift = change @ p.coefficients.mean(axis=0) + self._change
        if p.group_effects.size:
            shift = shift - p.group_effects.mean(axis=0)[self.group_of_row]

        def moved(ages: Floats) -> Floats:
            inside = (ages > 0) & np.isfinite(ages)
            return np.where(inside, np.maximum(self.family.age(self.family.y(ages) + shift), 1e-300), ages)

        lives = self.lives
        return replace(lives, start=moved(lives.start), end=moved(lives.end), entry=moved(lives.entry))


def _representative(parameters: Parameters, family: Family, design: Design, draws: int) -> Parameters:
    """Fewer draws, spread evenly over the range of B10 so that thinning hardly moves a due date."""
    if len(parameters) <= draws:
        return parameters
    b10 = parameters.location(design.use_terms)[:, 0] + parameters.sigma * family.standard.quantile(0.1)
    # Within each band of B10, the draws go in order of sigma, so that its range is covered evenly too.
    band = np.argsort(np.argsort(b10)) * 25 // len(parameters)
    order = np.lexsort((parameters.sigma, band))
    return parameters.take(order[((np.arange(draws) + 0.5) * len(parameters) / draws).astype(int)])
