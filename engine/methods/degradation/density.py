"""The log-density of many parts' paths, in parameters of about unit size.

A vector of parameters holds the logs of the process's two, of `c`, of `spread` and of `noise`, then the first's
coefficient of each term, then the second's. In its natural form the first two are in the user's units and at the
usual conditions; in its standard form they are at a typical age, wear and stress of the records.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.errors import InputError, suggestion
from engine.inference.density import Arrays, Density, Ops, Tensor
from engine.methods.degradation.processes.gamma import Gamma
from engine.methods.degradation.processes.process import Pace, Process
from engine.methods.degradation.processes.wiener import Wiener
from engine.methods.degradation.steps import Steps

PROCESSES: dict[str, Process] = {"gamma": Gamma(), "wiener": Wiener()}
C, SPREAD, NOISE, SLOPES = 2, 3, 4, 5
ABSENT = -300.0
"""The log of a spread or a noise of zero."""
_PRIOR_MEAN = (0.0, np.log(0.2), 0.0, np.log(0.25), np.log(0.03))
_PRIOR_SD = (2.0, 1.3, 0.5, 0.8, 1.5)
"""Of the logs of: the typical wear, its scatter, `c`, `spread`, and the noise as a share of the typical wear."""
_SLOPE_SD = (1.25, 0.5)
"""Of the effect of one standard deviation of a term on the log of the wear, and of its scatter."""


def parameter_names(process: Process, terms: list[str]) -> list[str]:
    """The names of the parameters, in the order of the vector."""
    return [*process.names, "c", "spread", "noise", *(f"{name}:{term}" for name in process.names for term in terms)]


def held(process: Process, terms: list[str], parameters: Mapping[str, float], pooled: bool) -> Floats:
    """The natural vector, with NaN for what is to be estimated."""
    names = parameter_names(process, terms)
    known = [name for name in names if name != "noise" or process.has_noise]
    vector = np.full(len(names), np.nan)
    vector[SPREAD], vector[NOISE] = ABSENT if pooled else np.nan, np.nan if process.has_noise else ABSENT
    for name, value in parameters.items():
        if name not in known:
            raise InputError(f'model.parameters: "{name}" is not a parameter of this model. {suggestion(name, known)}')
        if (place := names.index(name)) >= SLOPES:
            vector[place] = value
        elif value < 0 or (value == 0 and place <= C) or (place == C and not 0.02 <= value <= 20):
            least = "from 0.02 to 20" if place == C else "above zero" if place < C else "of 0 or more"
            raise InputError(f"model.parameters: {name} is {value:g}. Give a value {least}.")
        else:
            vector[place] = np.log(value) if value else ABSENT
    return vector


def pace_of(vector: Tensor, terms: Tensor, xp: Ops, count: int) -> Pace:
    """The parameters of parts with these terms, `count` each, counted from where the vector's first two apply."""
    first, second = vector[:, 0, None], vector[:, 1, None]
    if count:
        first = first + vector[:, SLOPES : SLOPES + count] @ terms.T
        second = second + vector[:, SLOPES + count :] @ terms.T
    return Pace(first, second, *(xp.exp(vector[:, at, None]) for at in (C, SPREAD, NOISE)))


@dataclass(frozen=True)
class WearModel:
    """The free parameters are those of the standard vector that are not held."""

    process: str
    pooled: bool
    terms: int
    width: int

    def vector(self, xp: Ops, theta: Tensor, c: Arrays) -> Tensor:
        """The whole standard vector. A parameter that is held in the user's units moves with `c` in this form."""
        vector = theta @ c["placing"] + c["held"]
        return vector + xp.exp(vector[:, C, None]) * c["with_c"]

    def log_prior(self, xp: Ops, theta: Tensor, constants: Arrays) -> Tensor:
        z = self.vector(xp, theta, constants) @ constants["prior_weights"] - constants["prior_centre"]
        return -(z**2).sum(axis=1) / 2

    def log_likelihood(self, xp: Ops, theta: Tensor, constants: Arrays, kind: str, rows: Arrays) -> Tensor:
        pace = pace_of(self.vector(xp, theta, constants), rows["terms"], xp, self.terms)
        return PROCESSES[self.process].log_likelihood(xp, pace, kind, rows, self.pooled, self.width)


@dataclass(frozen=True)
class Scales:
    """The way between the two forms of a vector, for one set of records."""

    process: Process
    age: float
    wear: float
    centre: Floats
    """The typical terms, counted from the usual conditions."""
    width: Floats
    held: Floats

    @classmethod
    def of(cls, process: Process, steps: Steps, terms: Floats, fixed: Floats) -> Self:
        """`terms` has a row per part, counted from the usual conditions."""
        ages, wears, terms = steps.age[steps.moves], steps.wear[steps.moves], terms[steps.moves]
        age, rates = float(np.median(ages[:, -1])), np.abs(wears[:, -1] - wears[:, 0]) / (ages[:, -1] - ages[:, 0])
        wear = age * float(np.median(rates[rates > 0])) if rates.any() else float(np.ptp(wears, axis=1).max()) or 1.0
        centre = terms.mean(axis=0) * np.isnan(fixed[:C]).all()
        return cls(process, age, wear, centre, np.where(terms.std(axis=0) > 1e-12, terms.std(axis=0), 1.0), fixed)

    @property
    def free(self) -> Flags:
        """Which places of the vector are estimated."""
        return np.isnan(self.held)

    def _shift(self, natural: Floats) -> Floats:
        """What the standard form adds to the first five places."""
        slopes = natural[:, SLOPES:].reshape(len(natural), 2, len(self.centre))
        shift = np.zeros((len(natural), SLOPES))
        shift[:, :C] = np.exp(natural[:, C, None]) * np.log(self.age) * self.process.time_powers + slopes @ self.centre
        return shift - np.log(self.wear) * np.array([*self.process.wear_powers, 0, 0, 1])

    def standard(self, natural: Floats) -> Floats:
        """Natural vectors in the standard form, a row per draw."""
        return np.hstack([natural[:, :SLOPES] + self._shift(natural), natural[:, SLOPES:] * np.tile(self.width, 2)])

    def natural(self, theta: Floats) -> Floats:
        """Natural vectors from the free places of the standard form."""
        vector = np.tile(self.held, (len(theta), 1))
        vector[:, self.free] = theta / np.r_[np.ones(SLOPES), self.width, self.width][self.free]
        vector[:, C] = np.clip(vector[:, C], -4, 3)
        vector[:, :SLOPES] -= self._shift(vector) * self.free[:SLOPES]
        return vector

    def to_moments(self) -> Floats:
        """The matrix that turns the two parameters, and their coefficients, into those of the wear and its scatter."""
        matrix, moments = np.eye(len(self.held)), np.array(self.process.moments).T
        matrix[:C, :C], matrix[SLOPES:, SLOPES:] = moments, np.kron(moments, np.eye(len(self.centre)))
        return matrix

    def density(self, name: str, steps: Steps, terms: Floats) -> Density:
        """The log-density of the steps under the default priors."""
        free, count = self.free, len(self.centre)
        known = np.nan_to_num(self.held)[None]
        with_c = np.r_[np.log(self.age) * np.array(self.process.time_powers), np.zeros(len(free) - C)] * ~free
        fixed = (self.standard(known)[0] - np.exp(known[0, C]) * with_c) * ~free
        sd = np.r_[_PRIOR_SD, np.repeat(_SLOPE_SD, count)]
        # A prior speaks only where something free moves it.
        weights = self.to_moments() / sd * np.abs(self.to_moments()[free]).any(axis=0)
        centre = np.r_[_PRIOR_MEAN, np.zeros(2 * count)] / sd * weights.any(axis=0)
        constants = {"placing": np.eye(len(free))[free], "held": fixed, "with_c": with_c}
        constants |= {"prior_weights": weights, "prior_centre": centre}
        start = np.linalg.lstsq(weights[free].T, centre - (fixed + with_c) @ weights)[0]
        steps = replace(steps, age=steps.age / self.age, wear=(steps.wear - steps.wear[:, :1]) / self.wear)
        blocks = self.process.blocks(steps, (terms - self.centre) / self.width)
        width = 0 if self.process.rising else steps.age.shape[1]
        return Density(WearModel(name, bool(self.held[SPREAD] == ABSENT), count, width), constants, blocks, start)


def prior_covariance(density: Density) -> Floats:
    """The prior covariance of the free parameters, whose mean is `density.start`."""
    weights = density.constants["placing"] @ density.constants["prior_weights"]
    return np.linalg.inv(weights @ weights.T)
