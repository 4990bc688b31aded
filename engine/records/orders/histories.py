"""From the labelled orders to each part's own tables: a history of renewals, and a register of its positions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.columns import Column, Words
from engine.core.data.tables import Table
from engine.core.notes import Note
from engine.core.study.source import TableSource
from engine.records.history.reasons import unavoidable_orders
from engine.records.names import respelt
from engine.records.orders.book import OrderBook
from engine.records.orders.parts import machines_with
from engine.records.orders.positions import Positions, place_name
from engine.records.orders.service import IN_SERVICE


@dataclass(frozen=True)
class PartRecords:
    """One part, as if its orders had been coded and exported alone."""

    tables: Mapping[str, Table]
    suggested: Mapping[str, float]
    """Keys of the plan that its orders suggest. They count where the study gives none."""
    can_be_scheduled: bool
    """False where the orders do not tell a machine's several such parts apart, so no job could say which."""


def records_by_part(book: OrderBook, logs: Mapping[str, Table]) -> dict[str, PartRecords]:
    """For each part that can be planned. `logs` are tables of readings by machine, which each position shares."""
    planned = book.parts_found[book.parts_found["planned"]].sort_values("part")
    orders = dict(iter(book.counted[book.counted["part"].isin(planned["part"])].groupby("part")))
    renewals = dict(iter(book.renewals[book.renewals["part"].isin(planned["part"])].groupby("part")))
    if "meters" not in logs and book.counted["meter"].notna().any():
        logs = {**logs, "meters": _meters_on_orders(book)}
    found, serving = {}, set(book.machines.index[book.machines["status"] == IN_SERVICE])
    for row in planned.itertuples():
        own, positions = orders[row.part], book.positions[row.part]
        # Those in service come first, so that a row of the planned fleet is the same row of the register.
        machines = sorted(machines_with(own, book.machines), key=lambda name: name not in serving)
        places = pd.DataFrame(
            [(name, each) for name in machines for each in positions.names or [""]],
            columns=["machine", "position"],
        )
        places["place"] = list(map(place_name, places["machine"], places["position"]))
        history = _history(book, renewals[row.part].set_index("row"))
        tables = {"history": replace(history, notes=tuple(_notes(book, row.part, positions, len(history))))}
        tables |= {"assets": _register(book, places)} | {name: _shared(book, log, places) for name, log in logs.items()}
        costs = {"planned_cost": row.planned_cost, "failure_cost": row.failure_cost}
        found[row.part] = PartRecords(
            tables, {key: float(cost) for key, cost in costs.items() if cost > 0}, not positions.mixed_up
        )
    return found


def _history(book: OrderBook, renewals: pd.DataFrame) -> Table:
    table, source = book.table, book.table.source
    frame = pd.DataFrame(
        {
            "asset": pd.Categorical(renewals["place"]),
            "reason": pd.Categorical(renewals["text"]),
            "time": renewals["time"].to_numpy(),
            "action": renewals["effect"].to_numpy(dtype=object),
            "share": 1.0,
            "file": table.floats("file", 0)[renewals.index],
        }
    )
    if source.unavoidable:
        frame["unavoidable"] = unavoidable_orders(table, renewals.index.to_numpy())[0]
    ends = book.ends.date()
    added = [*source.added[:-1], source.added[-1].changed(as_of=ends)] if source.added else ()
    own = TableSource(file=source.file, as_of=ends, records_from=book.begins.date(), added=tuple(added))
    headings = {"asset": table.headings["asset"], "time": table.headings["time"], "reason": table.headings["text"]}
    others = {heading: column.keeping(renewals.index.to_numpy()) for heading, column in table.others.items()}
    return Table(table.file, table.unit, own, renewals["line"].to_numpy(), frame, headings, others)


def _register(book: OrderBook, places: pd.DataFrame) -> Table:
    """A row per position. A register's age is that of the machine, so it is no part's."""
    machines, given = book.machines.loc[places["machine"]], book.register
    frame, others, lines = pd.DataFrame(index=places.index), dict[str, Column](), np.zeros(len(places), dtype=int)
    if given and "asset" in given.frame:
        listed = {name: row for row, name in enumerate(given.texts("asset"))}
        rows = np.array([listed.get(name, -1) for name in places["machine"]])
        frame, lines = given.frame.reindex(rows).reset_index(drop=True), np.append(given.lines, 0)[rows]
        others = {heading: column.at(rows) for heading, column in given.others.items()}
    if "standby_for" in frame:
        frame["standby_for"] = _duties(frame["standby_for"].astype("str").fillna(""), places, machines)
    gone = machines["status"] != IN_SERVICE
    frame = frame.assign(
        asset=pd.Categorical(places["place"]),
        age=np.nan,
        count=1.0,
        installed=machines["installed"].to_numpy(),
        first_seen=pd.NaT if given else machines["first"].to_numpy(),
        left_on=machines["last"].fillna(book.begins).where(gone).to_numpy(),
        while_running=frame["while_running"].eq(True) if "while_running" in frame else False,
    )
    if not (given and given.find("machine")):
        others["machine"] = Column(Words.of(places["machine"]), np.full(len(places), np.nan))
    file = given or book.table
    source = TableSource(file=file.source.file, as_of=book.ends.date())
    return Table(file.file, file.unit, source, lines, frame, given.headings if given else {}, others)


def _duties(duties: pd.Series, places: pd.DataFrame, machines: pd.DataFrame) -> list[str]:
    """Each duty machine's positions, for those that have this part."""
    serving = places[(machines["status"] == IN_SERVICE).to_numpy()].groupby("machine")["place"].agg(";".join)
    return [";".join(serving.reindex([name.strip() for name in each.split(";")]).dropna()) for each in duties]


def _meters_on_orders(book: OrderBook) -> Table:
    """Any order on a machine reads its meter for all of its parts."""
    read = book.counted.dropna(subset="meter").reset_index(drop=True)
    frame = pd.DataFrame({"asset": read["asset"], "time": read["time"], "value": read["meter"]})
    table = book.table
    return Table(table.file, table.unit, TableSource(file=table.source.file), read["line"].to_numpy(), frame, {}, {})


def _shared(book: OrderBook, log: Table, places: pd.DataFrame) -> Table:
    """A machine's readings, once for each of its positions."""
    names = respelt(pd.Series(log.texts("asset"), dtype="str"), book.machines.index)
    rows = places.merge(pd.DataFrame({"machine": names, "row": np.arange(len(log))}), on="machine")
    table = log.keeping(rows["row"].to_numpy())
    return replace(table, frame=table.frame.assign(asset=pd.Categorical(rows["place"], rows["place"].unique())))


def _notes(book: OrderBook, part: str, positions: Positions, renewals: int) -> Iterator[Note]:
    if positions.guessed:
        text = (
            f"{positions.guessed:,} of its {renewals:,} replacements do not say which position "
            f"({wording.listing(positions.names)}), so each was given one by lot. Correct their labels to sharpen the "
            "dates."
        )
        yield Note("position_unknown", "warning" if positions.guessed > renewals / 10 else "info", text)
    if positions.mixed_up:
        text = (
            "A machine has several, and most orders do not say which. So it is stocked for, but gets no planned jobs, "
            "and its life is the time between replacements anywhere on a machine."
        )
        yield Note("position_unknown", "info", text)
    found = book.parts_found[book.parts_found["renewals"] >= max(renewals / 10, 2)]["part"]
    if alike := [other for other in found if other != part and f" {other}".endswith(f" {part}")]:
        text = f"Orders also name {wording.quoted(alike)}. If any is the same part, merge them, or lives come out long."
        yield Note("similar_parts", "warning", text)
