"""The ray estimate of the group velocity along a bar whose stiffness varies."""

import numpy as np

from enor.arrays import Array
from enor.surrogate.kernel import KernelFamily

_STRETCHES = 64


def ray_group_velocity(family: KernelFamily, weights: Array, field: Array, omega: Array) -> Array:
    """The bar's length over the time that a ray of each frequency needs to cross it.

    Where the field, averaged over one horizon, is g, every frequency of the kernel is √(1 + g)
    times higher. A frequency beyond the band stop anywhere along the bar does not get through.
    """
    band_omega, band_velocity = family.pass_band(weights)
    window = 2 * family.grid.bonds + 1
    local = np.convolve(field, np.full(window, 1 / window), "valid")
    local = local[np.linspace(0, local.size - 1, _STRETCHES).astype(int)]
    speed_up = np.sqrt(np.maximum(1 + local, 1e-12))[:, None]
    velocity = speed_up * np.interp(omega / speed_up, band_omega, band_velocity, right=0)
    with np.errstate(divide="ignore"):
        return 1 / np.mean(1 / velocity, axis=0)
