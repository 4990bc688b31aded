"""A history and experts' opinions as one prior.

With the chance `inheritance` the history applies, and the prior is the experts' one times the history's Beta, scaled
to a total of 1. Otherwise it is the experts' alone. With no opinion, that is the history's own prior.
"""

import numpy as np

from engine.core.arrays import Floats
from engine.methods.pass_fail.posterior import Posterior
from engine.methods.pass_fail.priors import Odds, Prior


def joint_prior(history: Prior, experts: Prior, inheritance: float) -> Prior:
    """`history` is the prior where that is sure to apply."""

    def density(at: Odds, applies: Floats, does_not: Floats, low: Floats, high: Floats, *past: Floats) -> Floats:
        # Each density is over the log-odds, so their product would hold that change of scale twice.
        beta = history.density(at, *past) - at.log_pass - at.log_fail
        return experts.density(at, low, high) + np.logaddexp(applies + beta, does_not)

    def edges(s: Floats, f: Floats, _: Floats, __: Floats, low: Floats, high: Floats, *past: Floats) -> Floats:
        return np.sort(np.hstack([experts.edges(s, f, low, high), experts.edges(s + past[0], f + past[1], low, high)]))

    none = np.zeros(len(history.parameters))

    def weighted(applies: Floats, does_not: Floats) -> Prior:
        return Prior(np.column_stack([applies, does_not, experts.parameters, history.parameters]), density, edges)

    log_total = Posterior(weighted(none, none - np.inf), none, none).log_evidence
    with np.errstate(divide="ignore"):
        return weighted(np.log(inheritance) - log_total, none + np.log1p(-inheritance))


def joint_history_weight(joint: Posterior, experts: Posterior, inheritance: float) -> Floats:
    """The share of the joint posterior in which the history applies. The rest is the experts' posterior."""
    return np.clip(1 - (1 - inheritance) * np.exp(np.minimum(experts.log_evidence - joint.log_evidence, 600)), 0, 1)
