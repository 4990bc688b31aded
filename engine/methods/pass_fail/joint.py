"""A history and experts' opinions as one prior.

The experts' floor takes the place of the uniform in the history's prior: the two densities are multiplied. With no
history that leaves the experts' prior, and with no opinion the history's.
"""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from engine.methods.pass_fail.posterior import Posterior
from engine.methods.pass_fail.priors import Odds, Prior


def joint_prior(history: Prior, experts: Prior) -> Prior:
    """Its parameters are the log of the product's total, the floor's two ends, and then the history's."""

    def density(at: Odds, log_total: Floats, low: Floats, high: Floats, *past: Floats) -> Floats:
        # Each density is over the log-odds, so their product holds that change of scale once too often.
        return history.density(at, *past) + experts.density(at, low, high) - at.log_pass - at.log_fail - log_total

    def edges(s: Floats, f: Floats, log_total: Floats, low: Floats, high: Floats, *past: Floats) -> Floats:
        return np.sort(np.hstack([experts.edges(s, f, low, high), experts.edges(s + past[0], f + past[1], low, high)]))

    none = np.zeros(len(history.parameters))
    product = Prior(np.column_stack([none, experts.parameters, history.parameters]), density, edges)
    log_total = Posterior(product, none, none).log_evidence
    return replace(product, parameters=np.column_stack([log_total, product.parameters[:, 1:]]))


def joint_history_weight(joint: Posterior, experts: Posterior, inheritance: float) -> Floats:
    """The share of the joint posterior in which the history applies. The rest is the experts' posterior."""
    log_ratio = experts.log_evidence - joint.log_evidence - joint.prior.parameters[:, 0]
    return np.clip(1 - (1 - inheritance) * np.exp(np.minimum(log_ratio, 600)), 0, 1)
