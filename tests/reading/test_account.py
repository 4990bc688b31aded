"""Every column and line of a file is accounted for."""

import engine
from engine.workflow.account import account_notes

STUDY = """format = 1
name = "Seals"
method = "life"
unit = "hours"
[tables.lives]
file = "seals.csv"
[model.stresses]
Medium = { law = "category" }
"""


def test_the_note_names_each_column_and_each_line_that_is_no_record(tmp_path):
    rows = "Seal report\n\nHours,Status,Medium,Fitter,Spare\n100,F,oil,Ann,\n300,S,gas,Bo,\n400,Total,,,\n"
    (tmp_path / "seals.csv").write_text(rows)
    (tmp_path / "study.toml").write_text(STUDY)
    (note,) = account_notes(engine.load(tmp_path))
    assert note.text == (
        'seals.csv: Columns read: "Hours" (age), "Status" (status). Read as a condition in the model: "Medium". '
        'Empty: "Spare". With no role, so not used unless the model takes them in: "Fitter". 2 rows of records. '
        "A title: line 1. Headings: line 3. A total or a remark: line 6."
    )
