"""The runs that a path model learns from, and the model learned from them."""

from dataclasses import dataclass
from threading import Lock
from typing import Self

from cachetools import LRUCache, cached

from engine.core import wording
from engine.core.data.tables import Dataset, Table
from engine.core.errors import InputError, suggestion
from engine.core.notes import Note
from engine.methods.degradation.evidence import main_table
from engine.methods.degradation.health.model import HealthModel, learn
from engine.methods.degradation.health.regimes import Regimes
from engine.methods.degradation.settings import LEARN, DegradationSettings
from engine.methods.degradation.tables.lives import read_lives
from engine.methods.degradation.tables.runs import Run, read_runs, runs_to_limit
from engine.methods.degradation.tables.signals import has_signal, signal_names


@dataclass(frozen=True)
class Histories:
    """Every part of the table that the fit learns from. With a stated limit, to reach it is to fail."""

    table: Table
    signals: tuple[str, ...]
    limit: float | str
    runs: tuple[Run, ...]
    notes: tuple[Note, ...]
    regimes: Regimes | None = None
    """Where the log switches between several. The runs are then as if read in the commonest."""

    @classmethod
    def of(cls, data: Dataset, settings: DegradationSettings) -> Self:
        """From the tests, or else the readings."""
        if (table := main_table(data)) is None:
            raise InputError("There are no readings to learn from. Add them on the data page.")
        if settings.learns_limit:
            signals = _signals(table, settings)
            runs, notes = read_runs(table, data, signals)
            if regimes := Regimes.found(table, signals, runs):
                runs = read_runs(table, data, signals, less=regimes.shifts_in(table, len(signals)))[0]
            return cls(table, signals, LEARN, tuple(runs), tuple(notes), regimes)
        if settings.signals:
            raise InputError(
                f'A health index has no limit that could be stated. Give `limit = "{LEARN}"`, or leave `signals` out.'
            )
        if settings.limit == "":
            raise InputError(
                "The exponential path needs one limit for all parts. Give it on the data page, or as `limit`."
            )
        paths = read_lives(table, data, settings.start)
        runs = runs_to_limit(paths.lives, paths.sign, settings.limit)
        return cls(table, tuple(signal_names(table)[:1]), settings.limit, tuple(runs), paths.notes)

    def model(self, runs: list[Run] | None = None) -> HealthModel:
        """Learned from some of the runs, or all."""
        return learn(self.runs if runs is None else runs, self.signals, self.limit, self.table.file)


def _signals(table: Table, settings: DegradationSettings) -> tuple[str, ...]:
    """With none named, the reading; or all, where the table has no one reading."""
    every = signal_names(table)
    if settings.signals == "all" or not settings.signals:
        return tuple(every[:1] if not settings.signals and "value" in table.frame else every)
    if missing := [name for name in settings.signals if not has_signal(table, name)]:
        raise InputError(
            f"{table.file}: `signals` names {wording.quoted(missing)}, but no spare column has that heading. "
            f"{suggestion(missing[0], every)}"
        )
    return tuple(dict.fromkeys(settings.signals))


def _key(data: Dataset, settings: DegradationSettings) -> str:
    names = [(table.file, table.headings) for table in data.tables.values()]
    return repr((data.fingerprint, names, settings.signals, settings.limit, settings.start))


@cached(LRUCache(8), key=_key, lock=Lock())
def learned(data: Dataset, settings: DegradationSettings) -> tuple[Histories, HealthModel]:
    """The evidence and its model. Nothing in it is random, so a forecast learns it again where a trace was kept."""
    histories = Histories.of(data, settings)
    return histories, histories.model()
