"""A process is killed, or the disk fills. The study opens as last saved, and the user is told."""

import contextlib
import os
import time

import psutil
import pytest

import engine
from engine import InputError, jobs
from engine.inference import nuts
from engine.methods import METHODS
from engine.methods.life.lives import LIVES
from engine.workflow import executor
from engine.workflow.choice import with_rivals
from engine.workflow.fitted_plant import fit_part
from engine.workspace import library, requests
from tests.helpers import censored_lives, codes
from tests.pages.test_pages import Tab

RECORDS = censored_lives(20).to_csv(index=False).encode()


@pytest.fixture
def study_id():
    new = library.start_study("life", "lives.csv", RECORDS)
    library.workspace().edit(new, lambda study: study.with_plan(threshold=0.8).changed(backtest={"enabled": False}))
    return new


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.parent.name != "locks"}


@pytest.mark.slow
def test_a_kill_during_a_save_leaves_the_study_as_last_saved_and_says_so_once(child, study_id, home):
    script = """
        import os, sys, threading
        from engine.workspace.library import workspace

        def stall(file):
            os.ftruncate(file, 20)
            halfway.wait()
            threading.Event().wait()

        studies, halfway, os.fsync = workspace(), threading.Barrier(3), stall
        threading.Thread(target=studies.edit, args=(sys.argv[1], lambda it: it.with_plan(threshold=0.5))).start()
        threading.Thread(target=studies.copy, args=(sys.argv[1],)).start()
        halfway.wait()
        print("ready", flush=True)
    """
    before, saver = files_in(home / "studies"), child(script, study_id)
    assert files_in(home / "studies") != before
    assert library.workspace().cut_short(study_id) == []
    saver.kill()
    saver.wait()
    assert "stopped while it was saving" in Tab(study_id).text("warning")
    assert files_in(home / "studies") == before
    assert library.workspace().cut_short(study_id) == []
    assert library.workspace().edit(study_id, lambda study: study.with_plan(threshold=0.7)).plan.threshold == 0.7

    (half_copy,) = (home / "scratch").iterdir()
    os.utime(half_copy, (time.time() - 90_000,) * 2)
    library.workspace().copy(study_id)
    assert not half_copy.exists()


@pytest.mark.slow
def test_after_a_kill_during_a_fit_it_carries_on_and_keeps_the_finished_models(child, study_id, monkeypatch):
    script = """
        import sys, threading
        from streamlit.testing.v1 import AppTest
        from engine.methods import METHODS

        def fit(data, settings, *rest, real=METHODS["life"].fit):
            if settings.distribution == "weibull":
                return real(data, settings, *rest)
            print("ready", flush=True)
            threading.Event().wait()

        METHODS["life"].fit = fit
        app = AppTest.from_file("app.py", default_timeout=300)
        app.query_params["study"] = sys.argv[1]
        app.switch_page("pages/fit.py").run()
        sys.stdin.read()
    """
    rivals = [METHODS["life"].settings(distribution=name) for name in ("weibull", "lognormal")]
    requests.request_fit(study_id, lambda study: with_rivals(study, rivals))
    before, server = library.workspace().saved(study_id), child(script, study_id)
    server.kill()
    server.wait()

    fitted, real = [], METHODS["life"].fit
    monkeypatch.setattr(METHODS["life"], "fit", lambda *args: fitted.append(args[1].distribution) or real(*args))
    tab = Tab(study_id)
    assert "stopped in the middle of a fit" in tab.text("warning")
    assert "wear out" in tab.go("fit").text()
    assert (fitted, library.workspace().saved(study_id)) == (["lognormal"], before)


def test_when_the_sampler_is_killed_the_user_is_told_and_the_next_fit_gets_a_new_one(study, home):
    def kill(share, text):
        if text.startswith("Starting the sampler") and nuts._WORKER._process not in killed:
            killed.append(nuts._WORKER._process)
            killed[-1].kill()

    killed, opened = [], study({"lives": RECORDS}, {"estimator": "nuts"})
    for _ in range(2):
        with pytest.raises(InputError, match=r"its process ended.*Nothing is lost"):
            fit_part(opened, kill)
    assert len(killed) == 2
    assert not list(home.rglob("*.nc"))


def test_when_a_pool_worker_dies_the_user_is_told_and_the_next_try_works(monkeypatch):
    def job(key, work):
        return jobs.start(key, lambda progress: dict(executor.each(work, range(8), progress, "Model")))

    monkeypatch.setattr(executor, "WORTH_A_POOL", 0)
    monkeypatch.setattr(executor, "_processes", lambda: 2)
    server = os.getpid()
    dying = job("dying", lambda item, _: os.getpid() == server or os._exit(1))
    with pytest.raises(InputError, match="A worker process ended"):
        dying.result()
    again = job("again", lambda item, _: item * 2)
    assert again.result() == {item: item * 2 for item in range(8)}
    assert (dying.lost_a_worker(), again.lost_a_worker()) == (True, False)


@pytest.mark.slow
@pytest.mark.parametrize("how", ["killed", "stopped"])
def test_no_worker_outlives_the_server(child, tmp_path, how):
    script = """
        import pathlib, sys, threading, time
        from engine.inference import nuts
        from engine.workflow import executor

        def work(item, progress):
            if item > 1:
                (pathlib.Path(folder) / "busy").touch()
                time.sleep(600)

        folder, executor.WORTH_A_POOL, executor._processes = sys.argv[1], 1e-12, lambda: 2
        nuts._WORKER._running()
        job = threading.Thread(target=lambda: list(executor.each(work, range(8), lambda *_: None, "")), daemon=True)
        job.start()
        while not (pathlib.Path(folder) / "busy").exists() and job.is_alive():
            time.sleep(0.05)
        print("ready", flush=True)
        sys.stdin.read()
    """
    server = child(script, tmp_path)
    workers = psutil.Process(server.pid).children(recursive=True)
    assert len(workers) >= 3

    def running():
        for worker in workers:
            with contextlib.suppress(psutil.NoSuchProcess):
                if worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE:
                    yield worker

    server.kill() if how == "killed" else server.stdin.close()
    deadline = time.monotonic() + 40
    while list(running()) and time.monotonic() < deadline:
        time.sleep(0.1)
    for worker in (left := list(running())):
        worker.kill()
    assert not left


def test_on_a_full_disk_a_change_is_refused_and_the_results_are_still_shown(study_id, home, disk_with_room_for):
    requests.request_fit(study_id, lambda study: study.changed(seed=77))
    before = files_in(home)
    with disk_with_room_for(50):
        tab = Tab(study_id).go("fit")
        assert "wear out" in tab.text()
        assert "could not be saved for next time. The disk is full" in tab.text("markdown")
        assert "The disk is full" in tab.go("data").set("text_input", "Name", "Seals").text("error")
        with pytest.raises(InputError, match="The disk is full"):
            library.upload_table(study_id, LIVES, "more.csv", RECORDS + b"5,failed\n")
    assert files_in(home) == before


def test_a_plant_is_added_whole_or_not_at_all(home, disk_with_room_for):
    studies = library.workspace()
    content = studies.as_zip(library.open_sample(library.samples()[-1]))
    before = files_in(home)
    size = sum(map(len, before.values()))
    for room in (0, size // 2, size - 200):
        with disk_with_room_for(room), pytest.raises(InputError, match="The disk is full"):
            studies.add_zip(content, "plant.zip")
        assert files_in(home) == before


def test_a_fit_needs_no_workspace_that_can_be_written_to(study, home):
    home.write_text("A file, where a folder should be.")
    assert "trace_not_saved" in codes(engine.fit(study({"lives": RECORDS})))
