"""The rate of the removals that go on under any plan, such as a seal changed at each motor rewind."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

from engine.core import wording
from engine.core.arrays import Flags, Floats
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError
from engine.core.forecast import Forecast
from engine.core.notes import Note
from engine.core.study.plan import Plan
from engine.methods.life.lives import Lives
from engine.records.history import reasons
from engine.records.history.lives import WorkedLives, lives_of

_FLAG = "unavoidable"
_WORTH_A_NOTE = 0.15
"""Removals for each failure. With fewer, the stock hardly depends on them."""


def with_removals(forecast: Forecast, data: Dataset, plan: Plan) -> Forecast:
    """The forecast with the rate of the removals that its records mark as unavoidable; or a note if they might."""
    records = data.tables.get("lives")
    if records is None or isinstance(records, WorkedLives):
        records = data.tables.get("history")
    if records is None:
        return forecast
    if not (records.source.unavoidable or _FLAG in records.frame):
        notes = tuple(_unmarked(records))
        return replace(forecast, notes=(*forecast.notes, *notes)) if notes else forecast
    flags, notes = _marked(records)
    forecast = replace(forecast, notes=(*forecast.notes, *notes))
    if not flags.any() or (table := _lives(data, plan)) is None:
        return forecast
    lives = Lives.of(table)
    count = float(lives.count[_ended_by(table, flags) & (lives.status == "removed")].sum())
    watched = float(lives.count @ (lives.typical_age - lives.entry))
    if not count or watched <= 0:
        return forecast
    low, high = watched / scipy.stats.gamma.ppf([0.95, 0.05], count)
    text = (
        f"The records hold {wording.count(int(count), 'removal')} of a kind that goes on under any plan: one in "
        f"{wording.number(watched / count)} {data.unit} (90% range {wording.number(low)} to {wording.number(high)}). "
        "Demand, stock and the cost of the horizon allow for them. Due dates and each asset's risk do not."
    )
    notes = (*forecast.notes, Note("unavoidable_removals", "info", text))
    return replace(forecast, removal_rate=rates(count, watched, forecast.draws), notes=notes)


def without_marks(data: Dataset) -> Dataset:
    """The records with no row marked as unavoidable. No fit depends on that, so marking one calls for none."""
    marked = {name: table for name, table in data.tables.items() if _FLAG in table.frame}
    plain = {name: replace(table, frame=table.frame.drop(columns=_FLAG)) for name, table in marked.items()}
    return replace(data, tables={**data.tables, **plain})


def rates(count: float, watched: float, draws: int) -> Floats:
    """Per draw, the removals per unit of use, from `count` of them in `watched` units. Their mean is count / watched.

    A constant rate with a prior that is flat in its logarithm has the posterior Gamma(count, watched). The draws are
    its quantiles, shuffled because the rate is independent of the life model.
    """
    quantiles = scipy.stats.gamma.ppf((np.arange(draws) + 0.5) / draws, count)
    return np.random.default_rng(0).permutation(quantiles) / quantiles.mean() * count / watched


def _lives(data: Dataset, plan: Plan) -> Table | None:
    """A model with given parameters has had no lives worked out from its history."""
    if "lives" in data.tables:
        return data.tables["lives"]
    with contextlib.suppress(InputError):
        return lives_of(data, plan)
    return None


def _unmarked(records: Table) -> Iterator[Note]:
    """Where none is marked, the removals that do not sound planned. The texts of raw orders are only a hint of that."""
    source = records.source
    if "action" in records.frame:
        action = records.texts("action")
        rows = reasons.counts(records, among=action == "removal")
        meant = reasons.meanings(records, only=rows)
        words = [word for word in rows if meant[word].action == "removal" and reasons.names_another_cause(word)]
        removals, failures = sum(rows[word] for word in words), int((action == "failure").sum())
    elif words := list(filter(reasons.names_another_cause, source.removed)):
        lives = Lives.of(records)
        removals, failures = lives.units("removed"), lives.failures
    if words and removals > _WORTH_A_NOTE * failures:
        text = (
            f"No spares are held for removals such as {wording.quoted(words[:3])}. If those go on under any plan, the "
            'stock is too low: pick them on the spares page, under "Removals that go on under any plan" (in a study '
            "file: `unavoidable`)."
        )
        yield Note("unavoidable_removals", "warning" if source.failed or source.removed else "info", text)


def _marked(records: Table) -> tuple[Flags, tuple[Note, ...]]:
    """The unavoidable rows. Statuses and raw orders are marked as they are read, and coded orders by their reason."""
    if _FLAG in records.frame:
        return records.frame[_FLAG].eq(True).to_numpy(), ()
    flags, absent = reasons.unavoidable(records)
    return flags, tuple(reasons.unavoidable_notes(records.file, absent))


def _ended_by(lives: Table, flags: Flags) -> Flags:
    """Per life, whether the row of the records that ended it is flagged."""
    if not isinstance(lives, WorkedLives):
        return flags
    used = lives.spells[lives.spells["left_out"] == ""]
    return np.append(flags, False)[used["row"].to_numpy()] & (used["outcome"] == "removal").to_numpy()
