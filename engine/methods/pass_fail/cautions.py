"""What a user should know before relying on a limit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core import special, wording
from engine.core.arrays import Flags
from engine.core.display.chances import fine_percent
from engine.core.notes import Note
from engine.methods.pass_fail.analysis import Analysis
from engine.methods.pass_fail.evidence import SOURCES, ballot, expert_floors, posterior_of, prior_name
from engine.methods.pass_fail.posterior import Posterior
from engine.methods.pass_fail.priors import is_improper
from engine.methods.pass_fail.settings import LEVELS, PRIORS

_SURPRISE = 0.025
_DECIDING = 0.7
"""The prior decides where it leaves less than this share of the chance of failure that the trials alone allow."""
_FEWEST_TRIALS = 3


def cautions(analysis: Analysis) -> Iterator[Note]:
    """The notes on an analysis, the most serious first."""
    if len(analysis.tallies):
        yield from _history_against_experts(analysis)
        yield from _prior_against_trials(analysis)
        yield from _thinly_spread(analysis)
        yield from _stand_ins(analysis)
        yield from _unused(analysis)
    if (analysis.tallies.owner[1:] == analysis.tallies.owner[:-1]).any():
        text = (
            "A component's lower limit is the product of its items' limits, which is cautious. In its three states, a "
            "failure of the item to track counts as a potential failure, unless those were counted as such. For dates "
            "and spares, a failure of any item is a failed demand."
        )
        yield Note("items_in_series", "info", text)
    if system := analysis.settings.diagram:
        text = "The system's units fail independently. A cause that strikes several at once makes backups worth less."
        yield Note("independent_units", "info", text)
        inside = set(system.units)
        if left := [name for name in analysis.names if name not in inside]:
            yield Note("outside_the_system", "info", f"The system leaves out {wording.listing(left)}.")


def _who(analysis: Analysis, items: Flags) -> str:
    return wording.listing(analysis.tallies.names[items], 4)


def _conflicts(analysis: Analysis) -> tuple[Flags, Flags]:
    """Where the prior all but rules out trials as bad as these, and where the history rules out ones as good."""
    tallies = analysis.tallies
    successes, failures, none = tallies.successes[:, None], tallies.failures[:, None], np.zeros(len(tallies))
    if analysis.prior in LEVELS:
        return none > 0, none > 0
    if analysis.prior == "all":
        each = [_conflicts(replace(analysis, settings=analysis.settings.changed(prior=one))) for one in SOURCES]
        return each[0][0] | each[1][0], each[0][1]
    prior = posterior_of(tallies, analysis.data, analysis.settings.changed(inheritance=1)).prior
    scores = np.broadcast_to(special.ndtri((np.arange(100) + 0.5) / 100), (len(tallies), 100))
    believed = Posterior(prior, none, none).at_shares(scores)
    as_bad = np.where(failures > 0, special.betainc(np.maximum(failures, 1), successes + 1, 1 - believed), 1)
    as_good = np.where(successes > 0, special.betainc(np.maximum(successes, 1), failures + 1, believed), 1)
    informed = tallies.past.any(axis=1) if analysis.prior == "history" else prior.parameters.any(axis=1)
    informed |= analysis.prior == "two_level"
    worse, better = (informed & (chance.mean(axis=1) < _SURPRISE) for chance in (as_bad, as_good))
    return worse, better & (analysis.prior == "history")


def _history_against_experts(analysis: Analysis) -> Iterator[Note]:
    """The floor would overrule a poor history, and so leave the limit too high without a word."""
    if analysis.prior != "all":
        return
    tallies = analysis.tallies
    floor = np.nan_to_num(expert_floors(tallies, analysis.data, analysis.settings)[:, 0])
    passed, failed = tallies.past[:, :2].sum(axis=1), tallies.past[:, 2]
    if (rows := (failed > 0) & (special.betainc(np.maximum(failed, 1), passed + 1, 1 - floor) < _SURPRISE)).any():
        text = (
            f"The history of {_who(analysis, rows)} is worse than the experts say it can be, and their floor overrules "
            "it. The limit is too high unless the equipment has been improved: ask them, or use the history alone."
        )
        yield Note("prior_conflict", "warning", text)


def _prior_against_trials(analysis: Analysis) -> Iterator[Note]:
    tallies, settings = analysis.tallies, analysis.settings
    worse, better = _conflicts(analysis)
    if worse.any():
        source, advice = "prior", "The limit is probably too high: choose a prior that claims less."
        if analysis.prior == "history":
            kept = (analysis.items["history_weight"][worse] > 0.5).any()
            source, advice = "history", ("It still decides the limit, which may be too high. " if kept else "")
            advice += "Check whether the history is of the same equipment and duty."
        text = f"The field trials of {_who(analysis, worse)} went much worse than the {source} allows. {advice}"
        yield Note("prior_conflict", "warning", text)
    if better.any():
        text = (
            f"The field trials of {_who(analysis, better)} went much better than the history, which may be out of date."
        )
        yield Note("prior_conflict", "warning", text)
    if (untried := tallies.trials == 0).any():
        text = f"There are no field trials of {_who(analysis, untried)} yet, so the prior alone gives the answer."
        yield Note("prior_dominates", "warning", text)
    alone = posterior_of(tallies, analysis.data, settings.changed(prior="unknown")).quantile(1 - settings.confidence)
    lifted = 1 - analysis.limits < _DECIDING * (1 - alone)
    if (decided := ~untried & (lifted | (tallies.trials < _FEWEST_TRIALS))).any():
        text = f"The prior, more than the field trials, decides the limit of {_who(analysis, decided)}."
        if decided.sum() == 1 and lifted[decided][0]:
            text += f" With nothing known beforehand it would be {fine_percent(alone[decided][0], down=True)}."
        yield Note("prior_dominates", "warning", f"{text} Compare the priors before you rely on it.")
    if (unfailed := ~untried & (tallies.failures == 0)).any():
        text = f"No field trial of {_who(analysis, unfailed)} has failed, so the trials set only a lower limit."
        yield Note("no_failures", "info", text)


def _thinly_spread(analysis: Analysis) -> Iterator[Note]:
    """A vague prior adds about one failure to each item. Over many items that adds up, and inflates the spares."""
    tallies = analysis.tallies
    seen, implied = tallies.failures.sum(), float(tallies.trials @ (1 - analysis.posterior.mean))
    if analysis.prior in LEVELS and implied > 1.5 * seen + 3:
        text = (
            f"The estimates are cautious: they would give about {wording.count(round(implied), 'failure')} in trials "
            f"that had {seen:,.0f}, "
            "because the prior weighs on each component separately. Dates will be early and spares high. Count "
            "like equipment as one component, or choose a prior that says what you know."
        )
        yield Note("thin_trials", "warning", text)


def _stand_ins(analysis: Analysis) -> Iterator[Note]:
    tallies, data, settings = analysis.tallies, analysis.data, analysis.settings
    if prior_name(data, settings) == "delphi":
        panel = ballot(data, settings)
        if np.isnan(panel.trust):
            yield Note("no_consensus", "warning", panel.sentence)
        else:
            yield Note("delphi", "info", panel.sentence)
    if analysis.prior in LEVELS and (rows := is_improper(analysis.prior, tallies.successes, tallies.failures)).any():
        text = (
            f'The prior "{analysis.prior}" gives no answer without both a success and a failure, so '
            f'{_who(analysis, rows)} fell back to "medium" (Jeffreys).'
        )
        yield Note("prior_fallback", "warning", text)
    lacking = np.zeros(len(tallies), dtype=bool)
    if analysis.prior == "experts":
        lacking = np.isnan(expert_floors(tallies, data, settings)[:, 0])
    elif analysis.uses_history:
        has_history = tallies.past.any(axis=1)
        lacking = ~has_history
        if analysis.prior == "all":
            lacking &= np.isnan(expert_floors(tallies, data, settings)[:, 0])
        if (rows := has_history & ((tallies.past[:, 2] == 0) | ~tallies.past[:, :2].any(axis=1))).any():
            text = (
                f"The history of {_who(analysis, rows)} has only one outcome, so half a trial of each is added to it."
            )
            yield Note("prior_fallback", "info", text)
    if lacking.any():
        what = {"history": "history", "all": "history or trusted opinion"}.get(analysis.prior, "trusted opinion")
        text = f"There is no {what} for {_who(analysis, lacking)}, so nothing is taken as known there."
        yield Note("prior_fallback", "warning" if lacking.all() else "info", text)


def _unused(analysis: Analysis) -> Iterator[Note]:
    tables = analysis.data.tables
    held = {
        "history": ("the history", analysis.tallies.past.any()),
        "experts": ("the experts' ranges", "experts" in tables),
        "delphi": ("the panel's votes", "votes" in tables),
    }
    used = prior_name(analysis.data, analysis.settings)
    if analysis.settings.prior in ("auto", "all"):
        yield Note("prior_chosen", "info", f"The prior that suits this study's evidence is used: {PRIORS[used]}.")
    if left := [
        what
        for name, (what, is_held) in held.items()
        if is_held and name not in (SOURCES if used == "all" else (used,))
    ]:
        yield Note(
            "evidence_unused", "info", f"One prior is used at a time, and this one leaves out {wording.listing(left)}."
        )
