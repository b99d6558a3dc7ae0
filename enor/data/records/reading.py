"""Reading wave records, whatever their format."""

import contextlib
import io
import warnings
import zipfile
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import IO, Any

import h5py
import numpy as np

from enor.data.files import open_input, shown_name
from enor.data.numeric_text import read_block
from enor.data.records import containers
from enor.data.records.axes import measurement, placed
from enor.data.records.field_formats import field_shots
from enor.data.records.method import prepared
from enor.data.records.record import Hints, Measurement, Record, WaveRecord
from enor.data.records.storage import is_stored_record, stored_measurements
from enor.data.records.text import text_variables
from enor.data.sizes import MAX_RECORD_BYTES, MAX_RECORDS, require_size
from enor.errors import SettingsError
from enor.support.checksums import verified_checksum

_FORMATS = "A record is netCDF, HDF5, .mat, .npz, .npy, SEG-2, SEG-Y, Seismic Unix, TDMS, WAV or text."


def read_record_files(paths: Sequence[str], hints: Hints) -> Record:
    _require_count(len(paths))
    found: list[Measurement] = []
    for path in paths:
        with open_input(Path(path), "wave record") as file:
            found += read_measurements(file, path, hints)
        _require_few(found)
    return _record_of(found, hints)


def read_record(contents: Sequence[tuple[str, bytes]], hints: Hints) -> Record:
    """Read files that are given by name and content. The names are only for the messages."""
    _require_count(len(contents))
    found: list[Measurement] = []
    for name, content in contents:
        found += read_measurements(io.BytesIO(content), name, hints)
        _require_few(found)
    return _record_of(found, hints)


def record_from_arrays(data: Any, hints: Hints) -> Record:
    arrays = list(data) if isinstance(data, list | tuple) else [data]
    if not arrays or not all(hasattr(each, "coords") and hasattr(each, "dtype") for each in arrays):
        kind = type(arrays[0] if arrays else data).__name__
        raise SettingsError(
            f"data must be an xarray.DataArray over x and time, or a list of them, not a {kind}."
        )
    found = []
    for number, each in enumerate(arrays):
        source, variables = f"data[{number}]" if len(arrays) > 1 else "data", containers.array_variables(each)
        found.append(measurement(source, variables, hints._replace(variable=variables[0].path)))
        _require_few(found)
    return _record_of(found, hints)


def with_traces(record: WaveRecord) -> WaveRecord:
    """Return a record that has its traces. One stored without them is prepared again from what was read."""
    if record.traces is None and isinstance(record.original, Path):
        with contextlib.suppress(SettingsError):
            again = read_record_files([str(record.original)], Hints(method="windows"))
            assert isinstance(again, WaveRecord)
            return again if again.training.shape == record.training.shape else record
    return record


def example_records() -> dict[str, bytes]:
    return {
        entry.name: entry.read_bytes()
        for entry in sorted((files("enor_assets") / "records").iterdir(), key=str)
    }


def read_measurements(stream: IO[bytes], name: str, hints: Hints) -> list[Measurement]:
    source = shown_name(name)
    if (size := stream.seek(0, io.SEEK_END)) > MAX_RECORD_BYTES:
        raise SettingsError(f"{source} is larger than a record may be ({MAX_RECORD_BYTES // 10**6:,} MB).")
    stream.seek(0)
    head = stream.read(3600)
    stream.seek(0)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _by_format(stream, head, size, source, hints)
    except SettingsError:
        raise
    except MemoryError:
        raise SettingsError(f"{source} needs more memory than there is, or is damaged.") from None
    except Exception:  # a damaged file makes these libraries raise nearly anything
        raise SettingsError(f"{source} is damaged or cut short, and cannot be read.") from None


def _by_format(stream: IO[bytes], head: bytes, size: int, source: str, hints: Hints) -> list[Measurement]:
    notes: list[str] = []
    if containers.is_hdf5(stream, size):
        verified_checksum(stream)  # a run's record.nc has one
        with h5py.File(stream, "r") as file:
            variables = containers.hdf5_variables(file, source)
            if is_stored_record(file):
                return stored_measurements(variables, file, source)
            return [measurement(source, variables, hints)]
    if head.startswith((b"CDF\x01", b"CDF\x02")):
        variables = containers.netcdf3_variables(stream)
    elif head.startswith(b"CDF\x05"):
        raise SettingsError(f"{source} is netCDF in the form CDF-5. Convert it, as with: nccopy -k nc4")
    elif head.startswith(b"\x93NUMPY"):
        variables = containers.numpy_variable("array", stream, source)
    elif head.startswith(b"PK"):
        variables = containers.archive_variables(zipfile.ZipFile(stream), source)
    elif head[124:128] in (b"\0\1IM", b"\1\0MI") or containers.is_matlab_4(head):
        variables = containers.matlab_variables(stream, source)
    elif head.startswith(b"MATLAB"):
        raise EOFError
    elif shots := field_shots(stream, head, size, source, bool(hints.positions)):
        return [measurement(source, variables, hints) for variables in shots[: MAX_RECORDS + 1]]
    elif (
        head.startswith((b"\x80", b"\x89", b"\x1f\x8b", b"%PDF", b"\xd0\xcf", b"\xff\xd8"))
        or b"\0" * 4 in head[:520]
    ):
        raise SettingsError(f"{source} is not in a format that can be read, or is cut short. {_FORMATS}")
    else:
        block = read_block(stream.read(), source, _FORMATS)
        variables, notes = text_variables(block, source, hints), block.notes
    return [measurement(source, variables, hints, notes)]


def _record_of(found: list[Measurement], hints: Hints) -> Record:
    return prepared([placed(each, hints) for each in _with_channels_joined(found)], hints)


def _with_channels_joined(found: list[Measurement]) -> list[Measurement]:
    """Take files that have one channel each, as some oscilloscopes save them, as one record."""
    first = found[0]
    if len(found) == 1 or any(each.u.shape[1] > 1 for each in found):
        return found
    for each in found:
        if len(each.u) != len(first.u) or abs(each.dt / first.dt - 1) > 1e-6:
            raise SettingsError(
                f"{each.source} has other times than {first.source}, so they are not one record."
            )
    notes = [f"Each of the {len(found)} files is one sensor, in the order in which they were given."]
    u = np.hstack([each.u for each in found])
    return [first._replace(source="The set of files", u=u, x=None, notes=notes)]


def _require_count(records: int) -> None:
    if records > MAX_RECORDS:
        raise SettingsError(f"A run takes at most {MAX_RECORDS} records.")


def _require_few(found: list[Measurement]) -> None:
    _require_count(len(found))
    require_size("The set of records", (sum(each.u.size for each in found),))
