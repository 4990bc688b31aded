"""From what is believed of each part to the curves that planning reads, with what limits them."""

from collections.abc import Iterator
from functools import cache, partial
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from engine.core import special, wording
from engine.core.data.tables import Dataset
from engine.core.extrapolation import extrapolation, is_untested, left_out
from engine.core.fit import Fit
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.degradation.density import C
from engine.methods.degradation.draws import pace_at
from engine.methods.degradation.fitting import dips_note
from engine.methods.degradation.settings import DegradationSettings, share_of_start
from engine.methods.degradation.signs import signs_of
from engine.methods.degradation.state import NEARLY_ALL, WearState
from engine.methods.degradation.sudden import SuddenFailures
from engine.methods.degradation.tables import limits
from engine.methods.degradation.views.result_tables import averaged, on_parts, own_tables

_FAR_AHEAD, _SPEEDS_UP, _OUTSIDE = 4.0, 1.05, 0.002


@cached(LRUCache(8), key=lambda *inputs: WearState(*inputs).identity, lock=Lock())
def state_of(fit: Fit, data: Dataset, settings: DegradationSettings, plan: Plan) -> WearState:
    """The state of a fit under a plan. The last few are kept, so the forecast and its charts share their work."""
    return WearState(fit, data, settings, plan)


def forecast(fit: Fit, data: Dataset, settings: DegradationSettings, plan: Plan) -> Forecast:
    """Each part goes on from its last reading at its own pace; a new one, at the pace of parts in general."""
    state = state_of(fit, data, settings, plan)
    wear = Forecast(
        fleet=state.service.fleet,
        draws=state.draws,
        current=state.current,
        replacement=state.fleet_curves(state.limits[0], new=True),
        typical=state.typical,
        wears_out=True,
        notes=(
            *_on_parts(state),
            *conflict(state),
            *speeding_up(state),
            *_stretched(state),
            *state.service.notes,
            *_assumed(state),
        ),
        own_tables=partial(own_tables, state),
        signs=cache(partial(signs_of, state)),
    )
    return SuddenFailures.short_of_limit(data, settings, plan).added_to(wear, data.unit)


def _on_parts(state: WearState) -> Iterator[Note]:
    names, present = state.service.fleet.names, state.service.present
    now = np.array([life.value[-1] if life else np.nan for life in present])
    past = state.sign * (now - state.limits[0]) >= 0
    yield from on_parts(names, past, 1 - averaged(state.current).reliability(0.0), ~np.isnan(now))
    if state.service.records and ("tests" in state.data.tables or state.fit.diagnostics.route == "given"):
        possible = sum(len(life.age) - 1 for life in state.field_lives)
        yield from dips_note(state.service.records.table.file, state.steps(state.field_lives), possible)


def conflict(state: WearState) -> Iterator[Note]:
    """Where the field readings are not what the tests, or the given parameters, led one to expect."""
    lives = [life for life in state.field_lives if len(life.age) > 1]
    is_given = state.fit.diagnostics.route == "given"
    if not lives or not ("tests" in state.data.tables or is_given):
        return
    outcome = "The forecast now rests mostly on the field readings; check the stresses and their laws."
    if state.settings.by_paper:
        pace = state.pace(state.shared.vectors, np.zeros((len(lives[:20]), state.service.terms.shape[1])), lives[:20])
        medians = np.median([np.exp(pace.log_first), np.exp(pace.log_second), pace.c], axis=1)
        place = np.array([prior.distribution.cdf(median) for prior, median in zip(state.priors, medians, strict=True)])
        strays = (np.abs(place - 0.5) > 0.49).any(axis=0).mean() > 0.5
    elif state.fit.has_uncertainty:
        strays = state.shared.conflict > 0.5
    else:
        terms = state.service.terms[[state.service.fleet.places[life.asset] for life in lives]]
        pace, steps = pace_at(state.shared.vectors, terms), state.steps(lives)
        clock = steps.age[:, -1] ** pace.c - steps.age[:, 0] ** pace.c
        place = next(state.process.follow(pace, steps)).below(clock, steps.wear[:, -1])
        strays = special.bdtrc((np.abs(place - 0.5) > 0.5 - _OUTSIDE / 2).sum() - 1, len(lives), 2 * _OUTSIDE) < 0.005
        outcome = "The forecast does not follow them. Use the Bayesian estimator, which does."
    if strays:
        source = "the given parameters" if is_given else "what the tests implied"
        yield Note("prior_conflict", "warning", f"The field readings contradict {source}. {outcome}")


def _stretched(state: WearState) -> Iterator[Note]:
    if state.fit.diagnostics.route == "given":
        return
    caveat = ""
    if not state.fit.has_uncertainty or state.settings.by_paper:
        caveat = "The error of that can be large, and this estimator leaves it out."
    names, conditions = state.service.fleet.names, state.service.conditions
    numeric = [factor for factor in state.evidence.design.factors if factor.tested]
    gaps = (left_out(factor, names[is_untested(factor, conditions[factor.name])]) for factor in numeric)
    yield from extrapolation(*gaps, caveat=caveat)
    if _FAR_AHEAD * state.furthest < 1:
        text = (
            f"No part has used more than {wording.percent(state.furthest)} of the way to its limit, so the forecast "
            "assumes that wear goes on as it began."
        )
        yield Note("extrapolation", "warning", text)


def speeding_up(state: WearState) -> Iterator[Note]:
    """A power of age does not keep up with wear that feeds on itself."""
    if state.fit.diagnostics.route == "given" or state.furthest >= NEARLY_ALL:
        return
    if state.doubts_power:
        text = (
            "No crack has been followed to its limit, so the ranges are widened for how much cracks differ in the way "
            "that they speed up. Read them again well before they fall due."
        )
        yield Note("speeding_up", "warning", text)
    elif state.settings.crack:
        text = (
            "No crack has been followed to its limit, and the ranges do not allow for one that speeds up more than "
            "is usual. Read them again well before they fall due."
        )
        yield Note("speeding_up", "warning", text)
    elif np.exp(np.quantile(state.shared.vectors[:, C], 0.05)) > _SPEEDS_UP:
        text = (
            "Wear is speeding up, and no part has been followed to its limit. If it feeds on itself, as a crack "
            "does, parts can get there far sooner than these ranges say. Read them again well before they fall due."
        )
        if state.sign > 0:
            text += ' For a crack, choose the pace "As a crack grows".'
        yield Note("speeding_up", "warning", text)


def _assumed(state: WearState) -> Iterator[Note]:
    names, plan = state.service.fleet.names, state.plan
    if (state.start_is_assumed & isinstance(state.settings.start, str)).any() and (
        len(set(state.starts)) > 1 or state.start_is_assumed.all()
    ):
        matters = share_of_start(state.settings.limit) is not None
        text = (
            f"The value when new of {wording.listing(names[state.start_is_assumed])} is not known, and is taken as "
            f"about {wording.number(float(np.median(state.starts[state.start_is_assumed])), 4)}. "
            f"It sets {'the limit and ' if matters else ''}the life of a new part, so give it if you can."
        )
        firsts = {life.asset: life for life in reversed(state.field_lives) if len(life.age) > 1}.values()
        back = sum(abs(life.value[0] - state.starts[state.service.fleet.places[life.asset]]) for life in firsts)
        is_far = bool(back > 2 * sum(np.ptp(life.value) for life in firsts))
        if is_far:
            text += " That is far from any reading: check that the ages are the parts' own, not their machines'."
        yield Note("start_assumed", "warning" if matters or is_far or not state.evidence.lives else "info", text)
    if limits.tried(plan):
        text = 'This plan is a what-if with another limit. Undo it under "One asset" on the timeline.'
        yield Note("limit_tried", "warning", text)
