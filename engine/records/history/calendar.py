"""The lives that came from work orders, shown so that a mistake can be seen: on a calendar, and row by row."""

import datetime as dt
from functools import partial

import numpy as np
import pandas as pd

from engine.core import wording
from engine.core.data.tables import Dataset, Table
from engine.core.data.units import around_the_clock
from engine.core.display.panel import Panel, PanelForm
from engine.core.display.report import Axis, Chart, Columns, Mark, Report, ResultTable, Series
from engine.core.study.plan import Plan
from engine.core.study.section import moment
from engine.records.history.account import likely_opening
from engine.records.history.lives import WorkedLives
from engine.records.history.register import SharedColumn, shared_column
from engine.records.history.spells import as_dates

_ASSETS_DRAWN = 30
_OUTCOMES = {"failure": "failed", "removal": "removed", "running": "running"}
_BARS = {
    "failed": ("Failed", 1),
    "removed": ("Removed unfailed", -1),
    "running": ("Running", 0),
    "": ("Not learnt from", 4),
}


def lives_table(lives: WorkedLives, history: Table) -> pd.DataFrame:
    """Every spell: a result table."""
    spells = lives.spells
    edges = {"from": spells["begin"].to_numpy(), "to": spells["end"].to_numpy()}
    known = spells["begin"].notna()
    return pd.DataFrame(
        {"asset": spells["asset"]}
        | {name: as_dates(values) if history.is_dated else values for name, values in edges.items()}
        | {"age": spells["age"].where(known), "entry": spells["entry"].where(known)}
        | {
            "status": spells["outcome"].map(_OUTCOMES).mask(spells["gone"], "removed"),
            "line": np.append(history.lines, np.nan)[spells["row"]],
        }
        | {"left_out": spells["left_out"].mask(~known, "Its start is not known")}
    )


def _lives_columns(history: Table) -> Columns:
    kind = "date" if history.is_dated else "age"
    return {
        "asset": ("Asset", "text"),
        "from": ("From", kind),
        "to": ("To", kind),
        "age": (f"Age ({history.unit})", "age"),
        "entry": (f"Age when the records begin ({history.unit})", "age"),
        "status": ("Status", "text"),
        "line": ("Line", "whole"),
        "left_out": ("Left out because", "text"),
    }


def _rows_columns(history: Table) -> Columns:
    spans = {"installed": ("Installed", "date"), "time": ("Removed", "date")}
    return {
        **({"file": ("File", "text")} if history.source.added else {}),
        "line": ("Line", "whole"),
        "asset": ("Asset", "text"),
        **(spans if "installed" in history.frame else {"time": ("When", "date" if history.is_dated else "age")}),
        "reason": ("Reason", "text"),
        "use": ("Use", "text"),
        "why": ("Why", "text"),
    }


def calendar_chart(table: pd.DataFrame, history: Table) -> Chart:
    """A row per asset and a bar per part. One whose start is not known reaches back to the first date."""
    first = pd.concat([table["from"], table["to"]]).min()
    begin, kind = table["from"].fillna(first).to_numpy(), table["status"].where(table["left_out"] == "", "").to_numpy()
    tooltips = [
        f"{row.asset}: {'unknown' if pd.isna(start) else wording.day(start)} to {wording.day(row.to)}, "
        + (row.left_out.lower() or f"{row.status} at {wording.number(row.age)} {history.unit}")
        + ("" if np.isnan(row.line) else f" (line {row.line:.0f})")
        for row, start in zip(table.itertuples(), table["from"], strict=True)
    ]
    end, assets = table["to"].to_numpy(), table["asset"].to_numpy(dtype=object)
    labels = np.array(tooltips, dtype=object)
    # Bars of no length come first, so that the assets keep their order.
    order = Series("spans", "", begin, assets, -1, low=begin, labels=labels)
    bars = [
        Series("spans", name, end[rows], assets[rows], colour, low=begin[rows], labels=labels[rows])
        for status, (name, colour) in _BARS.items()
        if (rows := kind == status).any()
    ]
    opening = history.source.records_from
    return Chart(
        "Each part's life",
        "A bar per part; point at one for its age and its line in the file. A gap, an overlap, a sliver or a very long "
        "bar is often a missing, doubled or misdated order."
        + (" The dotted line is where the records begin." if opening else ""),
        Axis("", "date"),
        Axis("", "category"),
        (order, *bars),
        (Mark("x", moment(opening), ""),) if opening else (),
    )


def _calendar(lives: WorkedLives, history: Table, form: PanelForm) -> None:
    table = lives_table(lives, history)
    names = sorted(set(table["asset"]))
    pages = [names[first : first + _ASSETS_DRAWN] for first in range(0, len(names), _ASSETS_DRAWN)]
    options = {str(index): f"{page[0]} to {page[-1]}" for index, page in enumerate(pages)}
    why = "The chart has room for only some at a time. The fit uses them all."
    page = int(form.columns(3)[0].choice("page", "Assets shown", options, "0", why)) if len(pages) > 1 else 0
    shown = table[table["asset"].isin(pages[page])].sort_values("asset", kind="stable")
    form.charts(calendar_chart(shown, history))


def rows_answer(rows: pd.DataFrame) -> str:
    """The account in a sentence."""
    uses = rows["use"].value_counts()
    parts = [f"{uses[use]:,} {use}" for use in ("used", "merged", "set aside") if use in uses]
    return f"{wording.count(len(rows), 'row')}: {wording.listing(parts)}"


def _rows(lives: WorkedLives, history: Table, form: PanelForm) -> None:
    form.text("Those merged or set aside come first. To set another aside or correct it, tick it in its table below.")
    rows = lives.rows.sort_values("use", key=lambda use: use == "used", kind="stable")
    form.table("history_rows", rows, _rows_columns(history))


def _usage(data: Dataset, plan: Plan, form: PanelForm) -> None:
    why = "For the assets that have no use per day or meter of their own."
    usage = form.columns(3)[0].number("usage", f"Use per day ({data.unit})", plan.usage_per_day, why)
    if form.button("set_usage", "Use this", disabled=not usage):
        form.set_plan(usage_per_day=usage)


def _opening(likely: dt.date, form: PanelForm) -> None:
    form.text(
        "An export holds only the orders from some date on. A part fitted before then is in it only because it lasted "
        "that long, and must count from that date. If you know the exact one, set it under the work orders below."
    )
    if form.button("opening", f"The records begin on {wording.day(likely)}", primary=True):
        form.set_table("history", records_from=likely)


def _join(shared: SharedColumn, table: Table, form: PanelForm) -> None:
    form.text(f'The work orders and the register have few names in common, but "{shared.heading}" would join them.')
    if form.button("join", "Name the assets by this column", primary=True):
        form.set_table(shared.table, columns={**table.source.columns, "asset": shared.heading})


def panels(data: Dataset, plan: Plan) -> tuple[Panel, ...]:
    """The data page's panels on a history: its open questions, its lives, and what became of its rows."""
    lives, history, shown = data.tables.get("lives"), data.tables.get("history"), []
    if history is None:
        return ()
    assumed = any(note.code == "around_the_clock" for note in data.notes)
    if data.obstacle and (shared := shared_column(data)):
        shown.append(
            Panel("Which column names the assets?", partial(_join, shared, data.tables[shared.table]), leads=True)
        )
    elif assumed or (data.obstacle and history.is_dated and not around_the_clock(data.unit)):
        shown.append(Panel("How much do the assets run?", partial(_usage, data, plan), leads=True))
    if isinstance(lives, WorkedLives):
        if history.is_dated and not history.source.records_from and (likely := likely_opening(lives.spells)):
            shown.append(Panel("When do the records begin?", partial(_opening, likely), leads=True))
        if history.is_dated:
            shown.append(Panel("Lives on the calendar", partial(_calendar, lives, history), leads=True))
        shown.append(Panel(f"What became of the {rows_answer(lives.rows)}", partial(_rows, lives, history)))
        table = partial(lives_table, lives, history)
        shown.append(
            Panel("The lives as a table", lambda form: form.table("history_lives", table(), _lives_columns(history)))
        )
    return tuple(shown)


def own_tables(data: Dataset) -> tuple[ResultTable, ...]:
    """The lives and the account of the rows, among the result tables."""
    lives, history = data.tables.get("lives"), data.tables.get("history")
    if not isinstance(lives, WorkedLives) or history is None:
        return ()
    return (
        ResultTable(
            "history_lives",
            "Lives",
            "panel",
            _lives_columns(history),
            partial(lives_table, lives, history),
            lambda table: Report(f"{wording.count(len(table), 'part')} in the work orders."),
        ),
        ResultTable(
            "history_rows",
            "Rows",
            "panel",
            _rows_columns(history),
            lambda: lives.rows,
            lambda rows: Report(rows_answer(rows)),
        ),
    )
