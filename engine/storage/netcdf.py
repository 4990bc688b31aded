"""Reading a trace's netCDF directly with h5py.

`xarray.open_datatree` gives the same tree, but takes 34 ms for a usual trace where this takes 11 ms. A plant reads
a trace for each model of each part whenever it is opened, so for 500 traces this saves over ten seconds.
"""

import io
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from xarray import DataTree

_BARE_DIMENSION = b"This is a netCDF dimension but not a netCDF variable"


def read_tree(content: bytes) -> "DataTree":
    """The tree in a netCDF file that has one level of groups, holding numbers, flags and texts."""
    import h5py  # type: ignore[import-untyped]
    import xarray as xr

    with h5py.File(io.BytesIO(content)) as file:
        groups = {}
        for name, group in file.items():
            variables = {key: _variable(key, stored) for key, stored in group.items() if not _is_bare(stored)}
            groups[name] = xr.Dataset(variables, attrs=_attributes(group))
        tree = xr.DataTree.from_dict(groups)
        tree.attrs = _attributes(file)
    return tree


def _attributes(group: Any) -> dict[Hashable, Any]:
    return {
        name: value.item() if isinstance(value, np.ndarray) else value
        for name, value in group.attrs.items()
        if not name.startswith("_")
    }


def _is_bare(stored: Any) -> bool:
    return stored.is_scale and stored.attrs["NAME"].startswith(_BARE_DIMENSION)


def _variable(name: str, stored: Any) -> Any:
    import xarray as xr

    values = stored.asstr()[()].astype(str) if stored.dtype.kind == "O" else stored[()]
    dims = [name] if stored.is_scale else [scales[0].name.rpartition("/")[2] for scales in stored.dims]
    return xr.Variable(dims, values.astype(bool) if stored.attrs.get("dtype") == "bool" else values)
