"""The weighted average of the subsets of conditions that predict about as well as the best.

A subset is the whole model with some effects held at zero. Its weight is in proportion to exp(LPML), its pseudo Bayes
factor, and the average takes that share of its draws from it. So a doubtful condition has no effect in some draws.
"""

import itertools
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.core import special, wording
from engine.core.arrays import Floats
from engine.core.fit import Estimate, Fit, Scores, named
from engine.core.notes import Note
from engine.core.progress import Progress, step, stretch
from engine.inference.likelihood import offer
from engine.inference.posterior import Posterior
from engine.methods.three_state.density import pose
from engine.methods.three_state.fitted import Fitted, stays_of
from engine.methods.three_state.histories import Histories
from engine.methods.three_state.sampling import peak_of, readout, sampled
from engine.methods.three_state.screening import MOST_VARIED
from engine.methods.three_state.stays import FINE_NODES, TINY, Stays

NEAR_BEST = 2.0
"""In LPML. A subset this close predicts as well as the best, for any practical purpose."""
_ROUGH_MARGIN, _MOST_FITTED, _AT_ONCE = 1.5, 16, 20_000

type Subset = tuple[str, ...]


def _only(records: Fitted, subset: Subset) -> Fitted:
    """The model with no effect of any other condition, unless the user has fixed one."""
    terms = zip(records.covariates.design.names, records.covariates.owners, strict=True)
    none = dict.fromkeys(records.settings.effect_names([term for term, owner in terms if owner not in subset]), 0.0)
    return replace(records, settings=records.settings.changed(parameters=none | records.settings.parameters))


def _promising(records: Fitted, progress: Progress) -> list[Subset]:
    """The subsets worth sampling, by Akaike's estimate of LPML. Of many conditions, the strongest are in all."""
    scores: dict[Subset, float] = {}

    def score(subset: Subset) -> float:
        if subset not in scores:
            assert records.table
            progress(min(len(scores) / 2 ** min(len(names), MOST_VARIED), 1), "Trying subsets of the conditions")
            density, peak = peak_of(pose(records.table, records.covariates, _only(records, subset).settings), progress)
            scores[subset] = float(density.log_likelihood(peak.point[None])[0]) - len(peak.point)
        return scores[subset]

    names, settings = records.settings.covariates, records.settings
    terms = list(zip(records.covariates.design.names, records.covariates.owners, strict=True))
    varied = [
        name
        for name in names
        if any(owner == name and set(settings.effect_names([term])) - set(settings.parameters) for term, owner in terms)
    ]
    if len(varied) > MOST_VARIED:
        varied = sorted(varied, key=lambda out: -score(tuple(name for name in names if name != out)))[:MOST_VARIED]
    left_out = (out for size in range(len(varied) + 1) for out in itertools.combinations(varied, size))
    subsets = sorted((tuple(name for name in names if name not in out) for out in left_out), key=score, reverse=True)
    return [subset for subset in subsets if score(subsets[0]) - score(subset) <= NEAR_BEST + _ROUGH_MARGIN][
        :_MOST_FITTED
    ]


def averaged(records: Fitted, seed: int, progress: Progress) -> Fit:
    """The Bayesian fit of the average. Subsets whose draws are poor count only if all are."""
    subsets, sampling = _promising(records, stretch(progress, 0, 0.3)), stretch(progress, 0.3, 1)
    fits = {
        subset: sampled(_only(records, subset), seed, step(sampling, at, len(subsets), "Averaging"))
        for at, subset in enumerate(subsets)
    }
    fits = {subset: fit for subset, fit in fits.items() if fit.diagnostics.converged} or fits
    ranked = sorted(fits, key=lambda subset: -fits[subset].scores.lpml)
    near = [subset for subset in ranked if fits[ranked[0]].scores.lpml - fits[subset].scores.lpml <= NEAR_BEST]
    weights = special.softmax([fits[subset].scores.lpml for subset in near])
    result = _blended(records, [fits[subset] for subset in near], weights, np.random.default_rng(seed))
    return replace(result, notes=(_on_weights(dict(zip(near, weights, strict=True))), *result.notes))


def _blended(records: Fitted, fits: list[Fit], weights: Floats, rng: np.random.Generator) -> Fit:
    def draws(group: str) -> Stays:
        each = [stays_of(fit, group) for fit in fits]
        size = min(map(len, each))
        counts = np.diff(np.round(size * np.cumsum(weights)), prepend=0).astype(int)
        taken = [stays.keeping(rng.permutation(len(stays))[:count]) for stays, count in zip(each, counts, strict=True)]
        return Stays.joined(taken).keeping(rng.permutation(size))

    # Leaving a part out lowers the weight of each subset by how well that one predicts the part.
    by_subset = np.array([fit.trace["pointwise"]["loo"].to_numpy() for fit in fits])
    loo, count = -special.logsumexp(-by_subset, 0, weights[:, None]), fits[0].trace["pointwise"]["count"].to_numpy()
    posterior = Posterior(np.empty((0, 0)), fits[0].diagnostics)
    drawn = draws("posterior")
    fit = readout(records).sampled(posterior, drawn, draws("prior"), {"loo": loo, "count": count})
    offer(fit.trace, count, lambda some: _log_chances(records, drawn.keeping(some)))
    mean = {name: float(weights @ [vars(fit.scores)[name] for fit in fits]) for name in vars(fits[0].scores)}
    scores = Scores(**mean | {"loo": float(loo @ count), "lpml": mean["lpml"] + float(loo @ count) - mean["loo"]})
    rows: tuple[Estimate, ...] = (*fit.estimates, named(fits[0].estimates, "lpml_error"))
    return replace(fit, estimates=rows, scores=scores, notes=fits[0].notes)


def _log_chances(records: Fitted, stays: Stays) -> Floats:
    """Per draw and row of the records, a few draws at a time."""
    assert records.table
    histories, terms = Histories.of(records.table), records.covariates.matrix
    batches = np.array_split(np.arange(len(stays)), min(len(stays) * len(terms) // _AT_ONCE + 1, len(stays)))
    logs = np.vstack([histories.log_chances(stays.keeping(some), terms, FINE_NODES) for some in batches])
    return np.maximum(logs, np.log(TINY))


def _on_weights(weights: Mapping[Subset, float]) -> Note:
    shares = [f"{', '.join(subset) or 'age alone'} ({wording.percent(weight)})" for subset, weight in weights.items()]
    text = (
        f"The forecast rests on {wording.listing(['age', *next(iter(weights))], 8)}: no other choice predicts as well."
    )
    if len(shares) > 1:
        more = f"; and {len(shares) - 5} more" if len(shares) > 5 else ""
        text = (
            f"The forecast is a weighted average of subsets that predict about as well: {'; '.join(shares[:5])}{more}."
        )
    return Note("subsets_averaged", "info", text)
