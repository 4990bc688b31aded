"""`wearcast run` on files, with no study."""

import datetime as dt

import numpy as np
import pytest
from click.testing import CliRunner

import engine
from engine.cli import main
from engine.workspace import library
from engine.workspace.drafting import uploads
from tests.workspace.drafting.files import orders, register, written


def run(*arguments):
    return CliRunner().invoke(main, ["run", *map(str, arguments)])


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


@pytest.mark.slow
def test_the_command_its_saved_draft_and_the_page_give_the_same_tables(tmp_path):
    export = orders(120)  # Lives that are all the same would need NUTS.
    export["Date"] -= np.array([dt.timedelta(int(days)) for days in np.random.default_rng(0).integers(0, 200, 120)])
    files = [tmp_path / name for name in written(tmp_path, export=export, listed=register())]
    result = run(*files, "--out", tmp_path / "first")
    assert result.exit_code == 0, result.output
    assert "export.csv: work orders, 120 rows." in result.output
    assert "listed.csv: assets in service, 5 rows." in result.output
    study_id, _ = uploads.start_from(uploads.draft_of([uploads.Upload(each.name, each.read_bytes()) for each in files]))
    run(tmp_path / "first" / "study.toml", "--out", tmp_path / "again")
    run(library.workspace().open(study_id).folder, "--out", tmp_path / "page")
    assert "schedule.csv" in tables(tmp_path / "first")
    assert tables(tmp_path / "first") == tables(tmp_path / "again") == tables(tmp_path / "page")


def test_no_fit_stops_after_the_records(tmp_path):
    written(tmp_path, export=orders())
    assert run(tmp_path / "export.csv", "--out", tmp_path / "out", "--no-fit").exit_code == 0
    assert {"order_labels.csv", "notes.csv"} <= tables(tmp_path / "out").keys()
    assert "schedule.csv" not in tables(tmp_path / "out")


def test_a_question_stops_the_command_and_is_answered_in_the_saved_draft(tmp_path):
    written(tmp_path, export=orders().assign(Date=[f"0{1 + row % 9}/02/2020" for row in range(10)]))
    result, saved = run(tmp_path / "export.csv", "--out", tmp_path / "out", "--no-fit"), tmp_path / "out" / "study.toml"
    assert (result.exit_code, "date_order" in result.output, "[tables.work_orders]" in result.output) == (2, True, True)
    saved.write_text(
        saved.read_text().replace("[tables.work_orders]", '[tables.work_orders]\ndate_order = "month_first"')
    )
    assert run(saved, "--out", tmp_path / "out", "--no-fit").exit_code == 0
    assert b"2020-09-02" in tables(tmp_path / "out")["order_labels.csv"]


def test_an_edited_study_is_kept_aside_and_an_unchanged_one_is_not(tmp_path):
    written(tmp_path, export=orders())
    for _ in range(2):
        run(tmp_path / "export.csv", "--out", tmp_path, "--no-fit")
    saved = tmp_path / "study.toml"
    assert (list(tmp_path.glob("*.toml")), engine.load(saved).tables["work_orders"].file) == ([saved], "export.csv")
    saved.write_text(edited := saved.read_text() + "# checked\n")
    assert "study.earlier-1.toml" in run(tmp_path / "export.csv", "--out", tmp_path, "--no-fit").output
    assert (tmp_path / "study.earlier-1.toml").read_text() == edited


def test_no_result_is_written_over_the_records(tmp_path):
    written(tmp_path, spend=orders())
    before, result = tables(tmp_path), run(tmp_path / "spend.csv", "--out", tmp_path, "--no-fit")
    assert (result.exit_code, "another folder" in result.output, tables(tmp_path)) == (2, True, before)


def test_a_missing_file_and_a_study_among_files_are_refused(tmp_path):
    written(tmp_path, export=orders())
    for other, cause in (("gone.csv", "gone.csv was not found"), ("study.toml", "Give one study alone")):
        result = run(tmp_path / "export.csv", tmp_path / other, "--out", tmp_path / "out")
        assert (result.exit_code, cause in result.output) == (2, True)
