"""How a plant's calendar and decisions come down to each of its parts."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from engine.core import wording
from engine.core.data.tables import Table
from engine.core.notes import Note
from engine.core.study.included import CALENDAR
from engine.core.study.plan import Load, Plan
from engine.core.study.study import Study
from engine.records.names import name_key

_CREW = ("work_days", "days_off", "jobs_per_day", "yearly_budget")


def under(plant: Study, study: Study, notes: list[Note]) -> Study:
    """An included study under the plant's calendar. Where their decisions differ, the plant's stand."""
    mine, theirs = study.plan, plant.plan
    assert theirs.as_of
    # A job forced at one of its own shutdowns has lost its slot, unless the plant stops that day too.
    lost = {shutdown.date for shutdown in mine.shutdowns} - {shutdown.date for shutdown in theirs.shutdowns}
    lapsed = [job for job in mine.forced if theirs.shutdowns and job.date in lost and job.date >= theirs.today]
    notes += _differences(plant, study, [job.asset for job in lapsed])
    study = study if mine.as_of == theirs.as_of else study.starting(theirs.as_of)
    plan = study.plan.changed(
        **{key: getattr(theirs, key) for key in CALENDAR},
        forced=[job for job in mine.forced if job not in lapsed],
        loads=(*mine.loads, *theirs.loads),
    )
    for job in theirs.forced:
        plan = plan.forcing(job.asset, job.date)
    for bar in theirs.barred:
        plan = plan.barring(bar.asset, bar.date)
    # The events of a plant with tables of its own are renewals of those parts.
    return study.changed(plan=plan, events=list(dict.fromkeys(study.events + (() if plant.method else plant.events))))


def _differences(plant: Study, study: Study, lapsed: list[str]) -> Iterator[Note]:
    mine, theirs = study.plan, plant.plan
    if mine.shutdowns and not theirs.shutdowns:
        text = (
            f'"{study.name}" has shutdowns and the plant has none, so its jobs are planned on any day. Give the plant '
            "its shutdowns."
        )
        yield Note("own_shutdowns", "warning", text)
    elif lapsed:
        text = (
            f'"{study.name}" forces a job on {wording.listing(lapsed)} at a shutdown that the plant does not have. '
            "It is not forced here: add that shutdown, or force it at another."
        )
        yield Note("own_shutdowns", "warning", text)
    elif {shutdown.date for shutdown in mine.shutdowns} - {shutdown.date for shutdown in theirs.shutdowns}:
        yield Note("own_shutdowns", "info", f'"{study.name}" has shutdowns of its own. Only the plant\'s count here.')
    usual = Plan()
    if differing := [key for key in _CREW if getattr(mine, key) not in (getattr(usual, key), getattr(theirs, key))]:
        is_lost = any(getattr(theirs, key) == getattr(usual, key) for key in differing)
        text = (
            f'"{study.name}" has working days, days off or a limit of its own. Only the plant\'s count here. Set them '
            "on the plant's Schedule tab."
        )
        yield Note("own_calendar", "warning" if is_lost else "info", text)
    if mine.today > theirs.today:
        text = (
            f'"{study.name}" starts on {wording.day(mine.today)}, after the plant does, so its dates may come up to '
            f"{wording.count(theirs.day_of(mine.today), 'day')} early. Start the plant on that day or later."
        )
        yield Note("starts_later", "warning", text)
    if mine.currency and theirs.currency and mine.currency != theirs.currency:
        text = (
            f'"{study.name}" is in {mine.currency}, and the plant in {theirs.currency}. Its costs are added '
            "unconverted."
        )
        yield Note("mixed_currencies", "warning", text)


@dataclass(frozen=True)
class Mentions:
    """The assets, by `name_key`, and the further columns that some tables name."""

    assets: frozenset[str]
    columns: frozenset[str]

    @classmethod
    def of(cls, tables: Mapping[str, Table]) -> "Mentions":
        """What one part's tables name."""
        return cls(
            frozenset(map(name_key, {name for table in tables.values() for name in table.texts("asset")})),
            frozenset(name for table in tables.values() for name in table.others),
        )

    @classmethod
    def joined(cls, every: Collection["Mentions"]) -> "Mentions":
        """What any of several parts' tables name."""
        return cls(
            frozenset(name for mentions in every for name in mentions.assets),
            frozenset(name for mentions in every for name in mentions.columns),
        )

    def concerning(self, study: Study, anywhere: "Mentions") -> Study:
        """Without the events and loads that only other parts can mean. One that no part can mean stays, to be told."""

        def is_foreign(asset: str | None) -> bool:
            return asset is not None and name_key(asset) in anywhere.assets and name_key(asset) not in self.assets

        def applies(load: Load) -> bool:
            return not is_foreign(load.asset) and not load.values.keys() <= anywhere.columns - self.columns

        if not study.events and not study.plan.loads:
            return study
        study = study.changed(events=[event for event in study.events if not is_foreign(event.asset)])
        return study.with_plan(loads=list(filter(applies, study.plan.loads)))
