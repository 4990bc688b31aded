"""From a fitted model and each asset's last look to its curves."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from engine.core import wording
from engine.core.arrays import distinct_rows
from engine.core.data.tables import Dataset
from engine.core.errors import InputError
from engine.core.extrapolation import extrapolation, is_untested, left_out
from engine.core.fit import Fit
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.three_state.fitted import Fitted
from engine.methods.three_state.forecasting.curves import ANY_TIME, POINTS, GradeCurves, HazardTables
from engine.methods.three_state.forecasting.occupancy import Occupancy
from engine.methods.three_state.forecasting.service import InService
from engine.methods.three_state.forecasting.signs import signs_of
from engine.methods.three_state.settings import ThreeStateSettings
from engine.methods.three_state.stays import SOUND
from engine.methods.three_state.tables.inspections import totals
from engine.methods.three_state.views.result_tables import own_tables

_FEWEST_DRAWS, _USUAL_DRAWS, _MOST_DRAWS = 25, 100, 200
_FEW_CASES = 80
_FAILED = np.array([0.01, 0.1, 0.5])
_MOST_NUMBERS = 50_000_000


def forecast(fit: Fit, data: Dataset, settings: ThreeStateSettings, plan: Plan) -> Forecast:
    """A replacement runs under the same conditions as the part that it replaces."""
    if plan.loads:
        raise InputError(
            "Inspection grades say nothing of conditions that change during a part's life. Remove the change of "
            "conditions from the plan, and give each asset's own in the table of assets."
        )
    fitted = Fitted.before(data, settings).after(fit)
    service, design = InService.of(fitted, data, plan), fitted.covariates.design
    count = len(service.fleet)
    asset_terms = design.matrix(service.conditions, count)
    # The present parts, then their replacements, then a new part at the usual conditions.
    terms = np.vstack([asset_terms, asset_terms, design.use_terms])
    state, seen_at = np.r_[service.state, np.full(count + 1, SOUND)], np.r_[service.seen_at, np.zeros(count + 1)]
    onset = np.vstack([service.onset, np.tile(ANY_TIME, (count + 1, 1))])
    first, case = distinct_rows(state, seen_at, terms, onset)
    affordable = int(np.clip(_MOST_NUMBERS // (POINTS * len(first)), _FEWEST_DRAWS, _USUAL_DRAWS))
    stays = fitted.thinned(_MOST_DRAWS if len(first) <= _FEW_CASES else affordable)
    tables = HazardTables.of(stays, state[first], seen_at[first], terms[first], onset[first])
    current = GradeCurves.of(tables, case[:count], service.since, service.state)
    occupancy = Occupancy(stays, service, asset_terms, current)
    # The Weibull shape of the whole life, from 1% to 10% failed and from there to half.
    log_lives = np.log([stays.life(share, design.use_terms) for share in _FAILED])
    early, late = np.diff(np.log(-np.log1p(-_FAILED)))[:, None] / np.maximum(np.diff(log_lives, axis=0), 1e-9)
    notes, ages = [*service.notes, *_beyond_the_records(fitted, service)], bool(np.median(early) > 1)
    is_stated = fitted.settings.priors.sound or fitted.settings.priors.degraded or fitted.settings.parameters
    assumed_only = bool(fitted.table and not is_stated and not any(totals(fitted.table)[1:]))
    if (ages := ages and not assumed_only) and np.quantile(late, 0.05) < 1:
        text = (
            "Past their youth, these parts may fail no more often as they age. If so, replacing by age gains little: "
            "go by the grades found."
        )
        notes.append(Note("wear_out_unsure", "warning", text))
    return Forecast(
        fleet=service.fleet,
        draws=len(stays),
        current=current,
        replacement=GradeCurves(tables, case[count:-1], np.zeros(count)),
        typical=GradeCurves(tables, case[-1:], np.zeros(1)),
        wears_out=ages,
        assumed_only=assumed_only,
        notes=tuple(notes),
        signs=None if settings.destructive else partial(signs_of, stays, service, asset_terms, design.use_terms),
        own_tables=lambda plan: tuple(own_tables(fitted, data, occupancy, plan)),
    )


def _beyond_the_records(fitted: Fitted, service: InService) -> Iterator[Note]:
    names = service.fleet.names
    for factor in fitted.covariates.design.factors:
        if factor.tested:
            yield from extrapolation(left_out(factor, names[is_untested(factor, service.conditions[factor.name])]))
    if fitted.table and fitted.settings.estimator != "given":
        oldest = fitted.table.floats("time").max()
        if (older := service.fleet.age > 1.25 * oldest).any():
            text = (
                f"The oldest part in the fit had run {wording.number(oldest)} {fitted.unit}, far less than "
                f"{wording.listing(names[older], 3)}. The risk there rests on the form of the model alone."
            )
            yield Note("extrapolation", "warning", text)
