"""The simulated Weibull regression as one would write it in PyMC. It runs in a process of its own."""

import logging
import os

import numpy as np
import pandas as pd


def sample(rows: pd.DataFrame, terms: list[str]) -> tuple[float, list[float]]:
    """The CPU seconds to build, compile and sample, and the mean of each coefficient. Importing is not counted."""
    import pymc as pm

    logging.getLogger("pymc").setLevel(logging.ERROR)
    age, failed, began = rows["start"].to_numpy(), np.isfinite(rows["end"].to_numpy()), sum(os.times()[:4])
    with pm.Model():
        slopes, shape = pm.Normal("slopes", 0, 2.5, shape=len(terms)), pm.LogNormal("shape", np.log(1.5), 1)
        scale = pm.math.exp(pm.Normal("intercept", np.log(age).mean(), 3) + rows[terms].to_numpy() @ slopes)
        pm.Weibull("failures", shape, scale[failed], observed=age[failed])
        pm.Potential("survivors", -((age[~failed] / scale[~failed]) ** shape))
        trace = pm.sample(chains=4, progressbar=False, random_seed=1)
    return sum(os.times()[:4]) - began, trace["posterior"]["slopes"].mean(("chain", "draw")).to_numpy().tolist()
