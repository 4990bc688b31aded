"""The sampling process: the only module that imports PyMC. It keeps compiled models, and ends with its parent."""

import importlib
import json
import os
import queue
import signal
import threading
import traceback
from typing import IO, Any

import numpy as np

from engine.inference.density import Model, Ops
from engine.inference.messages import Message, receive, send
from engine.inference.priority import stand_behind_pages

_KEPT_MODELS = 16


def main() -> None:
    """Answer requests from standard input until it closes."""
    stand_behind_pages()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Private copies of the pipes, so that nothing a library prints or starts can touch the messages.
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    requests: queue.Queue[Message] = queue.Queue()
    threading.Thread(target=_listen, args=(questions, requests), daemon=True).start()
    compiled: dict[str, Any] = {}
    while True:
        header, arrays = requests.get()
        try:
            _answer(header, arrays, compiled, answers)
        except Exception:
            send(answers, {"error": traceback.format_exc()})


def _listen(questions: IO[bytes], requests: queue.Queue[Message]) -> None:
    while message := receive(questions):
        requests.put(message)
    os._exit(0)


def _answer(header: dict[str, Any], arrays: dict[str, Any], compiled: dict[str, Any], answers: IO[bytes]) -> None:
    import nutpie

    key = json.dumps([header["model"], header["kinds"], sorted(arrays), len(arrays["centre"])])
    if key not in compiled:
        send(answers, {"share": 0.05, "text": "Compiling the model (a minute or two, the first time)"})
        if len(compiled) >= _KEPT_MODELS:
            del compiled[next(iter(compiled))]
        compiled[key] = nutpie.compile_pymc_model(_pymc_model(header, arrays))

    share = [0.0]

    def watch(chains: list[Any]) -> None:
        share[0] = sum(chain.finished_draws for chain in chains) / sum(chain.total_draws for chain in chains)

    used = {
        variable.name: arrays[variable.name] for variable in compiled[key].shared_var_keys if variable.name in arrays
    }
    sampler = nutpie.sample(
        compiled[key].with_data(**used),
        **header["options"],
        blocking=False,
        progress_bar=False,
        save_warmup=False,
        progress_callback=watch,
    )
    while True:
        try:
            trace = sampler.wait(timeout=0.25)
            break
        except TimeoutError:
            send(answers, {"share": 0.3 + 0.7 * share[0], "text": "Sampling with NUTS"})
    theta = arrays["centre"] + trace["posterior"]["standard"].to_numpy() @ arrays["root"].T
    send(answers, {}, {"theta": theta, "diverging": trace["sample_stats"]["diverging"].to_numpy()})


def _pymc_model(header: dict[str, Any], arrays: dict[str, Any]) -> Any:
    """The density as a PyMC model. Every number is data, so that another data set needs no new compile."""
    import pymc as pm
    import pytensor.tensor as pt
    from pymc.distributions.dist_math import normal_lcdf

    xp = Ops(
        exp=pt.exp,
        log=pt.log,
        softplus=pt.softplus,
        log1mexp=pt.log1mexp,
        log_ndtr=lambda x: normal_lcdf(np.float64(0), np.float64(1), x),
        gammaln=pt.gammaln,
        log1p=pt.log1p,
        expm1=pt.expm1,
        beside=lambda parts: pt.concatenate(parts, axis=1),
    )
    module, name, fields = header["model"]
    form: Model = getattr(importlib.import_module(module), name)(**fields)
    with pm.Model() as model:
        data = {name: pm.Data(name, values) for name, values in arrays.items()}

        def under(prefix: str) -> dict[str, Any]:
            return {name.removeprefix(prefix): data[name] for name in data if name.startswith(prefix)}

        size = len(arrays["centre"])
        point = data["centre"] + data["root"] @ pm.Flat("standard", shape=size)
        theta, constants = pt.specify_shape(point, (size,))[None, :], under("constant_")
        pm.Potential("prior", form.log_prior(xp, theta, constants).sum())
        for index, kind in enumerate(header["kinds"]):
            rows = under(f"block{index}_")
            per_unit = form.log_likelihood(xp, theta, constants, kind, rows)
            pm.Potential(f"likelihood{index}", (per_unit * rows["count"]).sum())
    return model


if __name__ == "__main__":
    main()
