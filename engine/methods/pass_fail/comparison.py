"""Every prior side by side: the limit that it gives, and how often that would be too high."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.methods.pass_fail.analysis import Analysis
from engine.methods.pass_fail.evidence import Tallies, posterior_of
from engine.methods.pass_fail.posterior import clopper_pearson
from engine.methods.pass_fail.settings import LEVELS, PRIORS, PassFailSettings
from engine.methods.pass_fail.tables.opinions import groups_of

CLASSICAL = "Classical (Clopper-Pearson)"
MOST_TRIALS = 1_000_000
_MOST_GROUPS = 6


@dataclass(frozen=True)
class PriorOption:
    """A prior that the study has what it needs for. The classical limit has no settings."""

    name: str
    label: str
    settings: PassFailSettings | None
    in_use: bool = False

    def limits(self, tallies: Tallies, analysis: Analysis) -> Floats:
        """Each item's lower limit under this prior."""
        confidence = analysis.settings.confidence
        if self.settings is None:
            return clopper_pearson(tallies.successes, tallies.failures, confidence)
        return posterior_of(tallies, analysis.data, self.settings).quantile(1 - confidence)


def rivals(analysis: Analysis) -> list[PriorOption]:
    """Every prior that the study can use, after the classical limit."""
    settings, experts = analysis.settings, analysis.data.tables.get("experts")
    names = [*LEVELS, "two_level", *(["floor"] if settings.floor else [])]
    if analysis.tallies.past.any() or analysis.prior == "history":
        names.append("history")
    candidates = [
        PriorOption(name, PRIORS[name], settings.changed(prior=name), name == analysis.prior) for name in names
    ]
    groups = ["", *groups_of(experts)[:_MOST_GROUPS], settings.expert_group] if experts else []
    for group in dict.fromkeys(groups):
        for form, label in (("range", PRIORS["experts"]), ("midpoint", "Experts' mean floor")):
            expert_settings = settings.changed(prior="experts", expert_group=group, expert_floor=form)
            name = " ".join(filter(None, ["experts", "midpoint" if form == "midpoint" else "", group]))
            in_use = expert_settings == settings.changed(prior=analysis.prior)
            candidates.append(PriorOption(name, f"{label}: {group}" if group else label, expert_settings, in_use))
    if analysis.prior == "all":
        candidates.append(PriorOption("all", PRIORS["all"], settings, in_use=True))
    return [PriorOption("classical", CLASSICAL, None), *candidates]


def limits_table(analysis: Analysis, tallies: Tallies) -> pd.DataFrame:
    """The `priors` result table: a row per component and prior."""
    frames = [
        pd.DataFrame(
            {"component": tallies.component[tallies.starts], "prior": rival.name}
            | {"lower_limit": tallies.in_series(rival.limits(tallies, analysis))}
            | {"label": rival.label, "in_use": rival.in_use}
        )
        for rival in rivals(analysis)
    ]
    return pd.concat(frames).sort_index(kind="stable", ignore_index=True)


def overstatement(analysis: Analysis, item: int, reliability: float, trials: int) -> pd.DataFrame:
    """Each prior's record over every outcome of some trials, by exact sums. One item lends its history and experts."""
    from scipy import stats  # Slow to import, and the first page does not need it.

    ends = stats.binom.ppf([1e-13, 1 - 1e-13], trials, reliability)
    successes = np.arange(max(ends[0] - 1, 0), ends[1] + 1)
    chance, some_failed = stats.binom.pmf(successes, trials, reliability), successes < trials
    outcomes = np.column_stack([successes, np.zeros(len(successes)), trials - successes])
    tallies, rows = replace(analysis.tallies[np.full(len(successes), item)], field=outcomes), []
    for rival in rivals(analysis):
        limits = rival.limits(tallies, analysis)
        row: dict[str, object] = {"prior": rival.name, "label": rival.label, "in_use": rival.in_use}
        for ending, weights in (("", chance), ("_if_failure", chance * some_failed)):
            row[f"mean_limit{ending}"] = np.average(limits, weights=weights)
            row[f"overstates{ending}"] = np.average(limits > reliability + 1e-10, weights=weights)
        rows.append(row)
    return pd.DataFrame(rows)
