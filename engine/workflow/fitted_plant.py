"""Every member of a plant fitted, each with its own choice of model."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from engine.core import wording
from engine.core.errors import InputError, each_failed
from engine.core.fit import Fit
from engine.core.method import BorrowedPrior
from engine.core.notes import Note
from engine.core.progress import Progress, silent, stretch
from engine.core.study.study import Study
from engine.workflow.choice import Choice, choose, expanded, models_of, trials_of
from engine.workflow.fitted_part import FittedPart
from engine.workflow.fitting import fit_key, fit_models
from engine.workflow.memory import Recent
from engine.workflow.parts.members import Member, members_of
from engine.workflow.studies import method_of

_FITS = Recent[Fit | InputError](4096)


@dataclass(frozen=True)
class Borrowing:
    """A thin part's model before it borrowed, and what it was lent."""

    alone: Choice
    borrowed_prior: BorrowedPrior[Any]


@dataclass(frozen=True)
class FittedPlant:
    """Every member is in `results` or in `failed`."""

    study: Study
    members: Mapping[str, Member]
    results: Mapping[str, FittedPart]
    failed: Mapping[str, InputError]
    notes: tuple[Note, ...]
    borrowed: Mapping[str, Borrowing] = field(default_factory=dict)

    @property
    def first(self) -> FittedPart:
        """The one fit of a study of a single part."""
        return next(iter(self.results.values()))

    def unpooled(self, name: str) -> FittedPart:
        """A member on its own records alone, as a back-test needs it: a loan knows what the others did later."""
        results = self.results[name]
        return replace(results, choice=self.borrowed[name].alone) if name in self.borrowed else results


def fit_plant(plant: Study, progress: Progress = silent, cache: bool = True) -> FittedPlant:
    """Only the members whose records or model have changed are fitted again."""
    roster = members_of(plant, stretch(progress, 0, 0.2))
    members = {member.name: member for member in roster.members}
    failed = {name: member.error for name, member in members.items() if member.error}
    pooled = [
        source for source in {id(member.source): member.source for member in roster.members}.values() if source.pooling
    ]
    usable = [member for member in roster.members if not member.error]
    results = _chosen(usable, failed, stretch(progress, 0.2, 0.7 if pooled else 1), cache)
    if not results:
        raise each_failed(failed)
    fitted = FittedPlant(roster.study, members, results, failed, roster.notes)
    for source in pooled:
        fitted = _pooled(fitted, source, stretch(progress, 0.7, 1), cache)
    return fitted


def fit_part(study: Study, progress: Progress = silent, cache: bool = True) -> FittedPart:
    """The fit of a study that has no parts."""
    return fit_plant(study, progress, cache).first


def plant_of_one(fitted: FittedPart) -> FittedPlant:
    """A study of one part that has been fitted already."""
    roster = members_of(fitted.study, silent)
    (member,) = roster.members
    if member.error:
        raise member.error
    result = replace(fitted, study=member.study)
    return FittedPlant(roster.study, {member.name: member}, {member.name: result}, {}, roster.notes)


def _chosen(
    members: Sequence[Member], failed: dict[str, InputError], progress: Progress, cache: bool
) -> dict[str, FittedPart]:
    ready = {}
    for member in members:
        try:
            assert member.data
            ready[member.name] = expanded(member.study, data=member.data), member.data
        except InputError as error:
            failed[member.name] = error
    wanted = [(study, data, settings) for study, data in ready.values() for settings in models_of(study).values()]
    fits, results = iter(_fits(wanted, progress, cache)), {}
    for name, (study, data) in ready.items():
        models = models_of(study)
        try:
            trials = trials_of(models, list(itertools.islice(fits, len(models))))
            results[name] = FittedPart(study, data, choose(study, trials), name)
        except InputError as error:
            failed[name] = error
    return results


def _fits(wanted: Sequence[tuple[Study, Any, Any]], progress: Progress, cache: bool) -> list[Fit | InputError]:
    """Kept in memory too, since hundreds of traces take seconds to load after every move of a slider."""
    if len({id(data) for _, data, _ in wanted}) == 1:  # One part's few are quick to load.
        return fit_models(wanted, progress, cache)
    keys = [fit_key(*request) for request in wanted]
    known = {key: fit for key in keys if cache and (fit := _FITS.find(key))}
    new = {key: request for key, request in zip(keys, wanted, strict=True) if key not in known}
    for key, fit in zip(new, fit_models(list(new.values()), progress, cache), strict=True):
        known[key] = _FITS.keep(key, fit) if isinstance(fit, Fit) else fit
    return [known[key] for key in keys]


def _pooled(fitted: FittedPlant, source: Study, progress: Progress, cache: bool) -> FittedPlant:
    siblings = {name: sibling for name, sibling in fitted.results.items() if fitted.members[name].source is source}
    borrowed_priors = method_of(source).borrow(
        {name: (sibling.choice.settings, sibling.choice.fit, sibling.data) for name, sibling in siblings.items()}
    )
    wanted = [
        (siblings[name].study, siblings[name].data, borrowed_prior.settings)
        for name, borrowed_prior in borrowed_priors.items()
    ]
    results, borrowed = dict(fitted.results), dict(fitted.borrowed)
    for (name, borrowed_prior), fit in zip(borrowed_priors.items(), _fits(wanted, progress, cache), strict=True):
        before = siblings[name].choice
        if not isinstance(fit, Fit):
            continue
        if borrowed_prior.settings == before.settings or any(note.code == "prior_conflict" for note in fit.notes):
            results[name] = replace(siblings[name], choice=_apart(before, borrowed_prior))
        else:
            results[name] = replace(siblings[name], choice=_borrowing(before, borrowed_prior, fit))
            borrowed[name] = Borrowing(before, borrowed_prior)
    text = (
        f'No part of "{source.name}" borrowed from the rest. That needs failure records, a Bayesian estimator with the '
        "default priors, three parts with failures, and one with fewer than ten."
    )
    notes = (Note("nothing_borrowed", "warning", text),) if not borrowed_priors else ()
    return replace(fitted, results=results, borrowed=borrowed, notes=(*fitted.notes, *notes))


def _lent(borrowed_prior: BorrowedPrior[Any]) -> str:
    return wording.listing(
        f"{row.label} {wording.number(row.low)} to {wording.number(row.high)}" for row in borrowed_prior.lent
    )


def _borrowing(before: Choice, borrowed_prior: BorrowedPrior[Any], fit: Fit) -> Choice:
    text = f"With few failures of its own, it starts from what the other parts show: {_lent(borrowed_prior)}."
    notes = (Note("borrowed", "info", text), *(note for note in fit.notes if note.code != "prior_dominates"))
    return replace(before, settings=borrowed_prior.settings, fit=replace(fit, notes=notes))


def _apart(before: Choice, borrowed_prior: BorrowedPrior[Any]) -> Choice:
    text = (
        f"It has few failures, but does not borrow: its records are unlike the other parts' ({_lent(borrowed_prior)})."
    )
    notes = (Note("unlike_the_rest", "warning", text), *before.fit.notes)
    return replace(before, fit=replace(before.fit, notes=notes))
