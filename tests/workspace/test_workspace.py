"""Keeping studies, and work in the background."""

import threading

import pytest

import engine
from engine import InputError, jobs
from engine.core.progress import Cancelled
from engine.methods.life.lives import LIVES
from engine.storage.archive import pack
from engine.storage.files import safe_name
from engine.workflow.studies import read
from engine.workspace import library


@pytest.mark.slow
def test_a_study_survives_a_copy_a_zip_and_being_deleted():
    workspace, first = library.workspace(), library.open_sample(library.samples()[0])
    workspace.edit(first, lambda study: study.with_plan(threshold=0.75))
    others = [workspace.copy(first), workspace.add_zip(workspace.as_zip(first), "saved.zip")]
    workspace.delete(first)
    assert {listing.id for listing in workspace.listings()} == set(others)
    workspace.restore(first)
    original, *copies = (workspace.open(each) for each in (first, *others))
    assert len({study.name for study in (original, *copies)}) == 3
    for copy in copies:
        assert copy.plan.threshold == 0.75
        assert engine.run(copy)["schedule"].equals(engine.run(original)["schedule"])


def test_a_zip_cannot_read_or_write_outside_itself(tmp_path, home):
    (tmp_path / "secret.csv").write_text("hours\n1\n")
    study = 'method = "life"\n[tables.lives]\nfile = "{}"\n'
    with pytest.raises(InputError, match="does not hold"):
        library.workspace().add_zip(
            pack({"study.toml": study.format((tmp_path / "secret.csv").as_posix()).encode()}), "a.zip"
        )
    escaping = pack({"study.toml": study.format("../../x.csv").encode(), "../../x.csv": b"hours\n1\n"})
    opened = library.workspace().open(library.workspace().add_zip(escaping, "b.zip"))
    assert [path.is_relative_to(opened.folder) for path in tmp_path.rglob("x.csv")] == [True]


@pytest.mark.parametrize("study_id", ["", "..", "../studies", "0123456789ab"])
def test_an_id_that_is_no_study_is_refused(study_id):
    with pytest.raises(InputError, match="not in this workspace"):
        library.workspace().open(study_id)


def test_an_upload_takes_its_unit_from_the_heading_and_its_successor_keeps_the_answers():
    study_id = library.start_study("life", "may.csv", b"cycles,status\n10,1\n20,0\n")
    library.workspace().edit(study_id, lambda study: study.with_table("lives", failed=["1"]))
    library.upload_table(study_id, LIVES, "may.csv", b"cycles,status\n10,1\n25,1\n")
    study = library.workspace().open(study_id)
    assert (study.unit, list(read(study).tables["lives"].floats("end"))) == ("cycles", [10, 25])
    assert len(list(study.folder.rglob("may.csv"))) == 2


def test_a_newer_workspace_is_refused(home):
    library.workspace()
    (home / "workspace.json").write_text('{"format": 99}')
    with pytest.raises(InputError, match="newer Wearcast"):
        library.workspace()


@pytest.mark.parametrize(("text", "name"), [("../a/b:c?.csv", "a_b_c_.csv"), ("CON.csv", "_CON.csv"), ("..", "other")])
def test_file_names_are_safe(text, name):
    assert safe_name(text, "other") == name


def test_two_requests_share_one_job_and_cancelling_stops_it():
    began = threading.Event()

    def endless(progress):
        while True:
            progress(0.5, "Working")
            began.set()

    job = jobs.start("shared", endless)
    assert jobs.start("shared", lambda progress: None) is job
    assert began.wait(30)
    assert (job.share, job.text, job.finished()) == (0.5, "Working", False)
    jobs.cancel("shared")
    with pytest.raises(Cancelled):
        job.result()
    assert jobs.start("shared", lambda progress: 7).result() == 7


def test_wear_readings_with_dates_and_no_ages_are_counted_in_years():
    content = b"CML,Inspection date,Thickness\nA,2020-03-14,12\nA,2023-03-14,11\n"
    assert library.workspace().open(library.start_study("degradation", "walls.csv", content)).unit == "years"
