"""What a reading can find: wear past an action level, some way short of the limit.

On the clock `age ** c` wear grows by steady increments. So the two stages, up to the level and from there to the
limit, are each a first passage. A part's own pace shortens or lengthens both, which a normal copula carries.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core import special, wording
from engine.core.arrays import Floats, Ints
from engine.core.signs import Sign
from engine.methods.degradation.curves import WearCurves
from engine.methods.degradation.state import WearState

_SHARES = (0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
"""The action levels to choose among, as shares of the way from new to the limit."""


@dataclass(frozen=True)
class WearStages:
    """The life that `curves` describe, split at each asset's action level, which is given as wear."""

    curves: WearCurves
    action: Floats

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """Per draw and kind, the wear at which each stage would end if it began at the present level."""
        action, level, limit = np.empty(len(self.curves.age)), self.curves.belief.level, self.curves.limit
        action[self.curves.kind] = self.action
        share = np.clip((action - level) / (limit - level), 1e-4, 1 - 1e-4)
        return level + share * (limit - level), limit - share * (limit - level)

    @cached_property
    def _clocks(self) -> list[WearCurves]:
        """Each stage's curves, against the clock in place of use."""
        nil = np.zeros(self.curves.limit.shape)
        on_the_clock = replace(self.curves, log_below=nil, c=nil + 1, clock_read=nil, age=nil[0])
        return [replace(on_the_clock, limit=end) for end in self._ends]

    @cached_property
    def _joint(self) -> tuple[Floats, Floats]:
        """The correlation that gives the whole life its scatter; and the clock lost where wear jumps past the level."""
        middles, scatters = np.swapaxes([*map(self.curves.belief.passage, (*self._ends, self.curves.limit))], 0, 1)
        first, second, whole = middles * scatters
        correlation = (whole**2 - first**2 - second**2) / np.maximum(2 * first * second, 1e-300)
        return np.clip(correlation, 0, 0.99), np.maximum(middles[0] + middles[1] - middles[2], 0)

    def uses(self, draw: Ints, asset: Ints, onset_luck: Floats, delay_luck: Floats) -> tuple[Floats, Floats]:
        kind = self.curves.kind[asset]
        correlation, overshoot = (values[draw, kind] for values in self._joint)
        score = correlation * special.ndtri(delay_luck) + np.sqrt(1 - correlation**2) * special.ndtri(onset_luck)
        first = self._clocks[0].use_at(draw, asset, special.log_ndtr(-score))
        second = np.maximum(self._clocks[1].use_at(draw, asset, np.log1p(-delay_luck)) - overshoot, 0)
        read, c = self.curves.clock_read[draw, kind], self.curves.c[draw, kind]
        seen, shows, fails = (
            np.exp(np.minimum(np.log(np.maximum(read + clock, 1e-300)) / c, 200))
            for clock in (0.0, first, first + second)
        )
        return shows - seen, fails - shows


def signs_of(state: WearState) -> tuple[Sign, ...]:
    """A sign for each action level."""
    (limits, usual_limit), fleet, wear = state.limits, state.service.fleet, state.gauge.wear
    paths, new = state.paths(np.arange(len(fleet))), state.fleet_curves(limits, new=True)
    read_at, reading = np.array([(life.age[-1], life.value[-1]) for life in paths]).reshape(-1, 2).T
    signs = []
    for share in _SHARES:
        action = state.starts + share * (limits - state.starts)
        usual = state.usual_start + share * (usual_limit - state.usual_start)
        finding = f"{wording.percent(share)} of the way to its limit"
        if np.allclose(action, usual, rtol=1e-3, atol=0):
            finding += f" (a reading of {wording.number(usual, 4)})"
        signs.append(
            Sign(
                finding,
                since=np.maximum(np.nan_to_num(fleet.age - read_at), 0),
                found=wear(reading) >= wear(action),
                current=WearStages(state.current, wear(action)),
                replacement=WearStages(new, wear(action)),
                typical=WearStages(state.typical, wear(np.array([usual]))),
            )
        )
    return tuple(signs)
