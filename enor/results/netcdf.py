"""netCDF-4 files in memory, since HDF5 does not recover from a write that fails.

A run has over a hundred small variables. h5netcdf takes five times as long over them as h5py does, and the
netCDF library may not be used by two threads at once. So plain arrays go through h5py.
"""

import io
import itertools
from collections.abc import Hashable, Iterator, Mapping
from functools import cache
from typing import Any

import h5py
import numpy as np
import xarray as xr

_COMPRESS_ABOVE = 5000  # values
_COMPRESSION = {"compression": "gzip", "compression_opts": 1, "shuffle": True}
# How netCDF keeps its dimensions in HDF5.
_NO_COORDINATE = "This is a netCDF dimension but not a netCDF variable."
_OWN_ATTRIBUTES = {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}
_OWN_PREFIXES = ("_Netcdf4", "_NCProperties", "_nc3_strict")


def netcdf_bytes(data: xr.Dataset | xr.DataTree) -> bytes:
    if isinstance(data, xr.Dataset):
        groups = {"/": data}
    else:
        groups = {node.path: node.to_dataset(inherit=False) for node in data.subtree}
    if not all(map(_is_plain, groups.values())):
        return bytes(data.to_netcdf(engine="h5netcdf"))
    stream, numbers = io.BytesIO(), itertools.count()
    with h5py.File(stream, "w", track_order=True) as file:
        for path, dataset in groups.items():
            group = file if path == "/" else file.create_group(path, track_order=True)
            _write_group(group, dataset, numbers, compress=isinstance(data, xr.Dataset))
    return stream.getvalue()


def dataset_in(content: bytes) -> xr.Dataset:
    with h5py.File(io.BytesIO(content), "r") as file:
        return _read_group(file)


def tree_in(content: bytes) -> xr.DataTree:
    with h5py.File(io.BytesIO(content), "r") as file:
        return xr.DataTree.from_dict({group.name: _read_group(group) for group in _groups_from(file)})


@cache
def import_netcdf_libraries() -> None:
    """Call before several threads use xarray: two that begin to import Dask at once can get half of it."""
    dataset_in(netcdf_bytes(xr.Dataset({"y": ("x", [0.0])}, {"x": [0.0]})))


def _is_plain(dataset: xr.Dataset) -> bool:
    """Whether it holds only numbers and text, each attribute a single one. A user may have added anything."""
    for name, variable in dataset.variables.items():
        is_text = variable.dtype.kind == "O" and all(isinstance(each, str) for each in variable.values.flat)
        if not (variable.dtype.kind in "fiubU" or is_text):
            return False
        if name in dataset.dims and variable.dims != (name,):
            return False
    owners: list[xr.Dataset | xr.Variable] = [dataset, *dataset.variables.values()]
    values = [value for owner in owners for value in owner.attrs.values()]
    return all(isinstance(each, str | int | float | np.number) and type(each) is not bool for each in values)


def _write_group(group: h5py.Group, dataset: xr.Dataset, numbers: Iterator[int], compress: bool) -> None:
    stored = {
        name: _write_variable(group, name, variable, compress) for name, variable in dataset.variables.items()
    }
    scales = {}
    for name, size in dataset.sizes.items():
        if name in stored:
            scales[name] = stored[name]
            scales[name].make_scale(name)
        else:
            scales[name] = group.create_dataset(name, (size,), ">f4", maxshape=_largest((size,)))
            scales[name].make_scale(f"{_NO_COORDINATE}{size:10}")
        scales[name].attrs["_Netcdf4Dimid"] = np.int32(next(numbers))
    for name, variable in dataset.variables.items():
        for axis, dimension in enumerate(variable.dims if name not in scales else ()):
            stored[name].dims[axis].attach_scale(scales[dimension])
    _write_attributes(group, dataset.attrs)
    _name_other_coordinates(group, stored, dataset)


def _write_variable(group: h5py.Group, name: Hashable, variable: xr.Variable, compress: bool) -> h5py.Dataset:
    values, attributes = variable.values, dict(variable.attrs)
    options = _COMPRESSION if compress and values.size > _COMPRESS_ABOVE else {}
    if values.dtype.kind == "f":
        attributes["_FillValue"] = values.dtype.type(np.nan)
        options = options | {"fillvalue": np.nan}
    elif values.dtype.kind == "b":
        values, attributes["dtype"] = values.astype(np.int8), "bool"
    elif values.dtype.kind in "UO":
        values, options = values.astype(h5py.string_dtype()), {}
    stored = group.create_dataset(
        name, data=values, maxshape=_largest(values.shape), track_order=True, **options
    )
    _write_attributes(stored, attributes)
    return stored


def _largest(shape: tuple[int, ...]) -> tuple[int | None, ...] | None:
    """In netCDF, only a dimension without a limit can be empty."""
    return tuple(size or None for size in shape) if 0 in shape else None


def _write_attributes(item: h5py.HLObject, attributes: Mapping[Any, Any]) -> None:
    for name, value in attributes.items():
        item.attrs[name] = str(value) if isinstance(value, str) else np.atleast_1d(value)


def _name_other_coordinates(
    group: h5py.Group, stored: Mapping[Hashable, h5py.Dataset], dataset: xr.Dataset
) -> None:
    """Coordinates that are no dimensions are listed by the variables that they describe, or else by the group."""
    others = {str(name): set(each.dims) for name, each in dataset.coords.items() if name not in dataset.dims}
    unlisted = set(others)
    for name in dataset.data_vars:
        own = sorted(other for other, dims in others.items() if dims <= set(dataset.variables[name].dims))
        if own:
            stored[name].attrs["coordinates"] = " ".join(own)
            unlisted -= set(own)
    if unlisted:
        group.attrs["coordinates"] = " ".join(sorted(unlisted))


def _groups_from(group: h5py.Group) -> Iterator[h5py.Group]:
    yield group
    for item in group.values():
        if isinstance(item, h5py.Group):
            yield from _groups_from(item)


def _read_group(group: h5py.Group) -> xr.Dataset:
    items = {name: item for name, item in group.items() if isinstance(item, h5py.Dataset)}
    names = {item: name for name, item in items.items()}
    variables = {}
    for name, item in items.items():
        if "DIMENSION_LIST" in item.attrs:
            scales = [group[references[-1]] for references in item.attrs["DIMENSION_LIST"]]
            dimensions = [names.get(scale) or scale.name.rpartition("/")[2] for scale in scales]
        elif item.attrs.get("NAME", b"").startswith(_NO_COORDINATE.encode()):
            continue
        else:
            dimensions = [name] * item.ndim
        values = np.array(item.asstr()[()], str) if h5py.check_string_dtype(item.dtype) else item[()]
        variables[name] = xr.Variable(dimensions, values, _attributes_of(item))
    return xr.decode_cf(xr.Dataset(variables, attrs=_attributes_of(group))).load()


def _attributes_of(item: h5py.HLObject) -> dict[str, Any]:
    attributes = {}
    for name in item.attrs:
        if name not in _OWN_ATTRIBUTES and not name.startswith(_OWN_PREFIXES):
            value = item.attrs[name]
            value = value[0] if isinstance(value, np.ndarray) and value.size == 1 else value
            attributes[name] = value.decode() if isinstance(value, bytes) else value
    return attributes
