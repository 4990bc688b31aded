"""Where a forecast goes beyond what the model and its records can support."""

from collections.abc import Iterator

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, evenly
from engine.core.data.stresses import Design
from engine.core.extrapolation import extrapolation, is_untested, left_out
from engine.core.forecast import Curves
from engine.core.notes import Note
from engine.inference.density import NUMPY
from engine.methods.life.fitted import Fitted
from engine.methods.life.forecasting.exposure import exposure_rule
from engine.methods.life.forecasting.futures import Futures
from engine.methods.life.forecasting.service import InService

_DISAGREE_BY = 0.05


def on_stresses(design: Design, service: InService, futures: Futures) -> Iterator[Note]:
    """Notes on conditions outside the range of the records: usual, present, logged or planned."""
    for factor in design.factors:
        if factor.tested is None:
            continue
        beyond = is_untested(factor, service.conditions[factor.name])
        for place, asset in service.logged.items():
            beyond[place] = is_untested(factor, asset.log.conditions[factor.name][asset.log.run > 0]).any()
        planned = (changes[factor.name] for changes in futures.changes if factor.name in changes)
        yield from extrapolation(left_out(factor, service.fleet.names[beyond], planned))


def on_old_age(fitted: Fitted, current: Curves, draws: int) -> Iterator[Note]:
    """A note on parts further into their life than any in the records."""
    if (furthest := fitted.furthest) is None or not len(current.kind):
        return
    some = evenly(draws, 51)[:, None]
    now = np.median(current.log_reliability(some, np.arange(len(current.kind)), np.zeros(1)), axis=0)
    if older := int((now < 1.25 * fitted.family.standard.log_survival(NUMPY, min(furthest, 50.0))).sum()):
        text = (
            f"No part in the records got as far into its life as {wording.count(older, 'asset')} in service. "
            "The risk there rests on the form of the distribution alone."
        )
        yield Note("extrapolation", "warning", text)


def on_published_exposure(fitted: Fitted, service: InService) -> Iterator[Note]:
    """A note on where eq. 19 of Leoni et al. (2022) and cumulative exposure part ways."""
    differing = []
    for place, asset in service.logged.items():
        few = slice(None, None, max(1, len(asset.sigma) // 10))
        (times, published), (others, sound) = (
            asset.history(exposure_rule(fitted.family, p), 200, few) for p in (True, False)
        )
        inner = ~np.isin(others, [at for at, _ in asset.events])
        gap = np.interp(others[inner], times, published.mean(axis=0)) - sound.mean(axis=0)[inner]
        if (np.abs(gap) > _DISAGREE_BY).any():
            differing.append(service.fleet.names[place])
    if differing:
        text = (
            f"For {wording.listing(differing)}, the paper's formula disagrees with cumulative exposure. It is no "
            "probability once the stress changes, and can miss an overloaded part: prefer cumulative exposure."
        )
        yield Note("exposure_disagrees", "warning", text)


def on_model(fitted: Fitted, sigma: Floats, location: Floats) -> Iterator[Note]:
    """Notes on doubt about wear, and on a normal model that reaches below zero."""
    family = fitted.family
    if fitted.wear.wears_out and not fitted.wear.settled:
        text = "The records do not settle whether these parts wear out. If they do not, replacing early gains nothing."
        yield Note("wear_out_unsure", "warning", text)
    below = -np.expm1(family.log_reliability(0.0, location, sigma[:, None])).mean(axis=0).max()
    if below > 0.01:
        text = (
            f"The normal distribution gives up to {wording.percent(below)} of parts a life below zero, so its early "
            "reliability is too low. A Weibull or lognormal suits lives as scattered as these."
        )
        yield Note("negative_lives", "warning", text)
