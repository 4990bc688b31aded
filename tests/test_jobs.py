"""Background work can be stopped deep inside, and lets other people's pages go first."""

import threading
from types import SimpleNamespace

import pytest

from engine import jobs
from engine.core.progress import Cancelled, at_checkpoints, checkpoint


def test_a_job_stops_at_a_checkpoint_though_it_reports_no_progress():
    stopped = threading.Event()

    def work(progress):
        stopped.wait()
        checkpoint(0.5, "Deep inside")

    job = jobs.Job(work)
    job.stop()
    stopped.set()
    with pytest.raises(Cancelled):
        job.result()


@pytest.fixture
def clock(monkeypatch):
    """Its time passes only in a sleep."""
    clock = SimpleNamespace(now=100.0, monotonic=lambda: clock.now)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(jobs.turns, "time", clock)
    return clock


def test_long_work_waits_for_a_quick_page_and_not_for_a_slow_one(clock):
    jobs.GivingWay()()
    assert clock.now == 100
    with jobs.going_first():
        jobs.GivingWay()()
        assert clock.now > 100.1
        clock.now = 105
        jobs.GivingWay()()
        assert clock.now == 105


def test_long_work_keeps_a_third_of_the_time_however_busy_the_pages(clock):
    give_way, worked = jobs.GivingWay(), 0.0
    while clock.now < 130:
        with jobs.going_first():
            give_way()
        clock.sleep(0.01)
        worked += 0.01
    assert worked / 30 == pytest.approx(1 / 3, abs=0.03)


def test_work_does_not_wait_for_the_page_that_waits_for_it(clock):
    awaited = threading.Event()
    job = jobs.Job(lambda progress: (awaited.wait(), progress(0.5, "Half")))
    with jobs.going_first():
        assert not job.finished(within=0.001)
        awaited.set()
        job.result()
    assert clock.now == 100


@pytest.mark.parametrize("turn", [jobs.in_turn, jobs.going_first])
def test_a_turn_is_waited_for_until_it_proves_long(clock, turn):
    has_turn, done, waits = threading.Event(), threading.Event(), []

    def hold_the_turn():
        with jobs.in_turn():
            has_turn.set()
            done.wait()

    def waiting(share, text):
        waits.append(text)
        clock.sleep(0.15)

    threading.Thread(target=hold_the_turn, daemon=True).start()
    has_turn.wait()
    with at_checkpoints(waiting), turn():
        done.set()
    assert len(waits) == 2
