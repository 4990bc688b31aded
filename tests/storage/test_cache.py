"""Cached fits: damage, formats, the size cap, and one fit for two requests."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import engine
from engine import InputError
from engine.core.progress import Cancelled, silent
from engine.methods import METHODS
from engine.storage import cache, traces
from engine.storage.locks import in_turn
from engine.workflow.fitted_plant import fit_part
from engine.workspace import library
from tests.helpers import censored_lives

LIVES = {"lives": censored_lives(20)}


def test_damage_anywhere_in_a_trace_is_found(study, home):
    opened = study(LIVES)
    first = engine.fit(opened)
    whole = (path := next(home.rglob("*.nc"))).read_bytes()
    draw = whole.index(first.draws("shape")[:4].tobytes())

    def flipped(at, content=whole):
        return content[:at] + bytes([content[at] ^ 16]) + content[at + 1 :]

    spread = [flipped(at) for at in range(0, len(whole), len(whole) // 50)]
    for content in [b"", whole[:-1], flipped(draw)[:-48] + bytes(48), *spread, flipped(draw)]:
        path.write_bytes(content)
        with pytest.raises(traces.DamagedTrace):
            traces.load_trace(path.stem)
    again = engine.fit(opened)
    assert "The saved fit was damaged" in again.notes[-1].text
    assert (again.draws("shape") == first.draws("shape")).all()
    assert traces.load_trace(path.stem).notes == first.notes


def test_a_trace_in_a_newer_format_is_not_read(study, home, monkeypatch):
    opened = study(LIVES)
    first = engine.fit(opened)
    with monkeypatch.context() as patch:
        patch.setattr(traces, "TRACE_FORMAT", 2)
        next(home.rglob("*.nc")).write_bytes(traces.trace_bytes(first, sealed=True))
    assert "format of a newer Wearcast" in engine.fit(opened).notes[-1].text


def test_the_cache_drops_the_fit_unused_for_longest_and_nothing_else(fit, home, monkeypatch):
    made, study_id = fit(LIVES["lives"]), library.start_study("life", "lives.csv", b"hours\n1\n2\n")
    size, keys = len(traces.trace_bytes(made, sealed=True)), [f"{number:032x}" for number in range(4)]
    monkeypatch.setenv(cache.CAP, str(3.5 * size / 1e6))
    for age, key in enumerate(keys[:3]):
        traces.save_trace(key, made)
        os.utime(traces.trace_path(key), (1e9 + age,) * 2)
    (foreign := traces.trace_path("my own download")).write_bytes(bytes(size))
    os.utime(foreign, (1e8, 1e8))
    traces.load_trace(keys[0])
    traces.save_trace(keys[3], made)
    assert {path.stem for path in home.rglob("*.nc")} == {keys[0], keys[2], keys[3], foreign.stem}
    assert engine.load(library.workspace().open(study_id).folder).tables


def test_many_small_files_never_take_the_cache_over_its_cap(monkeypatch):
    monkeypatch.setenv(cache.CAP, "0.01")
    for number in range(150):
        cache.keep(traces.trace_path(f"{number:032x}"), bytes(70 + number % 40))
        assert (size := sum(path.stat().st_size for path in cache.folder().rglob("*.nc"))) <= 10_000
    assert size > 9_500


@pytest.mark.parametrize(("cap", "said"), [("0", "larger than the whole cache"), ("2 GB", "number of megabytes")])
def test_a_cap_that_cannot_be_kept_is_explained(monkeypatch, cap, said):
    monkeypatch.setenv(cache.CAP, cap)
    with pytest.raises(InputError, match=said):
        cache.keep(traces.trace_path("0" * 32), b"1")


def test_two_jobs_that_share_a_model_fit_it_once(study, monkeypatch):
    fitted, real, began, waits = [], METHODS["life"].fit, threading.Event(), threading.Event()

    def fit(*args):
        fitted.append(args[1].distribution)
        if len(fitted) == 1:
            began.set()
            assert waits.wait(60)
        return real(*args)

    monkeypatch.setattr(METHODS["life"], "fit", fit)
    alone, compared = study(LIVES), study(LIVES, candidates=[{"name": "a"}, {"name": "b", "distribution": "lognormal"}])
    with ThreadPoolExecutor() as pool:
        first = pool.submit(engine.fit, alone)
        assert began.wait(60)
        second = fit_part(compared, lambda share, text: "Waiting for the same fit" in text and waits.set())
    assert fitted == ["weibull", "lognormal"]
    shared = next(trial.fit for trial in second.choice.ranking.trials if trial.name == "a")
    assert (shared.draws("shape") == first.result().draws("shape")).all()


@pytest.mark.slow
def test_a_fit_under_way_in_another_process_is_waited_for(child, write_study, monkeypatch):
    script = """
        import sys, engine
        from engine.methods import METHODS

        def fit(*args, real=METHODS["life"].fit):
            print("ready", flush=True)
            sys.stdin.read()
            return real(*args)

        METHODS["life"].fit = fit
        engine.fit(engine.load(sys.argv[1]))
    """
    other = child(script, path := write_study(LIVES))
    monkeypatch.setattr(METHODS["life"], "fit", None)
    found = fit_part(engine.load(path), lambda share, text: "Waiting for the same fit" in text and other.stdin.close())
    assert found.choice.fit.has_uncertainty


def test_a_cancelled_request_gives_up_its_turn():
    def cancelled(keys):
        raise Cancelled

    with pytest.raises(Cancelled):
        in_turn(["a", "b"], cancelled, silent)
    done = []
    in_turn(["a", "b"], lambda keys: done.extend(keys) or keys, lambda *_: pytest.fail("It waited."))
    assert done == ["a", "b"]
