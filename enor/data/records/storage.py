"""`record.nc`: the records as they were read, and what was made of them for the model."""

import io
import json
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np

from enor.data.records.axes import Variable
from enor.data.records.containers import hdf5_variables
from enor.data.records.record import Measurement, Record, WaveRecord
from enor.data.records.sensors.record import SensorRecord
from enor.data.sizes import require_size
from enor.errors import SettingsError
from enor.support.arrays import Array
from enor.support.checksums import verified_checksum, with_checksum
from enor.text.scales import Scales

_MARK = "enor_record"  # the attribute that holds all but the arrays


def record_bytes(record: Record) -> bytes:
    if isinstance(record.original, Path) and record.original.is_file():
        return _copy_of(record.original, record)
    originals = () if isinstance(record.original, Path) else record.original
    values = {each.name: getattr(record, each.name) for each in fields(record) if each.name != "original"}
    arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    about = {name: value for name, value in values.items() if name not in arrays}
    about["spacings"] = [each[2:5] for each in originals]
    if isinstance(record, SensorRecord):
        about["method"] = "spectra"
        about["complex"] = [name for name, array in arrays.items() if array.dtype.kind == "c"]
        arrays |= {name: np.stack([arrays[name].real, arrays[name].imag]) for name in about["complex"]}
    about["places"] = [(None if each.x is None else each.x.tolist(), each.source_x) for each in originals]
    with h5netcdf.File(stream := io.BytesIO(), "w") as file:
        file.attrs[_MARK] = json.dumps(about)
        group = file.create_group("windows")
        for name, array in arrays.items():
            group.dimensions.update(sizes := {f"{name}_{i}": size for i, size in enumerate(array.shape)})
            group.create_variable(name, tuple(sizes), data=array)
        for number, each in enumerate(originals, 1):
            group = file.create_group(f"record_{number}")
            group.dimensions.update(dict(zip(("time", "x"), each.u.shape, strict=True)))
            group.create_variable("u", ("time", "x"), data=_in_a_type_of_netcdf(each.u))
            axes = {"time": (each.dt * np.arange(len(each.u)), "s"), "x": (each.positions, "m")}
            for name, (axis, unit) in axes.items():
                group.create_variable(name, (name,), data=axis).attrs["units"] = unit * each.is_si
    return with_checksum(stream.getvalue(), f"record {record}")


def _copy_of(path: Path, record: Record) -> bytes:
    try:
        content = path.read_bytes()
        has_one = verified_checksum(io.BytesIO(content))
    except (OSError, ValueError):
        raise SettingsError(f"{path} is damaged, and cannot be read.") from None
    return content if has_one else with_checksum(content, f"record {record}")


def _in_a_type_of_netcdf(u: Array) -> Array:
    """It has floats of four and of eight bytes only."""
    size = min(max(u.itemsize, 4), 8) if u.dtype.kind == "f" else u.itemsize
    return u.astype(f"={u.dtype.kind}{size}", copy=False)


def load_record(path: Path) -> Record:
    """Read what the model needs of a stored record. What that was made from stays on disk."""
    try:
        with path.open("rb") as stream:
            verified_checksum(stream)
        with h5py.File(path, "r") as file:
            about = json.loads(file.attrs[_MARK])
            windows = [each for each in hdf5_variables(file, str(path)) if each.group == "windows"]
            require_size(str(path), (sum(int(np.prod(each.shape)) for each in windows),))
            values: dict[str, Any] = {each.name: each.load() for each in windows}
        del about["spacings"]
        about.pop("places", None)
        kind = SensorRecord if about.pop("method", "windows") == "spectra" else WaveRecord
        values |= {name: values[name][0] + 1j * values[name][1] for name in about.pop("complex", ())}
        values |= {name: tuple(value) if isinstance(value, list) else value for name, value in about.items()}
        values["scales"] = Scales(*values["scales"])
        return kind(**values, original=path.resolve())
    except (OSError, KeyError, TypeError, ValueError, RuntimeError):
        raise SettingsError(f"{path} is damaged, and cannot be read.") from None


def is_stored_record(file: h5py.File) -> bool:
    return _MARK in file.attrs


def stored_measurements(variables: Sequence[Variable], file: h5py.File, source: str) -> list[Measurement]:
    """Return the records as they were read, so that `data.file` can name a run's `record.nc`."""
    by_path, about = {each.path: each for each in variables}, json.loads(file.attrs[_MARK])
    spacings = about["spacings"]
    places = about.get("places", [(None, None)] * len(spacings))
    records = [by_path[f"record_{number}/u"] for number in range(1, max(len(spacings), 1) + 1)]
    require_size(source, (sum(int(np.prod(each.shape)) for each in records),))
    notes = ["It is the record of a stored run."]
    return [
        Measurement(
            source, each.load(), float(dx), float(dt), bool(is_si), notes, x and np.array(x), source_x
        )
        for each, (dx, dt, is_si), (x, source_x) in zip(records, spacings, places, strict=True)
    ]
