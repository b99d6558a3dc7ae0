"""A run's results as CSV files, in the input's units."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from enor.errors import RunFolderError
from enor.inference.draws import thetas
from enor.model.kernel import NonlocalModel
from enor.prediction.loss_curves import lossless_curves, realisation_curves
from enor.prediction.predictor import Predictor
from enor.prediction.schema import CURVES
from enor.prediction.scores import Ensemble
from enor.support.arrays import Array
from enor.text.scales import Scales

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
    weights = coefficients @ model.basis
    free = thetas(predictor.problem, draws)[..., : model.free_count].reshape(len(weights), -1)

    chain, draw = np.indices(posterior["C"].shape[:2]).reshape(2, -1)
    errors = {str(name): values.values.ravel() for name, values in posterior.data_vars.items() if name != "C"}
    if "ln_l_gp" in errors:
        errors["ln_l_gp"] = errors["ln_l_gp"] + np.log(scales.length)
    tables = {
        "draws.csv": {"chain": chain, "draw": draw, **errors}
        | {f"C{m}": values * scales.factor(2, -2) for m, values in enumerate(coefficients.T)}
    }
    kernels = {"kernel": weights.mean(axis=0), "damping": model.damping_weights(free.mean(axis=0))}
    for name, mean in kernels.items():
        if mean is not None:
            columns = _with_band(name, mean / model.grid.dx, data[f"{name}_band"].values, scales)
            tables[f"{name}.csv"] = {"z": model.bond_lengths * scales.length} | columns
    tables |= _against_frequency(model, free[:: len(free) // _KERNELS + 1], data, scales)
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


def _with_band(name: str, mean: Array, band: Array, scales: Scales) -> dict[str, Array]:
    low, *_, high = band.astype(float)
    values = {"mean": mean, "q025": np.minimum(low, mean), "q975": np.maximum(high, mean)}
    factor = scales.factor(*CURVES[name].unit or (0, 0))
    return {key: value * factor for key, value in values.items()}


def _against_frequency(
    model: NonlocalModel, free: Array, data: xr.Dataset, scales: Scales
) -> dict[str, dict[str, Array]]:
    """Return the tables of the speeds and the attenuation. `free` has a row for each kernel behind their means."""
    omega = data["omega"].values
    if model.damping:
        curves = [realisation_curves(model, model.uniform(each), omega) for each in free]
        bands = {name: data[f"{name}_band"].values for name in curves[0]}
    else:
        speeds = [np.interp(omega, *model.pass_band(each), right=0) for each in model.weights(free)]
        curves = [lossless_curves(omega, each) for each in speeds]
        members = [lossless_curves(omega, each) for each in data["group_velocity_ensemble"].values]
        bands = {name: Ensemble(np.array([each[name] for each in members])).band for name in curves[0]}
        bands["group_velocity"] = data["group_velocity_band"].values
    more = {}
    for name in ("record_band", "loss_band"):
        if name in data:
            low, high = data[name].values
            more["in_band"] = ((low <= omega) & (omega <= high)).astype(int)
    if scales.is_si:
        more["frequency"] = omega / scales.time / (2 * np.pi)
    tables = {}
    for name, band in bands.items():
        mean = np.mean([each[name] for each in curves], axis=0)
        tables[f"{name}.csv"] = {"omega": omega / scales.time} | _with_band(name, mean, band, scales) | more
    return tables
