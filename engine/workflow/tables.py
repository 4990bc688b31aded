"""The result tables. Pages draw these, downloads export them, and the command writes them."""

import contextlib
from collections import defaultdict

import pandas as pd

from engine.core.errors import InputError
from engine.core.fit import named
from engine.core.notes import Note, notes_table
from engine.core.progress import Progress, silent, step, stretch, watched
from engine.core.study.study import Study
from engine.planning.plant.overview import stacked
from engine.storage.export import workbook_bytes
from engine.workflow.account import account_notes
from engine.workflow.backtest import backtest_table
from engine.workflow.fitted_part import summary_table
from engine.workflow.fitted_plant import FittedPlant
from engine.workflow.orders import has_orders, order_book
from engine.workflow.parts.members import WHOLE, sources
from engine.workflow.planning import Plant
from engine.workflow.shelf import shelf_table
from engine.workflow.studies import method_of, read
from engine.workflow.what_if import moved_table, scenarios_table

_OF_ONE_PART = ("expected_failures", "expected_jobs", "data_share")
_MOST_COMPARED = 12
"""Up to so many parts, the comparison has the plan under every model, and not just under the chosen one."""
_PLANT_COLUMNS = {"schedule": ["machine", "unit"], "orders": ["stock_number"]}


def models_table(fitted: FittedPlant) -> pd.DataFrame:
    """A row per member: the model that it picked, or why it has none."""
    rows = []
    for name, member in fitted.members.items():
        why = fitted.failed[name].problems[0] if name in fitted.failed else ""
        row = {"part": name, "status": "failed", "reason": why, "model": "", "warnings": 0}
        if results := fitted.results.get(name):
            choice = results.choice
            row |= {"status": "ok", "model": f"{choice.name}, borrowing" if name in fitted.borrowed else choice.name}
            row |= {"warnings": sum(note.level == "warning" for note in set(results.notes))}
        rows.append(row | {"records": method_of(member.study).title, "unit": member.study.unit})
    return pd.DataFrame(rows)


def parts_table(plant: Plant) -> pd.DataFrame:
    """The `parts` result table: each member's model, and each part's place in the plan."""
    table = models_table(plant.fitted).merge(plant.overview.parts, "outer", "part", sort=False)
    why = table["part"].map(plant.left_out).astype("str")
    table["status"] = table["status"].mask(why.notna(), "failed").fillna("ok")
    return table.assign(reason=why.fillna(table["reason"]).fillna(""))


def borrowed_table(fitted: FittedPlant) -> pd.DataFrame:
    """For each part that borrowed: what its own records, the other parts, and both together say."""
    rows = []
    for name, borrowing in fitted.borrowed.items():
        for lent in borrowing.borrowed_prior.lent:
            row: dict[str, str | float] = {"part": name, "name": lent.name, "label": lent.label}
            sources = {
                "alone": borrowing.alone.fit.estimates,
                "others": (lent,),
                "pooled": fitted.results[name].choice.fit.estimates,
            }
            for source, estimates in sources.items():
                estimate = named(estimates, lent.name)
                row |= {source: estimate.estimate, f"{source}_low": estimate.low, f"{source}_high": estimate.high}
            rows.append(row)
    return pd.DataFrame(rows)


def _backtests(plant: Plant, progress: Progress) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables `backtest` and `notes`. Of many parts, those with the most failures to expect are tested."""
    fitted, asked, notes = plant.fitted, plant.study.backtest, {}
    names = list(fitted.results) if asked.enabled else []
    if len(names) > asked.most_parts:
        failures = plant.overview.parts.set_index("part")["expected_failures"].fillna(0)
        most = sorted(names, key=lambda name: -failures.get(fitted.members[name].part, 0))[: asked.most_parts]
        text = (
            f"The run back-tests the {len(most)} of {len(names):,} parts with the most failures to expect. For "
            "another, pick it on the comparison page (in a study file: raise `most_parts` under `[backtest]`)."
        )
        names, notes = (
            [name for name in names if name in most],
            {WHOLE: notes_table([Note("no_backtest", "info", text)])},
        )
    tables = {}
    for index, name in enumerate(names):
        watch = step(progress, index, len(names), f"Back-test of {name}")
        tables[name], failures_to_test = backtest_table(fitted.unpooled(name), watch)
        notes |= {name: notes_table(failures_to_test)} if failures_to_test else {}
    return stacked(tables), pd.concat([plant.notes, stacked(notes)], ignore_index=True) if notes else plant.notes


def _summary(plant: Plant) -> pd.DataFrame:
    """Spares are by stock number where parts share one, and what holds for the whole plant is under `WHOLE`."""
    rows = defaultdict(tuple, {WHOLE: plant.overview.estimates} if plant.study.is_plant else {})
    for name, fitted in plant.fitted.results.items():
        rows[name] += fitted.fit_estimates
    for name, part in plant.parts.items():
        rows[name] += part.counts
    for name, shelf in plant.overview.named_shelves.items():
        rows[name] += tuple(
            row for row in shelf.spares.estimates if len(shelf.parts) == 1 or row.name not in _OF_ONE_PART
        )
    for name, part in plant.parts.items():
        rows[name] += (*part.economics.estimates, *part.overrides)
        if name in plant.overview.named_shelves and len(plant.overview.named_shelves[name].parts) == 1:
            # Among several parts, an end of service too far off to simulate stops no other.
            with contextlib.suppress(*[InputError] if plant.study.has_parts else []):
                rows[name] += part.last_time_buy
    if of_the_whole := plant.plan.estimates:
        rows[WHOLE] += of_the_whole
    table = stacked({name: summary_table(estimates) for name, estimates in rows.items()})
    if len(twice := table["name"][table.duplicated(["part", "name"])]) and not plant.study.has_parts:
        raise InputError(f'A column in the model is called "{twice.iloc[0]}", as a result is. Rename the column.')
    return table


def _by_part(plant: Plant, progress: Progress) -> dict[str, pd.DataFrame]:
    """The tables that each part or shelf has for itself, stacked."""
    tables: dict[str, dict[str, pd.DataFrame]] = {name: {} for name in ("comparison", "kits", "stock", "runout")}
    rivals = len(plant.fitted.results) <= _MOST_COMPARED
    for name, fitted in watched(plant.fitted.results, progress, "Tables of part"):
        planned = plant.parts.get(name)
        tables["comparison"][name] = fitted.comparison(silent, planned, rivals and planned is not None)
    for name, error in plant.fitted.failed.items():
        tables["comparison"][name] = pd.DataFrame([{"model": "", "status": "failed", "reason": error.problems[0]}])
    for name, shelf in plant.overview.named_shelves.items():
        spares = shelf.spares
        tables["stock"][name] = spares.stock.curve if spares.stock else pd.DataFrame()
        tables["runout"][name] = spares.orders.runout if spares.orders else pd.DataFrame()
    for name, part in plant.parts.items():
        of_part = {"kits": part.kits, "trade_off": part.economics.trade_off}
        for title, table in (of_part | {result.name: result.table() for result in part.own_tables}).items():
            tables.setdefault(title, {})[name] = table
    return {title: stacked(of_parts) for title, of_parts in tables.items()}


def result_tables(plant: Plant, progress: Progress = silent) -> dict[str, pd.DataFrame]:
    """Every table by name, each with a leading `part` unless the study is of one. Some come only if filled."""
    overview, by_part, single = plant.overview, _by_part(plant, stretch(progress, 0, 0.3)), not plant.study.is_plant
    backtest, notes = _backtests(plant, stretch(progress, 0.3, 0.9))
    always = {
        "summary": _summary(plant),
        "comparison": by_part.pop("comparison"),
        **{name: _main_table(plant, name) for name in ("assets", "schedule", "spares")},
        "notes": notes,
        "kits": by_part.pop("kits"),
        "orders": overview.orders,
    }
    of_the_whole = {"budget": overview.budget, "shutdowns": overview.shutdowns, **plant.plan.tables}
    of_the_whole["scenarios"] = scenarios_table(plant, stretch(progress, 0.9, 1))
    if not single:
        always["parts"] = parts_table(plant)
        of_the_whole |= {"machines": overview.machines, "buy_down": plant.plan.funding.curve}
    sometimes = {name: stacked({WHOLE: table}) for name, table in of_the_whole.items()}
    sometimes |= {
        "moved": moved_table(plant),
        "stock_purchases": overview.stock_purchases,
        "shelf": shelf_table(plant.ledgers.values()),
        "borrowed": borrowed_table(plant.fitted),
        "backtest": backtest,
        **by_part,
    }
    of_methods = {result.name for part in plant.parts.values() for result in part.own_tables}
    tables = always | {
        name: table for name, table in sometimes.items() if len(table) or (single and name in of_methods)
    }
    return {name: _as_written(plant, name, table) for name, table in tables.items()} | _of_orders(plant.study)


def workbook_of(plant: Plant, progress: Progress = silent) -> bytes:
    """Every table as a sheet."""
    tables = result_tables(plant, stretch(progress, 0, 0.8))
    return workbook_bytes(tables, plant.study.export, stretch(progress, 0.8, 1))


def written(plant: Plant, name: str) -> pd.DataFrame:
    """The result table `assets`, `schedule`, `spares` or `orders` alone, as a page downloads it."""
    return _as_written(plant, name, _main_table(plant, name))


def _main_table(plant: Plant, name: str) -> pd.DataFrame:
    if name == "spares":
        return stacked({part: shelf.spares.table for part, shelf in plant.overview.named_shelves.items()})
    if name == "assets" and not plant.study.is_plant:
        return stacked({part_name: part.assets for part_name, part in plant.parts.items()})
    return getattr(plant.overview, name)


def _as_written(plant: Plant, name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A copy of one result table. For a study of one part, the columns that only tell parts apart are dropped."""
    return table.copy() if plant.study.is_plant else table.drop(columns=["part", *_PLANT_COLUMNS.get(name, [])])


def _of_orders(study: Study, progress: Progress = silent) -> dict[str, pd.DataFrame]:
    books = [order_book(source, progress).tables for source in sources(study).values() if has_orders(source)]
    return {name: pd.concat([book[name] for book in books], ignore_index=True) for name in (books[0] if books else ())}


def record_tables(study: Study, progress: Progress = silent) -> dict[str, pd.DataFrame]:
    """The result tables that need no fit: what was made of the records, and the notes on them."""
    tables, notes = _of_orders(study, progress), list[Note]()
    for source in sources(study).values():
        data = read(source)
        notes += (*data.notes, *account_notes(source), *(order_book(source).notes if has_orders(source) else ()))
        if not study.has_parts:
            tables |= {result.name: result.table() for result in method_of(source).record_tables(data)}
    return tables | {"notes": notes_table(notes)}
