"""All that comes of running a study, whether it is of one part or a plant."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from engine.core.notes import Note, notes_table
from engine.core.progress import Progress, silent
from engine.core.study.study import Study
from engine.workflow.orders import has_orders, order_book
from engine.workflow.plant.members import sources
from engine.workflow.plant.planning import analyse_plant
from engine.workflow.plant.tables import plant_tables
from engine.workflow.results import analyse
from engine.workflow.studies import method_of, read
from engine.workflow.tables import result_tables


@dataclass(frozen=True)
class Outputs:
    """The report is made only when asked for, since it loads the chart library."""

    tables: dict[str, pd.DataFrame]
    report: Callable[[], bytes]


def outputs_of(study: Study, progress: Progress = silent) -> Outputs:
    """Read, fit and plan."""
    if study.is_plant:
        plant = analyse_plant(study, progress)

        def of_plant() -> bytes:
            from engine.presentation.plant_report import plant_html

            return plant_html(plant)

        return Outputs(plant_tables(plant, progress), of_plant)
    results = analyse(study, progress)

    def of_one() -> bytes:
        from engine.presentation.report import report_html

        return report_html(results)

    return Outputs(result_tables(results, progress), of_one)


def record_tables(study: Study, progress: Progress = silent) -> dict[str, pd.DataFrame]:
    """The result tables that need no fit: what was made of the records, and the notes on them."""
    tables, notes = dict[str, pd.DataFrame](), list[Note]()
    for source in sources(study).values():
        data = read(source)
        notes += data.notes
        if has_orders(source):
            book = order_book(source, progress)
            tables |= book.tables
            notes += book.notes
        elif not study.is_plant:
            tables |= {each.name: each.table() for each in method_of(source).record_tables(data)}
    return tables | {"notes": notes_table(notes)}
