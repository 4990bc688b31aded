"""The quick reader and writer of traces against xarray's own."""

import io

import numpy as np
import pytest
import xarray as xr

from engine.inference.posterior import build_trace
from engine.storage.netcdf import read_tree, tree_bytes


@pytest.fixture(params=[0, 1, 5])
def tree(request):
    rows = request.param
    draws = np.random.default_rng(0).random((8, 3))
    draws[0] = np.nan, np.inf, -np.inf
    diverging = np.array([[True, False]] * 4)
    variables = {"shape": ((), draws[:, 0]), "effect": (("term",), draws)}
    tree = build_trace(variables, {"term": ["°C", "a/b", ""]}, variables, {"loo": np.ones(rows)}, diverging)
    tree["units"] = xr.Dataset({"asset": ("place", np.array(["007", "Pumpe ä"], dtype=object)), "n": ("place", [1, 2])})
    tree.attrs = {"format": 1, "text": '{"ü": 1}'}
    tree["posterior"].attrs["records"] = 12
    return tree


def test_it_reads_what_xarray_reads(tree):
    content = bytes(tree.to_netcdf(engine="h5netcdf"))
    ours = read_tree(content)
    with xr.open_datatree(io.BytesIO(content), engine="h5netcdf") as theirs:
        xr.testing.assert_identical(ours, theirs.load())
    assert ours["sample_stats"]["diverging"].dtype == bool


def test_it_writes_what_xarray_writes(tree):
    files = tree_bytes(tree, tree.attrs), bytes(tree.to_netcdf(engine="h5netcdf"))
    ours, theirs = (xr.load_datatree(io.BytesIO(content), engine="h5netcdf") for content in files)
    xr.testing.assert_identical(ours, theirs)
    for name, group in read_tree(files[0]).children.items():
        xr.testing.assert_identical(group.to_dataset(), theirs[name].to_dataset())
        assert [(key, values.dtype) for key, values in group.data_vars.items()] == [
            (key, values.dtype) for key, values in theirs[name].data_vars.items()
        ]
