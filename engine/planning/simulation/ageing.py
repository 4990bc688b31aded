"""How use turns into failures in a simulated future."""

import numpy as np

from engine.core.arrays import Flags, Floats, Ints


class Ageing:
    """How use turns into failures: smoothly here, and in steps in a subclass."""

    shortest_days = 1 / 48
    least_use = 0.0
    """What any part lasts."""

    def first_failure(self, use: Floats, rng: np.random.Generator) -> Floats:
        """The use at which the present part fails, from where its curve falls to its luck."""
        return use

    def next_failure(self, use: Floats) -> Floats:
        """The use at which a new part fails, from where its curve falls to its luck."""
        return use

    def same_day(
        self, failed: Flags, days_left: Floats, usage: Floats, chance: Floats, rng: np.random.Generator
    ) -> tuple[Ints, Floats]:
        """The further failures that the rest of a day brings at once, at `chance` a step, and the days they take."""
        return np.zeros(len(failed), dtype=int), np.zeros(len(failed))
