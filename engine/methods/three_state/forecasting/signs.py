"""What an inspection can find: a degraded part. The two stays are the two stages of its life."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.signs import Sign
from engine.methods.three_state.forecasting.service import InService
from engine.methods.three_state.stays import SOUND, TINY, Stays


@dataclass(frozen=True)
class GradeStages:
    """Parts that were last seen sound, each at some age and under its conditions."""

    stays: Stays
    terms: Floats
    seen_at: Floats

    def uses(self, draw: Ints, asset: Ints, onset_luck: Floats, delay_luck: Floats) -> tuple[Floats, Floats]:
        stays, age = self.stays.keeping(draw), self.seen_at[asset]
        shift_1, shift_2 = (
            (effects * self.terms[asset]).sum(axis=-1) for effects in (stays.effects_1, stays.effects_2)
        )
        so_far = stays.shape_1 * (np.log(np.maximum(age, TINY)) - stays.log_scale_1)
        first = stays.log_scale_1 + np.logaddexp(so_far, _log_hazard(onset_luck) - shift_1) / stays.shape_1
        second = stays.log_scale_2 + (_log_hazard(delay_luck) - shift_2) / stays.shape_2
        return np.maximum(np.exp(np.minimum(first, 200)) - age, 0), np.exp(np.minimum(second, 200))


def _log_hazard(luck: Floats) -> Floats:
    return np.log(np.maximum(-np.log1p(-luck), TINY))


def signs_of(stays: Stays, service: InService, terms: Floats, usual: Floats) -> tuple[Sign, ...]:
    """`terms` has a row per asset, and `usual` is the one of a part at the usual conditions."""
    current, new = (GradeStages(stays, terms, ages) for ages in (service.seen_at, np.zeros(len(terms))))
    typical = GradeStages(stays, usual[None], np.zeros(1))
    return (Sign("degraded", service.since, service.state != SOUND, current, new, typical),)
