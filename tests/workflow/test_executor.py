"""The same results from this process, from a pool, and from a cluster that loses a worker."""

import os
import socket
import subprocess
import sys

import pytest

import engine
from engine.workflow import executor
from engine.workflow.fitted_plant import fit_plant
from tests.helpers import TOP
from tests.workflow.plants import lives


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def estimates(fitted):
    refused = {name: str(error) for name, error in fitted.failed.items()}
    return {name: repr(part.choice.fit.estimates) for name, part in fitted.results.items()}, refused


@pytest.fixture
def plant(study):
    table = lives(**{f"T{number}": 500 + 50 * number for number in range(9)}, never=1e9)
    return study({"lives": table}, unit="days", by="kind", parts={"never": {"model": {"estimator": "mle"}}})


def where(item, progress):
    return os.getpid()


def test_long_work_moves_to_other_processes_with_the_same_results(plant, monkeypatch):
    here = estimates(fit_plant(plant, cache=False))
    monkeypatch.setattr(executor, "WORTH_A_POOL", 0.0)
    monkeypatch.setattr(executor, "_processes", lambda: 2)
    assert os.getpid() not in dict(executor.each(where, range(4), executor.silent, "")).values()
    assert estimates(fit_plant(plant, cache=False)) == here


def test_a_cluster_gives_the_same_results_when_a_worker_is_stopped(plant, monkeypatch, tmp_path):
    here, address = estimates(fit_plant(plant, cache=False)), f"tcp://127.0.0.1:{free_port()}"
    environment = {**os.environ, "PYTHONPATH": str(TOP), "WEARCAST_HOME": str(tmp_path / "elsewhere")}

    def start(module, *options):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{module}",
            *options,
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        return subprocess.Popen(
            command, env=environment, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--host", address)]
    processes += [start("worker", address, "--host", "127.0.0.1", "--no-nanny", "--nthreads", "1") for _ in range(2)]

    def stop_one(share, text):
        if text.startswith("Model") and int(text.split()[1]) > 3 and processes[1].poll() is None:
            processes[1].kill()
            processes[1].wait()

    try:
        from distributed import Client

        with Client(address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
        monkeypatch.setenv(executor.SCHEDULER, address)
        assert estimates(fit_plant(plant, stop_one, cache=False)) == here
        assert (processes[1].poll() is not None, (tmp_path / "elsewhere").exists()) == (True, False)
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_scheduler_that_does_not_answer_is_a_clear_error(plant, monkeypatch):
    monkeypatch.setattr(executor, "_CONNECT_SECONDS", 0.3)
    monkeypatch.setenv(executor.SCHEDULER, f"tcp://127.0.0.1:{free_port()}")
    with pytest.raises(engine.InputError, match="No Dask scheduler answers"):
        fit_plant(plant, cache=False)
