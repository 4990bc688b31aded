"""A fitted model: its draws, how far to trust them, and its headline numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from engine.core.arrays import Floats
from engine.core.data.lazy import Later, Lazy
from engine.core.notes import Note

if TYPE_CHECKING:
    from xarray import DataTree


@dataclass(frozen=True)
class Estimate:
    """A row of the summary table. `low` and `high` bound a 90% interval."""

    name: str
    label: str
    estimate: float
    sd: float = np.nan
    low: float = np.nan
    high: float = np.nan


def named(rows: Iterable[Estimate], name: str) -> Estimate:
    """The row with this name; NaN where there is none."""
    return next((row for row in rows if row.name == name), Estimate(name, "", np.nan))


@dataclass(frozen=True)
class Diagnostics:
    """How the draws were made, and the checks on them. NaN where a check does not apply."""

    route: Literal["importance", "nuts", "exact", "optimum", "bound", "formula", "given"]
    converged: bool = True
    effective_draws: float = np.nan
    pareto_k: float = np.nan
    r_hat: float = np.nan
    divergences: float = np.nan


@dataclass(frozen=True)
class Scores:
    """How well a model predicts its own data. Higher is better for LOO and LPML, lower for DIC and AIC."""

    log_likelihood: float = np.nan
    p_value: Lazy[float] = Lazy(np.nan)  # noqa: RUF009
    loo: float = np.nan
    dic: float = np.nan
    lpml: float = np.nan
    aic: float = np.nan

    @property
    def contradicted(self) -> bool:
        """Whether the data reject the model."""
        return self.p_value < 0.05 or self.p_value > 0.95


@dataclass(frozen=True)
class Fit:
    """The result of fitting one model. It holds nothing that depends on the plan, and loads without PyMC.

    The trace, the notes and the p-value can cost more than the fit, so a method may leave them until they are read.
    """

    trace: Lazy["DataTree"] = Lazy()  # noqa: RUF009
    """ArviZ's layout: `posterior`, and where they exist `prior`, `sample_stats`, `log_likelihood` and `pointwise`."""
    estimates: tuple[Estimate, ...]  # type: ignore[misc]  # mypy takes `Lazy()` for a default.
    diagnostics: Diagnostics  # type: ignore[misc]
    scores: Scores = field(default_factory=Scores)
    notes: Lazy[tuple[Note, ...]] = Lazy(())  # noqa: RUF009

    def changed(self, **changes: Any) -> "Fit":
        """A copy with other values for some fields. What was left until it is read stays so."""
        return Fit(**(vars(self) | changes))

    def with_notes(self, first: Iterable[Note] = (), last: Iterable[Note] = ()) -> "Fit":
        """A copy with more notes, before and after its own."""
        first, last = tuple(first), tuple(last)
        return self.changed(notes=Later(lambda: (*first, *self.notes, *last))) if first or last else self

    def completed(self) -> "Fit":
        """A copy with nothing left to work out."""
        return replace(self, scores=replace(self.scores))

    @property
    def has_uncertainty(self) -> bool:
        """Whether there are posterior draws, and not just one set of parameters."""
        return self.diagnostics.route in ("importance", "nuts", "exact")

    def draws(self, name: str, group: str = "posterior") -> Floats:
        """A variable's draws along the first axis, chain after chain."""
        values = self.trace[group][name].to_numpy()
        return values.reshape(values.shape[0] * values.shape[1], *values.shape[2:])

    def estimate(self, name: str) -> Estimate:
        """The summary row with this name."""
        return {row.name: row for row in self.estimates}[name]
