"""The arrays in binary files. Nothing is unpickled, and no other file is opened."""

import math
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from typing import IO, Any

import h5py
import numpy as np
import scipy.io

from enor.data.records.axes import Variable
from enor.data.records.conventions import LIMITS, decoded, text
from enor.data.sizes import MAX_RECORD_BYTES, require_size
from enor.data.tables.cells import quoted
from enor.errors import SettingsError
from enor.support.arrays import Array

_MOST_ARRAYS = 10_000
_FILTERS = {
    4: "SZIP", 305: "LZO", 307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32008: "Bitshuffle", 32013: "ZFP",
    32015: "Zstandard", 32017: "SZ", 32026: "Blosc2",
}  # fmt: skip
_HDF5, _SMALLEST_USER_BLOCK = b"\x89HDF\r\n\x1a\n", 512


def is_hdf5(stream: IO[bytes], size: int) -> bool:
    """Look for its mark, which may stand behind a user's block of any power of two."""
    place, is_found = 0, False
    while place < size and not is_found:
        stream.seek(place)
        is_found, place = stream.read(len(_HDF5)) == _HDF5, max(2 * place, _SMALLEST_USER_BLOCK)
    stream.seek(0)
    return is_found


def is_matlab_4(head: bytes) -> bool:
    """It has no mark, but starts with a matrix's type, its shape and its name."""
    for order, machine in ("<", 0), (">", 1):
        kind, rows, columns, is_complex, length = struct.unpack_from(f"{order}5i", head.ljust(20))
        is_known = kind // 100 == 10 * machine and kind % 100 // 10 <= 5 and kind % 10 <= 2
        if is_known and min(rows, columns) >= 0 and is_complex in (0, 1) and 1 < length <= 64:
            return bool(re.fullmatch(rb"[A-Za-z]\w*\0", head[20 : 20 + length]))
    return False


def hdf5_variables(file: h5py.File, source: str) -> list[Variable]:
    """List the datasets of an HDF5 file, which includes netCDF-4 and MATLAB 7.3."""
    found: list[Variable] = []

    def take(path: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset) or path.startswith("#") or item.shape is None:
            return
        require_self_contained(item, source)
        if len(found) >= _MOST_ARRAYS:
            raise SettingsError(f"{source} has more than the {_MOST_ARRAYS:,} arrays that a file may have.")
        # netCDF stores a dimension that has no coordinate as an array of zeros.
        is_placeholder = text(item.attrs, "NAME").startswith("This is a netCDF dimension")
        if item.dtype.kind not in "fiuc" or is_placeholder or text(item.attrs, "MATLAB_class") == "char":
            return
        is_date = any(np.any(item.attrs.get(f"is_{kind}64", 0)) for kind in ("datetime", "timedelta"))
        unit = "ns" if is_date else text(item.attrs, "units", "unit", "Units", "Unit")
        order = -1 if "MATLAB_class" in item.attrs else 1  # MATLAB stores columns first
        found.append(
            Variable(
                path,
                _squeezed(item.shape)[::order],
                partial(_load, item, order, source),
                unit,
                _dimensions(item),
            )
        )

    file.visititems(take)  # which follows no soft or external link
    if not found:
        raise SettingsError(f"{source} holds no arrays of numbers. Links to other files are not followed.")
    return found


def require_self_contained(item: h5py.Dataset, source: str) -> None:
    if item.is_virtual or item.external:
        raise SettingsError(f"{source} keeps data in other files, which are not read. Save it as one file.")
    require_size(source, item.chunks or ())


def netcdf3_variables(stream: IO[bytes]) -> list[Variable]:
    file = scipy.io.netcdf_file(stream, mmap=False)
    found = []
    for name, item in file.variables.items():
        if item.data.dtype.kind in "fiu":
            load, unit = partial(decoded, item.data, vars(item)), text(vars(item), "units")
            found.append(
                Variable(
                    name, _squeezed(item.shape), load, unit, _of_longer_axes(item.dimensions, item.shape)
                )
            )
    return found


def numpy_variable(name: str, stream: IO[bytes], source: str) -> list[Variable]:
    is_first_version = np.lib.format.read_magic(stream) == (1, 0)
    read_header = (
        np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    )
    shape, _, dtype = read_header(stream)

    def load() -> Array:
        stream.seek(0)
        return _as_numbers(np.lib.format.read_array(stream, allow_pickle=False))

    if dtype.hasobject and name == "array":
        raise SettingsError(
            f"{source} holds Python objects, which are never unpickled. Save an array of numbers."
        )
    return [Variable(name, _squeezed(shape), load, "ns" * (dtype.kind in "mM"))] * (dtype.kind in "fiucmM")


def archive_variables(archive: zipfile.ZipFile, source: str) -> list[Variable]:
    names = [name for name in archive.namelist() if name.endswith(".npy")]
    if not 0 < len(names) <= _MOST_ARRAYS:
        raise SettingsError(
            f"{source} is an archive or a workbook, but not NumPy's .npz. Save the record as CSV."
        )
    try:
        return [each for name in names for each in numpy_variable(name[:-4], archive.open(name), source)]
    except NotImplementedError:
        number = max(part.compress_type for part in archive.infolist())
        method = {9: "Deflate64", 93: "Zstandard", 95: "xz", 98: "PPMd"}.get(number, f"ZIP's method {number}")
        raise SettingsError(
            f"{source} is compressed with {method}, which cannot be read here. Save it with numpy.savez_compressed."
        ) from None


def matlab_variables(stream: IO[bytes], source: str) -> list[Variable]:
    for _, shape, _ in scipy.io.whosmat(stream):
        require_size(source, shape)
    if scipy.io.matlab.matfile_version(stream)[0] and _unpacked_bytes(stream) > MAX_RECORD_BYTES:
        raise SettingsError(f"{source} unpacks to more than {MAX_RECORD_BYTES // 10**6:,} MB.")
    stream.seek(0)
    return list(_fields("", scipy.io.loadmat(stream, simplify_cells=True)))


def array_variables(data: Any) -> list[Variable]:
    """List an `xarray.DataArray`, first, and its coordinates."""
    arrays = [(str(data.name or "data"), data), *((str(name), each) for name, each in data.coords.items())]
    return [
        Variable(
            name,
            _squeezed(each.shape),
            partial(_from_array, each),
            "ns" if each.dtype.kind in "mM" else text(each.attrs, "units", "unit"),
            tuple(str(dimension) for dimension in each.dims if each.sizes[dimension] > 1),
        )
        for name, each in arrays
        if each is data or each.ndim < 2
    ]


def _load(item: h5py.Dataset, order: int, source: str) -> Array:
    try:
        values = decoded(item[()], item.attrs)
    except OSError:
        _require_filters(item, source)
        raise
    return values if order == 1 else values.T


def _require_filters(item: h5py.Dataset, source: str) -> None:
    pipeline = item.id.get_create_plist()
    for number, *_, own_name in map(pipeline.get_filter, range(pipeline.get_nfilters())):
        if not h5py.h5z.filter_avail(number):
            name = _FILTERS.get(number) or quoted(own_name.decode(errors="replace") or "unknown")
            raise SettingsError(
                f"{source} needs the compression filter {name} (number {number}), which is not installed. "
                "Save it again with gzip, or set HDF5_PLUGIN_PATH to a folder that has the filter."
            ) from None


def _from_array(array: Any) -> Array:
    # Once xarray has unpacked an array, its limits may still be those of the packed values.
    is_unpacked = "scale_factor" in array.encoding or "add_offset" in array.encoding
    attributes = {key: value for key, value in array.attrs.items() if not (is_unpacked and key in LIMITS)}
    return decoded(_as_numbers(array), attributes)


def _as_numbers(array: Any) -> Array:
    values = np.asarray(array)
    return values.astype(f"{values.dtype.kind}8[ns]").view(np.int64) if values.dtype.kind in "mM" else values


def _dimensions(item: h5py.Dataset) -> tuple[str, ...]:
    if "DIMENSION_LIST" in item.attrs and all(len(each) for each in item.dims):
        names = [str(each[0].name).rpartition("/")[2] for each in item.dims]
    elif item.is_scale:
        names = [item.name.rpartition("/")[2]]
    elif "DIMENSION_LABELS" in item.attrs:
        names = [each.label or "unnamed" for each in item.dims]
    else:
        names = (text(item.attrs, "dims", "_dims") or text(item.parent.attrs, "dims", "_dims")).split(",")
    if len(names) != item.ndim or not all(names):
        return ()
    return _of_longer_axes(names, item.shape)


def _fields(prefix: str, structure: dict[str, Any]) -> Iterator[Variable]:
    for name, value in structure.items():
        if isinstance(value, dict):
            yield from _fields(f"{prefix}{name}/", value)
        elif isinstance(value, np.ndarray | float | int) and np.asarray(value).dtype.kind in "fiuc":
            yield Variable(prefix + name, _squeezed(np.shape(value)), partial(np.asarray, value))


def _unpacked_bytes(stream: IO[bytes]) -> float:
    """Measure a MATLAB 5 file, whose header does not give the size of a structure."""
    stream.seek(126)
    layout, total = "<II" if stream.read(2) == b"IM" else ">II", 0
    while len(tag := stream.read(8)) == 8:
        kind, size = struct.unpack(layout, tag)
        content, unpacker = stream.read(size), zlib.decompressobj()
        for start in range(0, len(content), 2**16) if kind == 15 else ():
            if (total := total + len(unpacker.decompress(content[start : start + 2**16]))) > MAX_RECORD_BYTES:
                return math.inf
    return total


def _of_longer_axes(names: Sequence[str], shape: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(name.strip() for name, size in zip(names, shape, strict=True) if size != 1)


def _squeezed(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(size for size in shape if size != 1)
