"""Posterior draws by NUTS, made in a long-lived worker process so that PyMC never loads in this one."""

import atexit
import contextlib
import dataclasses
import logging
import os
import queue
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import numpy as np

from engine.core.arrays import Flags, Floats
from engine.core.errors import InputError
from engine.core.fit import Diagnostics
from engine.core.progress import Progress
from engine.inference.density import Density
from engine.inference.messages import Message, receive, send
from engine.inference.optimum import Peak

CHAINS, DRAWS_PER_CHAIN = 4, 1000
WORST_R_HAT = 1.01
LEAST_EFFECTIVE_DRAWS = 400
MOST_DIVERGENT_SHARE = 0.01


class _Worker:
    """One sampling process, started on first use and shared by one request at a time."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._answers: queue.Queue[Message | None] = queue.Queue()

    def ask(self, header: dict[str, Any], arrays: dict[str, Any], progress: Progress) -> dict[str, Any]:
        while not self._turn.acquire(timeout=0.2):
            progress(0.0, "Waiting for another fit to finish")
        try:
            return self._exchange(header, arrays, progress)
        except BaseException:
            self.stop()  # A compile cannot be interrupted, so cancelling ends the process.
            raise
        finally:
            self._turn.release()

    def _exchange(self, header: dict[str, Any], arrays: dict[str, Any], progress: Progress) -> dict[str, Any]:
        process = self._running()
        assert process.stdin
        with contextlib.suppress(OSError):  # A dead process shows below, as the end of its answers.
            send(process.stdin, header, arrays)
        state = {"share": 0.0, "text": "Starting the sampler"}
        while True:
            progress(state["share"], state["text"])  # type: ignore[arg-type]
            try:
                answer = self._answers.get(timeout=0.2)
            except queue.Empty:
                continue
            if answer is None:
                raise InputError(
                    "The sampler stopped: its process ended, perhaps for want of memory. Nothing is lost: fit again."
                )
            if "error" in answer[0]:
                logging.getLogger(__name__).info("The sampler failed: %s", answer[0]["error"])
                cause = answer[0]["error"].strip().splitlines()[-1]
                raise InputError(f"The sampler stopped ({cause}). Fit again; if it recurs, try a simpler model.")
            if answer[1]:
                return answer[1]
            state = answer[0]

    def _running(self) -> subprocess.Popen[bytes]:
        if self._process is None or self._process.poll() is not None:
            self.stop()
            paths = [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH", "")]
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "engine.inference.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))},
            )
            self._answers = queue.Queue()
            threading.Thread(target=_forward, args=(self._process, self._answers), daemon=True).start()
        return self._process

    def stop(self) -> None:
        process, self._process = self._process, None
        if process and process.stdin:
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                process.stdin.close()


def _forward(process: subprocess.Popen[bytes], answers: queue.Queue[Message | None]) -> None:
    assert process.stdout
    with process.stdout:
        while message := receive(process.stdout):
            answers.put(message)
    answers.put(None)


_WORKER = _Worker()
atexit.register(_WORKER.stop)


def nuts_draws(density: Density, peak: Peak, seed: int, progress: Progress) -> tuple[Floats, Flags, Diagnostics]:
    """Draws by chain, draw and parameter, and which were divergent. Poor chains get one slower, more careful try."""
    form = density.model
    assert dataclasses.is_dataclass(form)
    header = {
        "model": [type(form).__module__, type(form).__name__, dataclasses.asdict(form)],
        "kinds": [block.kind for block in density.blocks],
    }
    arrays = {"centre": peak.point, "root": peak.root}
    arrays |= {f"constant_{name}": values for name, values in density.constants.items()}
    for index, block in enumerate(density.blocks):
        arrays |= {f"block{index}_{name}": values for name, values in block.rows.items()}
    arrays = {name: np.array(values, order="C") for name, values in arrays.items()}

    for accept, thin in ((0.85, 1), (0.98, 3)):
        options = {"chains": CHAINS, "draws": DRAWS_PER_CHAIN * thin, "tune": 600 * thin, "target_accept": accept}
        answer = _WORKER.ask({**header, "options": {**options, "seed": seed + 1}}, arrays, progress)
        theta, diverging = answer["theta"][:, ::thin], answer["diverging"][:, ::thin]
        diagnostics = diagnose(theta, diverging)
        if diagnostics.converged:
            break
    return theta, diverging, diagnostics


def diagnose(theta: Floats, diverging: Flags) -> Diagnostics:
    """The worst R-hat and effective sample over all parameters, and whether they pass."""
    from arviz_stats.base import array_stats

    with np.errstate(all="ignore"):
        r_hat = float(np.max(array_stats.rhat(theta, chain_axis=0, draw_axis=1)))
        effective = float(np.min(array_stats.ess(theta, chain_axis=0, draw_axis=1)))
    good = r_hat <= WORST_R_HAT and effective >= LEAST_EFFECTIVE_DRAWS and diverging.mean() <= MOST_DIVERGENT_SHARE
    return Diagnostics("nuts", bool(good), effective, r_hat=r_hat, divergences=int(diverging.sum()))
