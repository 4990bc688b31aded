"""The evidence as a `Fit`: the summary's rows, and draws that carry its doubt into the plan."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from engine.core import wording
from engine.core.arrays import Floats, Ints
from engine.core.data.tables import Dataset
from engine.core.fit import Diagnostics, Estimate, Fit
from engine.core.progress import Progress
from engine.inference.likelihood import offer
from engine.inference.posterior import Variables, build_trace
from engine.methods.pass_fail.analysis import DRAWS, Analysis, analyse
from engine.methods.pass_fail.cautions import cautions
from engine.methods.pass_fail.evidence import ballot, prior_name
from engine.methods.pass_fail.settings import PassFailSettings
from engine.methods.pass_fail.system import check_units, combined
from engine.methods.pass_fail.tables.results import STATES

STATE_LABELS = {"safe": "Safe", "potential": "Potential failure", "failed": "Failed"}


def fit(data: Dataset, settings: PassFailSettings, seed: int, progress: Progress) -> Fit:
    """Means and limits are exact. Only the ranges of several items together come from the draws."""
    analysis = analyse(data, settings)
    names, system = analysis.names, settings.diagram
    if system:
        check_units(system, names)
    progress(0.2, "Weighing the evidence")
    draws, rows = analysis.draws(seed), list(_counts(analysis))
    variables: Variables = {"reliability": (("component",), draws.reliability.T)}
    if len(names) == 1:
        rows.append(_ranged("reliability", "Reliability", analysis.best.reliability[0, 0], draws.reliability[0]))
    limit = f"Lower limit at {wording.percent(settings.confidence)} confidence"
    if len(names) > 1:
        limit += ", the lowest"
    rows.append(Estimate("lower_limit", limit, float(analysis.on_limits.reliability.min())))
    if system:
        drawn, best, low = (combined(system, names, items) for items in (draws, analysis.best, analysis.on_limits))
        for state, mean, values in zip(STATES, best.states[:, 0], drawn.states, strict=True):
            rows.append(_ranged(f"system_{state}", f"System: {STATE_LABELS[state].lower()}", mean, values))
        for state, value in zip(STATES, low.states[:, 0], strict=True):
            label = f"System, with every item at its lower limit: {STATE_LABELS[state].lower()}"
            rows.append(Estimate(f"system_{state}_on_limits", label, float(value)))
        label = "System: meets a demand, with any failed item a failure of its unit"
        rows.append(_ranged("system_reliability", label, best.reliability[0], drawn.reliability))
        variables = {**variables, "system_reliability": ((), drawn.reliability)}
    diagnostics = Diagnostics("exact" if len(analysis.tallies) else "given")
    trace = build_trace(variables, {"component": names})
    if len(tallies := analysis.tallies):
        offer(trace, np.concatenate([tallies.successes, tallies.failures]), partial(_log_chances, analysis, seed))
    return Fit(trace, tuple(rows), diagnostics, notes=tuple(cautions(analysis)))


def _log_chances(analysis: Analysis, seed: int, draws: Ints) -> Floats:
    """Per draw: the log of each item's chance to pass a trial, then that of each item's chance to fail one."""
    passes = analysis.posterior.draws(DRAWS, np.random.default_rng(seed)).T[draws]
    return np.log(np.maximum(np.hstack([passes, 1 - passes]), 1e-300))


def _ranged(name: str, label: str, mean: float, draws: Floats) -> Estimate:
    if not np.ptp(draws):
        return Estimate(name, label, float(mean))
    return Estimate(name, label, float(mean), float(draws.std()), *map(float, np.quantile(draws, [0.05, 0.95])))


def _counts(analysis: Analysis) -> Iterator[Estimate]:
    yield Estimate("components", "Components", len(analysis.names))
    yield Estimate("trials", "Field trials", float(analysis.tallies.trials.sum()))
    yield Estimate("failures", "Failures in them", float(analysis.tallies.failures.sum()))
    if prior_name(analysis.data, analysis.settings) == "delphi":
        yield Estimate("panel_trust", "The panel's trust in its choice", ballot(analysis.data, analysis.settings).trust)
