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


@pytest.mark.slow
def test_long_work_moves_to_other_processes_with_the_same_results(plant, monkeypatch):
    here = estimates(fit_plant(plant, cache=False))
    monkeypatch.setattr(executor, "WORTH_A_POOL", 0.0)
    monkeypatch.setattr(executor, "_processes", lambda: 2)
    assert os.getpid() not in dict(executor.each(where, range(4), executor.silent, "")).values()
    assert estimates(fit_plant(plant, cache=False)) == here


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler with two workers, and the three processes."""
    from distributed import Client

    address = f"tcp://127.0.0.1:{free_port()}"
    environment = {**os.environ, "PYTHONPATH": str(TOP), "WEARCAST_HOME": str(tmp_path / "elsewhere")}

    def start(module, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{module}", *options]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(
            command, env=environment, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--host", address)]
    processes += [start("worker", address, "--host", "127.0.0.1", "--no-nanny", "--nthreads", "1") for _ in range(2)]
    try:
        with Client(address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def stopping(process):
    """A progress report that ends a process once some models are fitted."""

    def progress(share, text):
        if text.startswith("Model") and int(text.split()[1]) > 2 and process.poll() is None:
            process.kill()
            process.wait()

    return progress


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_when_a_worker_is_stopped(plant, cluster, monkeypatch, tmp_path):
    here, (address, processes) = estimates(fit_plant(plant, cache=False)), cluster
    monkeypatch.setenv(executor.SCHEDULER, address)
    assert estimates(fit_plant(plant, stopping(processes[1]), cache=False)) == here
    assert (processes[1].poll() is not None, (tmp_path / "elsewhere").exists()) == (True, False)


@pytest.mark.slow
def test_a_lost_scheduler_is_named_and_the_finished_fits_are_kept(study, cluster, monkeypatch, home):
    address, processes = cluster
    plant = study({"lives": lives(**{f"T{number}": 500 + number for number in range(120)})}, unit="days", by="kind")
    monkeypatch.setenv(executor.SCHEDULER, address)
    monkeypatch.setattr(executor, "_CONNECT_SECONDS", 2)
    with pytest.raises(engine.InputError, match="was lost before the work was done"):
        fit_plant(plant, stopping(processes[0]))
    assert len(list(home.rglob("*.nc"))) >= 2


def test_a_scheduler_that_does_not_answer_is_a_clear_error(plant, monkeypatch):
    monkeypatch.setattr(executor, "_CONNECT_SECONDS", 0.3)
    monkeypatch.setenv(executor.SCHEDULER, f"tcp://127.0.0.1:{free_port()}")
    with pytest.raises(engine.InputError, match="No Dask scheduler answers"):
        fit_plant(plant, cache=False)
