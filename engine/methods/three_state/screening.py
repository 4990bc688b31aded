"""The first step of the selection: the best ordinal model of each size, and the elbow of their R²."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from threading import Lock

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from engine.core.arrays import Floats
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.methods.three_state.covariates import usable_columns, with_covariates
from engine.methods.three_state.ordinal import Ordinal
from engine.methods.three_state.settings import ThreeStateSettings
from engine.methods.three_state.tables.inspections import states
from engine.methods.three_state.tables.looks import looks_used

MOST_VARIED = 6
"""Covariates, which is 64 Bayesian models. Any more that are kept are in every model."""
_EVERY_SUBSET_UP_TO = 13
_EXCHANGED_UP_TO = 8
_PLAIN_GAIN = 7.5
"""In log-likelihood. One useless term in ten thousand gains this much."""

type Subset = tuple[int, ...]
"""Places among the names, where 0 is age."""


@dataclass(frozen=True)
class Screen:
    """The best subset of each size, from size 1."""

    names: tuple[str, ...]
    """Age, then the covariates."""
    best: tuple[Subset, ...]
    r2: Floats
    log_likelihood: Floats
    models: int
    notes: tuple[Note, ...]

    def kept(self, elbow: int) -> list[str]:
        """The covariates in any best subset up to a size."""
        return [self.names[place] for place in sorted({*itertools.chain(*self.best[:elbow])} - {0})]

    def held(self, elbow: int) -> list[str]:
        """Where too many are kept to try every subset, those in the most best subsets, which every model gets."""
        times = Counter(self.names[place] for subset in self.best[:elbow] for place in subset if place)
        return [name for name, _ in times.most_common()[:-MOST_VARIED]]

    def subsets(self, elbow: int) -> list[list[str]]:
        """The covariates of each Bayesian model, the fewest first."""
        kept, held = self.kept(elbow), self.held(elbow)
        varied = [name for name in kept if name not in held]
        chosen = (subset for size in range(len(varied) + 1) for subset in itertools.combinations(varied, size))
        return [[name for name in kept if name in held or name in subset] for subset in chosen]

    @property
    def bend(self) -> int:
        """The size whose R² is furthest above the line from the first to the last."""
        above = self.r2 - np.linspace(self.r2[0], self.r2[-1], len(self.r2))
        return int(np.flatnonzero(above >= above.max() - 1e-12)[-1]) + 1

    @property
    def elbow(self) -> int:
        """The bend, or beyond it while the next term is plainly real."""
        size = self.bend
        while size < len(self.r2) and self.log_likelihood[size] - self.log_likelihood[size - 1] > _PLAIN_GAIN:
            size += 1
        return size

    @property
    def table(self) -> pd.DataFrame:
        """The `screening` result table."""
        subsets = [", ".join(self.names[place] for place in subset) for subset in self.best]
        return pd.DataFrame({"size": np.arange(len(subsets)) + 1, "r2": self.r2, "subset": subsets})


def offered(data: Dataset, settings: ThreeStateSettings) -> tuple[str, ...]:
    """The columns that the selection chooses among."""
    spare = tuple(data.tables["inspections"].others) if "inspections" in data.tables else ()
    if settings.select:
        return settings.covariates or spare
    return tuple(name for name in settings.screened if data.tables["inspections"].find(name)) or spare


def screen_key(data: Dataset, settings: ThreeStateSettings, columns: Sequence[str]) -> str:
    """Everything that a screen depends on."""
    records = data.only("inspections").fingerprint
    return repr((records, tuple(columns), settings.categories, settings.use, settings.destructive, settings.look))


@cached(LRUCache(8), key=lambda data, settings, columns, _: screen_key(data, settings, columns), lock=Lock())
def screen(data: Dataset, settings: ThreeStateSettings, columns: Sequence[str], progress: Progress) -> Screen:
    """The best subsets of the columns. The page, the search and the result table all ask, so the last few are kept."""
    if (table := looks_used(data, settings)) is None or len(set(states(table))) < 2:
        raise InputError("Finding which conditions matter needs inspections with at least two different states.")
    covariates, notes = usable_columns(table, settings, columns)
    names, ages = [factor.name for factor in covariates.design.factors], table.floats("time")
    owner = np.array([0, *(1 + names.index(name) for name in covariates.owners)])
    terms = np.vstack([(ages - ages.mean()) / (ages.std() or 1), covariates.standard.T])
    model = Ordinal(terms, np.unique(states(table), return_inverse=True)[1], covariates.counts)
    size = len(names) + 1
    complete = size <= _EVERY_SUBSET_UP_TO
    scores: dict[Subset, float] = {(): model.null}
    planned = 2**size if complete else size * (size + _EXCHANGED_UP_TO**2) // 2

    def best_of(subsets: Iterable[Subset]) -> Subset:
        tried, by_width = [tuple(sorted(subset)) for subset in subsets], defaultdict(list)
        for subset in tried:
            if subset not in scores:
                used = [term for term, place in enumerate(owner.tolist()) if place in subset]
                by_width[len(used)].append((subset, used))
        for batch in (group for alike in by_width.values() for group in itertools.batched(alike, model.batch)):
            progress(min(len(scores) / planned, 1), f"Screening: {len(scores):,} combinations tried")
            log_likelihoods = model.log_likelihoods(np.array([used for _, used in batch]))
            scores.update(zip((subset for subset, _ in batch), log_likelihoods.tolist(), strict=True))
        return max(tried, key=lambda subset: round(scores[subset], 4))

    def stepwise(smaller: Subset) -> Subset:
        """Add the best term, then exchange terms one for one while that gains."""
        now = best_of((*smaller, new) for new in range(size) if new not in smaller)
        while len(now) <= _EXCHANGED_UP_TO:
            others = [new for new in range(size) if new not in now]
            swapped = [(*rest, new) for rest in itertools.combinations(now, len(now) - 1) for new in others]
            if (better := best_of([now, *swapped])) == now:
                break
            now = better
        return now

    best: list[Subset] = [()]
    for count in range(1, size + 1):
        best.append(best_of(itertools.combinations(range(size), count)) if complete else stepwise(best[-1]))
    values = np.array([scores[subset] for subset in best[1:]])
    return Screen(("age", *names), tuple(best[1:]), np.array([*map(model.r2, values)]), values, len(scores), notes)


def subsets_to_try(data: Dataset, settings: ThreeStateSettings, progress: Progress) -> list[ThreeStateSettings]:
    """The second step: a model for every subset of the covariates that the screen keeps.

    Their average has a rival of its own: all those covariates, with an effect per stay.
    """
    if not (columns := offered(data, settings)):
        raise InputError(
            "There are no conditions to choose among. Add them as further columns of the inspections, or remove "
            "`select`."
        )
    screened = screen(data, settings, columns, progress)
    elbow = settings.elbow or screened.elbow
    models = [with_covariates(settings, subset, columns) for subset in screened.subsets(elbow)]
    if not settings.average or len(models) == 1:
        return models
    per_stay = [] if settings.effects == "per_stay" or settings.parameters else [models[-1].changed(effects="per_stay")]
    return [*models, models[-1].changed(average=True), *per_stay]
