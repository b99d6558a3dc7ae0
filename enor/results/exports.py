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
_COLUMNS = {
    "mean": "Of the kernels alone, without the model's error. Another solver needs this one. No plot has it.",
    "q025, q975": "The 95% band with the model's error, widened where it would not hold `mean`.",
    "plotted_mean, plotted_q025, plotted_q975": (
        "The mean and the 95% band with the model's error, as the plots have them. The plots may use other "
        "prefixes, such as mm, and the kernel's plot says if it magnifies its band."
    ),
}


def export_tables(
    predictor: Predictor, draws: xr.DataTree, data: xr.Dataset | None, about_run: Mapping[str, Any]
) -> dict[str, bytes]:
    """Return each file's content by its name.

    A `mean` is that of the kernels alone, which is what another solver needs. The plots' have the model error too.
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
            own, plotted = _columns(name, mean / model.grid.dx, _as_plotted(name, data), scales)
            tables[f"{name}.csv"] = {"z": model.bond_lengths * scales.length} | own | plotted
    tables |= _against_frequency(model, free[:: len(free) // _KERNELS + 1], data, scales)
    about = {
        "units": "SI" if scales.is_si else "those of the run's plots",
        "dx": model.grid.dx * scales.length,
        "dt": model.grid.dt * scales.time,
        "horizon": model.grid.horizon * scales.length,
        "long_wave_speed": model.long_wave_of(weights.mean(axis=0)).speed * scales.factor(1, -1),
        **about_run,
        "columns": _COLUMNS | _unlike_the_plots(model, scales, list(errors)),
    }
    contents = {
        name: pd.DataFrame(columns).to_csv(index=False, float_format="%.12g", lineterminator="\n")
        for name, columns in tables.items()
    }
    contents["about.json"] = json.dumps(about, indent=2, ensure_ascii=False) + "\n"
    return {name: text.encode() for name, text in contents.items()}


def _unlike_the_plots(model: NonlocalModel, scales: Scales, errors: list[str]) -> dict[str, str]:
    notes = {}
    if scales != Scales():
        notes["C0, C1, …"] = f"The plots of the draws show these divided by {scales.factor(2, -2):.12g}."
        if "ln_l_gp" in errors:
            notes["ln_l_gp"] = "The plots of the draws have l_gp in the unit that their caption names."
    if not model.damping:
        notes["phase_velocity.csv, attenuation.csv"] = (
            "Without loss these have no plot. They follow from the group velocity's realisations."
        )
    return notes


def _as_plotted(name: str, data: xr.Dataset) -> tuple[Array, Array]:
    """Return the mean and the quantiles of the curve's realisations."""
    return data[f"{name}_mean"].values, data[f"{name}_band"].values


def _columns(
    name: str, mean: Array, plotted: tuple[Array, Array], scales: Scales
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Return the columns that go with the `mean` of the kernels alone, and those of the plot."""
    factor = scales.factor(*CURVES[name].unit or (0, 0))
    centre, (low, *_, high) = (factor * each.astype(float) for each in plotted)
    mean = factor * mean
    own = {"mean": mean, "q025": np.minimum(low, mean), "q975": np.maximum(high, mean)}
    return own, {"plotted_mean": centre, "plotted_q025": low, "plotted_q975": high}


def _against_frequency(
    model: NonlocalModel, free: Array, data: xr.Dataset, scales: Scales
) -> dict[str, dict[str, Array]]:
    """Return the tables of the speeds and the attenuation. `free` has a row for each kernel behind their means."""
    omega = data["omega"].values
    if model.damping:
        curves = [realisation_curves(model, model.uniform(each), omega) for each in free]
        spreads = {name: _as_plotted(name, data) for name in curves[0]}
    else:
        speeds = [np.interp(omega, *model.pass_band(each), right=0) for each in model.weights(free)]
        curves = [lossless_curves(omega, each) for each in speeds]
        members = [lossless_curves(omega, each) for each in data["group_velocity_ensemble"].values]
        ensembles = {name: np.array([each[name] for each in members]) for name in curves[0]}
        spreads = {name: (each.mean(axis=0), Ensemble(each).band) for name, each in ensembles.items()}
        spreads["group_velocity"] = _as_plotted("group_velocity", data)
    more = {}
    for name in ("record_band", "loss_band"):
        if name in data:
            low, high = data[name].values
            more["in_band"] = ((low <= omega) & (omega <= high)).astype(int)
    if scales.is_si:
        more["frequency"] = omega / scales.time / (2 * np.pi)
    tables = {}
    for name, spread in spreads.items():
        mean = np.mean([each[name] for each in curves], axis=0)
        own, plotted = _columns(name, mean, spread, scales)
        tables[f"{name}.csv"] = {"omega": omega / scales.time} | own | more | plotted
    return tables
