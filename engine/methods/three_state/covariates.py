"""From the spare columns of the inspections to the terms of the regression."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from engine.core import wording
from engine.core.arrays import Flags, Floats
from engine.core.data.stresses import Design, Stress, build_design
from engine.core.data.tables import Table
from engine.core.errors import InputError, suggestion
from engine.core.notes import Note
from engine.methods.three_state.settings import STAY_PARAMETERS, ThreeStateSettings


@dataclass(frozen=True)
class _AsStresses:
    estimator: str
    stresses: Mapping[str, Stress]
    parameters: Mapping[str, float]
    interactions: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Covariates:
    """A model's terms, and their values in the records."""

    design: Design
    matrix: Floats
    counts: Floats

    @classmethod
    def of(cls, settings: ThreeStateSettings, table: Table | None) -> Self:
        """A column of words is a category, and one of numbers acts in proportion to its value."""
        stresses = {name: _stress(name, settings, table) for name in settings.covariates}
        held = {settings.term_of(name): value for name, value in settings.parameters.items()}
        design, conditions = build_design(_AsStresses(settings.estimator, stresses, held), table)
        counts = table.floats("count", 1) if table else np.empty(0)
        return cls(design, design.matrix(conditions, len(counts)), counts)

    @property
    def owners(self) -> list[str]:
        """For each term, the covariate that it comes from."""
        usual = self.design.at_use()
        return [factor.name for factor in self.design.factors for _ in factor.terms(usual[factor.name])]

    @property
    def centre(self) -> Floats:
        """Each term's mean."""
        return np.average(self.matrix, axis=0, weights=self.counts)

    @property
    def spread(self) -> Floats:
        """Each term's standard deviation, or 1 where it is constant."""
        variance = np.average((self.matrix - self.centre) ** 2, axis=0, weights=self.counts)
        return np.where(np.ptp(self.matrix, axis=0) > 0, np.sqrt(variance), 1.0)

    @property
    def standard(self) -> Floats:
        """The terms centred, and scaled to unit spread."""
        return np.where(np.ptp(self.matrix, axis=0) > 0, (self.matrix - self.centre) / self.spread, 0.0)

    def redundant(self, among: Flags) -> dict[int, str]:
        """The terms that add nothing to those before them, each with the reason."""
        values, names, reasons = self.standard, self.design.names, {}
        kept: list[int] = []
        for term in map(int, np.flatnonzero(among)):
            shares = np.linalg.lstsq(values[:, kept], values[:, term])[0]
            if not values[:, term].any():
                reasons[term] = "is the same in every record"
            elif np.std(values[:, term] - values[:, kept] @ shares) < 1e-4:
                alike = [names[other] for other, share in zip(kept, shares, strict=True) if abs(share) > 1e-3]
                reasons[term] = f"only repeats {wording.quoted(alike)}, so their effects cannot be told apart"
            else:
                kept.append(term)
        return reasons

    def dropped(self, among: Flags) -> Iterator[Note]:
        """A note for each redundant term, and for a category with a single value."""
        reasons = {self.design.names[term]: why for term, why in self.redundant(among).items()}
        reasons |= {f.name: "is the same in every record" for f in self.design.factors if len(f.levels) == 1}
        for name, why in reasons.items():
            yield Note("dropped_column", "warning", f'"{name}" {why}. It is left out of the model.')


def _stress(name: str, settings: ThreeStateSettings, table: Table | None) -> Stress:
    use, column = settings.use.get(name), table.find(name) if table else None
    is_category = name in settings.categories or (not column.is_numeric if column else isinstance(use, str))
    if use is None and column is None and settings.estimator == "given":
        if is_category or any(key.startswith(f"{name}[") for key in settings.parameters):
            raise InputError(f'No records say which "{name}" is the usual one. Give it (in a study file: `use`).')
        use = 0.0
    if isinstance(use, str) and not is_category:
        raise InputError(f'The usual value of "{name}" is "{use}", but that column holds numbers. Give a number.')
    return Stress(law="category" if is_category else "linear", use=use)


def check_names(settings: ThreeStateSettings, terms: Sequence[str]) -> None:
    """Every name in the settings must stand for something."""
    known = [*STAY_PARAMETERS, *settings.effect_names(terms)]
    for name in settings.parameters:
        if name not in known:
            raise InputError(f'model.parameters: "{name}" is not a parameter of this model. {suggestion(name, known)}')
    if clash := [name for name in settings.effect_names(terms) if name in STAY_PARAMETERS]:
        raise InputError(f'A column\'s effect would be called "{clash[0]}", as a parameter is. Rename the column.')


def with_covariates(settings: ThreeStateSettings, names: Sequence[str], screened: Sequence[str]) -> ThreeStateSettings:
    """One model with these covariates. Effects held fixed go with their columns."""
    held = {
        key: value
        for key, value in settings.parameters.items()
        if key in STAY_PARAMETERS or settings.term_of(key) in names or key.partition("[")[0] in names
    }
    return settings.changed(covariates=names, screened=screened, parameters=held, select=False, elbow=0, average=False)


def usable_columns(
    table: Table, settings: ThreeStateSettings, offered: Sequence[str]
) -> tuple[Covariates, tuple[Note, ...]]:
    """Those of the offered columns that can be screened, and a note on each of the others."""
    names, notes = [], []
    for name in dict.fromkeys(offered):
        table.column(name)
        try:
            Covariates.of(with_covariates(settings, [name], ()), table)
            names.append(name)
        except InputError as error:
            words, why = table.column(name).words, error.problems[0]
            level: Literal["info", "warning"] = "info"
            if not table.column(name).is_numeric and len(words.distinct) > 30:
                why = "It has too many different words to be a category."
            elif words.filled.mean() < 0.5:
                why = "Most of its cells are empty."
            else:
                level = "warning"
            notes.append(Note("dropped_column", level, f'"{name}" was not screened. {why}'))
    every = Covariates.of(with_covariates(settings, names, ()), table)
    terms = np.ones(every.matrix.shape[1], dtype=bool)
    redundant = every.redundant(terms)
    useful = {owner for term, owner in enumerate(every.owners) if term not in redundant}
    design = replace(every.design, factors=tuple(factor for factor in every.design.factors if factor.name in useful))
    matrix = every.matrix[:, np.array([owner in useful for owner in every.owners], dtype=bool)]
    return Covariates(design, matrix, every.counts), (*notes, *every.dropped(terms))
