"""An export's orders with all that follows from them before any model: labels, machines, parts and spend."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Table
from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.study.labels import Labels
from engine.core.study.section import moment
from engine.records.history.reasons import unavoidable_notes, unavoidable_orders
from engine.records.names import respelt
from engine.records.orders import review, service, spend
from engine.records.orders.effects import with_effects, without_follow_ups
from engine.records.orders.labelling import label_orders
from engine.records.orders.parts import FEWEST_PRICED, kind_of, parts_found
from engine.records.orders.positions import Positions, placed_renewals

_LABEL_COLUMNS = ["line", "asset", "time", "text", "part", "position", "work", "fault", "sure", "source"]
_CLEAR_SAVING = 1.25
_MOST_NAMED_ONCE = 50
_MANY_UNREAD, _SHARE_UNREAD = 5, 0.02
_NEW_WITHIN = pd.Timedelta(days=90)
"""A machine installed more than this, and a short life, before the records begin may have had parts changed unseen."""


@dataclass(frozen=True)
class OrderBook:
    """Each table is worked out when first asked for."""

    table: Table
    register: Table | None
    orders: pd.DataFrame
    """A row for each of the table's: its cells, its labels, and its `effect` on its part's life, with `why`."""
    renewals: pd.DataFrame
    """A row for each part put in: the columns of its order, with that order's `row`, its `place` and `job_cost`."""
    order_types: pd.DataFrame
    machines: pd.DataFrame
    """By name: `first`, `last`, `status`, `kind`, `days_on_record`, and `installed` where its parts were new then."""
    positions: Mapping[str, Positions]
    begins: pd.Timestamp
    ends: pd.Timestamp
    left_out: tuple[str, ...]

    @cached_property
    def counted(self) -> pd.DataFrame:
        """The orders that were done, each once."""
        return self.orders[self.orders["counts"]]

    @property
    def has_costs(self) -> bool:
        """Whether any order has a cost."""
        return bool((self.counted["cost"] > 0).any())

    @cached_property
    def parts_found(self) -> pd.DataFrame:
        """Every part that an order names, with what it lacks to be planned."""
        return parts_found(self.counted, self.renewals, self.machines, self.positions, self.left_out)

    @cached_property
    def parts_listed(self) -> pd.DataFrame:
        """The parts found, less those that one order alone names, where they would swamp the list."""
        once = self.parts_found["orders"] == 1
        return self.parts_found[~once].reset_index(drop=True) if once.sum() > _MOST_NAMED_ONCE else self.parts_found

    @property
    def shows_a_saving(self) -> bool:
        """Whether planned jobs are clearly cheaper than failures, for most of the parts that have had both."""
        parts = self.parts_found[self.parts_found["planned"]]
        priced = self.renewals[(self.renewals["effect"] == "removal") & (self.renewals["job_cost"] > 0)]
        compared = priced["part"].value_counts().reindex(parts["part"]) >= FEWEST_PRICED
        return bool((parts["failure_cost"] > _CLEAR_SAVING * parts["planned_cost"]).sum() > compared.sum() / 2)

    @cached_property
    def by_asset(self) -> pd.DataFrame:
        """Spend and failures per machine."""
        return spend.by_asset(self.counted, self.machines)

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """Spend and failures per calendar year."""
        return spend.by_year(self.counted)

    @cached_property
    def doubtful(self) -> pd.DataFrame:
        """The wordings to review, those that most change the plan first."""
        return review.doubtful(self.orders, self.parts_found)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Its result tables, by name."""
        labels = self.orders[[*_LABEL_COLUMNS, "effect", "why", *(["file"] if self.table.source.added else [])]]
        return {
            "order_labels": labels.astype({"fault": int}).round({"sure": 2}),
            "spend": spend.spend_table(self.counted),
            "parts_found": self.parts_listed,
        }

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed or left out, for the export as a whole."""
        of_machines = service.notes_on_machines(self.machines, self.counted, self.register)
        return *of_machines, *self._on_rows(), *self._on_parts(), *self._on_labels()

    def _on_rows(self) -> Iterator[Note]:
        orders, file = self.orders, self.table.file
        if len(later := orders["line"][orders["action"] == "later"]):
            text = (
                f"{file}: the records are taken to end on {wording.day(self.ends)}, so no life is learnt from "
                f"{wording.count(len(later), 'later order')} ({wording.lines(later)}). If the export is complete "
                "beyond that day, say when it ends (in a study file: the table's `as_of`)."
            )
            yield Note("records_end", "warning", text)
        if len(repeats := orders["line"][(orders["action"] == "done") & ~orders["counts"]]):
            text = f"{file}: {wording.count(len(repeats), 'row repeats', 'rows repeat')} another, and counted once"
            yield Note("rows_merged", "info", f"{text} ({wording.lines(repeats)}).")
        if "cost" in self.table.frame and len(unpriced := self.counted["line"][self.counted["cost"].isna()]):
            text = f"{file}: {wording.count(len(unpriced), 'order has', 'orders have')} no number for a cost"
            yield Note("costs_missing", "info", f"{text} ({wording.lines(unpriced)}).")

    def _on_parts(self) -> Iterator[Note]:
        removals = self.renewals["row"][self.renewals["effect"] == "removal"].to_numpy()
        yield from unavoidable_notes(self.table.file, unavoidable_orders(self.table, removals)[1])
        parts, orders = self.parts_found, self.counted
        planned = parts["part"][parts["planned"]]
        if rest := int((parts["renewals"] > 0).sum()) - len(planned):
            text = (
                f"The orders replaced {wording.count(rest, 'more part')}, with too little evidence to plan or stock. "
                "The list of parts found says what each lacks."
            )
            if unlisted := len(parts) - len(self.parts_listed):
                text += f" It leaves out {unlisted:,} names that are on one order each."
            yield Note("parts_not_planned", "info", text)
        merged = orders[orders["part"].isin(planned) & (orders["part"] != orders["read_as"]) & ~orders["named"]]
        if len(merged):
            names = merged.groupby("part")["read_as"].unique()
            groups = "; ".join(f'"{part}" includes {wording.quoted(sorted(others))}' for part, others in names.items())
            text = f"By their words and dates, some names are one part: {groups}. To keep one apart, add a rule for it."
            yield Note("similar_parts", "info", text)

    def _on_labels(self) -> Iterator[Note]:
        replaced = self.counted[self.counted["work"] == "replace"]
        if len(unread := replaced[~replaced["known"] & (replaced["source"] != "user")]):
            wordings = unread.groupby("wording")["text"].agg(["first", "size"]).nlargest(3, "size")
            text = (
                f"{wording.count(len(unread), 'order replaces', 'orders replace')} something that is no known part, "
                f"such as {wording.quoted(wordings['first'])}. If it is a planned part, its life comes out too long. "
                "Explain such words in the glossary, under Your site's words (in a study file: `[labels.glossary]`)."
            )
            many = len(unread) >= max(_MANY_UNREAD, _SHARE_UNREAD * len(replaced))
            yield Note("labels_unsure", "warning" if many else "info", text)
        renewals = self.renewals[self.renewals["part"].isin(self.parts_found["part"][self.parts_found["planned"]])]
        untold = (renewals["effect"] == "removal") & ~renewals[["preventive", "fault"]].any(axis=1)
        if count := int((untold & renewals["source"].isin(("text", "code"))).sum()):
            text = (
                f"Of {wording.count(len(renewals), 'replacement')}, {count:,} have no text or order type that says "
                "why, and are taken as planned. If they were failures, lives come out too long. Add the order type, "
                "or a rule."
            )
            yield Note("labels_unsure", "warning" if count > len(renewals) / 10 else "info", text)
        failures = renewals[renewals["effect"] == "failure"]
        if assumed := int((failures["work"] != "replace").sum()):
            text = (
                f"Of {wording.count(len(failures), 'failure')} learnt from, {assumed:,} are on orders that do not say "
                "that the part was replaced. It is taken to have been. Check the doubtful labels on the data page."
            )
            yield Note("labels_unsure", "warning" if assumed > len(failures) / 5 else "info", text)


def order_book(table: Table, from_texts: pd.DataFrame, register: Table | None, labels: Labels) -> OrderBook:
    """`from_texts` is what `read_order_texts` gave for the table."""
    labelled, types = label_orders(table, from_texts, labels)
    source, time, action = table.source, table.frame["time"], table.frame["action"]
    stated_end = source.added[-1].as_of if source.added else source.as_of
    ends = pd.Timestamp(moment(stated_end or service.records_end(time[action == "done"], dt.date.today()))).normalize()
    begins = pd.Timestamp(source.records_from) if source.records_from else service.covered(time[action == "done"])[0]
    files = np.array([PurePosixPath(file).name for file in source.files], dtype=object)
    orders = labelled.assign(
        file=files[table.floats("file", 0).astype(int)],
        line=table.lines,
        asset=respelt(pd.Series(table.texts("asset"), dtype="str"), register.texts("asset") if register else ()),
        time=time,
        order=table.texts("order"),
        action=action.mask((action == "done") & (time.dt.normalize() > ends), "later"),
        **{role: table.floats(role) for role in ("cost", "downtime", "meter")},
    )
    renewals, positions = placed_renewals(orders := with_effects(orders))
    orders, renewals = without_follow_ups(orders, renewals)
    machines = _machines(orders[orders["counts"]], renewals, table, register, begins, ends)
    return OrderBook(table, register, orders, renewals, types, machines, positions, begins, ends, labels.left_out)


def _machines(
    orders: pd.DataFrame,
    renewals: pd.DataFrame,
    table: Table,
    register: Table | None,
    begins: pd.Timestamp,
    ends: pd.Timestamp,
) -> pd.DataFrame:
    machines = service.machines_of(orders, register, table.source, begins, ends)
    if register and machines["status"][machines["first"].notna()].eq(service.UNLISTED).all():
        raise InputError(
            f'{table.file} and {register.file} name their assets differently ("{orders["asset"].iloc[0]}" and '
            f'"{register.texts("asset")[0]}"). In each, choose the column that holds the same names (in a study file: '
            '`columns = { asset = "..." }`).'
        )
    installed = pd.Series(pd.NaT, machines.index, dtype=orders["time"].dtype)
    if register and {"asset", "installed"} <= set(register.frame):
        dates = pd.Series(register.frame["installed"].to_numpy(), register.texts("asset"))
        installed = dates[dates.index != ""].reindex(machines.index)
    machines["arrived"] &= installed.isna()
    short_life = renewals.sort_values("time").groupby(["part", "place"])["time"].diff().quantile(0.25)
    earliest = begins - (short_life if short_life > _NEW_WITHIN else _NEW_WITHIN)
    installed = installed.where(installed >= earliest).fillna(machines["first"].where(machines["arrived"]))
    if table.source.unknown_start == "new":
        installed = installed.fillna(begins)
    machines = machines.assign(installed=installed, kind=machines.index.map(kind_of))
    in_service = machines["status"] == service.IN_SERVICE
    return machines.assign(days_on_record=spend.days_on_record(machines, in_service, begins, ends))
