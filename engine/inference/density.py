"""A log-density written once, over operations that both NumPy and PyTensor supply."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from engine.core import special
from engine.core.arrays import Floats

type Tensor = Any
"""A NumPy array or a PyTensor variable."""
type Arrays = Mapping[str, Tensor]

_CHUNK = 250_000


@dataclass(frozen=True)
class Ops:
    """The functions that a model may use, beside arithmetic, `@`, indexing and `.sum`."""

    exp: Callable[[Tensor], Tensor]
    log: Callable[[Tensor], Tensor]
    softplus: Callable[[Tensor], Tensor]
    log1mexp: Callable[[Tensor], Tensor]
    """log(1 - exp(x)), for x below zero."""
    log_ndtr: Callable[[Tensor], Tensor]
    gammaln: Callable[[Tensor], Tensor]
    log1p: Callable[[Tensor], Tensor]
    expm1: Callable[[Tensor], Tensor]
    beside: Callable[[list[Tensor]], Tensor]
    """Matrices joined side by side."""


NUMPY = Ops(
    exp=np.exp,
    log=np.log,
    softplus=lambda x: np.logaddexp(0, x),
    log1mexp=lambda x: np.log(-np.expm1(x)),
    log_ndtr=lambda x: special.log_ndtr(x),
    gammaln=lambda x: special.gammaln(x),
    log1p=np.log1p,
    expm1=np.expm1,
    beside=lambda parts: np.concatenate([part.T for part in parts]).T,
)


class Model(Protocol):
    """The form of a density, with no numbers in it: a frozen dataclass of strings, flags and sizes.

    `theta` has a row per draw and a column per parameter, each unconstrained and of about unit size.
    """

    def log_prior(self, xp: Ops, theta: Tensor, constants: Arrays) -> Tensor:
        """The log prior per draw, including the Jacobian of any transformation."""

    def log_likelihood(self, xp: Ops, theta: Tensor, constants: Arrays, kind: str, rows: Arrays) -> Tensor:
        """The log-likelihood per draw and row, for one unit of each row."""


@dataclass(frozen=True)
class Block:
    """Observations of one kind. Every array has a row per observation; `count` says how many units share it."""

    kind: str
    rows: Arrays

    def __len__(self) -> int:
        return len(self.rows["count"])

    def pieces(self, size: int) -> Iterator["Block"]:
        """The block in runs of at most `size` rows."""
        if 0 < len(self) <= size:
            yield self
            return
        for start in range(0, len(self), size):
            yield replace(self, rows={name: values[start : start + size] for name, values in self.rows.items()})


@dataclass(frozen=True)
class Density:
    """A model with its data."""

    model: Model
    constants: Arrays
    blocks: tuple[Block, ...]
    start: Floats

    @property
    def counts(self) -> Floats:
        """The units in each row, block after block."""
        return np.concatenate([np.empty(0), *(block.rows["count"] for block in self.blocks)])

    def effort(self, kind: str) -> int:
        """How many numbers the model works through for one draw and one row of a kind."""
        return 1

    def pointwise(self, theta: Floats) -> Iterator[tuple[Block, Floats]]:
        """The log-likelihood per draw and row, a few rows at a time so that the whole matrix is never held."""
        for block in self.blocks:
            for piece in block.pieces(max(1, _CHUNK // (len(theta) * self.effort(block.kind)))):
                with np.errstate(all="ignore"):
                    values = self.model.log_likelihood(NUMPY, theta, self.constants, piece.kind, piece.rows)
                finite = np.isfinite(values)
                yield piece, values if finite.all() else np.where(finite, values, -1e250)

    def log_likelihood(self, theta: Floats) -> Floats:
        """The log-likelihood of all the data, per draw."""
        total = np.zeros(len(theta))
        with np.errstate(over="ignore"):  # A draw far out in a tail may add up to minus infinity.
            for piece, values in self.pointwise(theta):
                total += values @ piece.rows["count"]
        return total

    def log_posterior(self, theta: Floats) -> Floats:
        """The log posterior per draw, up to a constant."""
        with np.errstate(all="ignore"):
            prior = self.model.log_prior(NUMPY, theta, self.constants)
        return np.where(np.isfinite(prior), prior, -1e250) + self.log_likelihood(theta)
