"""A fit with the log-likelihood that ArviZ's scores need. That is not stored, so the same seeded fit is made again."""

from dataclasses import replace

from engine.core.fit import Fit
from engine.core.progress import Progress, silent
from engine.inference import likelihood
from engine.workflow.fitted_part import FittedPart
from engine.workflow.studies import method_of


def with_log_likelihood(fitted: FittedPart, progress: Progress = silent) -> Fit:
    """The chosen fit, whose trace has the group `log_likelihood` if it was sampled."""
    fit, method = fitted.choice.fit, method_of(fitted.study)
    if not fit.has_uncertainty:
        return fit
    with likelihood.kept():
        again = method.fit(method.evidence(fitted.data), fitted.choice.settings, fitted.study.seed, progress)
    return replace(fit, trace=again.trace)
