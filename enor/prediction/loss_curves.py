"""Phase velocity, group velocity and attenuation of waves that lose energy: a realisation's, and the exact ones."""

import numpy as np

from enor.model.kernel import NonlocalModel
from enor.model.operator import Operator
from enor.model.symbol import complex_wavenumbers, stepped_frequency
from enor.support.arrays import Array

_NEAR_THE_STOP, _FASTEST = 0.85, 1.25  # a share of it; and the group velocity there, over the longest waves'
_MOST_OVER_PHASE = 4  # the group velocity anywhere, over the phase velocity


def off_zero(omega: Array) -> Array:
    """Return the frequencies of a curve with the first moved off zero, where a speed is 0/0."""
    return np.append(omega[1] / 2, omega[1:])


def curves_of(omega: Array, k: Array, band_stop: float) -> dict[str, Array]:
    """Return the three curves from complex k at `off_zero(omega)`. No packet travels beyond the band stop."""
    omega = off_zero(omega)
    slowness = np.gradient(k.real, omega)
    # Near the band stop, loss can make dω/dk of any size.
    near_the_stop = (omega > _NEAR_THE_STOP * band_stop) * slowness[0] / _FASTEST
    slowness = np.max([slowness, near_the_stop, k.real / omega / _MOST_OVER_PHASE], axis=0)
    return {
        "phase_velocity": omega / k.real,
        "group_velocity": (omega < band_stop) / slowness,
        "attenuation": k.imag,
    }


def lossless_curves(omega: Array, group_velocity: Array) -> dict[str, Array]:
    """Return the three curves of a wave that keeps its energy. All are zero beyond its band stop."""
    group_velocity = group_velocity.astype(float)
    travels = np.cumprod(group_velocity > 0) > 0
    # Between two frequencies, the mean speed is exact for the square root by which it falls at the band stop.
    steps = 2 * np.diff(omega) / np.maximum(group_velocity[1:] + group_velocity[:-1], 1e-100)
    phase_velocity = np.append(group_velocity[0], omega[1:] / np.cumsum(steps))
    return {
        "group_velocity": group_velocity,
        "phase_velocity": phase_velocity * travels,
        "attenuation": 0 * omega,
    }


def realisation_curves(model: NonlocalModel, operator: Operator, omega: Array) -> dict[str, Array]:
    """Return the curves of a uniform bar that waves cross in the same time. They leave out scattering."""
    assert operator.damping is not None
    local = np.maximum(operator.local_factors(), 1e-12)
    factor = float(np.mean(local**-0.5) ** -2)
    stepped = stepped_frequency(off_zero(omega), model.grid.dt)
    first_guess = complex(stepped[0] / model.long_wave_of(operator.weights).speed)
    k = complex_wavenumbers(
        factor * operator.weights, factor * operator.damping, model.grid.dx, stepped, first_guess
    )
    return curves_of(omega, k, model.band_stop(operator.weights) * np.sqrt(local.min()))
