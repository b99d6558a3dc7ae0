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
    free = posterior["C"].values[..., : problem.model.free_count]
    return np.dstack([free, *(posterior[name].values for name in problem.error_names)])


def all_parameters(draws: xr.DataTree) -> Array:
    """Return θ with the two coefficients that the constraints fix, shape (chains, draws, parameters)."""
    return np.dstack([values.values for values in draws["posterior"].dataset.data_vars.values()])
