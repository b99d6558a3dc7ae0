"""Arrays from the groups of `posterior.nc`."""

import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.calibration.parameters import scalar_names
from enor.settings import Settings


def draw_count(draws: xr.DataTree, group: str = "posterior") -> int:
    return int(draws[group].sizes["draw"])


def reported(settings: Settings, draws: xr.DataTree, group: str = "posterior") -> Array:
    """All coefficients and then the scalars, shape (chains, draws, parameters)."""
    data = draws[group].dataset
    return np.dstack([data[name].values for name in ("C", *scalar_names(settings))])


def thetas(settings: Settings, draws: xr.DataTree) -> Array:
    """The same without the two coefficients that the constraints fix."""
    degree = settings["model.degree"]
    return np.delete(reported(settings, draws), [degree - 1, degree], axis=-1)


def member_places(settings: Settings, draws: int) -> tuple[Array, Array]:
    """The chain and the draw behind each member of the predictive ensemble.

    They are evenly spaced and in order, so the live bands are the final ones in the making.
    """
    members, chains = np.arange(settings["prediction.members"]), settings["sampler.chains"]
    spacing = draws / -(-members.size // chains)
    return members % chains, (members // chains * spacing).astype(int)
