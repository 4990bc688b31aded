"""The schedule as a calendar file, from the command."""

import icalendar
import pandas as pd
from click.testing import CliRunner

from engine.cli import main
from tests.helpers import MONDAY, WEIBULL, fleet


def test_the_command_writes_an_event_for_each_job_and_none_without_a_plan(write_study, tmp_path):
    assets, out = fleet(800, 390).assign(asset=["P;1,a", "Öl\\North"]), tmp_path / "out"
    path = write_study({"assets": assets}, WEIBULL, {"as_of": MONDAY, "horizon_days": 30}, unit="days")
    command = ["run", str(path), "--out", str(out), "--calendar"]
    assert CliRunner().invoke(main, command).exit_code == 0
    events = icalendar.Calendar.from_ical((out / "schedule.ics").read_bytes()).walk("VEVENT")
    jobs = pd.read_csv(out / "schedule.csv")
    assert len(jobs) == len({event["uid"] for event in events}) == 2
    assert [str(event["dtstart"].dt) for event in events] == list(jobs["date"])
    assert [event["summary"].replace("\u2060", "") for event in events] == list("Replace: " + jobs["asset"])
    refused = CliRunner().invoke(main, [*command, "--no-fit"])
    assert (refused.exit_code, "Leave out one of the two" in refused.stderr) == (2, True)
