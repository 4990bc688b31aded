"""Corrections and choices outlive the file that they were made on."""

import io

import pandas as pd
import pytest

from engine.core.errors import BadRows
from engine.methods import METHODS
from engine.workflow.studies import table_of
from engine.workspace import edits, library

HISTORY = next(spec for spec in METHODS["life"].tables if spec.name == "history")
ORDERS = pd.DataFrame(
    {
        "order": [4001, 4002, 4003, 4004],
        "asset": ["P1", "P1", "P1", "P2"],
        "date": ["2024-01-05", "2024-09-01", "2025-06-01", "2025-02-01"],
        "reason": ["planned", "leak", "leak", "leak"],
        "System status": "TECO",
    }
)
CLOSED = ORDERS.assign(**{"System status": "CLSD"})


def csv(frame):
    return frame.to_csv(index=False).encode()


def workbook(**sheets):
    with pd.ExcelWriter(content := io.BytesIO(), engine="xlsxwriter") as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False)
    return content.getvalue()


def edited_study(first):
    """The second order is set aside, and the fourth is moved to P3."""
    study_id = library.start_study("life")
    library.upload_table(study_id, HISTORY, "first.csv", csv(first))

    def change(study):
        file = study.tables["history"].file
        study = study.with_table("history", failed=["leak"], removed=["planned"])
        return edits.correct(edits.set_aside(study, HISTORY, BadRows(file, (3,))), HISTORY, file, 5, "asset", "P3")

    library.workspace().edit(study_id, change)
    return study_id


def failures(study_id):
    frame = table_of(library.workspace().open(study_id), HISTORY).frame
    failed = frame[frame["action"] == "failure"]
    return set(zip(failed["asset"], failed["time"].dt.strftime("%Y-%m"), strict=True))


@pytest.mark.parametrize(
    ("first", "later"),
    [
        (ORDERS, CLOSED),
        (ORDERS, CLOSED.iloc[::-1, ::-1]),
        (ORDERS, CLOSED.assign(order=CLOSED["order"].map("{:012}".format), date=CLOSED["date"].str[:-1] + "9")),
        (ORDERS.drop(columns="order"), CLOSED.drop(columns="order")),
    ],
    ids=["status", "reordered", "padded and redated", "no numbers"],
)
@pytest.mark.parametrize("take", [library.add_to_table, library.upload_table])
def test_an_edit_follows_its_order(first, later, take):
    study_id = edited_study(first)
    assert not take(study_id, HISTORY, "later.csv", csv(later))
    assert failures(study_id) == {("P1", "2025-06"), ("P3", "2025-02")}


def test_an_edit_does_not_pass_to_another_order():
    study_id = edited_study(ORDERS)
    lost = library.upload_table(study_id, HISTORY, "later.csv", csv(CLOSED.replace({4002: 4009})))
    assert ("P1", "2024-09") in failures(study_id)
    assert lost == ["The setting aside line 3 (4002 | P1 | 2024-09-01 | leak | TECO)."]


def test_a_file_with_other_headings_keeps_what_fits_and_lists_the_rest():
    study_id = edited_study(ORDERS)
    later = CLOSED.rename(columns={"asset": "equipment"}).assign(planner="AB").replace({"planned": "leak"})
    lost = library.upload_table(study_id, HISTORY, "later.csv", csv(later))
    assert failures(study_id) == {("P1", "2024-01"), ("P1", "2025-06"), ("P2", "2025-02")}
    assert lost == ["The correction of line 5 (4004 | P2 | 2025-02-01 | leak | TECO).", 'What "planned" means.']


def test_a_later_workbook_may_name_its_sheet_otherwise():
    study_id, about = library.start_study("life"), pd.DataFrame({"Exported by": ["AB"], "Plant": ["North"]})
    library.upload_table(study_id, HISTORY, "november.xlsx", workbook(About=about, November=ORDERS[:2]))
    keys = {"sheet": "November", "failed": ["leak"], "removed": ["planned"]}
    library.workspace().edit(study_id, lambda study: study.with_table("history", **keys))
    library.add_to_table(study_id, HISTORY, "december.xlsx", workbook(About=about, December=CLOSED[:3]))
    library.add_to_table(study_id, HISTORY, "january.xlsx", workbook(Sheet1=CLOSED))
    assert len(failures(study_id)) == 3
