"""Corrections and choices outlive the file that they were made on."""

import datetime as dt
import io

import pandas as pd
import pytest

from engine.core.errors import BadRows, InputError
from engine.methods import METHODS
from engine.workflow.fitted_plant import fit_part
from engine.workflow.studies import specs_of, table_of
from engine.workspace import edits, library
from engine.workspace.drafting import uploads
from tests.workspace.upkeep.planner import START, TODAY, Planner, added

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


def drop(study_id, spec, file, content):
    """As the drop zone of the data page takes it."""
    assert uploads.add_files(study_id, uploads.kept_for(study_id, [uploads.Upload(file, content)])) == []


def test_a_dropped_workbook_may_name_its_sheet_otherwise():
    study_id, about = library.start_study("life"), pd.DataFrame({"Exported by": ["AB"], "Plant": ["North"]})
    library.upload_table(study_id, HISTORY, "november.xlsx", workbook(About=about, November=ORDERS[:2]))
    keys = {"sheet": "November", "failed": ["leak"], "removed": ["planned"]}
    library.workspace().edit(study_id, lambda study: study.with_table("history", **keys))
    drop(study_id, HISTORY, "january.xlsx", workbook(Sheet1=CLOSED))
    assert len(failures(study_id)) == 3


@pytest.mark.parametrize("take", [library.add_to_table, drop])
def test_newer_readings_of_one_part_leave_the_others_ageing(take):
    rows = [(asset, days, 12 - rate * days) for asset, rate in (("A", 0.004), ("B", 0.005)) for days in (0, 200, 400)]
    readings = pd.DataFrame(rows, columns=["asset", "days", "thickness"])
    readings["thickness"] += [0, 0.05, -0.03, 0, -0.06, 0.02]
    planner = Planner(added({"readings": readings}, {"limit": 5, "estimator": "mle"}, method="degradation"))
    (spec,) = specs_of(planner.study)
    before = library.workspace().saved(planner.id)
    with pytest.raises(InputError, match="one file has dates"):
        take(planner.id, spec, "dated.csv", b"asset,days,thickness\nA,2020-05-17,10\nA,2020-06-17,9.9\n")
    assert library.workspace().saved(planner.id) == before
    take(planner.id, spec, "newer.csv", b"asset,days,thickness\nA,470,10.1\n")
    assert list(fit_part(planner.study).forecast.fleet.age) == [470, 400 + (TODAY - START).days]


def test_a_later_export_of_old_orders_does_not_move_the_plan_back_before_a_job():
    study_id = edited_study(ORDERS.assign(date=ORDERS["date"].str.replace("202", "201")))
    planner, marked = Planner(study_id), dt.date(2015, 9, 1)
    planner.choose(as_of=dt.date(2015, 6, 1))
    planner.mark("P1", marked)
    later = csv(ORDERS[:1].assign(order=4005, date="2015-07-01"))
    for take, files in ((library.add_to_table, 2), (library.add_to_table, 2), (library.upload_table, 1)):
        take(study_id, HISTORY, "later.csv", later)
        assert (planner.study.plan.today, len(planner.study.tables["history"].files)) == (marked, files)
