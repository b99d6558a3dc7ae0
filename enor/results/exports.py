"""Results that leave: CSV files, and the waves of a user's own drive. Both are in the input's units."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from enor.data.drive import Drive, drive_from, read_drive_file
from enor.errors import RunFolderError, SettingsError
from enor.execution import Mapper
from enor.prediction.driven_end import driven_waves
from enor.prediction.predictor import Predictor
from enor.support.arrays import Array

_KERNELS = 400  # draws behind the mean group velocity


def export_tables(
    predictor: Predictor, draws: xr.DataTree, data: xr.Dataset | None, about_run: Mapping[str, Any]
) -> dict[str, bytes]:
    """Return each file's content by its name.

    A `mean` is that of the kernels alone, which is what another solver needs. The bands have the model error too.
    """
    scales = predictor.options.scales
    if data is None or "group_velocity_band" not in data or data.attrs.get("from_burn_in"):
        raise RunFolderError("The run has no bands to export. Let it finish, or resume it.")
    posterior, model = draws["posterior"].dataset, predictor.problem.model
    coefficients = posterior["C"].values.reshape(-1, model.degree + 1)
    weights, omega = coefficients @ model.basis, data["omega"].values
    speeds = [
        np.interp(omega, *model.pass_band(each), right=0) for each in weights[:: len(weights) // _KERNELS + 1]
    ]

    def curve(name: str, mean: Array, length: int, time: int) -> dict[str, Array]:
        low, *_, high = data[f"{name}_band"].values.astype(float)
        values = {"mean": mean, "q025": np.minimum(low, mean), "q975": np.maximum(high, mean)}
        return {key: value * scales.factor(length, time) for key, value in values.items()}

    chain, draw = np.indices(posterior["C"].shape[:2]).reshape(2, -1)
    errors = {str(name): values.values.ravel() for name, values in posterior.data_vars.items() if name != "C"}
    if "ln_l_gp" in errors:
        errors["ln_l_gp"] = errors["ln_l_gp"] + np.log(scales.length)
    velocity = {"omega": omega / scales.time} | curve("group_velocity", np.mean(speeds, axis=0), 1, -1)
    if "record_band" in data:
        low, high = data["record_band"].values
        velocity["in_band"] = ((low <= omega) & (omega <= high)).astype(int)
    tables = {
        "draws.csv": {"chain": chain, "draw": draw, **errors}
        | {f"C{m}": values * scales.factor(2, -2) for m, values in enumerate(coefficients.T)},
        "kernel.csv": {"z": model.bond_lengths * scales.length}
        | curve("kernel", weights.mean(axis=0) / model.grid.dx, -1, -2),
        "group_velocity.csv": velocity,
    }
    about = {
        "units": "SI" if scales.is_si else "those of the run's plots",
        "dx": model.grid.dx * scales.length,
        "dt": model.grid.dt * scales.time,
        "horizon": model.grid.horizon * scales.length,
        "long_wave_speed": model.long_wave_of(weights.mean(axis=0)).speed * scales.factor(1, -1),
        **about_run,
    }
    contents = {
        name: pd.DataFrame(columns).to_csv(index=False, float_format="%.12g", lineterminator="\n")
        for name, columns in tables.items()
    }
    contents["about.json"] = json.dumps(about, indent=2, ensure_ascii=False) + "\n"
    return {name: text.encode() for name, text in contents.items()}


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
