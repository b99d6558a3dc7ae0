"""How waves disperse under one realisation, worked out from its kernel without sending any."""

import numpy as np

from enor.arrays import Array
from enor.microscale.bar import Material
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


def dispersion_wavenumbers(material: Material) -> Array:
    """To twice the edge of the first Brillouin zone."""
    return np.linspace(0, 2 * np.pi / material.mean_cell.length, 161)


def local_frequencies(family: KernelFamily, weights: Array, field: Array, material: Material) -> Array:
    """ω(k) for the bonds that meet at the bar's centre; zero where ω² would be negative."""
    centre, bonds = family.grid.nodes // 2 * 2, np.arange(1, family.grid.bonds + 1)
    local = weights * (1 + (field[centre + bonds] + field[centre - bonds]) / 2)
    sines = np.sin(np.outer(family.bond_lengths, dispersion_wavenumbers(material)) / 2)
    return np.sqrt(np.maximum(local @ (4 * sines**2), 0))
