"""How many more successful trials would show a target reliability, and the chance of getting them."""

import numpy as np
import pandas as pd

from engine.core.arrays import Flags, Floats
from engine.methods.pass_fail.analysis import Analysis
from engine.methods.pass_fail.posterior import Posterior

MOST_TRIALS = 10**9


def after(analysis: Analysis, items: Flags, more: Floats) -> Posterior:
    """Some items, once each has passed more trials."""
    now = analysis.posterior
    return Posterior(now.prior[items], now.successes[items] + more, now.failures[items])


def trials_needed(analysis: Analysis, target: float) -> pd.DataFrame:
    """A row per component with trials. A trial tests all of its items. Empty where a billion would not do."""
    tallies, share = analysis.tallies, 1 - analysis.settings.confidence
    limit = tallies.in_series(analysis.limits)
    too_few, enough = np.zeros(len(limit)), np.where(limit >= target, 0.0, np.inf)
    trials = np.maximum.reduceat(tallies.trials, tallies.starts) + 1
    # The shortfall of the limit falls about as a power of the trials, so a secant in logs is nearly exact.
    # The answer is the least whole number that is enough, which SciPy's root finders do not give.
    last, last_gap = np.log(trials), np.log(np.log(np.clip(limit, 1e-300, 1 - 1e-16)) / np.log(target))
    aim, rounds = last + last_gap, 0
    while (open_ := (enough > too_few + 1) & (too_few < MOST_TRIALS)).any():
        halved = np.where(np.isinf(enough), 4 * too_few + 4, np.sqrt((too_few + 1) * np.minimum(enough, MOST_TRIALS)))
        guess = np.ceil(np.exp(np.minimum(aim, 30)) - trials) if rounds < 8 else np.floor(halved)
        guess, items = np.clip(guess, too_few + 1, np.minimum(enough - 1, MOST_TRIALS)), open_[tallies.owner]
        limits = analysis.limits.copy()
        limits[items] = after(analysis, items, guess[tallies.owner][items]).quantile(share)
        reached = tallies.in_series(limits)
        too_few = np.where(open_ & (reached < target), guess, too_few)
        enough = np.where(open_ & (reached >= target), guess, enough)
        at = np.log(trials + np.maximum(guess, 0))
        gap = np.log(np.log(np.clip(reached, 1e-300, 1 - 1e-16)) / np.log(target))
        slope = np.clip((last_gap - gap) / np.where(at == last, 1, at - last), 0.2, 5)
        aim, last, last_gap, rounds = at + gap / slope, at, gap, rounds + 1
    needed = np.where(np.isinf(enough), np.nan, enough)
    then = after(analysis, np.ones(len(tallies), dtype=bool), np.nan_to_num(needed)[tallies.owner])
    chance = tallies.in_series(np.exp(then.log_evidence - analysis.posterior.log_evidence))
    return pd.DataFrame(
        {"component": tallies.component[tallies.starts], "target": target, "lower_limit": limit}
        | {"trials_needed": needed, "chance": np.where(np.isnan(needed), np.nan, np.minimum(chance, 1))}
    )
