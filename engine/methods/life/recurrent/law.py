"""The distribution of life with a share of early failures, and the seasons' factors: for densities and curves alike."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from engine.inference.density import NUMPY, Ops, Tensor
from engine.methods.life.families import EXTREME_VALUE, Standard

_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_ANGLES = 2 * np.pi * (_MONTH_DAYS.cumsum() - _MONTH_DAYS / 2) / _MONTH_DAYS.sum()
# In single precision, so that a density which is worked out in it stays so.
_WAVES = np.array([np.cos(_ANGLES), np.sin(_ANGLES), np.cos(2 * _ANGLES), np.sin(2 * _ANGLES)], dtype=np.float32)
_MONTH_SHARES = (_MONTH_DAYS / _MONTH_DAYS.sum()).astype(np.float32)
_HALVINGS = 44


@dataclass(frozen=True)
class Law:
    """Life against `u`, the log of the age over the scale. Every parameter broadcasts against it.

    With early failures, R(u) = (1 - share) * S(u / sigma) + share * exp(-exp(early_shape * (u - early_offset))).
    """

    standard: Standard
    sigma: Tensor
    early_odds: Tensor = None
    """The log of the odds that a part is one of those that fail early."""
    early_shape: Tensor = None
    early_offset: Tensor = None
    """The log of their scale over that of the rest."""

    def _mixed(self, xp: Ops, main: Tensor, early: Tensor) -> Tensor:
        # log(exp(a) + exp(b)) about the larger term: either can be too far below the other to be added back.
        early = early + self.early_odds
        larger = (main > early) * main + (main <= early) * early
        return larger + xp.softplus(-abs(main - early)) - xp.softplus(self.early_odds)

    def log_survival(self, xp: Ops, u: Tensor) -> Tensor:
        """The log of the chance of lasting to `u`."""
        main = self.standard.log_survival(xp, u / self.sigma)
        if self.early_odds is None:
            return main
        return self._mixed(xp, main, EXTREME_VALUE.log_survival(xp, self.early_shape * (u - self.early_offset)))

    def log_density(self, xp: Ops, u: Tensor) -> Tensor:
        """The log of the density of `u`."""
        main = self.standard.log_density(xp, u / self.sigma) - xp.log(self.sigma)
        if self.early_odds is None:
            return main
        early = EXTREME_VALUE.log_density(xp, self.early_shape * (u - self.early_offset)) + xp.log(self.early_shape)
        return self._mixed(xp, main, early)

    def log_reliability(self, damage: Tensor) -> Floats:
        """The same as `log_survival`, at an age over the scale that may be zero or infinite."""
        steepest = 1 / self.sigma if self.early_odds is None else np.maximum(1 / self.sigma, self.early_shape)
        with np.errstate(divide="ignore"):
            u = np.clip(np.log(damage), -1e6, 300 / steepest)
        return np.minimum(self.log_survival(NUMPY, u), 0.0)

    def damage_at(self, log_reliability: Tensor) -> Floats:
        """The inverse of `log_reliability`. A mixture's lies between those of its two parts: found by halving."""
        level = np.minimum(log_reliability, 0.0)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            main = self.sigma * self.standard.z_at(level)
            if self.early_odds is None:
                return np.exp(main)
            early = self.early_offset + EXTREME_VALUE.z_at(level) / self.early_shape
            low, high = np.minimum(main, early), np.maximum(main, early)
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                is_short = self.log_survival(NUMPY, middle) > level
                low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
            return np.exp((low + high) / 2)


def log_season(xp: Ops, waves: Tensor) -> Tensor:
    """Per draw and month, the log of the rate's factor: a yearly and a half-yearly wave, with a mean factor of 1."""
    logs = waves @ _WAVES
    return logs - xp.log(xp.exp(logs) @ _MONTH_SHARES)[:, None]
