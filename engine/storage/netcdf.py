"""A trace as netCDF-4, read and written directly with h5py.

xarray gives the same tree and the same file, but takes three times as long to read a usual trace and ten times as long
to write one, which is longer than the fit. A plant has a trace for each model of each part.
"""

import io
import itertools
from collections.abc import Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from xarray import DataTree

_BARE_DIMENSION = b"This is a netCDF dimension but not a netCDF variable"


def read_tree(content: bytes) -> "DataTree":
    """The tree in a netCDF file that has one level of groups, holding numbers, flags and texts."""
    import h5py  # type: ignore[import-untyped]
    import xarray as xr

    with h5py.File(io.BytesIO(content)) as file:
        groups = {name: xr.Dataset(_variables(group), attrs=_attributes(group)) for name, group in file.items()}
        tree = xr.DataTree.from_dict(groups)
        tree.attrs = _attributes(file)
    return tree


def _attributes(group: Any) -> dict[Hashable, Any]:
    return {
        name: value.item() if isinstance(value, np.ndarray) else value
        for name, value in group.attrs.items()
        if not name.startswith("_")
    }


def _variables(group: Any) -> dict[str, Any]:
    import h5py
    import xarray as xr

    datasets = dict(group.items())
    dimensions = {stored.id: name for name, stored in datasets.items() if stored.is_scale}
    variables = {}
    for name, stored in datasets.items():
        if stored.id not in dimensions:
            dims = [h5py.h5ds.iterate(stored.id, axis, dimensions.get) for axis in range(stored.ndim)]
            variables[name] = xr.Variable(dims, _values(stored))
        elif not h5py.h5ds.get_scale_name(stored.id).startswith(_BARE_DIMENSION):
            variables[name] = xr.Variable([name], _values(stored))
    return variables


def _values(stored: Any) -> NDArray[Any]:
    if stored.dtype.kind == "O":
        return stored.asstr()[()].astype(str)
    is_flag = stored.dtype == np.int8 and stored.attrs.get("dtype") == "bool"
    return stored[()].astype(bool) if is_flag else stored[()]


def tree_bytes(tree: "DataTree", attributes: Mapping[str, str | int]) -> bytes:
    """The file of a tree such as `read_tree` gives, with these attributes in place of its root's."""
    import h5py

    content, dimension_ids = io.BytesIO(), itertools.count()
    with h5py.File(content, "w", track_order=True) as file:
        _write_attributes(file, attributes)
        for name, node in tree.children.items():
            _write_group(file.create_group(name, track_order=True), node, dimension_ids)
    return content.getvalue()


def _write_group(group: Any, node: "DataTree", dimension_ids: Iterator[int]) -> None:
    """In HDF5, a netCDF dimension is a dimension scale: its coordinate if it has one, or else an empty dataset."""
    _write_attributes(group, node.attrs)
    stored = {name: _write_variable(group, str(name), variable.values) for name, variable in node.variables.items()}
    ids = {dim: np.int32(next(dimension_ids)) for dim in node.sizes}
    for dim, size in node.sizes.items():
        if dim in stored:
            stored[dim].make_scale(dim)
        else:
            stored[dim] = group.create_dataset(dim, (size,), ">f4")
            stored[dim].make_scale(f"{_BARE_DIMENSION.decode()}.{size:10}")
        stored[dim].attrs["_Netcdf4Dimid"] = ids[dim]
    for name, variable in node.variables.items():
        for axis, dim in enumerate(variable.dims if name not in ids else ()):
            stored[name].dims[axis].attach_scale(stored[dim])


def _write_variable(group: Any, name: str, values: NDArray[Any]) -> Any:
    import h5py

    if values.dtype.kind in "OU":
        return group.create_dataset(name, data=values.astype(object), dtype=h5py.string_dtype())
    stored = group.create_dataset(name, data=values.astype(np.int8) if values.dtype == bool else values)
    if values.dtype == bool:
        stored.attrs["dtype"] = "bool"  # netCDF has no flags. This is how xarray marks them.
    return stored


def _write_attributes(group: Any, attributes: Mapping[Any, Any]) -> None:
    for name, value in attributes.items():
        group.attrs[name] = value if isinstance(value, str) else np.atleast_1d(value)
