"""The sampled parameters, by the labels that people read."""

import numpy as np
import xarray as xr
from scipy import stats

from enor.microscale.dispersion import LongWave
from enor.model.grid import Grid
from enor.model.kernel import NonlocalModel
from enor.support.arrays import Array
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
        return posterior[name].values
    return posterior["C"].values[..., _coefficient_index(draws, label)]


def prior_of(draws: xr.DataTree, label: str) -> stats.rv_continuous:
    """Return one parameter's prior. The last two coefficients get theirs from the others."""
    constants = draws["constant_data"].dataset
    if name := _error_names(draws).get(label):
        if f"{name}_nor" in constants:  # a coefficient of the damping
            return stats.norm(float(constants[f"{name}_nor"]), float(constants["prior_sd"]))
        low, high = constants[f"{name}_bounds"].values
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


def _error_names(draws: xr.DataTree) -> dict[str, str]:
    return {label_of(str(name)): str(name) for name in draws["posterior"].data_vars if name != "C"}


def _coefficient_index(draws: xr.DataTree, label: str) -> int:
    return parameter_labels([], draws["posterior"].sizes["coefficient"] - 1).index(label)
