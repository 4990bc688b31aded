"""Simulated parts whose signals stay flat and then drift, with their true lives. It owes nothing to the product."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

_MOVES = np.array([[1.0, -0.7, 0.5, 0.3], [0.2, 0.8, -0.6, 1.0]])
"""Per way to wear, how far each of the first signals has moved by failure. Any further signals are noise."""


@dataclass(frozen=True)
class Drift:
    """The truth. Ages are in days."""

    signals: int = 6
    ways: int = 1
    life: float = 100.0
    """The median life of the first way to wear. The second is 1.4 times as long."""
    spread: float = 0.25
    noise: float = 0.1
    limit_spread: float = 0.06
    sudden: float = 0.0
    """Sudden failures per day."""
    every: float = 3.0
    regimes: int = 1
    shift: float = 3.0
    """The standard deviation of what a regime adds to each signal."""
    stay: int = 1
    """How many readings pass before the regime is drawn again."""

    def _lives(self, rng: np.random.Generator) -> tuple[int, float, float]:
        """A part's way to wear, the age at which it would wear out, and that at which it fails."""
        way = int(rng.integers(self.ways))
        life = rng.lognormal(np.log(self.life * 1.4**way), self.spread)
        return way, life, min(life, rng.exponential(1 / self.sudden) if self.sudden else np.inf)

    def _read(self, name: str, way: int, life: float, until: float, rng: np.random.Generator) -> pd.DataFrame:
        ages, growth = np.r_[np.arange(0, until, self.every), until], rng.lognormal(np.log(4), 0.15)
        start, end = rng.normal([0, 1], [0.04, self.limit_spread])
        wear = start + (end - start) * np.expm1(growth * ages / life) / np.expm1(growth)
        moves = np.r_[_MOVES[way], np.zeros(self.signals)][: self.signals]
        values = wear[:, None] * moves + rng.normal(0, self.noise, (len(ages), self.signals))
        if self.regimes > 1:
            shifts = np.random.default_rng(self.regimes).normal(0, self.shift, (self.regimes, self.signals))
            values += shifts[np.repeat(rng.integers(self.regimes, size=len(ages)), self.stay)[: len(ages)]]
        return pd.DataFrame(
            {"asset": name, "time": ages, **{f"s{at + 1}": values[:, at] for at in range(self.signals)}}
        )

    def failed(self, parts: int, rng: np.random.Generator, beyond: float = 1.0) -> pd.DataFrame:
        """Parts read until they failed, or until `beyond` times that age."""
        lives = [self._lives(rng) for _ in range(parts)]
        frames = [self._read(f"F{at}", way, life, beyond * end, rng) for at, (way, life, end) in enumerate(lives)]
        return pd.concat(frames, ignore_index=True)

    def in_service(self, parts: int, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.Series]:
        """Parts that still ran at an age picked beforehand, and the true remaining life of each."""
        frames, left = [], dict[str, float]()
        while len(left) < parts:
            (way, life, end), age = self._lives(rng), rng.uniform(0.1, 1.5) * self.life
            if age < end:
                frames.append(self._read(f"P{len(left)}", way, life, age, rng))
                left[f"P{len(left)}"] = end - age
        return pd.concat(frames, ignore_index=True), pd.Series(left)
