"""A trace whose log-likelihood is worked out only if it is read, so that loading a saved fit stays quick."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from xarray.backends import BackendArray
from xarray.core import indexing

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.fit import Fit
from engine.inference import likelihood
from engine.workflow.fitted_part import FittedPart
from engine.workflow.for_arviz import with_log_likelihood


def with_lazy_log_likelihood(fitted: FittedPart) -> Fit:
    """The chosen fit, with a group `log_likelihood` that is worked out only when its values are first read."""
    fit = fitted.choice.fit
    if not fit.has_uncertainty or not len(likelihood.draws_for(fit.trace)):
        return fit
    trace = fit.trace.copy()
    trace[likelihood.GROUP] = likelihood.group_of(trace, indexing.LazilyIndexedArray(_LogLikelihood(fitted)))
    return replace(fit, trace=trace)


class _LogLikelihood(BackendArray):
    """Values by chain, draw and record, in the form in which xarray loads a file's values on demand."""

    def __init__(self, fitted: FittedPart) -> None:
        trace = fitted.choice.fit.trace
        posterior = trace["posterior"]
        self.shape = posterior.sizes["chain"], len(likelihood.draws_for(trace)), int(posterior.attrs[likelihood.SIZE])
        self.dtype, self._fitted = np.dtype(float), fitted

    @cached_property
    def _values(self) -> Floats:
        first, again = self._fitted.choice.fit, with_log_likelihood(self._fitted)
        names = map(str, first.trace["posterior"].data_vars)
        if not all(np.allclose(first.draws(name), again.draws(name), rtol=1e-4, equal_nan=True) for name in names):
            raise InputError(
                "The saved fit's draws cannot be made again here, so it has no log-likelihood. Fit with cache=False."
            )
        return again.trace[likelihood.GROUP][likelihood.VARIABLE].to_numpy()

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.BASIC, self._values.__getitem__
        )
