"""Each asset's chance of being in each state, given its last look, if nothing is replaced."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Flags, Floats, Ints
from engine.methods.three_state.forecasting.curves import GradeCurves
from engine.methods.three_state.forecasting.service import InService
from engine.methods.three_state.stays import DEGRADED, FAILED, SOUND, TINY, Stays

_CELLS = 20_000
_SEARCH_DRAWS = 40


@dataclass(frozen=True)
class Occupancy:
    """Each asset's chance of each state, under the same draws as its reliability curves."""

    stays: Stays
    service: InService
    terms: Floats
    curves: GradeCurves

    def _chunks(self, draws: int) -> list[Ints]:
        count = len(self.terms)
        return np.array_split(np.arange(count), max(1, count * draws // _CELLS))

    def _chances(self, draws: Ints, at: Ints, use: Floats) -> Floats:
        stays, service, terms = self.stays.keeping(draws), self.service, self.terms[at]
        then, later = (
            np.exp(stays.log_hazards(service.seen_at[at] + gone, terms)[0]) for gone in (0.0, service.since[at] + use)
        )
        failed = np.where(
            service.state[at] == FAILED, 1.0, -np.expm1(self.curves.log_reliability(draws[:, None], at, use))
        )
        sound = np.minimum(np.exp(then - later) * (service.state[at] == SOUND), 1 - failed)
        return np.array([sound, 1 - failed - sound, failed])

    def after(self, use: Floats) -> Floats:
        """The chances per state, draw and asset, after further use."""
        draws = np.arange(len(self.stays))
        return np.concatenate([self._chances(draws, at, use[at]) for at in self._chunks(len(draws))], axis=2)

    def use_until_worse(self, chance: Floats) -> Floats:
        """The further use by which a worse grade than the last has some chance; 0 if it has that now."""
        stride = max(1, len(self.stays) // _SEARCH_DRAWS)
        some, uses = np.arange(stride // 2, len(self.stays), stride), []
        for at in self._chunks(len(some)):
            state = np.minimum(self.service.state[at], DEGRADED)

            def reached(use: Floats, at: Ints = at, state: Ints = state) -> Flags:
                return 1 - self._chances(some, at, use).mean(axis=1)[state, np.arange(len(at))] >= chance[at]

            # By the time that failure is this likely in every draw, so is a worse grade.
            high = np.log(self.curves.use_at(some[:, None], at, np.log1p(-chance[at])).max(axis=0) + TINY)
            low = high - 30
            for _ in range(18):  # SciPy's `find_root` is no faster, and moves `inspect_after` in its fourth digit.
                middle = (low + high) / 2
                low, high = np.where(reached(np.exp(middle)), (low, middle), (middle, high))
            uses.append(np.where(reached(np.zeros(len(at))), 0.0, np.exp(high)))
        return np.concatenate(uses)
