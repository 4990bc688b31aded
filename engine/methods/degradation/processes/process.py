"""What the gamma and the Wiener process have in common.

Both run on the clock `age ** c`, and both have two parameters whose logs are linear in the stresses.
"""

from collections.abc import Iterator
from typing import NamedTuple, Protocol, Self

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.inference.density import Arrays, Block, Ops, Tensor
from engine.methods.degradation.steps import Steps


class Pace(NamedTuple):
    """Parameters, each with a row per draw and a column per part or one for all."""

    log_first: Tensor
    log_second: Tensor
    c: Tensor
    spread: Tensor
    """How much parts differ in their pace, as a share of its mean."""
    noise: Tensor


class Belief(Protocol):
    """What is known of each part under each draw, just after a reading. A clock counts from that reading."""

    @property
    def level(self) -> Floats:
        """Each part's wear."""

    @property
    def rate(self) -> Floats:
        """The wear that it adds per tick of the clock."""

    def at(self, draw: Ints, part: Ints) -> Self:
        """The belief for some draws and parts, which broadcast."""

    def draw_rate(self, rng: np.random.Generator, count: int) -> Floats:
        """Values that `rate` may truly have: `count` along a new first axis."""

    def below(self, clock: Floats, wear: Floats) -> Floats:
        """The chance that a later reading is no higher than `wear`."""

    def against(self, limit: Floats) -> tuple[Self, Floats]:
        """With each draw's level settled below a limit, and the log of the chance that it is below."""

    def lasting(self, clock: Floats, limit: Floats) -> Floats:
        """From a settled level, the chance that the wear has not reached the limit."""

    def passage(self, limit: Floats) -> tuple[Floats, Floats]:
        """Roughly the clock at which the wear reaches the limit, and its scatter as a share of that clock."""


class Process(Protocol):
    """One kind of wear."""

    title: str
    names: tuple[str, str]
    time_powers: tuple[float, float]
    wear_powers: tuple[float, float]
    """Each of the two parameters is in wear to one power, per clock to another."""
    moments: tuple[tuple[float, float], tuple[float, float]]
    """From their logs to the log of the mean wear at a clock of 1, and of its scatter as a share of that."""
    rising: bool
    has_noise: bool

    def blocks(self, steps: Steps, terms: Floats) -> tuple[Block, ...]:
        """The rows of the likelihood."""

    def log_likelihood(self, xp: Ops, pace: Pace, kind: str, rows: Arrays, pooled: bool, width: int) -> Tensor:
        """The log-likelihood per draw and row, with each part's own pace integrated out."""

    def follow(self, pace: Pace, steps: Steps) -> Iterator[Belief]:
        """The belief after each reading in turn, in closed form."""
