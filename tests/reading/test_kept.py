"""A large file is parsed once, however often it is read."""

import io

import pandas as pd
import pytest

from engine.core.progress import Cancelled, at_checkpoints
from engine.reading import formats
from engine.reading.formats import read_grid
from engine.workflow.studies import read
from engine.workspace.drafting.uploads import Upload, draft_of, start_from
from engine.workspace.library import start_study, workspace


def lives(last):
    return pd.DataFrame({"hours": [*range(1000, 13_000), last], "status": "failed"})


def test_a_dropped_file_is_parsed_once_from_the_drop_to_the_study(monkeypatch):
    parsed, text_grid = [], formats.text_grid
    monkeypatch.setattr(formats, "text_grid", lambda file, text: parsed.append(file) or text_grid(file, text))
    study_id, _ = start_from(draft_of([Upload("seal lives.csv", lives(5).to_csv(index=False).encode())]))
    assert len(read(workspace().open(study_id)).tables["lives"]) == 12_001
    assert parsed == ["seal lives.csv"]


def test_other_bytes_another_name_or_another_encoding_are_read_afresh():
    def last(file, content, encoding):
        grid = read_grid(file, content, encoding=encoding)
        return grid.file, grid.columns[0][-1]

    first, second = (lives(word).to_csv(index=False).encode("cp1252") for word in ("ä", "ö"))
    assert last("a.csv", first, "cp1252") == ("a.csv", "ä")
    assert last("a.csv", second, "cp1252") == ("a.csv", "ö")
    assert last("b.csv", first, "cp1252") == ("b.csv", "ä")
    assert last("a.csv", first, "cp1251") == ("a.csv", "д")


@pytest.mark.slow
def test_each_sheet_of_a_large_workbook_is_its_own():
    with pd.ExcelWriter(content := io.BytesIO()) as book:
        for last in (1, 2):
            lives(last).to_excel(book, sheet_name=f"S{last}", index=False)
    assert [read_grid("a.xlsx", content.getvalue(), name).columns[0][-1] for name in ("S2", "S1", "S2")] == [*"212"]


def test_a_start_that_is_cancelled_leaves_no_study():
    def cancel(share, text):
        raise Cancelled

    with pytest.raises(Cancelled), at_checkpoints(cancel):
        start_study("life", "lives.csv", lives(7).to_csv(index=False).encode())
    assert workspace().listings() == workspace().listings("deleted") == []
