"""A study of raw work orders: its order book, and the parts that come of it."""

import datetime as dt

import pandas as pd

from engine.core.errors import InputError
from engine.core.progress import Progress, silent
from engine.core.study.study import Study
from engine.records.orders import book, service
from engine.records.orders.book import OrderBook
from engine.records.orders.histories import PartRecords, records_by_part
from engine.records.orders.labelling import read_order_texts
from engine.records.orders.parts import FEWEST_FAILURES
from engine.records.orders.table import WORK_ORDERS
from engine.workflow.memory import Recent, key_of
from engine.workflow.studies import gathered, specs_of, table_key, table_of

_TEXTS = Recent[pd.DataFrame].by_rows(4, len)
_BOOKS = Recent[OrderBook].by_rows(4, lambda book: len(book.table))
_PARTS = Recent[dict[str, PartRecords]].by_rows(
    4, lambda parts: sum(len(table) for part in parts.values() for table in part.tables.values())
)
_STALE_AFTER = dt.timedelta(days=365)


def has_orders(study: Study) -> bool:
    """Whether its parts are read from the texts of work orders."""
    return WORK_ORDERS.name in study.tables


def orders_key(study: Study) -> str:
    """Everything that the order book depends on."""
    return key_of([table_key(study, spec) for spec in specs_of(study)], study.labels, dt.date.today())


def order_book(study: Study, progress: Progress = silent) -> OrderBook:
    """The texts are read again only when the files or the glossary change."""

    def make() -> OrderBook:
        tables = gathered(study, {spec.name: table_of(study, spec) for spec in specs_of(study)}).tables
        table, glossary = tables[WORK_ORDERS.name], study.labels.glossary
        key = key_of(pd.util.hash_pandas_object(table.frame["text"]).sum(), len(table), glossary)
        from_texts = _TEXTS.get(key, lambda: read_order_texts(table, glossary, progress))
        return book.order_book(table, from_texts, tables.get("assets"), study.labels)

    return _BOOKS.get(orders_key(study), make)


def parts_of(study: Study, progress: Progress = silent) -> dict[str, PartRecords]:
    """The records of each part that has enough evidence to be planned."""
    found = order_book(study, progress)
    logs = {spec.name: table_of(study, spec) for spec in specs_of(study) if spec.name in ("meters", "sensors")}
    if not (parts := _PARTS.get(orders_key(study), lambda: records_by_part(found, logs))):
        raise InputError(
            f"{found.table.file}: no part has the {FEWEST_FAILURES} failures at a known age that a plan needs. Export "
            "a longer period, add the asset register with the dates installed, or merge parts that are the same. The "
            "data page, or `--no-fit`, shows what each part lacks."
        )
    return parts


def drafted_plan(study: Study) -> Study:
    """A new study of raw orders with the end of its records, its start, and the rule that its orders can support."""
    found = order_book(study := ended(study))
    if found.shows_a_saving:
        return study.with_plan(rule="cost")
    # Where a planned job costs as much as a failure, only parts past their median life are worth a second look.
    return study.with_plan(threshold=0.5) if found.has_costs else study


def ended(study: Study) -> Study:
    """With its latest export ending at the bulk of its orders. The plan starts today, or then if that is long ago."""
    frame, today = table_of(study, WORK_ORDERS).frame, dt.date.today()
    ends = service.records_end(frame["time"][frame["action"] == "done"], today)
    added = study.tables[WORK_ORDERS.name].added
    changes = {"added": [*added[:-1], added[-1].changed(as_of=ends)]} if added else {"as_of": ends}
    start = today if ends <= today < ends + _STALE_AFTER else ends
    return study.with_table(WORK_ORDERS.name, **changes).with_plan(as_of=start)
