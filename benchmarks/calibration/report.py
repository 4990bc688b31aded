"""From outcomes to coverage, its own doubt and the verdict, as Markdown tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import stats

from benchmarks.calibration.running import Run
from engine.core.arrays import Floats

CONFIDENCE = 0.99
TARGET, LEAST_WHEN_SMALL = (0.87, 0.93), 0.85
_MAY_COVER_MORE = ("count", "lower_limit")


@dataclass(frozen=True)
class Coverage:
    """A share, and its own 99% interval."""

    share: float
    low: float
    high: float

    @classmethod
    def of(cls, held: Floats) -> Self:
        """Clopper-Pearson where each data set is a hit or not; else Student's t over the data sets."""
        if np.isin(held, (0, 1)).all():
            low, high = stats.binomtest(int(held.sum()), len(held)).proportion_ci(CONFIDENCE)
        else:
            low, high = held.mean() + np.array([-1, 1]) * stats.t.ppf((1 + CONFIDENCE) / 2, len(held) - 1) * stats.sem(
                held
            )
        return cls(float(held.mean()), max(float(low), 0.0), min(float(high), 1.0))

    def misses(self, name: str, is_small: bool) -> bool:
        """Whether the whole interval lies outside the target."""
        if is_small:
            return self.high < LEAST_WHEN_SMALL
        return self.high < TARGET[0] or (self.low > TARGET[1] and name not in _MAY_COVER_MORE)


def coverages(run: Run) -> dict[str, Coverage]:
    """Of each thing checked."""
    return {name: Coverage.of(np.array([each.held[name] for each in run.outcomes])) for name in run.outcomes[0].held}


def misses(run: Run) -> list[str]:
    """The things whose target is missed."""
    return [name for name, coverage in coverages(run).items() if coverage.misses(name, run.case.is_small)]


def _markdown(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    first, *rest = (f"| {' | '.join(row)} |" for row in (heading, *rows))
    return "\n".join([first, "|---" * len(heading) + "|", *rest])


def coverage_table(runs: Sequence[Run]) -> str:
    """A row per case of one method, in per cent."""
    names = list(dict.fromkeys(name for run in runs for name in run.outcomes[0].held))

    def row(run: Run) -> list[str]:
        cells = {
            name: f"{100 * each.share:.1f} ({100 * each.low:.0f}–{100 * each.high:.0f})"
            for name, each in coverages(run).items()
        }
        cells |= {name: f"**{cells[name]} miss**" for name in misses(run)}
        title = f"{run.case.name} †" if run.case.is_small else run.case.name
        return [title, f"{len(run.outcomes):,}", *(cells.get(name, "") for name in names)]

    return _markdown(["Case", "Data sets", *names], map(row, runs))


def cost_table(runs: Sequence[Run]) -> str:
    """The mean and the 95th percentile of the extra cost, where both estimators have an answer.

    The difference of the means is paired, and has its standard error.
    """

    def row(run: Run) -> list[str]:
        costs = 100 * np.array([[own["default"], own["mle"]] for each in run.outcomes if (own := each.extra_cost)])
        both = costs[~np.isnan(costs[:, 1])]
        cells = [f"{own.mean():.1f} ({np.quantile(own, 0.95):.1f})" if len(own) else "" for own in both.T]
        unanswered = costs[np.isnan(costs[:, 1]), 0]
        rest = f"{len(unanswered)} (default: {unanswered.mean():.1f})" if len(unanswered) else "0"
        gaps = both[:, 0] - both[:, 1]
        gap = f"{gaps.mean():+.1f} ± {stats.sem(gaps):.1f}" if len(gaps) > 1 else ""
        return [run.case.name, f"{len(costs):,}", *cells, gap, rest]

    heading = ["Case", "Data sets", "Default", "Maximum likelihood", "Difference", "That has no answer for"]
    return _markdown(heading, map(row, runs))
