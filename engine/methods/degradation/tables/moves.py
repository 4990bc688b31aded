"""Which way wear moves a reading, and which moves are too large to be wear."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.core.arrays import Floats, Ints


@dataclass(frozen=True)
class MoveScale:
    """What counts as a large move in this table."""

    sign: int
    large: float

    @classmethod
    def of(cls, paths: list[Floats]) -> Self:
        moving = [path for path in paths if np.ptp(path) > 0]
        if not moving:
            return cls(0, np.inf)
        # Single steps show the direction even between replacements; a noisy signal shows it only from end to end.
        steps = np.sign(np.concatenate([np.diff(path) for path in moving]))
        trend = sum(path[len(path) // 2 :].mean() - path[: len(path) // 2].mean() for path in moving)
        lean = steps[steps != 0].mean()
        bends = np.abs(np.concatenate([np.diff(path, 2) for path in moving]))
        noise = np.quantile(bends, 0.25) if len(bends) > 3 else 0.0
        large = max(0.3 * float(np.median([np.ptp(path) for path in moving])), 10 * noise)
        return cls(int(np.sign(lean if abs(lean) > 0.3 else trend or lean)), large)

    def slips(self, value: Floats) -> Ints:
        """Single readings far outside both of their neighbours, which agree with each other."""
        before, middle, after = (self.sign * value[at : len(value) - 2 + at] for at in range(3))
        outside = np.maximum(middle - np.maximum(before, after), np.minimum(before, after) - middle)
        goes_on = (after >= before - self.large / 3) & (before - self.sign * value[0] > -self.large)
        return np.flatnonzero((outside > np.maximum(self.large, 2 * np.abs(after - before))) & goes_on) + 1

    def leaps(self, age: Floats, value: Floats) -> list[int]:
        """The first or last reading, if the step there dwarfs the rest of the path. No neighbour can confirm a slip."""
        suspects = []
        if len(age) > 2:
            for end, rest, times in ((0, slice(1, None), 3), (-1, slice(-1), 1)):
                step, taken, others = abs(np.diff(value)[end]), np.diff(age)[end], np.ptp(value[rest])
                if step > max(times * others, 2 * self.large) and step / taken > 5 * others / np.ptp(age[rest]):
                    suspects.append(end)
        return suspects

    def jumps(self, value: Floats) -> Ints:
        """The first reading after each large fall that undoes over half of the wear."""
        wear = self.sign * value - np.min(self.sign * value)
        return np.flatnonzero((-np.diff(wear) > self.large) & (wear[1:] < wear[:-1] / 2)) + 1
