"""The workbook and the report."""

import pandas as pd
import pytest
from click.testing import CliRunner
from python_calamine import CalamineWorkbook

from engine.cli import main
from engine.core.version import VERSION
from tests.helpers import MONDAY, WEIBULL, fleet

NAMES = ["007", "=1+1", "</script><b>x</b>"]


@pytest.fixture
def out(write_study, tmp_path):
    plan = {"as_of": MONDAY, "usage_per_day": 2, "planned_cost": 100, "failure_cost": 900, "current_interval": 700}
    path = write_study({"assets": fleet(0, 300, 800).assign(asset=NAMES)}, WEIBULL, plan, name="<i>Seals</i>")
    assert (
        CliRunner().invoke(main, ["run", str(path), "--out", str(tmp_path / "out"), "--workbook", "--report"]).exit_code
        == 0
    )
    return tmp_path / "out"


def test_the_workbook_holds_every_table_with_text_as_text_and_dates_as_dates(out):
    with (out / "plan.xlsx").open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    assert set(book.sheet_names) == {path.stem for path in out.glob("*.csv")}
    header, *rows = book.get_sheet_by_name("schedule").to_python()
    sheet, written = pd.DataFrame(rows, columns=header), pd.read_csv(out / "schedule.csv")
    assert set(sheet["asset"]) == set(NAMES)
    assert sheet["date"][0] == MONDAY
    assert list(sheet["risk"]) == pytest.approx(list(written["risk"]))


def test_the_report_is_whole_in_itself_and_keeps_markup_as_text(out):
    text = (out / "report.html").read_text("utf-8")
    body = text[text.rindex("<body>") :]
    for wanted in (
        "All 3 assets fall due",
        "Assumptions",
        "a year less",
        f"Wearcast {VERSION}",
        "fingerprint",
        "&lt;i&gt;Seals",
    ):
        assert wanted in body
    assert "<b>x</b>" not in body
    assert "<script src" not in body


def test_the_export_has_the_users_headings_dates_and_marks(write_study, tmp_path):
    export = {"separator": ";", "decimal": ",", "date_format": "DD.MM.YYYY"}
    export["headings"] = {"asset": "ASSETNUM", "date": "=Fällig"}
    assets = fleet(*[800] * 5).assign(asset=["007", "=1", "+1", "-1", "@Öl;x"])
    path = write_study({"assets": assets}, WEIBULL, {"as_of": MONDAY, "usage_per_day": 0.5}, export=export)
    assert CliRunner().invoke(main, ["run", str(path), "--out", str(tmp_path / "out"), "--workbook"]).exit_code == 0
    assert (tmp_path / "out/schedule.csv").read_bytes().startswith("\ufeffASSETNUM;'=Fällig;".encode())
    written = pd.read_csv(tmp_path / "out/schedule.csv", sep=";", decimal=",", dtype={"ASSETNUM": str})
    assert set(written["ASSETNUM"]) == {"007", "'=1", "'+1", "'-1", "'@Öl;x"}
    assert set(written["'=Fällig"]) == {"04.01.2027"}
    with (tmp_path / "out/plan.xlsx").open("rb") as file:
        header, *rows = CalamineWorkbook.from_filelike(file).get_sheet_by_name("schedule").to_python()
    sheet = pd.DataFrame(rows, columns=header)
    assert (set(sheet["ASSETNUM"]), set(sheet["=Fällig"])) == (set(assets["asset"]), {MONDAY})
    assert list(sheet["risk"]) == pytest.approx(list(written["risk"]))


@pytest.mark.parametrize(
    ("export", "said"),
    [({"date_format": "%d"}, "not a date format"), ({"headings": {"asset": "date"}}, 'headed "date"')],
)
def test_an_export_that_could_not_be_read_back_is_refused(write_study, tmp_path, export, said):
    path = write_study({"assets": fleet(800)}, WEIBULL, export=export)
    result = CliRunner().invoke(main, ["run", str(path), "--out", str(tmp_path / "out")])
    assert (result.exit_code, said in result.stderr) == (2, True)
