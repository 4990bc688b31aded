"""How a fit's draws were made, and their trace plots."""

import numpy as np

from engine.core.display.report import Axis, Chart, Series
from engine.core.fit import Diagnostics, Fit

_DRAWS_SHOWN, _MOST_CHARTS = 300, 12


def how_made(diagnostics: Diagnostics) -> str:
    """The route and its checks, with the limits that they must meet."""
    d, outcome = diagnostics, "passed" if diagnostics.converged else "did not pass"
    return {
        "importance": f"Importance sampling, which {outcome} its checks: Pareto k is {max(d.pareto_k, -9):.2f} "
        f"(must be under 0.7), with {d.effective_draws:,.0f} effective draws (at least 1,000).",
        "nuts": f"NUTS in PyMC, which {outcome} its checks: R-hat is {d.r_hat:.3f} (at most 1.01), with "
        f"{d.effective_draws:,.0f} effective draws (at least 400) and {d.divergences:.0f} divergences (at most 1%).",
        "exact": "Worked out directly, with no sampler to check.",
        "optimum": "Maximum likelihood, with ranges from the curvature at the optimum. Nothing was sampled.",
        "bound": "A one-sided 95% bound on life, from the chance of seeing no failures. Nothing was sampled.",
        "formula": "A formula from the paper, with no measure of its error.",
        "given": "The parameters were given, so nothing was estimated.",
    }[d.route]


def trace_charts(fit: Fit) -> tuple[Chart, ...]:
    """A chart per parameter, with a line per chain."""
    charts = []
    sampled = fit.diagnostics.route in ("importance", "nuts")
    for name, variable in fit.trace["posterior"].data_vars.items() if sampled else ():
        title = str(name).replace("_sd", " spread").replace("_", " ").capitalize()
        labelled = [(title, variable.to_numpy())]
        if variable.ndim == 3:
            labels = variable[variable.dims[2]].to_numpy()
            labelled = [(f"{title}: {label}", variable.to_numpy()[..., i]) for i, label in enumerate(labels)]
        for label, chains in labelled:
            at = np.linspace(0, chains.shape[1] - 1, _DRAWS_SHOWN).astype(int)
            lines = tuple(Series("line", f"Chain {i + 1}", at, chain[at], i) for i, chain in enumerate(chains))
            charts += [Chart(label, "", Axis("Draw"), Axis(label), lines)] if np.ptp(chains) else []
    return tuple(charts[:_MOST_CHARTS])
