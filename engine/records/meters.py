"""The `meters` table, and each asset's clock: how much it had run by any moment."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.arrays import Floats, runs
from engine.core.data.tables import Dataset, Role, Table, TableSpec
from engine.core.data.units import around_the_clock
from engine.core.errors import InputError, Question, suggestion
from engine.core.notes import Note
from engine.records.assets import ASSET, SITE
from engine.records.history.spells import on_axis
from engine.records.history.table import TIME, unplaced
from engine.records.sensors.logs import held, on_standby


@dataclass(frozen=True)
class Clock:
    """Use is even between readings. Beyond them, and with none, it goes at `rate`."""

    rate: float
    times: Floats = field(default_factory=lambda: np.zeros(1))
    run: Floats = field(default_factory=lambda: np.zeros(1))

    @property
    def is_measured(self) -> bool:
        """Whether it rests on readings."""
        return len(self.times) > 1

    def between(self, begin: float, end: float) -> float:
        """How much the asset ran."""
        if not self.is_measured:
            return (end - begin) * self.rate
        inside = np.clip([begin, end], self.times[0], self.times[-1])
        first, last = np.interp(inside, self.times, self.run)
        return float(last - first + (end - begin - (inside[1] - inside[0])) * self.rate)

    @property
    def recent_rate(self) -> float:
        """Over the last year of its readings."""
        begin = max(self.times[0], self.times[-1] - 365)
        return self.between(begin, self.times[-1]) / (self.times[-1] - begin)


def use_between(clocks: Mapping[str, Clock], assets: pd.Series, begin: Floats, end: Floats) -> Floats:
    """How much each of many assets ran between two times of its own."""
    which, names = pd.factorize(assets)
    own = [clocks[name] for name in names.tolist()]
    use = (end - begin) * np.array([clock.rate for clock in own], dtype=float)[which]
    for row in np.flatnonzero(np.array([clock.is_measured for clock in own], dtype=bool)[which]):
        use[row] = own[which[row]].between(begin[row], end[row])
    return use


def _falls(frame: pd.DataFrame, role: str) -> bool:
    """Whether readings fall too often to be those of a meter that is now and then replaced."""
    steps = frame.dropna(subset=role).sort_values("time").groupby("asset")[role].diff().dropna()
    return bool((steps < 0).sum() > max(1, len(steps) / 4))


def _check(table: Table) -> Table:
    """One meter's readings, as totals."""
    names, source = sorted(set(table.texts("name")) - {""}), table.source
    question = Question("meter", "Which meter counts the parts' age?", {name: name for name in names})
    if source.meter is not None and source.meter not in names:
        raise InputError(
            f'{table.file} has no meter "{source.meter}". {suggestion(source.meter, names)}', question=question
        )
    if source.meter is None and len(names) > 1:
        raise InputError(
            f"{table.file} holds several meters: {wording.quoted(names)}. Say which counts the parts' age with the "
            f'table\'s key `meter = "{names[0]}"`.',
            question=question,
        )
    table = table if source.meter is None else table.keeping(table.texts("name") == source.meter)
    table.refuse(
        *unplaced(table), (table.floats("value") < 0, "value", lambda row: "the reading is below zero. Correct it.")
    )
    table = table.keeping(np.isfinite(table.floats("value")))
    if not len(table):
        raise InputError(f"{table.file} has no reading that is a number. Check which column holds the readings.")
    if source.counts is None and _falls(table.frame, "value"):
        raise InputError(
            f'{table.file}, column "{table.headings["value"]}": the readings often fall. Say what they count with the '
            'table\'s key `counts = "totals"` or `counts = "deltas"`.',
            question=Question(
                "counts",
                "The readings often fall. What does each one count?",
                {"deltas": "The use since the reading before", "totals": "The total on the meter"},
            ),
        )
    if source.counts == "deltas":
        once = table.frame.drop_duplicates(["asset", "time", "value"]).sort_values("time", kind="stable")
        table = replace(table, frame=table.frame.assign(value=once.groupby("asset")["value"].cumsum()))
    return table


def _readings(data: Dataset, read_on: float, before: float) -> Iterator[pd.DataFrame]:
    """Each asset's readings from the meters table, or else those noted on the work orders and in the register."""
    history, assets = data.tables["history"], data.tables.get("assets")
    if meters := data.tables.get("meters"):
        frames = [meters.frame.assign(time=on_axis(meters.frame["time"]))]
    elif "meter" in history.frame:
        orders = history.frame[~history.frame["action"].isin(("cancelled", "updated"))]
        if _falls(orders, "meter"):
            raise InputError(
                f'{history.file}: the readings in "{history.headings["meter"]}" often fall, so they are not those of '
                "a meter that runs on. Give that column no role, or if they are the parts' ages, use the file as "
                "failure records."
            )
        frames = [orders.assign(time=on_axis(orders["time"]), value=orders["meter"])]
        if assets and "meter" in assets.frame:
            frames.append(assets.frame.assign(time=read_on, value=assets.frame["meter"]))
    else:
        return
    every = pd.concat([frame[["asset", "time", "value"]].astype({"asset": "str"}) for frame in frames]).dropna()
    every = every[every["time"] < before].sort_values(["time", "value"]).drop_duplicates(["asset", "time"], keep="last")
    yield from (readings for _, readings in every.groupby("asset") if len(readings) > 1)


def _mended(times: Floats, readings: Floats, most: float) -> tuple[Floats, Floats, bool]:
    """Times and totals, without stray readings, across rollovers and changes of meter; and whether there were any."""
    kept = np.ones(len(times), dtype=bool)
    for middle in np.flatnonzero((readings[1:-1] < readings[:-2]) | (readings[1:-1] > readings[2:])) + 1:
        kept[middle] = not (kept[middle - 1] and readings[middle - 1] <= readings[middle + 1])
    times, readings = times[kept], readings[kept]
    steps, days = np.diff(readings), np.diff(times)
    top = 10 ** np.ceil(np.log10(readings[:-1] + 1))
    steps = np.where((steps < 0) & (steps + top < top / 5), steps + top, steps)
    sound = (steps >= 0) & (steps <= most * (days + 1))
    rate = steps[sound].sum() / days[sound].sum() if sound.any() else np.nan
    return times, np.r_[0, np.where(sound, steps, rate * days).cumsum()], not (sound.all() and kept.all())


def clocks_of(
    data: Dataset, usage: Mapping[str, float], read_on: float, before: float
) -> tuple[dict[str, Clock], list[Note]]:
    """A clock for each asset in `usage`: by its meter, else by a log that shows standby, else by its use per day."""
    history, most = data.tables["history"], around_the_clock(data.unit)
    clocks = {name: Clock(rate if history.is_dated else 1.0) for name, rate in usage.items()}
    if (sensors := data.tables.get("sensors")) and sensors.source.standby and sensors.is_dated == history.is_dated:
        for name, times, running, _ in logs_of(sensors, before):
            pace = (most or usage.get(name, np.nan)) if history.is_dated else 1.0
            if name in clocks and len(times) > 1 and running.any():
                run = np.r_[0, running.cumsum()] * pace
                clocks[name] = Clock(run[-1] / np.ptp(times), times, run)
    odd = []
    for readings in _readings(data, read_on, before) if history.is_dated else ():
        name = readings["asset"].iloc[0]
        times, run, was_odd = _mended(readings["time"].to_numpy(), readings["value"].to_numpy(), most or np.inf)
        if was_odd:
            odd.append(name)
        if name in clocks and np.isfinite(run[-1]):
            clocks[name] = Clock(run[-1] / np.ptp(times) if np.isnan(usage[name]) else usage[name], times, run)
    text = (
        f"The meter of {wording.quoted(odd)} falls, or counts more than the time allows. Over those stretches the "
        "asset is taken to have run as usual. Check for a mistyped reading, or a meter that was replaced."
    )
    return clocks, [Note("meter_mended", "warning", text)] if odd else []


def logs_of(sensors: Table, before: float) -> Iterator[tuple[str, Floats, Floats, slice]]:
    """For each asset of a sensor log: its name, times, the time spent running after each but the last, and its rows."""
    every = np.asarray(on_axis(sensors.frame["time"]) if sensors.is_dated else sensors.frame["time"])
    codes, standby = sensors.frame["asset"].cat.codes.to_numpy(), on_standby(sensors)
    for first, end in runs(codes):
        rows = slice(first, first + int(np.searchsorted(every[first:end], before)))
        if rows.stop > first:
            running = np.diff(every[rows]) * (held(standby[rows], 0.0) == 0)[:-1]
            yield sensors.frame["asset"].cat.categories[codes[first]], every[rows], running, rows


def mean_readings(sensors: Table, spells: pd.DataFrame, before: float) -> dict[str, Floats]:
    """Each variable's mean over the running time of each spell; NaN for a spell that the log does not reach."""
    means: dict[str, Floats] = defaultdict(lambda: np.full(len(spells), np.nan))
    places = spells.reset_index(drop=True).groupby("asset").indices
    variables = {
        name: column.numbers for name, column in sensors.others.items() if column.is_numeric and not column.unsettled
    }
    for name, times, running, rows in logs_of(sensors, before):
        if name in places:
            edges = spells[["begin", "end"]].to_numpy()[places[name]].T
            weight = np.diff(np.interp(edges, times, np.r_[0, running.cumsum()]), axis=0)[0]
            for heading, numbers in variables.items():
                values = held(numbers[rows], np.nan)
                total = np.diff(np.interp(edges, times, np.r_[0, (running * values[:-1]).cumsum()]), axis=0)[0]
                at_once = values[np.maximum(np.searchsorted(times, edges[1], side="right") - 1, 0)]
                otherwise = np.where(edges[1] >= times[0], at_once, np.nan)
                means[heading][places[name]] = np.divide(total, weight, out=otherwise, where=weight > 0)
    return dict(means)


METERS = TableSpec(
    name="meters",
    label="Meter readings",
    help="Dated readings of each asset's hour meter or counter. They turn the dates of work orders into ages more "
    "exactly than a use per day does.",
    roles=(
        ASSET,
        replace(
            TIME,
            label="Date",
            kind="date",
            help="When the meter was read.",
            headings="date, time, timestamp, datetime, datum",
            by_unit=False,
            exported="reading date, read on, ablesedatum, messzeitpunkt",
        ),
        Role(
            "value",
            "Reading",
            "age",
            "The total on the meter, or the use since the reading before.",
            "reading, value, meter, meter reading, counter reading, odometer, zahlerstand, zaehlerstand",
            by_unit=True,
        ),
        Role("name", "Meter", "text", "If the file holds several kinds of meter.", "meter name"),
        SITE,
    ),
    needs=(("asset",), ("time",), ("value",)),
    template="asset,date,reading\nP-101,2026-01-15,41200\nP-101,2026-07-15,44900\nP-102,2026-01-15,18300\n"
    "P-102,2026-07-15,19750\n",
    check=_check,
    keys=("counts", "meter"),
)
