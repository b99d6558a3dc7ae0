"""`record.nc`: the records as they were read, and the windows that were cut from them."""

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
from enor.data.records.record import Measurement, WaveRecord
from enor.data.sizes import require_size
from enor.errors import SettingsError
from enor.text.units import Scales

_MARK = "enor_record"  # the attribute that holds all but the arrays


def record_bytes(record: WaveRecord) -> bytes:
    if isinstance(record.original, Path) and record.original.is_file():
        return record.original.read_bytes()
    originals = () if isinstance(record.original, Path) else record.original
    values = {each.name: getattr(record, each.name) for each in fields(record) if each.name != "original"}
    arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    about = {name: value for name, value in values.items() if name not in arrays}
    with h5netcdf.File(stream := io.BytesIO(), "w") as file:
        file.attrs[_MARK] = json.dumps(about | {"spacings": [each[2:5] for each in originals]})
        group = file.create_group("windows")
        for name, array in arrays.items():
            group.dimensions.update(sizes := {f"{name}_{i}": size for i, size in enumerate(array.shape)})
            group.create_variable(name, tuple(sizes), data=array)
        for number, each in enumerate(originals, 1):
            group = file.create_group(f"record_{number}")
            group.dimensions.update(dict(zip(("time", "x"), each.u.shape, strict=True)))
            group.create_variable("u", ("time", "x"), data=each.u.astype(each.u.dtype.newbyteorder("=")))
            for name, size, step, unit in zip(
                ("time", "x"), each.u.shape, (each.dt, each.dx), "sm", strict=True
            ):
                group.create_variable(name, (name,), data=step * np.arange(size)).attrs["units"] = (
                    unit * each.is_si
                )
    return stream.getvalue()


def load_record(path: Path) -> WaveRecord:
    """Read the windows of a stored record. What they were cut from stays on disk."""
    try:
        with h5py.File(path, "r") as file:
            about = json.loads(file.attrs[_MARK])
            windows = [each for each in hdf5_variables(file, str(path)) if each.group == "windows"]
            require_size(str(path), (sum(int(np.prod(each.shape)) for each in windows),))
            values: dict[str, Any] = {each.name: each.load() for each in windows}
        del about["spacings"]
        values |= {name: tuple(value) if isinstance(value, list) else value for name, value in about.items()}
        values["scales"] = Scales(*values["scales"])
        return WaveRecord(**values, original=path.resolve())
    except (OSError, KeyError, TypeError, ValueError):
        raise SettingsError(f"{path} is damaged, and cannot be read.") from None


def is_stored_record(file: h5py.File) -> bool:
    return _MARK in file.attrs


def stored_measurements(variables: Sequence[Variable], file: h5py.File, source: str) -> list[Measurement]:
    """Return the records as they were read, so that `data.file` can name a run's `record.nc`."""
    by_path, spacings = {each.path: each for each in variables}, json.loads(file.attrs[_MARK])["spacings"]
    records = [by_path[f"record_{number}/u"] for number in range(1, max(len(spacings), 1) + 1)]
    require_size(source, (sum(int(np.prod(each.shape)) for each in records),))
    return [
        Measurement(
            source, each.load(), float(dx), float(dt), bool(is_si), ["It is the record of a stored run."]
        )
        for each, (dx, dt, is_si) in zip(records, spacings, strict=True)
    ]
