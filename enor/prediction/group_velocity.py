"""How waves disperse under one realisation, worked out from its kernel without sending any."""

import numpy as np

from enor.model.kernel import NonlocalModel
from enor.model.operator import Operator
from enor.model.symbol import bond_symbols
from enor.support.arrays import Array

_STRETCHES = 64


def ray_group_velocity(model: NonlocalModel, operator: Operator, omega: Array) -> Array:
    """Return the bar's length over the time that a ray of each frequency needs to cross it.

    Where the bar is f times stiffer than its kernel, every frequency is √f times higher. A
    frequency beyond the band stop anywhere along the bar does not get through.
    """
    band_omega, band_velocity = model.pass_band(operator.weights)
    local = operator.local_factors()
    local = local[np.linspace(0, local.size - 1, _STRETCHES).astype(int)]
    speed_up = np.sqrt(np.maximum(local, 1e-12))[:, None]
    velocity = speed_up * np.interp(omega / speed_up, band_omega, band_velocity, right=0)
    with np.errstate(divide="ignore"):
        return 1 / np.mean(1 / velocity, axis=0)


def central_kernel(operator: Operator) -> Array:
    """Return K(z) for the bonds from the bar's centre to its right."""
    grid = operator.grid
    factors = [operator.bond_factors(b)[grid.nodes - 1 + b] for b in range(1, grid.bonds + 1)]
    return operator.weights / grid.dx * factors


def central_damping(operator: Operator) -> Array:
    """Return G(z), likewise."""
    return operator.bond_damping[:, operator.grid.nodes // 2] / operator.grid.dx


def central_frequencies(model: NonlocalModel, operator: Operator, wavenumbers: Array) -> Array:
    """Return ω(k) for the bonds that meet at the bar's centre, or zero where ω² would be negative."""
    centre, bonds = model.grid.nodes // 2 * 2, range(1, model.grid.bonds + 1)
    both_sides = np.array([operator.bond_factors(b)[[centre - b, centre + b]] for b in bonds])
    weights = operator.weights * both_sides.mean(axis=1)
    return np.sqrt(np.maximum(weights @ bond_symbols(model.bond_lengths, wavenumbers), 0))
