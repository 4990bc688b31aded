"""From checked forecasts to figures, and to a verdict against the constant failure rate."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from engine.core.checks import Check

type Verdict = Literal["better", "worse", "no_difference", "too_little"]
type Bias = Literal["none", "too_few", "too_many"]

RISKIEST = 0.2
_CLEAR_LEAD = 3.0
"""In log predictive density: what happened was 20 times likelier. A lead must also pass twice its standard error."""
_FEWEST_TO_DECIDE, _ENOUGH_TO_TIE = 5, 30
_RARE, _TOTALS = 0.01, 4000


def figures(check: Check) -> dict[str, float]:
    """Columns of the `backtest` table."""
    low, high = np.quantile(check.futures, [0.05, 0.95], method="inverted_cdf")
    return {
        "predicted": check.predicted,
        "predicted_p05": int(low),
        "predicted_p95": int(high),
        "observed": check.observed,
        "constant_rate": float(check.count @ check.constant),
        "gain": float(check.count @ check.gain),
        **_ranking(check),
    }


def _ranking(check: Check) -> dict[str, float]:
    """The failures among the riskiest fifth, and how many their share of the running time would explain."""
    ranked = ~np.isnan(check.risk) & (check.count > 0)
    level, which = np.unique(-check.risk[ranked].round(9), return_inverse=True)
    if len(level) < 2:
        return {}
    count, failed, constant = check.count[ranked], check.failed[ranked], check.constant[ranked]
    units = np.bincount(which, count)
    # Units of equal risk go in or stay out together.
    top = (units.cumsum() - units / 2 <= RISKIEST * units.sum())[which] | (which == 0)
    failures, share = count @ failed, (count * constant) @ top / max(count @ constant, 1e-300)
    return {
        "ranked_failed": failures,
        "riskiest_failed": count @ (failed & top),
        "riskiest_by_chance": failures * share,
    }


def _is_thin(checks: Sequence[Check]) -> bool:
    seen, predicted = np.sum([(check.observed, check.predicted) for check in checks], axis=0)
    return bool(max(seen, predicted / 2) < _FEWEST_TO_DECIDE)


def verdict(checks: Sequence[Check]) -> Verdict:
    """By which of the two made the fate of every hidden unit likelier."""
    failures = sum(check.observed for check in checks)
    if _is_thin(checks):
        return "too_little"
    count, gain = np.concatenate([[check.count, check.gain] for check in checks], axis=1)
    lead = count @ gain
    error = np.sqrt(count @ (gain - lead / count.sum()) ** 2)
    if abs(lead) > max(_CLEAR_LEAD, 2 * error):
        return "better" if lead > 0 else "worse"
    return "no_difference" if failures >= _ENOUGH_TO_TIE and error < _CLEAR_LEAD else "too_little"


def bias(checks: Sequence[Check]) -> Bias:
    """Whether the model predicted clearly too few failures in all, or too many. It may still be the better."""
    rng, seen = np.random.default_rng(0), sum(check.observed for check in checks)
    totals = np.sum([rng.choice(check.futures, _TOTALS) for check in checks], axis=0)
    if (totals >= seen).mean() < _RARE:
        return "too_few"
    return "too_many" if (totals <= seen).mean() < _RARE and not _is_thin(checks) else "none"
