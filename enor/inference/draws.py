"""Arrays from the groups of `posterior.nc`."""

import numpy as np
import xarray as xr

from enor.problem import Problem
from enor.support.arrays import Array


def draw_count(draws: xr.DataTree | None, group: str = "posterior") -> int:
    return 0 if draws is None else int(draws[group].sizes["draw"])


def thetas(problem: Problem, draws: xr.DataTree) -> Array:
    """Return the sampled vectors θ, shape (chains, draws, parameters)."""
    posterior = draws["posterior"].dataset
    kernel = posterior["C"].values[..., : problem.model.kernel_count]
    names = [*problem.model.damping_names, *problem.error_names]
    return np.dstack([kernel, *(posterior[name].values for name in names)])


def nor_of(problem: Problem, draws: xr.DataTree) -> Array:
    """Return the free coefficients of the NOR kernel that the draws were made about."""
    constants = draws["constant_data"].dataset
    damping = [float(constants[f"{name}_nor"]) for name in problem.model.damping_names]
    return np.append(constants["C_nor"].values[: problem.model.kernel_count], damping)


def all_parameters(draws: xr.DataTree) -> Array:
    """Return θ with the two coefficients that the constraints fix, shape (chains, draws, parameters)."""
    return np.dstack([values.values for values in draws["posterior"].dataset.data_vars.values()])
