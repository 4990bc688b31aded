"""Natural vectors of parameters: drawn quickly, named for the summary, and kept in a trace."""

import numpy as np

from engine.core.arrays import Floats
from engine.core.fit import Fit
from engine.core.progress import silent
from engine.inference.density import NUMPY, Density
from engine.inference.importance import DRAWS, importance_draws
from engine.inference.optimum import Objective, Peak
from engine.inference.posterior import Variables
from engine.inference.summaries import Quantity
from engine.methods.degradation.density import ABSENT, SLOPES, C, pace_of, parameter_names
from engine.methods.degradation.processes.process import Pace, Process

_SO_MANY_STEPS_MAKE_IT_NORMAL = 1500
_LABELS = {
    "alpha": "Shape rate, alpha",
    "beta": "Rate, beta",
    "drift": "Drift",
    "diffusion": "Diffusion",
    "c": "Curvature, c (1 is straight)",
    "spread": "Spread of pace between units",
    "noise": "Error of a reading",
}


def quick_draws(log_posterior: Objective, peak: Peak, density: Density, rng: np.random.Generator) -> Floats:
    """Posterior draws by importance sampling or, with very many readings, from the normal at the peak."""
    steps = sum(block.rows["real"].size if "real" in block.rows else len(block) for block in density.blocks)
    if steps > _SO_MANY_STEPS_MAKE_IT_NORMAL and peak.found:
        return peak.draws(rng, DRAWS)
    return importance_draws(log_posterior, peak, rng, silent)[0]


def pace_at(vectors: Floats, terms: Floats) -> Pace:
    """The parameters of parts with these terms, counted from the usual conditions."""
    pace = pace_of(vectors, terms, NUMPY, terms.shape[1])
    return pace._replace(log_first=np.clip(pace.log_first, -150, 150), log_second=np.clip(pace.log_second, -150, 150))


def quantities(vectors: Floats, process: Process, terms: list[str]) -> list[Quantity]:
    """What the summary reports. A term's own name goes to its effect on the log of the wear."""
    names, reported = parameter_names(process, terms), []
    for name, values in zip(names[:SLOPES], vectors.T, strict=False):
        if values[0] != ABSENT:
            reported.append(Quantity(name, _LABELS[name], np.exp(np.clip(values, -300, 300)), True))
    slopes = vectors[:, SLOPES : SLOPES + 2 * len(terms)].reshape(len(vectors), 2, len(terms))
    for term, term_slopes in zip(terms, slopes.transpose(2, 0, 1), strict=True):
        reported.append(Quantity(term, f"Effect of {term} on the log of the wear", term_slopes @ process.moments[0]))
        reported += [
            Quantity(f"{name}:{term}", f"Effect of {term} on the log of {name}", values)
            for name, values in zip(process.names, term_slopes.T, strict=True)
        ]
    return reported


def variables(vectors: Floats, process: Process) -> Variables:
    """Natural vectors as the named variables of a trace."""
    scalars: dict[str, tuple[tuple[str, ...], Floats]] = {
        quantity.name: ((), quantity.values) for quantity in quantities(vectors[:, :SLOPES], process, [])
    }
    return scalars | ({"coefficient": (("term",), vectors[:, SLOPES:])} if vectors.shape[1] > SLOPES else {})


def vectors_of(fit: Fit, process: Process, group: str = "posterior") -> Floats:
    """The natural vectors that a fit's trace holds, a row per draw."""
    kept, count = fit.trace[group].data_vars, len(fit.draws("c", group))
    logs = [
        np.log(fit.draws(name, group)) if name in kept else np.full(count, ABSENT)
        for name in parameter_names(process, [])
    ]
    return np.column_stack([*logs, *([fit.draws("coefficient", group)] if "coefficient" in kept else [])])


def spread_over(vectors: Floats, process: Process, age: float, count: int) -> Floats:
    """`count` of the draws, evenly over the range of the wear at an age, so that few stand well for all."""
    wear = vectors[:, :C] @ process.moments[0] + np.exp(vectors[:, C]) * np.log(age)
    return vectors[np.argsort(wear)[((np.arange(count) + 0.5) * len(vectors) / count).astype(int)]]
