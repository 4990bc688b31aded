"""The quick reader of traces against xarray's own."""

import io

import numpy as np
import pytest
import xarray as xr

from engine.inference.posterior import build_trace
from engine.storage.netcdf import read_tree


@pytest.mark.parametrize("rows", [0, 1, 5])
def test_it_reads_what_xarray_reads(rows):
    draws = np.random.default_rng(0).random((8, 3))
    draws[0] = np.nan, np.inf, -np.inf
    diverging = np.array([[True, False]] * 4)
    variables = {"shape": ((), draws[:, 0]), "effect": (("term",), draws)}
    tree = build_trace(variables, {"term": ["°C", "a/b", ""]}, variables, {"loo": np.ones(rows)}, diverging)
    tree["units"] = xr.Dataset({"asset": ("place", np.array(["007", "Pumpe ä"], dtype=object)), "n": ("place", [1, 2])})
    tree.attrs = {"format": 1, "text": '{"ü": 1}'}
    content = bytes(tree.to_netcdf(engine="h5netcdf"))
    ours = read_tree(content)
    with xr.open_datatree(io.BytesIO(content), engine="h5netcdf") as theirs:
        xr.testing.assert_identical(ours, theirs.load())
    assert ours["sample_stats"]["diverging"].dtype == bool
