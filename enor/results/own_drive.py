"""The waves of a user's own drive, in the input's units."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from enor.data.drive import Drive, drive_from, read_drive_file
from enor.errors import SettingsError
from enor.execution import Mapper
from enor.prediction.driven_end import driven_waves
from enor.prediction.predictor import Predictor


def waves_in_units(
    predictor: Predictor, draws: xr.DataTree, drive: Any, until: float | str, map_: Mapper
) -> xr.Dataset:
    """Return the waves of a drive, which is a path, an array or a `Drive`."""
    scales = predictor.options.scales
    if not isinstance(drive, Drive):
        drive = read_drive_file(Path(drive)) if isinstance(drive, str | Path) else drive_from(drive)
    if drive.has_time_unit and not scales.is_si:
        raise SettingsError(
            "The drive's times have a unit, but the run's input names none. Give plain numbers."
        )
    try:
        end = scales.read(str(until), 0, 1, bare=scales.time)
    except ValueError as error:
        raise SettingsError(f"The last time: {error}") from None
    own = drive._replace(times=tuple(t / scales.time for t in drive.times))
    waves = driven_waves(predictor, draws, own, end, map_)

    # The model is linear, so only the time over which the velocity is summed needs its scale.
    for name in ("u", "mean", "q025", "q975"):
        waves[name] = waves[name] * np.float32(scales.time)
    waves = waves.assign_coords(x=waves["x"] * scales.length, time=waves["time"] * scales.time)
    if scales.is_si:
        for key, variable in waves.variables.items():
            variable.attrs["units"] = "s" if key == "time" else "m"
    return waves.assign_attrs(drive=" ".join(drive.notes))
