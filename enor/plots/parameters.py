"""The sampled parameters, by the labels that people read."""

import math
from collections.abc import Iterable

import numpy as np
import xarray as xr
from scipy import stats

from enor.microscale.dispersion import LongWave
from enor.model.grid import Grid
from enor.model.kernel import NonlocalModel
from enor.support.arrays import Array
from enor.text.scales import Scales
from enor.text.wording import label_of

LOG_POSTERIOR = "ln posterior"


def parameter_labels(error_names: list[str], degree: int) -> list[str]:
    return [label_of(name) for name in (*error_names, *(f"C{m}" for m in range(degree + 1)))]


def labels_in(draws: xr.DataTree) -> list[str]:
    """Return the labels of the error model's parameters, and then those of the coefficients."""
    return parameter_labels(list(_error_names(draws).values()), draws["posterior"].sizes["coefficient"] - 1)


def parameter_draws(draws: xr.DataTree, label: str, prefix: str = "") -> Array:
    """Return one parameter, shape (chains, draws). The prefix "warmup_" selects the burn-in."""
    if label == LOG_POSTERIOR:
        return draws[f"{prefix}sample_stats"].dataset["lp"].values
    posterior = draws[f"{prefix}posterior"].dataset
    if name := _error_names(draws).get(label):
        return posterior[name].values + _shift(draws, name)
    return posterior["C"].values[..., _coefficient_index(draws, label)]


def prior_of(draws: xr.DataTree, label: str) -> stats.rv_continuous:
    """Return one parameter's prior. The last two coefficients get theirs from the others."""
    constants = draws["constant_data"].dataset
    if name := _error_names(draws).get(label):
        if f"{name}_nor" in constants:  # a coefficient of the damping
            return stats.norm(float(constants[f"{name}_nor"]), float(constants["prior_sd"]))
        low, high = constants[f"{name}_bounds"].values + _shift(draws, name)
        return stats.uniform(low, high - low)
    index, sd = _coefficient_index(draws, label), float(constants["prior_sd"])
    if "free_count" in constants:  # a record's kernel has no constraints
        return stats.norm(constants["C_nor"].values[index], sd)
    dx, horizon, *long_wave = (float(constants[name]) for name in ("dx", "horizon", "c0", "curvature"))
    # The constraints depend on neither the bar's length nor the time step.
    model = NonlocalModel(
        Grid(np.nan, dx, np.nan, horizon), constants["C_nor"].size - 1, LongWave(*long_wave)
    )
    return stats.norm(constants["C_nor"].values[index], sd * np.linalg.norm(model.elimination[0][:, index]))


def scales_in(draws: xr.DataTree) -> Scales:
    """Return what the model's units stand for. Early draws say so only for a table."""
    constants = draws["constant_data"].dataset
    if "scale_time" in constants and constants["scale_time"].attrs["unit"]:
        return Scales(float(constants["scale_length"]), float(constants["scale_time"]), is_si=True)
    return Scales.of(constants.attrs)


def units_note(draws: xr.DataTree | None, labels: Iterable[str]) -> str:
    """Name the units of those parameters that have any."""
    if draws is None or not (scales := scales_in(draws)).is_si:
        return ""
    notes = {
        "ln l_gp": f"l_gp is in {scales.shown(1, 0)[1]}.",
        "Coef. ": f"Coefficients are in units of {scales.factor(2, -2):.4g} m²/s².",
    }
    return " ".join(
        dict.fromkeys(notes[start] for label in labels for start in notes if label.startswith(start))
    )


def _shift(draws: xr.DataTree, name: str) -> float:
    """Return what puts ln l_gp in the unit of the other plots."""
    return math.log(scales_in(draws).shown(1, 0)[0]) if name == "ln_l_gp" else 0.0


def _error_names(draws: xr.DataTree) -> dict[str, str]:
    return {label_of(str(name)): str(name) for name in draws["posterior"].data_vars if name != "C"}


def _coefficient_index(draws: xr.DataTree, label: str) -> int:
    return parameter_labels([], draws["posterior"].sizes["coefficient"] - 1).index(label)
