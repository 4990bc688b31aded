"""From each part's outlook to the curves that planning reads, with the notes and tables that go with them."""

from collections.abc import Iterator
from functools import partial
from threading import Lock

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from engine.core import wording
from engine.core.arrays import Floats
from engine.core.data.tables import Dataset
from engine.core.display.report import Columns, Report, ResultTable
from engine.core.fit import Fit
from engine.core.forecast import Curves, Forecast
from engine.core.notes import Note
from engine.core.predictive import Predictive
from engine.core.study.plan import Plan
from engine.methods.degradation.health.dial import Dial, signals_table
from engine.methods.degradation.health.paths import fit_path
from engine.methods.degradation.health.state import HealthState, Watched
from engine.methods.degradation.settings import DegradationSettings
from engine.methods.degradation.views.result_tables import next_readings, on_parts, wear_columns, wear_report

SIGNAL_COLUMNS: Columns = {
    "signal": ("Signal", "text"),
    "standing": ("Standing", "text"),
    "share": ("Share of the index", "percent"),
    "when_new": ("When new", "number"),
    "change": ("Change by failure", "number"),
    "noise": ("Noise", "number"),
}
_FAR_OFF, _ENOUGH_READINGS = 6.0, 8


@cached(LRUCache(8), key=lambda *inputs: HealthState(*inputs).identity, lock=Lock())
def state_of(fit: Fit, data: Dataset, settings: DegradationSettings, plan: Plan) -> HealthState:
    """The state of a fit under a plan. The last few are kept, so the forecast and its charts share their work."""
    return HealthState(fit, data, settings, plan)


def forecast(fit: Fit, data: Dataset, settings: DegradationSettings, plan: Plan) -> Forecast:
    """Each part goes on along the paths that its readings allow; a new one, along those of parts in general."""
    state = state_of(fit, data, settings, plan)
    fleet, read = state.service.fleet, np.array([len(part.age) > 0 for part in state.parts], dtype=bool)
    unseen = 1 - averaged(state, state.current).reliability(0.0)
    wear = Forecast(
        fleet=fleet,
        draws=state.draws,
        current=state.current,
        replacement=state.new(len(fleet)),
        typical=state.typical,
        wears_out=True,
        notes=(*_cautions(state), *on_parts(fleet.names, state.is_past, unseen, read), *state.service.notes),
        own_tables=partial(_own_tables, state),
    )
    return state.sudden.added_to(wear, data.unit)


def averaged(state: HealthState, curves: Curves) -> Predictive:
    """The curves averaged over every draw."""
    return Predictive(curves, np.arange(state.draws)[:, None])


def _cautions(state: HealthState) -> Iterator[Note]:
    if state.missing:
        text = (
            f"The readings in service lack {wording.quoted(state.missing)}, so the health index is read from the other "
            "signals, and the ranges may be too narrow. Add those columns, or leave them out of the model's signals."
        )
        yield Note("signals_missing", "warning", text)
    if half_read := state.half_read:
        text = (
            f"A signal of the health index is empty in the latest readings of {wording.listing(half_read)}, so the "
            "forecast rests on other signals or older readings, and its range may be too narrow. Check the sensors."
        )
        yield Note("signals_missing", "warning", text)
    if len(odd := state.service.fleet.names[[_is_off_pattern(part, state.model.bend) for part in state.parts]]):
        text = (
            f"The readings of {wording.listing(odd)} are unlike those of any part that the model learned from, so do "
            "not rely on the forecast. Look for a replacement that is not on record, a faulty sensor or another unit."
        )
        yield Note("off_pattern", "warning", text)
    if state.ended:
        text = (
            f"The readings of {wording.count(len(state.ended), 'unit')} end in a failure or a removal, so they are not "
            f"planned for ({wording.listing(state.ended)}). If one has a new part, list it in the table of assets."
        )
        yield Note("units_ended", "info", text)


def _is_off_pattern(part: Watched, bend: float) -> bool:
    """Whether it began or now stands far from where parts do, or no path comes near its readings."""
    if not len(part.age):
        return False
    mode, size = part.mode, part.values.shape[1]
    sd = np.sqrt(np.diag(mode.covariance)[2:].reshape(2, size).max(axis=0) + 1)
    ends = np.array([mode.start, mode.start + 1.5 * mode.rise])
    middle = np.median(part.values, axis=0)
    if (np.maximum(ends.min(axis=0) - middle, middle - ends.max(axis=0)) > _FAR_OFF * sd).any():
        return True
    if len(part.age) < _ENOUGH_READINGS:
        return False
    path = fit_path(part.age, part.values, bend)
    progress = path.rise @ mode.gauge
    return bool(np.mean(path.residuals**2) > _FAR_OFF or progress < -0.3 - _FAR_OFF * np.linalg.norm(mode.gauge))


def _standing(state: HealthState, part: Watched) -> Floats:
    """Its age at its last reading, where its path then stood, and the usual start and limit."""
    dial = Dial.of(state.model, part.mode)
    if not len(part.age):
        return np.array([np.nan, np.nan, dial.start, dial.limits[1]])
    level = dial.read(part.values[-1])
    if state.settings.learns_limit and part.outlook.read > 0:
        level = dial.fan(state.model, part.age, part.values, part.outlook, state.trust, part.age[-1:], 9)[1, 0]
    return np.array([part.age[-1], level, dial.start, dial.limits[1]])


def wear_table(state: HealthState, plan: Plan) -> pd.DataFrame:
    """The `wear` table. With a learned limit its reading is that of the fitted path, free of noise."""
    read_at, reading, start, limit = np.array([_standing(state, part) for part in state.parts]).reshape(-1, 4).T
    used = (reading - start) / (limit - start)
    # The limit is only the usual one: a part is past its own if a reading says so.
    used = np.where(state.is_past, np.maximum(used, 1), np.minimum(used, 0.99))
    return next_readings(state.service.fleet, averaged(state, state.current), read_at, reading, limit, used, plan)


def _own_tables(state: HealthState, plan: Plan) -> tuple[ResultTable, ...]:
    columns, signals = wear_columns(state.data.unit), partial(signals_table, state.model, state.histories.signals)
    return (
        ResultTable(
            "wear", "Next readings", "panel", columns, partial(wear_table, state, plan), partial(wear_report, plan=plan)
        ),
        ResultTable("signals", "Signals", "panel", SIGNAL_COLUMNS, signals, lambda _: Report("")),
    )
