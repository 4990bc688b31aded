"""One part with several ways to fail: it fails by the first, and a renewal resets them all."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Ints, distinct_rows, evenly
from engine.core.batches import Batches
from engine.core.errors import InputError
from engine.core.forecast import Curves, Forecast

_STEPS, _NEVER = 7, 1e150


@dataclass(frozen=True)
class _Mode:
    curves: Curves
    draw: Ints
    """Its own draw for each of the part's."""
    place: Ints
    """Its own place for each of the part's assets."""


@dataclass(frozen=True)
class FirstOf:
    """The product of the modes' reliabilities."""

    modes: tuple[_Mode, ...]

    @cached_property
    def kind(self) -> Ints:
        return distinct_rows(*(mode.curves.kind[mode.place] for mode in self.modes))[1]

    def each(self, draw: Ints, asset: Ints, use: Floats) -> list[Floats]:
        """Each mode's log reliability."""
        return [mode.curves.log_reliability(mode.draw[draw], mode.place[asset], use) for mode in self.modes]

    def log_reliability(self, draw: Ints, asset: Ints, use: Floats) -> Floats:
        return np.sum(np.broadcast_arrays(*self.each(draw, asset, use)), axis=0)

    def use_at(self, draw: Ints, asset: Ints, log_reliability: Floats) -> Floats:
        """It lies before any mode alone falls that far, and not before one has fallen by its equal share."""
        starts = self.each(draw, asset, np.zeros(1))
        start = np.sum(np.broadcast_arrays(*starts), axis=0)
        fall = np.clip(start - log_reliability, 1e-300, _NEVER)

        def soonest(share: float) -> Floats:
            pairs = zip(self.modes, starts, strict=True)
            uses = [
                mode.curves.use_at(mode.draw[draw], mode.place[asset], mode_start - share * fall)
                for mode, mode_start in pairs
            ]
            return np.min(np.broadcast_arrays(*uses), axis=0)

        def excess(log_use: Floats) -> Floats:
            return np.log(np.clip((start - self.log_reliability(draw, asset, np.exp(log_use))) / fall, 1e-30, 1e30))

        # In logs the curve is nearly straight, so the Illinois method needs few steps.
        last = soonest(1.0)
        a, b = (np.log(np.clip(end, 1 / _NEVER, _NEVER)) for end in (soonest(1 / len(self.modes)), last))
        at_a, at_b = np.minimum(excess(a), -1e-300), np.maximum(excess(b), 1e-300)
        for _ in range(_STEPS):
            new = b - np.clip(at_b / np.where(at_a == at_b, 1.0, at_b - at_a), 0, 1) * (b - a)
            at_new = excess(new)
            crossed = np.signbit(at_new) != np.signbit(at_b)
            a, at_a, b, at_b = np.where(crossed, b, a), np.where(crossed, at_b, at_a / 2), new, at_new
        use = np.where(b >= np.log(_NEVER) - 1e-6, np.inf, np.exp(b))
        return np.where((start <= log_reliability) | (last == 0), 0.0, use)


def _shares(typical: FirstOf, draws: int) -> Floats:
    """Per mode, the share of parts that fail by it, from the hazard that each adds between quantiles of their life."""
    draw, asset = evenly(draws, 20)[:, None], np.zeros(1, dtype=int)
    use = np.minimum(typical.use_at(draw, asset, np.log1p(-np.linspace(0, 0.99, 34))), _NEVER)
    added = -np.diff(typical.each(draw, asset, use), axis=2)
    return (added / np.maximum(added.sum(axis=0), 1e-300)).mean(axis=(1, 2))


def first_of(modes: Mapping[str, Forecast]) -> Forecast:
    """The modes were fitted apart, so their draws are paired at random."""
    first, draws, rng = next(iter(modes.values())), max(mode.draws for mode in modes.values()), np.random.default_rng(0)
    places, eras = [], len(first.eras)
    for name, mode in modes.items():
        if mode.recurrence:
            raise InputError(
                f'"{name}" is modelled with repairs or seasons, so it cannot compete with other failure modes. Treat '
                "the modes as separate parts, or take that out of its model."
            )
        if odd := set(mode.fleet.names) ^ set(first.fleet.names):
            raise InputError(
                f'Competing modes must cover the same assets, and "{name}" differs from "{next(iter(modes))}" in '
                f"{wording.quoted(sorted(odd))}. List the assets in a table of assets."
            )
        places.append(np.array([mode.fleet.places[asset] for asset in first.fleet.names], dtype=int))
    drawn = [rng.permutation(draws) * mode.draws // draws for mode in modes.values()]

    def joined(name: str, at: list[Ints]) -> FirstOf:
        return FirstOf(tuple(map(_Mode, [getattr(mode, name) for mode in modes.values()], drawn, at)))

    later = [(np.arange(eras)[:, None] * len(at) + at).ravel() for at in places]
    typical = joined("typical", [np.zeros(1, dtype=int)] * len(modes))
    batches = [mode.batches for mode in modes.values()]
    return replace(
        first,
        draws=draws,
        current=joined("current", places),
        replacement=joined("replacement", later),
        typical=typical,
        wears_out=any(mode.wears_out for mode in modes.values()),
        assumed_only=all(mode.assumed_only for mode in modes.values()),
        notes=tuple(dict.fromkeys(note for mode in modes.values() for note in mode.notes)),
        removal_rate=None if first.removal_rate is None else first.removal_rate[drawn[0]],
        signs=None,
        batches=Batches.together(batches, _shares(typical, draws)) if any(batches) else None,
        past=lambda asset: None,
        own_tables=lambda plan: (),
    )
